# Vortex lines: when they let go and repin, and their drag.
#
#     snakemake --cores 2 --configfile config/lines.yaml               # the study and its report
#     snakemake line_table --cores 2 --configfile config/lines.yaml    # the table that the package ships
#
# docs/lines.md explains the results.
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

lines:
  grid:
    densities: [1e-3, 0.01, 0.1, 1, 10]
    drags: [1, 0.1, 0.01, 1e-3]
  scans:
    rate: {vary: slowness, by: [0.25, 1, 4, 16], signs: attractive, densities: 0.1, drags: [1, 0.1, 0.01], lines: 8}
    length: {vary: length, by: [0.25, 1, 4, 16], signs: attractive, densities: 0.1, drags: [0.1, 0.01]}
    spacing: {vary: spacing, by: [0.5, 1], signs: attractive, densities: [1e-3, 0.1], drags: 0.01}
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
    lines: 6
  shape: {}
  zones: true
  table:
    - {densities: [1e-3, 0.01, 0.1, 1, 10], drags: [1, 0.1, 0.01, 1e-3], lines: 4, lengths: 2}
    - {densities: [1e-3, 0.01, 0.1, 1, 10], drags: 0.3, lines: 4, lengths: 2, heats: [0.1, 0.2, 0.4, 0.8], patience: 40}
