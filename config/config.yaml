# yaml-language-server: $schema=schema.json
#
# The study of Antonelli & Haskell (2020), at its published size. config/README.md lists every key.
# Lengths are in σ, lags in v0 and times in t0 = σ/v0. `vortexpin plan` estimates the cost.

seed: 2020

pinscapes:
  periodic: {kind: periodic}
  attractive: {kind: gaussian, sign: attractive, pins: 40000}
  repulsive: {kind: gaussian, sign: repulsive, pins: 40000}

# From random positions at a constant lag, until t·R = drag_times.
relaxations:
  scaling:
    pinscapes: [periodic, attractive, repulsive]
    drags: [0.1, 0.01, 0.001]
    lags: [1, 0.5, 0.25]
    vortices: 10000
    drag_times: 20
    figures: [relaxation_periodic, relaxation_scaling]

# From the pinned state, with lag = peak_lag · sin(2πt/period). By default peak_lag is 5 and cycles is 0.25.
sweeps:
  hysteresis:
    pinscapes: [periodic]
    drags: [0.01]
    periods: [1e3, 1e4, 1e5]
    vortices: 1000
    cycles: 1
    figures: [hysteresis]
  depinning:
    pinscapes: [attractive, repulsive]
    drags: [1, 0.1, 0.01, 0.001]
    periods: [1e5]
    vortices: 10000
    figures: [power_laws, mobility]
  periodic_depinning:
    pinscapes: [periodic]
    drags: [1, 0.1, 0.01, 0.001]
    periods: [2e4]
    vortices: 10000
    figures: [mobility]
  slow:
    pinscapes: [attractive, repulsive, periodic]
    drags: [1, 0.1]
    periods: [1e6]
    vortices: 10000
    figures: [sigmoid]
