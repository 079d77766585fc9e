"""The sizes of the runs that measure a line among random nuclei: holds, loops and faster holds."""

from vortexpin.drives.constant import Constant
from vortexpin.drives.loop import Loop
from vortexpin.models.line.model import Line
from vortexpin.models.line.resolution import default_spacing
from vortexpin.pinscapes.nuclei.scales import layer, pinning_lag

_LOOP_BINS, _HOLD_BINS = 60, 32


def rough_threshold(sign: str, density: float) -> float:
    """From trial runs at R = 1. It only places the runs' lags and sets their ramp rate."""
    dense = 1.15 * pinning_lag(density)
    if sign == "attractive":
        return (dense**4 + (0.62 * density**0.5) ** 4) ** 0.25
    return 1 / (1 / dense + 1 / (12 * density**1.28))


def stride(sign: str, density: float) -> float:
    """The distance in σ beyond which a line has left its nuclei. Sparse wells hold it from afar."""
    return 8.0 + (0.6 / density**0.5 if sign == "attractive" else 0.0)


def energy_scale(sign: str, density: float) -> float:
    """In |E_p|: the elastic energy of a bend by σ over the length on which the threshold lag bends a line."""
    return rough_threshold(sign, density) ** 0.5


def first_lag(sign: str, density: float, drag: float) -> float:
    """Somewhat above the lag at which a moving line stops."""
    return 1.5 * rough_threshold(sign, density) * min(drag, 1) ** 0.2


def hold_time(sign: str, density: float, drag: float) -> float:
    """Near its threshold a line goes about ten strides in this time, and its waves die away."""
    return (30 * stride(sign, density) + 1 / drag) / (rough_threshold(sign, density) * min(drag, 1) ** 0.2)


def loop_line(sign: str, density: float) -> Line:
    """About 60 of the lengths over which a pinned line bends by σ. Sparse repulsive nuclei bend it gently."""
    nodes = 1024 if density < 0.003 else 512 if density < 0.05 else 256 if density < 3 else 192
    coarser = 2 if sign == "repulsive" and density < 0.02 else 1
    return Line(nodes * layer(density), coarser * layer(density))


def loop(sign: str, density: float, drag: float, slowness: float = 1.0) -> Loop:
    """In an e-fold the line passes hundreds of σ, and its waves die several times over."""
    scale, weak = rough_threshold(sign, density), min(drag, 1)
    low = 0.55 * weak**0.25 * (0.6 if sign == "repulsive" and density < 0.05 else 1)
    return Loop(low * scale, 1.7 * weak**0.1 * scale, slowness * (600 + 2 / drag) / scale, _LOOP_BINS)


def wide_loop(density: float, drag: float) -> Loop:
    """For lattices, which may hold a line far better than random nuclei do, or hardly at all."""
    scale = rough_threshold("attractive", density)
    return Loop(0.03 * scale, 6 * scale, (300 + 2 / drag) / scale, 2 * _LOOP_BINS)


def fast_lags(sign: str, density: float, drag: float) -> list[float]:
    """From above the loop to where each nucleus is weak and the line is cool, as second order needs."""
    ratio, lags = 2.0 if drag > 0.005 else 2.5, [loop(sign, density, drag).high]
    while lags[-1] < max(4.0, 15 * rough_threshold(sign, density), (2 * density / drag) ** (2 / 3)):
        lags.append(lags[-1] * ratio)
    return lags[1:]


def fast_line(sign: str, density: float, lag: float) -> Line:
    slow = loop_line(sign, density)
    spacing = (
        slow.length / slow.nodes if lag < 0.01 else default_spacing({"density": density}, lag, slow.length)
    )
    return Line(min(max(slow.nodes // 2, 128), 256) * spacing, spacing)


def fast_hold(lag: float, drag: float) -> Constant:
    return Constant(lag, (600 + 4 / drag) / lag, _HOLD_BINS)
