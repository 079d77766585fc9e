import runpy
import warnings
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest

import vortexpin as vp

pytestmark = pytest.mark.filterwarnings("ignore::vortexpin.ValidityWarning")
benchmark = runpy.run_path(Path(__file__).parents[2] / "benchmarks" / "memory.py")
DRAG, SCALES = benchmark["DRAG"], benchmark["SCALES"]


@pytest.mark.parametrize(
    ("sign", "slowness"), [("attractive", 3e2), ("attractive", 1e13), ("repulsive", 3e4)]
)
def test_32_numbers_follow_the_full_equation(sign, slowness):
    friction = vp.physical_friction(sign, SCALES, drag=DRAG)
    equation = vp.master_equation(sign, DRAG, resolution=0.05)
    assert len(friction.first_state()) == 32
    histories = benchmark["histories"](benchmark["half_point"](equation, slowness), slowness)
    for name in ("ramps", "hold", "minor loops", "changes of rate", "unpinning"):
        assert benchmark["largest_difference"](equation, friction, histories[name], step=0.05) < 0.03, name


def test_the_state_does_not_depend_on_the_callers_steps_and_loses_no_vortex():
    friction, found = vp.physical_friction("repulsive", SCALES, drag=DRAG), []
    for steps in (1, 7, 400):
        state = friction.first_state()
        for start, end in ((0, 2.6), (2.6, 1.2), (1.2, 2.4)):
            lags = np.linspace(start, end, steps + 1)
            for lag, new_lag in zip(lags, lags[1:], strict=False):
                state = friction.advance(state, lag, new_lag, abs(new_lag - lag) * 3e4 / DRAG)
        found.append(friction.mobilities(state, 2.4)[1])
        assert friction.unpin(state)[0] == pytest.approx(1, abs=1e-12)
    assert 0.1 < found[0] < 0.9 and np.ptp(found) < 0.02


def test_a_law_is_even_in_the_lag_and_takes_units():
    friction = vp.crust_friction("attractive", zone=3, estimate="force")
    lag, found = 7.3 * friction.v0, []
    for end, time in ((lag, 7.3), (-lag, 7.3), ((lag * u.cm / u.s).to(u.km / u.s), 7300 * u.ms)):
        found.append(friction.hvbk(friction.advance(friction.first_state(), 0, end, time), end))
    law = vp.crust_law("attractive", zone=3, estimate="force", timescale="1 s")
    assert np.allclose(found, found[0], rtol=1e-9, atol=0) and 0.1 < found[0][1] < 0.9
    # B is R γ1 and B' is 1 − γ2, and 32 numbers hold each γ to 0.03.
    assert (abs(np.subtract(found[0], law.hvbk(lag))) < 0.03 * np.array([law.drag, 1])).all()


def test_a_lines_state_is_its_branch(looped_law, looped_friction):
    law, friction = looped_law, looped_friction
    between, state, lag, found = (law.repins + law.lets_go) / 2, friction.first_state(), 0.0, []
    for new_lag in (between, 1.01 * law.lets_go, between, 0.99 * law.repins, between):
        state, lag = friction.advance(state, lag, new_lag, 1.0), new_lag
        found.append(friction.hvbk(state, lag)[0])
    assert found == pytest.approx(
        [0, law.falling.hvbk(1.01 * law.lets_go)[0], law.falling.hvbk(between)[0], 0, 0], rel=2e-3
    )
    assert friction.hvbk(friction.unpin(state, 0.25), between)[0] == pytest.approx(found[2] / 4)


def test_laws_with_no_memory_have_an_empty_state():
    periodic = vp.physical_friction("periodic", SCALES, drag=0.01)
    lags = np.linspace(0, 50, 2001)
    found = [periodic.hvbk(periodic.first_state(), lag)[0] for lag in lags]
    assert periodic.first_state().size == 0
    assert found == pytest.approx(vp.FrictionLaw.periodic(0.01).hvbk(lags)[0], rel=1e-4)
    assert vp.linear_friction(0.4).hvbk([], 3.0) == pytest.approx((0.4, 0.2))


@pytest.mark.parametrize(("slowness", "count"), [(10, 1), (1e9, 0), (1e24, 2)])
def test_every_path_warns_at_the_same_limits(slowness, count):
    def warned(act):
        with warnings.catch_warnings(record=True, action="always") as caught:
            act()
        return sorted(str(warning.message) for warning in caught)

    def stepped(law, state):
        for lag, new_lag in zip(lags, lags[1:], strict=False):
            state = law.advance(state, lag, new_lag, 0.25 * slowness / DRAG)

    lags, medium = np.arange(0, 13, 0.25), {"thickness": 3.3e16, "vortex_density": 6.3e-19}
    friction = vp.physical_friction(
        "attractive", SCALES, drag=DRAG, thickness="3.3e16 cm", vortex_density="6.3e-19 cm-2"
    )
    solved, advanced = (vp.master_equation("attractive", DRAG, **medium) for _ in range(2))
    expected = warned(lambda: vp.slow_limit("attractive", DRAG, rate=DRAG / slowness, **medium))
    assert len(expected) == count
    assert warned(lambda: solved.solve(lags * slowness / DRAG, lags)) == expected
    assert warned(lambda: stepped(advanced, advanced.pinned())) == expected
    assert warned(lambda: stepped(friction, friction.first_state())) == expected


def test_a_file_keeps_a_law_and_damage_is_named(tmp_path):
    friction, path = vp.crust_friction("repulsive", zone=2, estimate="force"), tmp_path / "law.txt"
    friction.save(path)
    lines = path.read_text(encoding="utf-8").splitlines()
    path.write_text("\r\n".join(lines), encoding="utf-8-sig")
    loaded = vp.load_friction(path)
    assert (loaded.table == friction.table).all() and (loaded.first_state() == friction.first_state()).all()
    assert (loaded.v0, loaded.limits, loaded.warnings) == (friction.v0, friction.limits, friction.warnings)
    for damaged, message in ((lines[:-1], "lost rows"), ([*lines[:-1], "1 x"], "not a row of finite")):
        path.write_text("\n".join(damaged), encoding="utf-8")
        with pytest.raises(vp.InputError, match=message):
            vp.load_friction(path)
    with pytest.raises(vp.InputError, match="first_state"):
        friction.advance(np.zeros(5), 0, 1, 1)
