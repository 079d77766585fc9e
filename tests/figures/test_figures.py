"""Figures draw whatever the runs gave, and show what they are meant to."""

import math
import warnings
from itertools import combinations
from pkgutil import resolve_name

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from vortexpin.config.figures import FigureSettings
from vortexpin.core.columns import STUDY_TABLES
from vortexpin.core.tables import read_table, read_tables
from vortexpin.plotting import curves, style
from vortexpin.studies.registry import FIGURES
from vortexpin.studies.sweeps.figures.catalogue import OVERVIEW

OF_STUDIES = [name for name, spec in FIGURES.items() if spec.analysis and spec.tables]
OF_STUDIES.remove("master_equation")  # which draws a table of its own
OF_PINSCAPES = [name for name, spec in FIGURES.items() if spec.pinscape_kinds]


@pytest.fixture(scope="module")
def tables(quick_results):
    return {kind: read_table(quick_results / f"tables/{kind}.parquet") for kind in STUDY_TABLES}


def drawn(name, tables):
    spec = FIGURES.get(name, OVERVIEW)
    settings = spec.settings()
    own = settings.model_dump(exclude={*FigureSettings.model_fields, "pinscapes"})
    with matplotlib.rc_context(style.RC), warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        warnings.simplefilter("error", RuntimeWarning)
        figure = resolve_name(spec.draw)(style.Inputs(tables), **own)
        figure.set_dpi(30)
        FigureCanvasAgg(figure).draw()
    return figure


def words(figure):
    return " | ".join(text.get_text() for text in figure.findobj(matplotlib.text.Text))


def motionless(table):
    """As a campaign writes it when nothing moves: zero velocities, and no fit or half point."""
    still = table.filter(regex=r"^(u[12]|gamma|speed|area|gap)").columns
    missing = table.filter(regex=r"alpha|v_star|half_point|onset|lag_m").columns
    return table.assign(
        **dict.fromkeys(still, 0.0), **dict.fromkeys(missing, np.nan), status="too few points"
    )


@pytest.mark.parametrize("name", OF_STUDIES + OF_PINSCAPES)
def test_a_figure_without_its_study_says_so(name):
    assert "Nothing to draw" in words(drawn(name, {kind: read_tables([], kind) for kind in STUDY_TABLES}))


@pytest.mark.parametrize("name", OF_STUDIES)
def test_a_figure_draws_when_nothing_moves(name, tables):
    figure = drawn(name, {kind: motionless(table) for kind, table in tables.items()})
    assert "Nothing to draw" not in words(figure)
    assert "nan" not in words(figure)
    assert all(axes.get_xlabel() for axes in figure.axes)
    if name in ("power_laws", "sigmoid"):
        assert "no fit" in words(figure)


def test_the_legend_has_the_fits_and_the_curves_their_drags_colours(tables):
    mobility, fits = (
        tables[kind].query("study == 'depinning' and kind == 'gaussian'") for kind in ("mobility", "fits")
    )
    (axes,) = drawn("power_laws", {"mobility": mobility, "fits": fits}).axes
    lines = {line.get_label(): line for line in axes.lines}
    power_laws = fits[fits.model == "power_law"]
    assert len(power_laws) == len(axes.collections) == 2  # a band each
    for _, fit in power_laws.iterrows():
        (line,) = (
            line for text, line in lines.items() if curves.with_error(fit.alpha, fit.alpha_err) in text
        )
        assert matplotlib.colors.same_color(line.get_color(), style.drag_colour(fit.drag))
        assert np.nanmax(line.get_ydata()) == mobility.u2[mobility.run == fit.run].max()


def test_the_default_plot_keeps_names_as_text_and_says_what_it_leaves_out(tables):
    run = tables["mobility"].query("run == run.iloc[0]")
    many = pd.concat(run.assign(run=str(k), drag=0.01 * (k + 1), pinscape=r"a$\oops$") for k in range(30))
    figure = drawn("study", {"mobility": many})
    assert r"a\$\oops\$" in words(figure)
    assert "12 of 30 runs" in words(figure)


def test_drags_have_distinct_colours():
    assert len({style.drag_colour(drag) for drag in (10, 1, 0.3, 0.1, 0.03, 0.01, 1e-3, 1e-4, 1e-5)}) == 9


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [(2.5312, 0.041, "2.53(4)"), (2.5312, 0.012, "2.531(12)"), (12.34, 1.5, "12.3(1.5)"), (1.0, 0.0, "1")],
)
def test_errors_in_a_legend(value, error, text):
    assert curves.with_error(value, error) == text


@pytest.mark.parametrize("drag", [1e-9, 1e-3, 0.3, 10, 1000, 1e8])
@pytest.mark.parametrize("differing", ["period", "drag"])
def test_six_runs_in_a_panel_have_six_styles_at_any_drag(drag, differing, tables):
    one = tables["mobility"].query("study == 'depinning' and pinscape == 'periodic' and drag == 1")
    one = one.assign(drag=drag)
    runs = pd.concat(one.assign(run=str(k), **{differing: one[differing] * (1 + k / 10)}) for k in range(6))
    lines = [line for _, line in curves.styled_runs(matplotlib.figure.Figure().subplots(), runs)]
    assert len(lines) == 6
    for first, second in combinations(lines, 2):
        colours = (matplotlib.colors.to_rgb(line["color"]) for line in (first, second))
        assert first["linestyle"] != second["linestyle"] or math.dist(*colours) > 0.15


@pytest.mark.parametrize("name", ["box_size", "realisations"])
def test_the_quick_campaigns_scans_have_more_than_one_point(name, quick_results):
    scan = read_table(quick_results / f"tables/scans/{name}.parquet")
    assert scan[{"box_size": "pins", "realisations": "drag"}[name]].nunique() > 1
