# In a clone: micromamba create -f environment.yml && micromamba activate vortexpin
name: vortexpin
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - astropy-base>=7
  - jinja2>=3.1
  - matplotlib-base>=3.10
  - numba>=0.61
  - numpy>=2
  - pandas>=2.2
  - pyarrow>=17
  - pydantic>=2.11
  - pyyaml>=6
  - scipy>=1.14
  - pip
  # The package itself, which brings Snakemake: conda-forge does not have it.
  - pip:
      - --editable .[dev]
