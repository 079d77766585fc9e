"""The study's runs, in jobs of a few lines.

A line's numbers are its own, so a grid with more lines, a scan and the shipped table share what they can.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

from vortexpin.config.kinds.base import PinscapeConfig
from vortexpin.config.kinds.gaussian import Gaussian
from vortexpin.config.kinds.nuclei import RandomNuclei
from vortexpin.core.files import digest
from vortexpin.core.plain_data import modules_of, to_json
from vortexpin.drives.drive import Drive
from vortexpin.drives.loop import Loop
from vortexpin.dynamics.model import Model
from vortexpin.dynamics.run import Run
from vortexpin.models.line import protocol
from vortexpin.models.line.model import Line
from vortexpin.models.rigid.model import Rigid
from vortexpin.studies.lines.config import Grid, Lattices
from vortexpin.studies.runs.pinscape_tasks import science_digest
from vortexpin.studies.study_type import Plan
from vortexpin.studies.tasks import Stage, Task

BATCH = Stage(
    "vortexpin.studies.lines.simulating:batch",
    {"record": "work/lines/{pinscape}/R={R}_lines={lines}.{digest}.parquet"},
)
_FEW_LINES, _QUICK_SECONDS = 4, 1.0  # of one line. Quicker ones go twice as many to a job
_RIGID_VORTICES = 1024


class Case(NamedTuple):
    """One loop, with any holds that follow it. `columns` describe it in the tables."""

    columns: dict[str, Any]
    batches: list[Task]


def grid_cases(plan: Plan, grid: Grid, vary: str = "", factor: float = 1.0) -> Iterator[Case]:
    for sign, density, drag in product(sorted(grid.signs), sorted(grid.densities), sorted(grid.drags)):
        factors = {"slowness": 1.0, "length": 1.0, "spacing": 1.0} | {vary: factor}
        usual = protocol.loop_line(sign, density)
        line = Line(usual.length * factors["length"], usual.length / usual.nodes * factors["spacing"])
        loop = protocol.loop(sign, density, drag, factors["slowness"])
        holds = [
            (protocol.fast_line(sign, density, lag), protocol.fast_hold(lag, drag))
            for lag in (protocol.fast_lags(sign, density, drag) if factor == 1 else [])
        ]
        nuclei = RandomNuclei.model_validate({"kind": "random_nuclei", "sign": sign, "density": density})
        label = f"{sign}, p = {density:g}, R = {drag:g}" + (f", {vary} × {factor:g}" if factor != 1 else "")
        columns = {"sign": sign, "density": density, "drag": drag, "efold": loop.efold, **line.columns()}
        yield Case(columns, list(_batches(plan, label, nuclei, drag, grid.lines, (line, loop), holds)))


def lattice_case(plan: Plan, name: str, config: Lattices) -> Case:
    nuclei, line = plan.config.pinscapes[name], Line(config.length, config.spacing)
    loop = protocol.wide_loop(nuclei.density, config.drag)
    columns = {"pinscape": name, "sign": nuclei.sign, "density": nuclei.density, "drag": config.drag}
    layout = nuclei.model_dump()
    columns |= {
        "kind": nuclei.kind,
        "orientation": " ".join(f"{part:g}" for part in layout.get("orientation") or ()),
        "jitter": layout.get("jitter", 0.0),
        "vacancies": layout.get("vacancies", 0.0),
    }
    return Case(columns, list(_batches(plan, name, nuclei, config.drag, config.lines, (line, loop), [])))


def rigid_case(plan: Plan, sign: str, drag: float) -> Case:
    """The published pinscape, under a loop in whose e-fold a vortex passes about as many σ as a line does."""
    pins = Gaussian.model_validate({"kind": "gaussian", "sign": sign})
    run = Run(drag, Loop(0.2, 12.0, (600 + 2 / drag) / 2, 60), _RIGID_VORTICES, plan.config.seed)
    label = f"rigid vortices among {sign} pins, R = {drag:g}"
    return Case({"sign": sign, "drag": drag}, [_task(plan, label, pins, [(Rigid(), run)], run.groups)])


def _batches(
    plan: Plan,
    label: str,
    nuclei: PinscapeConfig,
    drag: float,
    lines: int,
    loop: tuple[Line, Drive],
    holds: list[tuple[Line, Any]],
) -> Iterator[Task]:
    """The first few lines also run the holds, whose errors are small."""
    one = Run(drag, loop[1], 1, plan.config.seed)
    size = _FEW_LINES * (1 if loop[0].core_seconds(one, nuclei.outline()) > _QUICK_SECONDS else 2)
    for first in range(0, lines, size):
        groups = range(first, min(first + size, lines))
        runs: list[tuple[Model, Run]] = [(loop[0], replace(one, vortices=groups.stop))]
        few = min(lines, _FEW_LINES)
        runs += [(line, replace(one, schedule=hold, vortices=few)) for line, hold in holds if first == 0]
        yield _task(plan, f"lines {first} to {groups.stop - 1}: {label}", nuclei, runs, groups)


def _task(
    plan: Plan, label: str, scape: PinscapeConfig, runs: list[tuple[Model, Run]], groups: range
) -> Task:
    outline, seconds = scape.outline(), []
    for model, run in runs:
        model.check(run, outline)
        seconds.append(model.core_seconds(run, outline) * min(1, len(groups) / len(run.groups)))
    shared = {
        "pinscape": scape.contents(),
        "seed": scape.own_seed(plan.config.seed),
        "groups": [groups.start, groups.stop],
    }
    settings = {"runs": [shared | {"model": to_json(model), "run": to_json(run)} for model, run in runs]}
    code = modules_of(scape, *(part for model, run in runs for part in (model, run.schedule)))
    return plan.add(
        BATCH,
        f"simulate {label}",
        settings | {"seconds": seconds},
        wildcards={"pinscape": scape.kind, "R": runs[0][1].drag, "lines": f"{groups[0]}-{groups[-1]}"},
        code=code,
        identity=digest(settings, science_digest(BATCH, *code)),
        seconds=2 + sum(seconds),
        memory_mb=max(model.memory_mb(run, outline) for model, run in runs),
        threads=max(1, min(_FEW_LINES, int(sum(seconds) / (4 * plan.config.sharding.seconds)))),
        max_threads=_FEW_LINES,
    )
