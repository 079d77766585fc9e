"""A campaign as plain data: stages, and tasks that are identified by a digest of what determines them."""

import glob
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from vortexpin.core.errors import InputError
from vortexpin.core.files import digest, file_digest
from vortexpin.core.fingerprint import source_digest

START_SECONDS = 1.0  # for a job to load its libraries
DIGEST_LENGTH = 12  # in paths. Two of 10,000 runs then share a digest once in five million campaigns
DATA = Path(__file__).parents[1] / "data"
LAW_TABLES = [DATA / name for name in ("crust.csv", "line_table.csv", "line_creep.csv")]  # which laws read

STAGES: dict[str, "Stage"] = {}  # by function, which is how a rule names its stage
_WILDCARD = re.compile(r"\{(\w+)\}")

code_digest = cache(source_digest)


@dataclass(frozen=True)
class Stage:
    """A function (`module:name`) that takes a `Job`, and its outputs' paths under the results folder.

    An output is a path with Snakemake's wildcards, or a list of paths that the config decides. A path with
    a `{digest}` changes with its contents. Its other wildcards only describe it, except for a shard's
    `{groups}`. A path without a digest is fixed, and the file is replaced when its contents change.
    """

    function: str
    outputs: Mapping[str, Any] = field(compare=False)

    def __post_init__(self) -> None:
        STAGES.setdefault(self.function, self)

    @classmethod
    def of_tables(cls, function: str, *tables: str, folder: str = "work", name: str = "{study}") -> "Stage":
        """A stage that makes FOLDER/TABLE/NAME.{digest}.parquet for each table."""
        return cls(function, {table: f"{folder}/{table}/{name}.{{digest}}.parquet" for table in tables})

    @property
    def module(self) -> str:
        return self.function.partition(":")[0]

    @property
    def first_output(self) -> str:
        return next(iter(self.outputs.values()))

    @cached_property
    def wildcards(self) -> list[str]:
        return _WILDCARD.findall(self.first_output)

    @property
    def has_fixed_paths(self) -> bool:
        return "digest" not in self.wildcards

    def key(self, wildcards: Mapping[str, str]) -> str:
        """What tells one of its tasks from the others."""
        telling = (name for name in self.wildcards if self.has_fixed_paths or name in ("digest", "groups"))
        return "/".join(wildcards[name] for name in telling)

    def files_in(self, folder: str) -> dict[str, dict[str, str]]:
        """The wildcards of the files that it has made in a results folder, by their keys."""
        pattern = re.compile(_WILDCARD.sub(r"(?P<\1>[^/]+)", self.first_output.replace(".", r"\.")))
        paths = sorted(glob.glob(_WILDCARD.sub("*", self.first_output), root_dir=folder))
        found = (match.groupdict() for match in map(pattern.fullmatch, paths) if match)
        return {self.key(wildcards): wildcards for wildcards in found}


@dataclass(frozen=True)
class Task:
    """One job. `seconds` is its estimated core time."""

    stage: Stage
    wildcards: Mapping[str, str]
    identity: str
    label: str
    settings: Mapping[str, Any]
    inputs: Mapping[str, Any]
    outputs: Mapping[str, Any]
    files: Mapping[str, str]  # what it reads from outside the results, with the digests that were planned
    code: tuple[str, ...]
    seconds: float
    memory_mb: float
    disk_mb: float
    threads: int
    max_threads: int

    @property
    def key(self) -> str:
        return self.stage.key(self.wildcards)


def paths_in(files: Mapping[str, Any]) -> list[str]:
    """The paths of a task's inputs or outputs, in one list."""
    return [path for paths in files.values() for path in ([paths] if isinstance(paths, str) else paths)]


def _as_wildcard(value: str | float) -> str:
    return value if isinstance(value, str) else re.sub(r"e\+?(-?)0?", r"e\1", f"{value:g}")


class TaskGraph:
    """Planners add tasks to it, and name the files that each of the workflow's targets asks for.

    `folder` is where the results are on disk, if Snakemake puts a prefix before the config's `results`.
    """

    def __init__(self, config: Any, folder: str | None = None) -> None:
        self.config = config
        self.tasks: dict[Stage, dict[str, Task]] = defaultdict(dict)
        self.targets: dict[str, list[str]] = defaultdict(list)
        self.file_digest = cache(file_digest)  # so that all of a plan sees one version of a file
        self.on_disk = cache(lambda stage: stage.files_in(folder or config.results))

    def path(self, relative: str) -> str:
        return f"{self.config.results}/{relative}"

    def output_paths(self, stage: Stage, wildcards: Mapping[str, str]) -> dict[str, Any]:
        def placed(pattern: str) -> str:
            return self.path(pattern.format_map(wildcards))

        return {
            name: placed(paths) if isinstance(paths, str) else [placed(path) for path in paths]
            for name, paths in stage.outputs.items()
        }

    def add(
        self,
        stage: Stage,
        label: str,
        settings: Mapping[str, Any] | None = None,
        inputs: Mapping[str, Any] | None = None,
        *,
        wildcards: Mapping[str, str | float] | None = None,
        files: Sequence[Path] = (),
        code: Sequence[str] = (),
        identity: str | None = None,
        seconds: float = 1.0,
        memory_mb: float = 500.0,
        disk_mb: float = 0.5,
        threads: int = 1,
        max_threads: int = 1,
    ) -> Task:
        """The task, or its equal if there is one already.

        Unless it is given, the identity covers the settings, the inputs' paths, the bytes of `files`, and the
        source of the stage and of the modules in `code`. The job refuses to run if its files or its code
        have changed since. A file that exists under the same digest keeps its path, so that renaming a
        pinscape redoes nothing.
        """
        settings, inputs, code = settings or {}, inputs or {}, (stage.module, *code)
        read = {str(path): self.file_digest(path) for path in files}
        identity = identity or digest(stage.function, settings, inputs, [*read.values()], code_digest(*code))
        named = {name: _as_wildcard(value) for name, value in (wildcards or {}).items()}
        if not stage.has_fixed_paths:
            named["digest"] = identity[:DIGEST_LENGTH]
            named = self.on_disk(stage).get(stage.key(named), named)
        self.check_memory(label, memory_mb)
        outputs = self.output_paths(stage, named)
        cost = seconds, memory_mb, disk_mb, threads, max(threads, max_threads)
        task = Task(stage, named, identity, label, settings, inputs, outputs, read, code, *cost)
        return self.tasks[stage].setdefault(task.key, task)

    def all_tasks(self) -> list[Task]:
        return [task for tasks in self.tasks.values() for task in tasks.values()]

    def needed_tasks(self, target: str = "all") -> list[Task]:
        """The tasks that a target depends on. Others run only if their file is asked for by name."""
        makers = {path: task for task in self.all_tasks() for path in paths_in(task.outputs)}
        pending, needed = list(self.targets[target]), {}
        while pending:
            if (task := makers.get(pending.pop())) and id(task) not in needed:
                needed[id(task)] = task
                pending += paths_in(task.inputs)
        return list(needed.values())

    def check_memory(self, subject: str, memory_mb: float) -> None:
        self.check_limit(subject, "memory_gb", memory_mb / 1000, "GB of memory in one job")

    def check_limit(self, subject: str, limit: str, estimate: float, unit: str) -> None:
        allowed = getattr(self.config.limits, limit)
        if not estimate <= allowed:
            raise InputError(
                f"{subject}: this needs about {estimate:.3g} {unit}, and the limit is {allowed:g}. "
                "Check the sizes for a slip, or raise the limit in the config, with "
                f"`limits: {{{limit}: {2 * estimate:.1g}}}`."
            )
