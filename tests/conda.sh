#!/bin/bash
# On conda-forge's packages: the solver's tests with SLEPc 3.26, and the last commit by pip, with DOLFINx on 2 ranks.
# Usage, from the project's root: conda.sh FOLDER CMAKE_FLAGS
set -euo pipefail
folder=$1 flags=$2
if ! command -v micromamba >/dev/null; then
  echo "make check-conda needs micromamba, which is not on the path. See docs/install.md." >&2
  exit 1
fi
unset MAKEFLAGS MAKELEVEL SLEPC_DIR PETSC_DIR PETSC_ARCH PYTHONPATH
export OMP_NUM_THREADS=1

# Makes the environment if it is not there.
provide() {
  local name=$1
  shift
  [ -e "$folder/$name/conda-meta/history" ] ||
    micromamba create -qy -p "$folder/$name" -c conda-forge "$@" compilers cmake ninja make pkg-config suitesparse zlib
}

within() {
  local name=$1
  shift
  micromamba run -p "$folder/$name" "$@"
}

# Overrides the -O2 of conda's compilers, for a shorter build.
optimized() { echo "-DCMAKE_BUILD_TYPE=Check -DCMAKE_CXX_FLAGS_CHECK=-O$1"; }

provide slepc 'slepc=3.26=real*' gtest gmp
within slepc make check BUILD="$folder/build" CMAKE_FLAGS="$flags $(optimized 1)" TARGET=solver-tests CTEST_FLAGS="-R 'solver-[12]'"

provide dolfinx 'slepc=*=real*' mpich fenics-dolfinx=0.11 pip setuptools
CMAKE_FLAGS=$(optimized 0) within dolfinx pip install --quiet --no-index --no-build-isolation \
  --no-cache-dir --no-deps --force-reinstall "git+file://$PWD@$(git rev-parse HEAD)"
within dolfinx mpiexec -n 2 python tutorials/dolfinx_modes.py | grep -F '[ 2.  5.  5.  8. 10. 10.]'
within dolfinx python -c 'import numpy, zolo; print(zolo.eigsh(numpy.diag(numpy.arange(400.0)), 2, sigma=7.4)[0])' |
  grep -Fx '[7. 8.]'
