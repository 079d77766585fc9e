# Your own pins, from a file: two crystal grains, with stronger pins along their boundaries.
#
#     snakemake --cores 2 --configfile config/examples/own_pins.yaml
#
# docs/own-pinscapes.md explains the result.
inherit: false
results: results/examples/own_pins

pinscapes:
  grains: {kind: pins, file: config/examples/grains.csv, box: 50}

sweeps:
  depinning:  # it lists no figure, so it gets the default plot
    pinscapes: grains
    drags: [1, 0.1]
    periods: 1e5
    vortices: 2048
  crossing:
    pinscapes: grains
    drags: 1
    direction: [45, 135]  # at R = 1, free vortices move 45° clockwise of the lag
    schedule:
      - {ramp_to: 1.3, duration: 20}
      - {hold: 40}
    vortices: 64
    paths: 6
    figures: paths
