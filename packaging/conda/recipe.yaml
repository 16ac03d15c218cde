# Builds this checkout: rattler-build build --recipe packaging/conda --channel conda-forge
# For conda-forge, give the release's url and sha256 as the source, and add a homepage and the maintainers. Its own pins replace variants.yaml.
context:
  version: 0.2.0

package:
  name: petscrelax
  version: ${{ version }}

source:
  path: ../..

build:
  number: 0
  string: ${{ scalar }}_py${{ python | version_to_buildstring }}h${{ hash }}_0
  skip: not linux
  script:
    - export PETSC_DIR=$PREFIX PETSC_ARCH=
    - make -j$CPU_COUNT install PREFIX=$PREFIX PYTHON=$PYTHON
    - $PYTHON -m pip install . --no-deps --no-build-isolation

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ compiler('fortran') }}
    - ${{ stdlib('c') }}
    - make
    - pkg-config
  host:
    - ${{ mpi }}
    - petsc
    - petsc * ${{ scalar }}_*
    - petsc4py
    - python
    - cython
    - pip
    - setuptools
    - wheel
  run:
    - petsc4py
    - python
    - numpy >=1.21

tests:
  - python:
      imports:
        - petscrelax
      pip_check: false
  - script:
      - test -f $PREFIX/include/petscrelax.mod
      - test -f $PREFIX/lib/cmake/petscrelax/petscrelaxConfig.cmake
      - "python examples/python/lattice.py | awk '/relative entropy change/ { kept = $4 * $4 < 1e-26 } END { exit !kept }'"
    files:
      source:
        - examples/python/lattice.py

about:
  summary: Relaxation methods for PETSc's time steppers
  description: |
    Runge-Kutta, IMEX, multirate and multistep methods for PETSc's TS that conserve or dissipate an entropy
    as the equations say, at the method's full order. For C, C++, Fortran and petsc4py.
  license: BSD-2-Clause
  license_file: LICENSE
