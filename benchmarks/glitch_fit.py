"""The cost of a likelihood call, and whether a fit's intervals cover glitches that are put in.

    ./run python benchmarks/glitch_fit.py speed
    ./run python benchmarks/glitch_fit.py coverage LAW COUNT

Each glitch is made by a `vp.Star`, at its own accuracy, with the drag, the core and the noise drawn from the
priors, and the size too. The priors of the size and the noise are narrowed, so that each glitch is seen.
"""

import sys
import time
import warnings
from importlib.resources import files

import numpy as np
import pandas as pd
from scipy import stats

import vortexpin as vp
from vortexpin.inference import glitch_laws as laws
from vortexpin.inference.fit import Problem, sampled
from vortexpin.inference.fit_journal import Journal
from vortexpin.inference.glitch_model import glitch_model
from vortexpin.inference.timing.residuals import Timing

SPIN, ERROR = 2 * np.pi * 11.186, 3e-5
TIMES = np.arange(-198.0, 600, 4)
PRIORS = {"glitch_size": (3e-7, 3e-6), "white_factor": (0.5, 2), "red_amplitude": (ERROR / 3, 3 * ERROR)}
PRIORS = {name: vp.Prior(*ends) for name, ends in PRIORS.items()}


def speed():
    timing = vp.read_timing(files(vp) / "data" / "vela_2016.csv", epoch=laws.VELA_EPOCH, spin=laws.VELA_SPIN)
    for law in laws.LAWS:
        problem = Problem(glitch_model(law, SPIN, spin_down=laws.VELA_SPIN_DOWN), timing)
        points = problem.from_cube(np.random.default_rng(0).random((1000, len(problem.priors))))
        problem(points[0])
        started = time.process_time()
        for point in points:
            problem(point)
        print(f"{law}: {(time.process_time() - started) / len(points) * 1e3:.2f} ms a call, over the prior")


def injected(model, random):
    """A Timing, and the true parameters behind it."""
    blank = Problem(model, Timing(TIMES, 0 * TIMES, ERROR + 0 * TIMES, SPIN), PRIORS)
    truth = dict(zip(blank.priors, blank.from_cube(random.random(6)), strict=True))
    guess = model(TIMES, truth["glitch_size"], truth["drag"], truth["core_friction"])
    star = model.star_at_glitch(truth | guess._asdict())
    history = star.evolve(f"{TIMES[-1]} s", times=TIMES[TIMES > 0])
    truth["glitch_size"] = history.glitches["size"].iloc[0]
    covariance = truth["red_amplitude"] ** 2 * np.exp(
        -np.abs(TIMES - TIMES[:, None]) / truth["red_timescale"]
    )
    covariance += (truth["white_factor"] * ERROR) ** 2 * np.eye(len(TIMES))
    residuals = np.linalg.cholesky(covariance) @ random.normal(size=len(TIMES))
    residuals[TIMES > 0] += history.table["residual"]
    residuals += random.normal(size=3) * blank.likelihood.sizes @ [TIMES**0, TIMES, TIMES > 0]
    return Timing(TIMES, residuals, ERROR + 0 * TIMES, SPIN), truth


def coverage(law, count):
    warnings.simplefilter("ignore", vp.ValidityWarning)
    model, ranks = glitch_model(law, SPIN, spin_down=laws.VELA_SPIN_DOWN), []
    for seed in range(int(count)):
        timing, truth = injected(model, np.random.default_rng([seed, laws.LAWS.index(law)]))
        fit = sampled(Problem(model, timing, PRIORS), law, 60, seed, 400, Journal(law, None, "", False))
        ranks.append({name: (fit.posterior[name] < value).mean() for name, value in truth.items()})
        print(seed, fit.summary["calls"], *np.round([*ranks[-1].values()], 3), file=sys.stderr, flush=True)
    ranks = pd.DataFrame(ranks)
    inside = {f"within {share:.0%}": ((ranks - 0.5).abs() < share / 2).sum() for share in (0.5, 0.9)}
    print(f"{law}, of {count} glitches")
    print(
        pd.DataFrame(inside | {"p, uniform ranks": ranks.apply(lambda x: stats.kstest(x, "uniform").pvalue)})
    )


if __name__ == "__main__":
    {"speed": speed, "coverage": coverage}[sys.argv[1]](*sys.argv[2:])
