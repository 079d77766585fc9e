# Vortex lines: their threshold, their creep and their drag.
#
#     snakemake --cores 2 --configfile config/lines.yaml                  # the study and its report
#     snakemake line_table --cores 2 --configfile config/lines.yaml       # the tables that the package ships
#     snakemake line_controls --cores 2 --configfile config/lines.yaml    # more tests of those tables
#
# docs/lines.md explains the results. With `--config device=gpu`, the ladders of holds run on a card.
inherit: false
results: results/lines

# Nuclei like those of crust zone 3: p = 0.02, and cubes of 7.8 σ.
pinscapes:
  wells_random: {kind: random_nuclei, sign: attractive, density: 0.02}
  wells_glass: {kind: bcc_nuclei, sign: attractive, density: 0.02, side: 7.8, jitter: 0.3}
  wells_impure: {kind: bcc_nuclei, sign: attractive, density: 0.02, side: 7.8, vacancies: 0.1}
  wells_crystal: {kind: bcc_nuclei, sign: attractive, density: 0.02, side: 7.8}
  wells_aligned: {kind: bcc_nuclei, sign: attractive, density: 0.02, side: 7.8, orientation: [0, 0, 1]}
  bumps_random: {kind: random_nuclei, sign: repulsive, density: 0.02}
  bumps_glass: {kind: bcc_nuclei, sign: repulsive, density: 0.02, side: 7.8, jitter: 0.3}
  bumps_impure: {kind: bcc_nuclei, sign: repulsive, density: 0.02, side: 7.8, vacancies: 0.1}
  bumps_crystal: {kind: bcc_nuclei, sign: repulsive, density: 0.02, side: 7.8}
  bumps_aligned: {kind: bcc_nuclei, sign: repulsive, density: 0.02, side: 7.8, orientation: [0, 0, 1]}
  # Nuclei that are wider than half their spacing, as a vortex core sees the deep crust.
  wide_impure: {kind: bcc_nuclei, sign: attractive, density: 0.3, side: 4, vacancies: 0.1}
  wide_glass: {kind: bcc_nuclei, sign: attractive, density: 0.1, side: 3.5, jitter: 0.3}

lines:
  # Holds at constant lags. A line of the usual length is 128 ℓ long at p = 0.1.
  ladders:
    length: {signs: attractive, densities: 0.1, drags: [0.1, 0.01], lengths: [0.25, 1, 4], fronts_until: 1.4}
    hold: {signs: attractive, densities: 0.1, drags: 0.01, slownesses: 4}
    spacing: {signs: attractive, densities: 0.1, drags: 0.1, spacings: 0.5}
    lattices: {pinscapes: [wells_glass, wells_crystal], drags: 0.1, lengths: [0.25, 1]}
    order: {pinscapes: [wide_impure, wide_glass], drags: 1, lengths: 0.25, lines: 3, tests: []}
    # A short line sticks at its own strongest place, so slow creep needs long ones.
    slow_creep: {signs: attractive, densities: 0.1, drags: 0.3, heats: 0.2, lengths: 8, lines: 2, patience: 250, tests: jumps}
    hot_creep: {signs: attractive, densities: 0.1, drags: 0.3, heats: [0.3, 0.45, 0.65], lengths: 8, lines: 2, patience: 5}
    weak_drag: {signs: attractive, densities: 0.1, drags: 0.01, heats: [0.2, 0.45], patience: 4}
  zones: true

  # Short lines under a ramp of the lag.
  grid:
    densities: [0.01, 0.1, 1]
    drags: [1, 0.1, 0.01]
  scans:
    rate: {vary: slowness, by: [0.25, 1, 4], signs: attractive, densities: 0.1, drags: [1, 0.1]}
  lattices:
    pinscapes:
      - wells_random
      - wells_glass
      - wells_impure
      - wells_crystal
      - wells_aligned
      - bumps_random
      - bumps_glass
      - bumps_impure
      - bumps_crystal
      - bumps_aligned
    lines: 4
  shape: {}

  table:
    - {densities: [1e-3, 0.01, 0.1, 1, 10], drags: [1, 0.1, 0.01], lines: 4}
    - {densities: [1e-3, 0.01, 0.1, 1, 10], drags: 1e-3, lines: 2}
    - {densities: [1e-3, 0.01, 0.1, 1, 10], drags: 0.3, lines: 4, heats: [0.1, 0.2, 0.4, 0.8], patience: 30}
  controls:
    length: {densities: [1e-3, 1], drags: 0.1, lengths: 4}
    hold: {densities: [1e-3, 1], drags: 0.1, slownesses: 4, tests: []}
    spacing: {densities: [1e-3, 1], drags: 0.1, spacings: 0.5, tests: []}
    weak_length: {signs: attractive, densities: 0.1, drags: 1e-3, lengths: 4, lines: 2}
    weak_hold: {signs: attractive, densities: 0.1, drags: 1e-3, slownesses: 4, lines: 2, tests: []}
    weak_spacing: {signs: attractive, densities: 0.1, drags: 1e-3, spacings: 0.5, lines: 2, tests: []}
    lattices: {pinscapes: [wells_glass, wells_crystal, bumps_glass, bumps_crystal], drags: 0.01, lengths: 0.5, lines: 3}
    creep_length: {signs: attractive, densities: 0.1, drags: 0.3, heats: 0.4, lengths: [0.25, 4]}
    creep_drag: {densities: 0.01, drags: [1, 0.01], heats: 0.3, patience: 4}
    creep_weak_drag: {signs: attractive, densities: 0.1, drags: 1e-3, heats: 0.3, patience: 2, lines: 2}
