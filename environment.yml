# All that `make` installs but the benchmarks' peers, for conda users.
# In this folder: conda env create -f environment.yml
name: dckmst
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
      - -e .[lab,dask,gis,test,lint]
