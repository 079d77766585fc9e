"""The stage that records a line's shapes as it lets go and as it repins."""

from vortexpin.analysis.lines.frames import frames
from vortexpin.core.tables import write_table
from vortexpin.dynamics.run import Run
from vortexpin.models.line import protocol
from vortexpin.models.line.model import Line
from vortexpin.models.line.shapes import record_shapes
from vortexpin.pinscapes.nuclei.poisson import random_nuclei
from vortexpin.studies.job import Job
from vortexpin.studies.lines.units import UNITS

_SAMPLES = 4000


def record(job: Job) -> None:
    sign, density, drag, seed = (job.settings[name] for name in ("sign", "density", "drag", "seed"))
    nuclei, usual = random_nuclei(sign=sign, density=density, seed=seed), protocol.loop_line(sign, density)
    line = Line(usual.length / 2, usual.spacing)
    run = Run(drag, protocol.loop(sign, density, drag), 1, seed, direction=0.0)
    table = frames(record_shapes(line, nuclei, run, samples=_SAMPLES), nuclei)
    table = table.assign(sign=sign, density=density, drag=drag)
    write_table(table, job.output("table"), "line_shapes", job.settings, UNITS)
