# Directional locking: as the lag turns, the motion sticks to the rows of a lattice.
#
#     snakemake --cores 2 --configfile config/examples/directional_locking.yaml
#
# docs/drives-and-temperature.md explains the result.
inherit: false
results: results/examples/directional_locking

pinscapes:
  square: {kind: lattice, lattice: square, spacing: 5, pins: 16}

sweeps:
  turning:
    pinscapes: square
    drags: 1
    direction: [0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30, 32, 34, 36, 38, 40, 42, 44,
                46, 48, 50, 52, 54, 56, 58, 60, 62, 64, 66, 68, 70, 72, 74, 76, 78, 80, 82, 84, 86, 88, 90]
    schedule:
      - {ramp_to: 1.8, duration: 200}
      - {hold: 4000}
      - {ramp_to: 2.5, duration: 200}
      - {hold: 4000}
      - {ramp_to: 5, duration: 200}
      - {hold: 4000}
    bins: 8
    vortices: 64  # on a perfect crystal, in one direction, all move alike
    figures: directional_locking
