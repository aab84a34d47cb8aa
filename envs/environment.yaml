# conda env create --file envs/environment.yaml
name: strauss-scr
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python >=3.11,<3.14
  - pip
  - pip:
      - --requirement requirements.txt
      - --editable ..
