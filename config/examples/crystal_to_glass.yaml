# From crystal to glass: how disorder turns a sharp depinning into a smooth one.
#
#     snakemake --cores 2 --configfile config/examples/crystal_to_glass.yaml
#
# docs/own-pinscapes.md explains the result.
inherit: false
results: results/examples/crystal_to_glass

pinscapes:
  # A perfect crystal is the same in any box, so a small one will do.
  crystal: {kind: lattice, lattice: triangular, spacing: 3.5, pins: 16}
  jitter_0.1: &disordered {kind: lattice, lattice: triangular, spacing: 3.5, pins: 4096, jitter: 0.1}
  jitter_0.2: {<<: *disordered, jitter: 0.2}
  jitter_0.4: {<<: *disordered, jitter: 0.4}
  jitter_1: {<<: *disordered, jitter: 1}
  vacancies_0.1: {<<: *disordered, jitter: 0, vacancies: 0.1}
  vacancies_0.4: {<<: *disordered, jitter: 0, vacancies: 0.4}

sweeps:
  disorder:
    pinscapes: [crystal, jitter_0.1, jitter_0.2, jitter_0.4, jitter_1, vacancies_0.1, vacancies_0.4]
    drags: 0.1
    periods: 1e5
    vortices: 1024
    figures: crystal_to_glass
