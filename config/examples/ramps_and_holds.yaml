# Ramps and holds: a crystal settles in a hold, while a cold glass goes on repinning.
#
#     snakemake --cores 2 --configfile config/examples/ramps_and_holds.yaml
#
# docs/drives-and-temperature.md explains the result.
inherit: false
results: results/examples/ramps_and_holds

pinscapes:
  periodic: {kind: periodic}
  attractive: {kind: gaussian, sign: attractive, pins: 10000}
  small_box: {kind: gaussian, sign: attractive, pins: 500}

sweeps:
  staircase:
    pinscapes: [periodic, attractive]
    drags: 0.1
    schedule:
      - {ramp_to: 1.2, duration: 2000}
      - {hold: 5000}
      - {ramp_to: 2.5, duration: 2000}
      - {hold: 5000}
      - {ramp_to: 5, duration: 4000}
      - {hold: 5000}
      - {ramp_to: 2.5, duration: 4000}
      - {hold: 5000}
      - {ramp_to: 0, duration: 4000}
    vortices: 4096
    figures: holds
  hops:
    pinscapes: small_box
    drags: [1, 0.1]
    direction: 30
    schedule:
      - {ramp_to: 1.1, duration: 60}
      - {hold: 60}
    vortices: 64
    paths: 6
    figures: paths
