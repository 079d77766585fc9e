usage:
  mandatory-flags:
    desc: Install the vortexpin package, of the same version as the workflow, beside Snakemake first.
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: false
