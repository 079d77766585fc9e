"""From a config's ladders of holds to their cases, and to the jobs that measure them."""

from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

from vortexpin.config.kinds.nuclei import RandomNuclei
from vortexpin.core.files import digest
from vortexpin.core.plain_data import modules_of
from vortexpin.drives.constant import Constant
from vortexpin.dynamics.run import Numerics, Run
from vortexpin.models.line import protocol
from vortexpin.models.line.model import Line
from vortexpin.pinscapes.nuclei.order import as_random
from vortexpin.pinscapes.nuclei.scales import layer
from vortexpin.studies.lines.config import Ladder
from vortexpin.studies.runs.gpu_jobs import engine_module
from vortexpin.studies.runs.pinscape_tasks import science_digest
from vortexpin.studies.study_type import Plan
from vortexpin.studies.tasks import Stage

ON_CPU = Stage("vortexpin.studies.lines.holding:on_cpu", {"holds": "work/line_holds/{case}.{digest}.parquet"})
ON_GPU = Stage(
    "vortexpin.studies.lines.holding:on_gpu", {"holds": "work/gpu_line_holds/{table}.{digest}.parquet"}
)
_HOLDS = {"stops": 9, "spreads": 12, "fast": 3, "jumps": 0}  # about how many each test takes
_CASES_IN_A_CARDS_TIME = 16
_NODES_TO_A_CUBE = 2.5


class LadderCase(NamedTuple):
    key: str
    settings: dict[str, Any]  # what determines it
    columns: dict[str, Any]  # what describes it in a table
    code: list[str]
    seconds: float
    memory_mb: float


def ladder_cases(plan: Plan, name: str, ladder: Ladder, nuclei: dict[str, Any]) -> Iterator[LadderCase]:
    """`nuclei` are the pinscapes that the ladder names."""
    for sign, density in product(sorted(ladder.signs), sorted(ladder.densities)):
        recipe = {"kind": "random_nuclei", "sign": sign, "density": density}
        nuclei = nuclei | {f"{sign}, p = {density:g}": RandomNuclei.model_validate(recipe)}
    lists = ladder.drags, ladder.heats, ladder.lengths, ladder.spacings, ladder.slownesses
    for (pinscape, scape), values in product(nuclei.items(), product(*lists)):
        yield _case(plan, name, ladder, pinscape, scape, *values)


def _case(plan: Plan, name: str, ladder: Ladder, pinscape: str, scape: Any, *values: float) -> LadderCase:
    drag, heat, length, spacing, slowness = values
    outline = scape.outline()
    # A lattice's runs are placed by the random nuclei that it is expected to act as.
    sign, density = as_random(outline.parameters)
    usual = protocol.loop_line(sign, max(density, scape.density / 30))
    nodes_apart = usual.length / usual.nodes
    if scape.kind != "random_nuclei":
        cube = scape.side * outline.parameters["steepness"]
        nodes_apart = min(nodes_apart, 2 * layer(scape.density), cube / _NODES_TO_A_CUBE)
    line = Line(usual.length * length, nodes_apart * spacing)
    first_lag, hold_time = protocol.first_lag(sign, density, drag), protocol.hold_time(sign, density, drag)
    tests = (
        ["creeps", *{"jumps"} & {*ladder.tests}] if heat else ["stops", *sorted({*ladder.tests} - {"jumps"})]
    )
    shared: dict[str, Any] = {
        "drag": drag,
        "temperature": heat * protocol.energy_scale(sign, density),
        "lines": ladder.lines,
        "hold_time": hold_time * slowness,
        "line_length": line.length,
        "node_spacing": line.length / line.nodes,
    }
    settings: dict[str, Any] = shared | {
        "nuclei": scape.contents(),
        "seed": scape.own_seed(plan.config.seed),
        "tests": tests,
    }
    settings |= {"first_lag": first_lag, "device": plan.config.device}
    settings |= {"patience": ladder.patience} if heat else {"fronts_until": ladder.fronts_until}
    holds = 5 + 2.5 * ladder.patience if heat else sum(_HOLDS[test] for test in tests)
    drive, numerics = (
        Constant(first_lag, holds * settings["hold_time"], 1),
        Numerics(device=plan.config.device),
    )
    run = Run(drag, drive, ladder.lines, temperature=settings["temperature"], numerics=numerics)
    line.check(run, outline)
    code = modules_of(scape, line) + [engine_module(line)] * (plan.config.device == "gpu")
    key = digest(settings, science_digest(ON_CPU, *code))
    factors = {"heat": heat, "length": length, "spacing": spacing, "slowness": slowness}
    varied = [f"{word} {value:g}" for word, value in factors.items() if value != (word != "heat")]
    layout = {key: outline.parameters.get(key, 0.0) for key in ("side", "jitter", "vacancies")}
    columns = {
        "ladder": name,
        "pinscape": pinscape,
        "sign": scape.sign,
        "density": scape.density,
        "case": key,
    }
    return LadderCase(
        key,
        settings | {"label": ", ".join([pinscape, f"R = {drag:g}", *varied])},
        columns | layout | shared | factors,
        code,
        line.core_seconds(run, outline),
        line.memory_mb(run, outline),
    )


def plan_holds(plan: Plan, table: str, cases: list[LadderCase]) -> list[str]:
    """The files that hold these cases' rows. A card takes them all in one job, the longest first."""
    distinct = sorted({case.key: case for case in cases}.values(), key=lambda case: -case.seconds)
    on_gpu = plan.config.device == "gpu"
    return [
        plan.add(
            ON_GPU if on_gpu else ON_CPU,
            f"hold lines for {table} on the GPU" if on_gpu else f"hold lines: {batch[0].settings['label']}",
            {"cases": {case.key: case.settings for case in batch}},
            wildcards={"table": table} if on_gpu else {"case": f"R={batch[0].settings['drag']:g}"},
            code=sorted({module for case in batch for module in case.code}),
            identity=digest([case.key for case in batch]),
            seconds=2 + max(batch[0].seconds, sum(case.seconds for case in batch) / _CASES_IN_A_CARDS_TIME),
            memory_mb=max(case.memory_mb for case in batch) + 1500 * on_gpu,
            max_threads=min(batch[0].settings["lines"], plan.config.sharding.max_threads),
        ).outputs["holds"]
        for batch in ([distinct] if on_gpu else [[case] for case in distinct])
    ]
