# The libraries of the jobs under `--software-deployment-method conda`.
# The code is always that of the vortexpin that planned the campaign.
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
