# All that inward needs to build and to run its tests, for a machine without root or without Debian's packages:
#   conda env create --file environment.yml && conda activate inward
name: inward
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gcc
  - gxx
  - cmake>=3.22
  - ninja
  - make
  - pkg-config
  - python>=3.10
  - pip
  - libboost-devel
  - eigen
  - nanoflann
  - tbb-devel
  - libhwy
  - muparser
  - nlohmann_json
  - fmt
  - fast_float
  - zlib
  - libpng
  - libtiff
  - cairo
  - qhull
  - fonts-conda-forge
  - doctest
  - openmpi
