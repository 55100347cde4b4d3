# From a clone: conda env create -f environment.yml
name: lassa-audit
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - filelock>=3.16
  - ipykernel>=6.29
  - ipython>=8.24
  - jinja2>=3.1
  - jupyter_client>=8.6
  - jupyter_core>=5.7.2
  - jupyterlab>=4.2
  - matplotlib>=3.9
  - nbclient>=0.10
  - nbformat>=5.10.4
  - numpy>=2.0
  - papermill>=2.6
  - python-flint>=0.9
  - pyyaml>=6.0
  - scipy>=1.13
  - sympy>=1.14
  - tqdm>=4.66
  - pip
  - pip:
      - --editable .
