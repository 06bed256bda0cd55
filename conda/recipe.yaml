# The Python package and the command: ./build.sh ports conda. It takes the version from CMakeLists.txt.
package:
  name: aptcluster
  version: ${{ env.get("APTC_VERSION") }}

source:
  path: ..

build:
  script: >-
    CMAKE_ARGS="$CMAKE_ARGS -DAPTC_CARRY_OPENMP=OFF"
    ${{ PYTHON }} -m pip install . --no-deps --no-build-isolation
  python:
    entry_points:
      - aptcluster = aptcluster.command.main:main

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ compiler('cxx') }}
    - cmake
    - make
    - pkg-config
  host: [python 3.13.*, pip, setuptools, wheel, gsl, hdf5, voro, libgomp]
  run: [python, numpy, matplotlib-base]

tests:
  - script:
      - aptcluster Data/sample.pos --solute Cu -o results
    files:
      source: [Data/]

about:
  license: GPL-3.0-or-later
  license_file: [LICENSE, NOTICE]
  summary: Solute clusters in atom probe data, by coordination number
