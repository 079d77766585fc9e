# Interacting vortices: collective pinning in a box, and the glitches of a rotating disc.
#
#     snakemake --cores 2 --configfile config/interactions.yaml
#
# docs/interactions.md explains the results.
inherit: false
results: results/interactions

pinscapes:
  # The published pins, with one vortex to 100 of them and to 10.
  sparse: {kind: gaussian, sign: attractive, pins: 9000, realisations: 6}
  dense: {kind: gaussian, sign: attractive, pins: 900, realisations: 6}
  # The same pins in boxes twice and four times as wide as `sparse`, where vortices seldom share a trap.
  sparser: {kind: gaussian, sign: attractive, pins: 36000, realisations: 6}
  sparsest: {kind: gaussian, sign: attractive, pins: 144000, realisations: 6}
  # Narrow wells 10 σ apart, ten to a vortex, as in Howitt, Melatos & Haskell (2020).
  crystal: {kind: lattice, spacing: 10, pins: 2704, realisations: 3}
  # The published pins, which overlap into traps of every strength.
  overlapping: {kind: gaussian, sign: attractive, pins: 81000, realisations: 3}

sweeps:
  collective: &collective
    pinscapes: [sparse, dense]
    model:
      - {kind: interacting, strength: 0}
      - {kind: interacting, strength: 0.1}
      - {kind: interacting, strength: 1}
      - {kind: interacting, strength: 10}
      - {kind: interacting, strength: 100}
    vortices: 90
    drags: 0.3
    periods: [3e2, 3e3, 3e4]
    peak_lag: 4
    cycles: 0.5
    bins: 100
    accuracy: 1e-2
    figures: collective_pinning
  # The control: a neighbour's flow, g over the spacing, is that of g = 0.1 in `sparse`.
  twice_as_far: &control
    <<: *collective
    figures: []
    analyses: interactions
    pinscapes: sparser
    model: [{kind: interacting, strength: 0}, {kind: interacting, strength: 0.2}]
  four_times_as_far:
    <<: *control
    pinscapes: sparsest
    model: [{kind: interacting, strength: 0}, {kind: interacting, strength: 0.4}]
  melting:
    pinscapes: dense
    model: {kind: interacting, strength: 10}
    vortices: 90
    drags: 0.3
    periods: 200
    peak_lag: 2
    analyses: movie

spin_downs:
  glitches:
    pinscapes: [crystal, overlapping]
    model: {kind: interacting, strength: 18}
    vortices: 200
    radius: 252
    drags: 0.1
    rates: 2e-6
    duration: 3e4
    bins: 3000
    accuracy: 1e-2
    figures: [spin_down, glitch_statistics]
