# Thermal creep: γ against lag and temperature, and an Arrhenius plot.
#
#     snakemake --cores 2 --configfile config/examples/thermal_creep.yaml
#
# docs/drives-and-temperature.md explains the result.
inherit: false
results: results/examples/thermal_creep

pinscapes:
  periodic: {kind: periodic}
  attractive: {kind: gaussian, sign: attractive, pins: 4000}

sweeps:
  warm_sweeps:
    pinscapes: [periodic, attractive]
    drags: 1
    temperature: [0, 0.1, 0.25, 0.5, 1]
    periods: 2e4
    peak_lag: 4
    bins: 50
    vortices: 2048
    figures: thermal_creep
  creep:
    pinscapes: [periodic, attractive]
    drags: 1
    temperature: [0.2, 0.25, 0.333, 0.5, 1]
    schedule:
      - {ramp_to: 0.5, duration: 100}
      - {hold: 16000}
      - {ramp_to: 0.75, duration: 100}
      - {hold: 8000}
      - {ramp_to: 1, duration: 100}
      - {hold: 4000}
    bins: 8
    vortices: 2048
    figures: thermal_creep
