#!/bin/bash
# The ways in which users take up zolo, each from a folder outside the checkout, with Debian's SLEPc.
# Usage: adoption.sh readme|package|fetch SOURCE BUILD
set -euo pipefail
mode=$1 source=$2 build=$3
unset MAKEFLAGS MAKELEVEL
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
cp "$source"/tests/consumer/* "$source"/tutorials/{string.F90,membrane.py} .
cp "$source/tutorials/hamiltonian.c" program.c

expect() {
  local wanted=$1 output
  shift
  output=$("$@" 2>&1) && grep -qF -- "$wanted" <<<"$output" && return
  printf '%s\n' "$output" "FAILED: '$*' did not succeed with '$wanted'"
  return 1
}

main_job() { expect "Complete: 11 eigenpairs" "$1" -n 12 -eps_interval 0,60; }

project_make() { command make -s -C "$source" BUILD="$build" "$@"; }

# Called by the commands of the README.
# shellcheck disable=SC2317
make() { [ "$1" = check ] || project_make "$@"; }  # 'make check' is what runs this

readme() {
  ln -s "$build" build
  ln -s "$build/real/bin/host" program
  printf '%s\n' '%%MatrixMarket matrix coordinate real symmetric' '2 2 3' '1 1 2e6' '2 1 -1e6' '2 2 2e6' >K.mtx
  printf '%s\n' '%%MatrixMarket matrix coordinate pattern symmetric' '2 2 2' '1 1' '2 2' >M.mtx
  local commands
  # shellcheck disable=SC2016  # backquotes, not an expansion
  commands=$(sed -n '/^```sh$/,/^```$/{/^```/!p}' "$source/README.md")
  HOME=$scratch eval "$commands"
  [ "$(wc -l <modes.txt)" = 2 ]
  expect "Examples" .local/bin/zolo-eigs -help
}

from_python() {
  local modules=lib/python3/dist-packages
  PYTHONDONTWRITEBYTECODE=1 PYTHONPATH=$2:/usr/lib/petscdir/petsc-$1/$modules:/usr/lib/slepcdir/slepc-$1/$modules \
    expect "1.24413  error" /usr/bin/python3 membrane.py
}

package() {
  project_make package PACKAGE_DIR="$scratch"
  dpkg-deb --extract zolo_*.deb root
  expect libslepc-real dpkg-deb --field zolo_*.deb Depends
  local prefix=$scratch/root/usr
  for scalar in real complex; do
    # shellcheck disable=SC2046  # one word for each flag
    cc program.c -o by-pkg-config $(PKG_CONFIG_PATH=$prefix/lib/pkgconfig pkg-config --cflags --libs zolo-$scalar) -lm
    main_job ./by-pkg-config
    from_python $scalar "$prefix/lib/python3/dist-packages"
  done
  cmake -S . -B by-cmake -DCMAKE_PREFIX_PATH="$prefix"
  cmake --build by-cmake
  main_job by-cmake/program
  SLEPC_DIR=/usr/lib/slepcdir/slepc-real PETSC_DIR=/usr/lib/petscdir/petsc-real \
    command make -f slepc.mk ZOLO_PREFIX="$prefix" c-program fortran-program
  main_job ./c-program
  expect "Found 17 of 17; certified: T" ./fortran-program
  printf '%s\n' '%%MatrixMarket matrix coordinate complex hermitian' '2 2 1' '2 1 3 4' >C.mtx
  expect "complete: 2 eigenvalues" "$prefix/bin/zolo-eigs" C.mtx -eps_interval -9,9
}

fetch() {
  cmake -S . -B fetched -G Ninja -DCMAKE_BUILD_TYPE=None -DZOLO_URL="file://$source" -DZOLO_TAG="$(git -C "$source" rev-parse HEAD)"
  cmake --build fetched --target program
  main_job fetched/program
}

case $mode in
  readme) readme ;;
  package) package ;;
  fetch) fetch ;;
esac
