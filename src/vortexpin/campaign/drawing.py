"""Draws one figure, as PDF and PNG."""

from pkgutil import resolve_name

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg

from vortexpin.core.files import atomic_path
from vortexpin.core.tables import read_table
from vortexpin.plotting import style
from vortexpin.studies.job import Job
from vortexpin.studies.runs.tables import read_runs


def draw(job: Job) -> None:
    settings = dict(job.settings["figure"])
    width, height, dpi = (settings.pop(name) for name in ("width", "height", "dpi"))
    with matplotlib.rc_context(style.RC):
        figure = resolve_name(job.settings["draw"])(_inputs(job), **settings)
        figure.set_size_inches(width or figure.get_figwidth(), height or figure.get_figheight())
        figure.set_dpi(dpi)
        if layout := figure.get_layout_engine():
            FigureCanvasAgg(figure)
            layout.execute(figure)
            figure.set_layout_engine(None)  # with one, each file is drawn twice
        with atomic_path(job.output("png")) as partial:
            figure.savefig(partial, dpi=dpi)
        with atomic_path(job.output("pdf")) as partial:
            figure.savefig(partial, dpi=300, metadata={"CreationDate": None})


def _inputs(job: Job) -> style.Inputs:
    tables = {kind: read_runs(job.inputs(kind), kind) for kind in job.settings["tables"]}
    tables |= {name: read_table(job.input(name)) for name in job.settings["files"]}
    if not job.settings["pinscapes"]:
        return style.Inputs(tables)

    from vortexpin.studies.runs.pinscape_files import (
        load_pinscape,  # it brings numba, which most figures can spare
    )

    pinscapes = zip(job.settings["pinscapes"], map(load_pinscape, job.inputs("pinscapes")), strict=True)
    return style.Inputs(tables, dict(pinscapes))
