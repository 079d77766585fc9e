"""What a type of study gives the campaign, and the plan in which they meet."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import Any

from vortexpin.config.base import Section
from vortexpin.config.figures import FigureSettings
from vortexpin.core import checks
from vortexpin.dynamics.model import Model
from vortexpin.dynamics.run import Run
from vortexpin.studies.tasks import Stage, Task, TaskGraph


class Heading(StrEnum):
    """The report's sections of figures, in order."""

    PUBLISHED = "The published study"
    SCANS = "Tests of its limits"
    BEYOND = "Beyond the paper"
    POSTERIORS = "The fits' posteriors"
    EXAMPLES = "Examples"
    OWN = "Your studies"


@dataclass(frozen=True)
class FigureSpec:
    """A figure. `draw` names its function, as `module:name`, which takes `style.Inputs` and the settings.

    It is named and not imported, so that a config is checked without matplotlib, and an edit to one figure's
    module redraws no other's.
    """

    draw: str
    section: Heading
    title: str
    caption: str
    tables: tuple[str, ...] = ()  # rows of the studies that list this figure
    campaign_tables: tuple[str, ...] = ()  # whole files of results/tables/
    # What a study that lists it must have computed. One that draws no study is made if any asks for that.
    analysis: str | None = None
    pinscape_kinds: tuple[str, ...] = ()  # the config's first of each, unless the settings name others
    shows_its_runs_pinscapes: bool = False
    draws_unasked: Callable[["PlannedStudy"], bool] = lambda study: False
    settings: type[FigureSettings] = FigureSettings
    in_paper: int | None = None  # the number of the published figure that it remakes

    def __post_init__(self) -> None:
        if self.in_paper:
            checks.set_fields(self, analysis="paper")

    @property
    def numbered_title(self) -> str:
        return f"{self.title} (the paper's Fig. {self.in_paper})" if self.in_paper else self.title

    @property
    def full_caption(self) -> str:
        source = (
            f" It corresponds to Fig. {self.in_paper} of Antonelli & Haskell (2020)." if self.in_paper else ""
        )
        return self.caption + source


@dataclass(frozen=True)
class PlannedRun:
    """`series` names the run apart from its number of realisations."""

    pinscape: str
    model: Model
    run: Run
    series: str
    realisations: int
    shards: list[Task]
    label: str


@dataclass(frozen=True)
class PlannedStudy:
    """An entry of the config that simulates. `tables` are its own files, by the kind of table."""

    section: str
    name: str
    config: Any
    analyses: frozenset[str]
    runs: list[PlannedRun]
    tables: dict[str, str]
    own_figure: FigureSpec  # which it gets if it lists none
    summary: dict[str, str]  # its row in the report's table of parameters

    @property
    def figures(self) -> list[str]:
        return self.config.figures


@dataclass(frozen=True)
class Findings:
    """A part of the report, above the figures.

    `values` names a function of `table`, as `module:name`. It returns what the template is filled with.
    """

    anchor: str
    title: str
    values: str
    table: str


def template_of(values: str) -> Path:
    """The template of a `Findings`, which lies beside its function and has that function's name."""
    module, _, name = values.partition(":")
    return Path(__file__).parents[2].joinpath(*module.split(".")).with_name(f"{name}.html")


class Plan(TaskGraph):
    """The tasks, and what later planners need to know of the studies that earlier ones have added."""

    def __init__(self, config: Any, figures: Mapping[str, FigureSpec], folder: str | None = None) -> None:
        super().__init__(config, folder)
        self.figures = figures
        self.drawable: dict[str, FigureSpec] = {}  # the figures that have a task, by their files' names
        self.studies: list[PlannedStudy] = []
        self.findings: list[Findings] = []
        self.outline_of = cache(lambda pinscape: config.pinscapes[pinscape].outline())
        self.families: dict[str, str] = {}  # pinscapes' digests

    def add_findings(self, anchor: str, title: str, study: str, part: str, table: str) -> None:
        """The function `part` of the study's findings.py fills the template PART.html beside it."""
        self.findings.append(Findings(anchor, title, f"{__package__}.{study}.findings:{part}", table))

    def add_table(
        self, stage: Stage, table: str, settings: Mapping[str, Any], inputs: Mapping[str, Any], **cost: Any
    ) -> str:
        """Add the task of a stage whose one output is tables/{table}.parquet, and return that path."""
        task = self.add(stage, f"table {table}", settings, inputs, wildcards={"table": table}, **cost)
        return task.outputs["table"]

    def asking_for(self, analysis: str) -> list[PlannedStudy]:
        return [study for study in self.studies if analysis in study.analyses]

    def tables_of(self, kind: str, studies: list[PlannedStudy] | None = None) -> list[str]:
        chosen = self.studies if studies is None else studies
        return [study.tables[kind] for study in chosen if kind in study.tables]


@dataclass(frozen=True)
class StudyType:
    config: type[Section]  # its keys at the config's top level
    plan: Callable[[Plan], None]  # adds its tasks, targets and findings
    figures: Mapping[str, FigureSpec]
    analyses: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # with the tables that each needs
