"""Whether residuals can be what a fit takes them for: those of a glitch, against the model from before it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from vortexpin.core.errors import InputError
from vortexpin.inference.glitch_laws import is_long
from vortexpin.inference.timing.sources import TEMPO2_COMMAND
from vortexpin.inference.timing.span import LEAST_EACH_SIDE
from vortexpin.inference.timing.wraps import Series

_MOST_REPEATED = 0.1  # of the rows
_LEAST_GLITCH = 1e-10  # in Δν/ν, where the fit's prior ends
_TRACK = "Compute them with pulse numbers (TRACK -2 in the par file)"


@dataclass(frozen=True)
class Residuals:
    """In s, and in the order of their times since the glitch. An error that is missing is NaN."""

    label: str
    rows: pd.Index
    times: np.ndarray
    values: np.ndarray
    errors: np.ndarray
    period: float

    @cached_property
    def scatter(self) -> float:
        return _scatter(self.times, self.values)

    @cached_property
    def noise(self) -> float:
        """The scatter, unless wraps or a sparsely sampled recovery inflate it on one side of the glitch."""
        sides = (_scatter(self.times[side], self.values[side]) for side in (self.times < 0, self.times > 0))
        return min(self.scatter, 3 * (min(sides) or np.inf))

    @property
    def is_long(self) -> bool:
        return bool(is_long(np.ptp(self.times)))

    @cached_property
    def is_red(self) -> bool:
        """Whether timing noise or a recovery makes the scatter, which then grows with the gaps."""
        return self.is_long and any(self._is_red(side) for side in (self.times < 0, self.times > 0))

    def _is_red(self, side: np.ndarray) -> bool:
        times, values = self.times[side], self.values[side]
        stride = min(4, (len(times) - 1) // 2)
        return _scatter(times, values, stride) > 2 * _scatter(times, values)

    @cached_property
    def series(self) -> Series:
        noise = self.filled_errors * self.noise / np.median(self.filled_errors)
        series = Series(self.times, self.values / self.period, noise / self.period)
        if self.is_red and not series.is_within_a_turn:
            # Such noise can add whole turns within a long gap, or along a long secant.
            gaps = np.diff(self.times)
            widest = np.maximum(np.r_[0, gaps], np.r_[gaps, 0]) / np.median(gaps[gaps > 0])
            return series._replace(noise=series.noise * np.maximum(widest, 1) ** 2, longest_secant=2)
        return series

    @cached_property
    def usual_error(self) -> float | None:
        return None if np.isnan(self.errors).all() else float(np.nanmedian(self.errors))

    @cached_property
    def filled_errors(self) -> np.ndarray:
        return np.where(np.isnan(self.errors), self.usual_error or self.scatter, self.errors)

    def check_repeats(self) -> list[str]:
        table = pd.DataFrame({"time": self.times, "value": self.values})
        if not (repeats := table.duplicated().to_numpy()).any():
            return []
        second = int(np.argmax(repeats))
        first = int(np.argmax((self.times == self.times[second]) & (self.values == self.values[second])))
        found = (
            f"{self.label}: row {self.rows[second]} repeats row {self.rows[first]}, with the same time and "
            f"residual. Repeated rows are {repeats.sum():,} of {len(repeats):,}, and a fit would count each "
            "as a new measurement. Delete the duplicates."
        )
        if repeats.mean() > _MOST_REPEATED:
            raise InputError(found)
        return [found]

    def check_general2_is_in_seconds(self) -> list[str]:
        """The plugin prints seconds and turns alike, but its errors are always in µs."""
        remedy = "Give unit= as s for {pre} or {post}, or as phase for {pre_phase} or {post_phase}."
        doubt = (
            f"{self.label}: tempo2's general2 does not say whether its residuals are in seconds or in turns"
        )
        if self.usual_error is not None and self.noise > 0:
            as_seconds = self.noise / self.usual_error
            as_turns = as_seconds * self.period
            if as_turns < min(as_seconds, 1 / 4, 1 / as_seconds):  # errors are seldom overstated so much
                return []
            if abs(np.log(as_turns)) < abs(np.log(as_seconds)):
                raise InputError(
                    f"{doubt}. They scatter by {as_seconds:.2g} times their errors as seconds, and by "
                    f"{as_turns:.2g} times as turns. {remedy}"
                )
        return [f"{doubt}. They are taken as seconds. {remedy}"]

    def check_given_unit(self, in_turns: bool) -> list[str]:
        """Only a warning, since a pulsar's jitter can also make the scatter far exceed the errors."""
        if self.usual_error is None:
            return []
        as_given = self.noise / self.usual_error
        otherwise = as_given / self.period if in_turns else as_given * self.period
        if 1 / 4 < as_given < 4 or not 1 / 2.5 < otherwise < 2.5:
            return []
        given, other = ("turns", "seconds") if in_turns else ("seconds", "turns")
        return [
            f"{self.label}: the residuals are read in {given}, as you asked, and scatter by {as_given:.2g} "
            f"times their errors. In {other} that would be {otherwise:.2g} times. Check the unit: tempo2's "
            "{pre} and {post} are in seconds, and {pre_phase} and {post_phase} are in turns. If it is right, "
            "name the columns after those fields to silence this warning."
        ]

    def check_has_noise(self) -> None:
        if self.scatter <= 1e-10 * self.period:
            raise InputError(f"{self.label}: {self._why_smooth()}")

    def check_noise_is_within_a_turn(self) -> None:
        if self.noise >= 0.25 * self.period and 0.5 < np.ptp(self.values) / self.period < 1.03:
            raise InputError(f"{self.label}: the residuals fill one turn at random, so they wrap. {_TRACK}.")
        if self.noise >= 0.25 * self.period and not self.is_red:
            raise InputError(
                f"{self.label}: the residuals scatter by {self.noise:.3g} s, and the pulsar's period is "
                f"{self.period:.3g} s. Check their unit and the spin."
            )

    def check_wraps(self) -> list[str]:
        series = self.series
        if (place := series.first_wrap()) is not None:
            raise InputError(
                f"{self.label}, row {self.rows[place]}: {self.times[place]:.6g} s from the epoch, the "
                f"residuals leave their trend by about a whole turn or more, so they seem to wrap. {_TRACK}, "
                "or cut the table before that row."
            )
        if step := series.step_at_glitch(may_recover=self.is_long and not series.is_within_a_turn):
            found = (
                f"{self.label}: the residuals' trends before and after the glitch are {abs(step):.3g} turns "
                "apart at its epoch. They wrap in the gap around the glitch, or that gap hides a large "
                f"recovery, or the epoch is wrong. Check the epoch. {_TRACK}."
            )
            if series.is_within_a_turn:
                raise InputError(found)
            return [found]
        if series.could_hide_wraps():
            return [
                f"{self.label}: the residuals stay within one turn and do not follow a glitch's shape, so "
                f"they may wrap between the rows. {_TRACK}, unless you did."
            ]
        return []

    def check_errors(self) -> None:
        # Only white noise can be compared with the errors, and few rows do not show whether it is white.
        is_white = any(
            side.sum() > 20 and not self._is_red(side) for side in (self.times < 0, self.times > 0)
        )
        most = 100 if is_white or not self.is_red else np.inf
        if self.usual_error is not None and not 0.01 < self.noise / self.usual_error < most:
            raise InputError(
                f"{self.label}: the residuals scatter by {self.noise:.3g} s, but their errors are about "
                f"{self.usual_error:.3g} s. Check that this column holds the errors, and give error_unit= if "
                "their unit is not the residuals'. To take them from the scatter, give columns={'error': "
                "None}."
            )

    def check_not_refitted(self, log_shows_fit: bool) -> list[str]:
        """A fit of F1 leaves no trace of a parabola, whereas a glitch's bend is mostly one."""
        for weights in (1 / self.filled_errors, np.ones(len(self.times))):
            basis = np.linalg.qr(np.vander(self._scaled_times, 3, increasing=True) * weights[:, None])[0]
            line, parabola = np.abs((self.values * weights) @ basis[:, 1:])
            bends = self.values * weights - basis[:, :2] @ ((self.values * weights) @ basis[:, :2])
            is_bent = np.std(bends / weights) > (1 + 5 / np.sqrt(len(bends))) * self.scatter
            if is_bent and parabola < (trace := 0.01 * np.linalg.norm(bends)):
                found = (
                    f"{self.label}: the residuals bend but have no quadratic trend, as when F0 and F1 were "
                    "fitted across the glitch. Such a fit removes most of the glitch. Compute them against "
                    f"the model from before the glitch, with no fit, as in: {TEMPO2_COMMAND}"
                )
                if (
                    log_shows_fit or line < trace
                ):  # alone, the parabola's absence may be a chance of timing noise
                    raise InputError(found)
                return [found]
        return []

    def check_glitch(self) -> list[str]:
        """From the change of slope at the epoch, which is −Δν/ν."""
        first = int(np.searchsorted(self.times, 0))
        # Over months, a recovery or timing noise can outweigh the step, which shows best near the epoch.
        reaches = [LEAST_EACH_SIDE * 4**power for power in range(4)] * self.is_long + [len(self.times)]
        parts = (slice(max(first - reach, 0), first + reach) for reach in reaches)
        steps = [self._step_in_slope(part) for part in parts]
        size, error = next((step for step in steps if abs(step[0]) > 5 * step[1]), steps[-1])
        if abs(size) < max(3 * error, _LEAST_GLITCH):
            return [
                f"{self.label}: the residuals show no glitch at the epoch: their change of slope gives "
                f"Δν/ν = {size:.2g} ± {error:.1g}. Check the epoch, and that the par file neither holds this "
                "glitch (GLF0 and its like) nor was fitted across it. Sparse residuals may also wrap unseen."
            ]
        if size < 0:
            return [
                f"{self.label}: the residuals turn upward at the epoch, as for Δν/ν = {size:.2g}, but a "
                "spin-up makes them fall. Check that they are the observed minus the predicted arrival "
                "times, and that the par file does not hold this glitch. Sparse residuals may also wrap "
                "unseen."
            ]
        return []

    def _step_in_slope(self, part: slice) -> tuple[float, float]:
        """Δν/ν and its error, from a straight line on each side of the epoch."""
        span, weights = np.ptp(self.times[part]), 1 / self.filled_errors[part]
        times = self.times[part] / span
        terms = np.column_stack([times**0, times, times > 0, -np.maximum(times, 0)]) * weights[:, None]
        inverse, weighted = np.linalg.pinv(terms), self.values[part] * weights
        misfit = np.linalg.norm(weighted - terms @ (inverse @ weighted)) / np.sqrt(len(times) - 4)
        return float(inverse[3] @ weighted / span), float(misfit * np.linalg.norm(inverse[3]) / span)

    @property
    def _scaled_times(self) -> np.ndarray:
        return self.times / np.ptp(self.times)

    def _why_smooth(self) -> str:
        if np.ptp(self.values) == 0:
            return "every residual is the same. Check that this column holds the residuals."
        if np.mean(np.diff(self.values) == 0) > 0.4:
            return (
                "most residuals equal the one before, so their noise cannot be measured. Save them with more "
                "digits, and with each arrival time once."
            )
        return (
            f"the residuals scatter by only {self.scatter:.3g} s, and the pulsar's period is "
            f"{self.period:.3g} s. Simulated residuals need some noise. For observed ones, check their unit "
            "and the spin."
        )


def doubt_about_scale(epoch: Any, source: object) -> str:
    return (
        f"The epoch is in {epoch.scale.upper()}, but barycentric times are in TDB or TCB, which may be a "
        f"minute ahead. Its MJD, {epoch.mjd:.11g}, is used unconverted. Give it in the scale of {source}."
    )


def _scatter(times: np.ndarray, residuals: np.ndarray, stride: int = 1) -> float:
    """From each residual's distance to the line through its neighbours, which a glitch hardly moves."""
    gaps = times[stride:] - times[:-stride] + 1e-9
    share = gaps[stride:] / (gaps[stride:] + gaps[:-stride])
    off = residuals[stride:-stride] - share * residuals[: -2 * stride] - (1 - share) * residuals[2 * stride :]
    return float(np.median(np.abs(off) / np.sqrt(1 + share**2 + (1 - share) ** 2)) / 0.6745)
