# yaml-language-server: $schema=schema.json
#
# A small campaign that makes every table and figure of the published study. It tests the paper's claims on the
# periodic pinscape, and that depinning is smooth among disordered pins. Its report says which claims need the full
# campaign, config.yaml. config/README.md lists every key. Lengths are in σ, lags in v0 and times in t0 = σ/v0.

inherit: false  # none of config.yaml's studies
results: results/quick
seed: 2020

pinscapes:
  periodic: {kind: periodic}
  attractive: {kind: gaussian, sign: attractive, pins: 2000}
  small_boxes: {kind: gaussian, sign: attractive, pins: 500, realisations: 2}
  # Four boxes of the paper's size are the fewest that can decide a claim.
  attractive_boxes: {kind: gaussian, sign: attractive, pins: 40000, realisations: 4}
  repulsive_boxes: {kind: gaussian, sign: repulsive, pins: 40000, realisations: 4}

# From random positions at a constant lag, until t·R = drag_times.
relaxations:
  scaling:
    pinscapes: [periodic, attractive]
    drags: [0.1, 0.01]
    lags: [0.5]
    vortices: 1024
    figures: [relaxation_periodic, relaxation_scaling]

# From the pinned state, with lag = peak_lag · sin(2πt/period). By default peak_lag is 5 and cycles is 0.25.
sweeps:
  hysteresis:
    pinscapes: [periodic]
    drags: [0.01]
    periods: [1e3, 1e4]
    vortices: 256
    cycles: 1
    figures: [hysteresis, loop_area]
  depinning:
    pinscapes: [attractive, periodic]
    drags: [1, 0.1]
    periods: [1e4]
    vortices: 1024
    figures: [collapse, mobility_gap, published_numerics, master_equation, slow_limit]
  boxes:
    pinscapes: [small_boxes]
    drags: [1]
    periods: [1e4]
    vortices: [128, 512]
    figures: [convergence]
  published_method:
    pinscapes: [attractive]
    drags: [1]
    periods: [1e4]
    vortices: 128
    method: published
    step: 0.01
    figures: [published_numerics]
  slow_hysteresis:
    pinscapes: [periodic]
    drags: [0.01]
    periods: [1e5]
    vortices: 256
    cycles: 1
    figures: [hysteresis, loop_area]
  periodic_depinning:
    pinscapes: [periodic]
    drags: [0.1, 0.01, 0.001]
    periods: [2e4]
    vortices: 2048
    figures: [mobility]
  disordered_depinning:
    pinscapes: [attractive_boxes, repulsive_boxes]
    drags: [1, 0.1]
    periods: [1e5]
    vortices: 256
    figures: [power_laws, mobility, realisations]
  slow:
    pinscapes: [attractive, periodic]
    drags: [0.1]
    periods: [1e6]
    vortices: 512
    figures: [sigmoid, collapse]
  box_size:
    pinscapes: [small_boxes, attractive_boxes]
    drags: [1]
    periods: [1e4, 1e5]
    vortices: 256
    figures: [box_size]

settling: {drags: [0.1, 0.01], vortices: 256}
slow_limit: {signs: [attractive], samples: 512, drag_periods: [1e2, 1e4, 1e13, 1e24], directions: 4}
laws: {pinscapes: [attractive], samples: 512}
