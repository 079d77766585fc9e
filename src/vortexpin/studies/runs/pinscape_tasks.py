"""Tasks for pinscapes and pinned states. They are added only when something asks for them."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from vortexpin.core.errors import InputError
from vortexpin.core.files import digest
from vortexpin.core.fingerprint import source_digest
from vortexpin.core.plain_data import modules_of, to_json
from vortexpin.dynamics.model import Model
from vortexpin.dynamics.run import ANNEALED, Run
from vortexpin.dynamics.run import PINNED as PINNED_START
from vortexpin.studies.study_type import Plan
from vortexpin.studies.tasks import DIGEST_LENGTH, START_SECONDS, Stage

# Not {pinscape}: --dag hides the wildcards that a job shares with its inputs, and a run should show this one.
_BOX = "{name}/realisation={realisation}.{digest}.parquet"
PINSCAPE = Stage("vortexpin.studies.runs.pinscape_files:tabulate", {"table": f"work/pinscapes/{_BOX}"})
PINNED = Stage("vortexpin.studies.runs.simulating:pin", {"positions": f"work/pinned/{_BOX}"})
_STORAGE = ("vortexpin.core.tables", "vortexpin.studies.job", "vortexpin.dynamics.progress")


@cache
def science_digest(stage: Stage, *modules: str) -> str:
    """Of the stage and these modules. How tables are stored must not redo hours of runs."""
    return source_digest(stage.module, *modules, ignoring=_STORAGE)


def family_of(plan: Plan, name: str) -> str:
    """What determines all of a pinscape's realisations, however many there are."""
    if name not in plan.families:
        pinscape = plan.config.pinscapes[name]
        code = science_digest(PINSCAPE, *modules_of(pinscape))
        contents = pinscape.contents() | {
            key: plan.file_digest(path) for key, path in pinscape.files().items()
        }
        plan.families[name] = digest(contents, pinscape.own_seed(plan.config.seed), code)
    return plan.families[name]


def table_of(plan: Plan, name: str, realisation: int = 0) -> str:
    """The path of one realisation's file."""
    identity = digest(family_of(plan, name), realisation)
    if (key := identity[:DIGEST_LENGTH]) not in plan.tasks[PINSCAPE]:
        pinscape = plan.config.pinscapes[name]
        cells = pinscape.cells() * pinscape.is_stored()
        plan.add(
            PINSCAPE,
            f"pinscape {name}, realisation {realisation}",
            {
                "model": f"{type(pinscape).__module__}:{type(pinscape).__name__}",
                "config": pinscape.model_dump(mode="json", exclude_unset=True),
                "seed": pinscape.own_seed(plan.config.seed),
                "realisation": realisation,
            },
            wildcards={"name": name, "realisation": realisation},
            files=list(pinscape.files().values()),
            code=modules_of(pinscape),
            identity=identity,
            seconds=START_SECONDS + 2e-7 * cells,
            memory_mb=table_memory_mb(cells),
            disk_mb=4e-6 * cells,
        )
    return plan.tasks[PINSCAPE][key].outputs["table"]


def table_memory_mb(cells: float) -> float:
    return 400 + 14e-6 * cells


def start_files(run: Run) -> list[Path]:
    return [] if run.start in (PINNED_START, ANNEALED) else [Path(run.start)]


def listed_vortices(study: Any) -> int:
    """The number of positions in the file from which a study starts."""
    from vortexpin.pinscapes.files.pins import read_positions

    count = len(read_positions(study.start, None, needs_box=False)[0])
    if "vortices" in study.model_fields_set and study.vortices != [count]:
        raise InputError(f"{study.start} places {count} vortices. Leave `vortices` out.")
    return count


def pinned_state_of(
    plan: Plan, name: str, model: Model, realisation: int, run: Run, vortices: int, sizes: Sequence[str] = ()
) -> str:
    """The path of a pinned state of at least so many vortices, or of as many as a pilot's `sizes` ask for."""
    outline = plan.outline_of(name)
    count, seconds = model.pinning_job(vortices, outline)
    if run.start != PINNED_START:
        count, seconds = vortices, 100 * seconds * (run.start == ANNEALED)
    settings = {
        "model": to_json(model),
        "vortices": count,
        "seed": run.seed,
        "realisation": realisation,
        "start": run.start,
    }
    return plan.add(
        PINNED,
        f"pinned state of {name}, realisation {realisation}",
        settings,
        {"pinscape": table_of(plan, name, realisation), "sizes": list(sizes)},
        wildcards={"name": name, "realisation": realisation},
        files=start_files(run),
        code=modules_of(model, plan.config.pinscapes[name]),
        identity=digest(
            family_of(plan, name),
            settings,
            [Path(path).name for path in sizes] + list(map(plan.file_digest, start_files(run))),
            science_digest(PINNED, *modules_of(model)),
        ),
        seconds=START_SECONDS + seconds,
        memory_mb=table_memory_mb(outline.cells) + 2e-4 * count,
        disk_mb=1.6e-5 * count,
    ).outputs["positions"]
