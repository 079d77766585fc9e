# yaml-language-server: $schema=schema.json
#
# The study of Antonelli & Haskell (2020) at its published size, and scans that test its limits. The target
# `paper` makes the published part alone. config/README.md lists every key.
# Lengths are in σ, lags in v0 and times in t0 = σ/v0. `vortexpin plan` estimates the cost.

seed: 2020

pinscapes:
  periodic: {kind: periodic}
  attractive: {kind: gaussian, sign: attractive, pins: 40000}
  repulsive: {kind: gaussian, sign: repulsive, pins: 40000}
  # For the scans. The first realisation of a pinscape is the same however many there are.
  attractive_boxes: {kind: gaussian, sign: attractive, pins: 40000, realisations: 8}
  repulsive_boxes: {kind: gaussian, sign: repulsive, pins: 40000, realisations: 6}
  small_boxes: {kind: gaussian, sign: attractive, pins: 3200, realisations: 8}
  large_boxes: {kind: gaussian, sign: attractive, pins: 640000, realisations: 4}
  grid_2: {kind: gaussian, sign: attractive, pins: 40000, points_per_sigma: 2}
  grid_5: {kind: gaussian, sign: attractive, pins: 40000, points_per_sigma: 5}
  grid_8: {kind: gaussian, sign: attractive, pins: 40000, points_per_sigma: 8}

# From random positions at a constant lag, until t·R = drag_times.
relaxations:
  scaling:
    pinscapes: [periodic, attractive, repulsive]
    drags: [0.1, 0.01, 0.001]
    lags: [1, 0.5, 0.25]
    vortices: 10000
    drag_times: 20
    figures: [relaxation_periodic, relaxation_scaling]

# A study lists the figures that draw it. One that lists none gets a plot of its own in the report.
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
    figures: [power_laws, mobility, master_equation, slow_limit]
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
    figures: [sigmoid, master_equation, slow_limit]

  # The scans.
  collapse:
    pinscapes: [attractive, repulsive]
    drags: [1, 0.1, 0.01]
    drag_periods: [1e2, 1e3, 1e4]
    vortices: 1024
    figures: [collapse, master_equation, slow_limit]
  collapse_small_drag:
    pinscapes: [attractive, repulsive]
    drags: [0.001]
    drag_periods: [1e2, 1e3]
    vortices: 1024
    figures: [collapse]
  box_size:
    pinscapes: [small_boxes, attractive_boxes]
    drags: [1, 0.1]
    periods: [1e4, 1e5, 1e6]
    vortices: 1024
    figures: [box_size, slow_limit]
  large_box:
    pinscapes: [large_boxes]
    drags: [1, 0.1]
    periods: [1e4, 1e5, 1e6]
    vortices: 512
    figures: [box_size, slow_limit]
  # The published depinning runs over several boxes, without which no claim on their fits is decided.
  depinning_boxes:
    pinscapes: [attractive_boxes, repulsive_boxes]
    drags: [1, 0.1, 0.01, 0.001]
    periods: [1e5]
    vortices: 1024
    figures: [realisations]
  by_step:
    pinscapes: [attractive]
    drags: [0.01]
    periods: [1e5]
    vortices: 2048
    step: [0.2, 0.1, 0.05, 0.025]
    figures: [convergence]
  by_accuracy:
    pinscapes: [attractive]
    drags: [0.01]
    periods: [1e5]
    vortices: 2048
    accuracy: [1e-2, 1e-3, 1e-4, 1e-5]
    figures: [convergence]
  by_grid:
    pinscapes: [grid_2, attractive, grid_5, grid_8]
    drags: [0.01]
    periods: [1e5]
    vortices: 2048
    figures: [convergence]
  by_vortices:
    pinscapes: [attractive]
    drags: [0.01]
    periods: [1e5]
    vortices: [128, 512, 2048, 10000]
    figures: [convergence]
  published_method:
    pinscapes: [attractive]
    drags: [1, 0.1, 0.01]
    periods: [1e5]
    vortices: 1024
    method: published
    device: cpu  # this method has no GPU kernel
    step: 0.01
    figures: [published_numerics]
  our_method:  # these runs are those of `depinning`, and are made once
    pinscapes: [attractive]
    drags: [1, 0.1, 0.01]
    periods: [1e5]
    vortices: 10000
    figures: [published_numerics]
  small_drags:
    pinscapes: [attractive, periodic]
    drags: [1, 0.1, 0.01, 0.001, 0.0001]
    drag_periods: [1e3]
    vortices: 256
    figures: [mobility_gap]
  loops:
    pinscapes: [attractive, repulsive, periodic]
    drags: [0.1]
    drag_periods: [1e1, 1e2, 1e3, 1e4, 1e5]
    vortices: 256
    cycles: 1
    figures: [loop_area, master_equation]
  loops_small_drag:
    pinscapes: [attractive, repulsive, periodic]
    drags: [0.01]
    drag_periods: [1e1, 1e2, 1e3]
    vortices: 256
    cycles: 1
    figures: [loop_area]

  # A direct test of the master equation on a falling lag.
  falling:
    pinscapes: [attractive, repulsive]
    drags: [0.1]
    drag_periods: [1e4]
    vortices: 2048
    cycles: 0.5
    figures: [master_equation]

# Whether the pinned state depends on the drag at which it is reached.
settling: {drags: [0.1, 0.01], vortices: 4096}

# Timescales beyond any direct run, from the kinetics of traps in an unbounded pinscape.
slow_limit:
  signs: [attractive, repulsive]
  sigma_over_lp: [1, 3, 10]
  gaussian_field: true
  samples: 4096

# A friction law in cgs for each zone of the crust, in results/laws/.
laws:
  pinscapes: [attractive, repulsive]
  estimates: [energy, force]
  timescale: 1 s  # the time in which the lag changes by v0

# How figures are drawn. Each also takes a width and a height in inches, and a dpi.
figures:
  mobility: {gamma1_drag: 0.1, gamma1_part: whole}
