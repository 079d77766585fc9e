"""The limits of the sampling, kept apart so that a config can be checked without numba."""

SAMPLES, LEAST_SAMPLES, MOST_SAMPLES = 8192, 256, 262_144
LEAST_SIGMA_OVER_LP = 0.5
MOST_SLOWNESS = 1e32  # R/(dv/dt)
