# Vela's glitch of 2016 under the linear, rigid and line laws, and the glitches that each law then makes.
#
#     snakemake --cores 2 --configfile config/vela.yaml
#
# docs/glitch-fits.md explains the result.
inherit: false
results: results/vela

vela:
  laws: [step, linear, rigid, line]
  waiting_time: 3 yr
