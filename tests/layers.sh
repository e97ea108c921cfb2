#!/bin/bash
# Fails on an include that goes against the order of the folders in docs/source.md. Usage: layers.sh SOURCE
set -euo pipefail
cd "$1/src"
status=0
refuse() {
  local message=$1
  shift
  if grep -rnE "$@"; then
    echo "FAILED: $message"
    status=1
  fi
}

# shellcheck disable=SC2016  # backquotes, not an expansion
mapfile -t order < <(sed -n '/^## Folders/,/^## /s/^| `\([a-z]*\)` |.*/\1/p' ../docs/source.md)
diff <(printf '%s\n' "${order[@]}" | sort) <(printf '%s\n' *)
for ((k = 0; k + 1 < ${#order[@]}; ++k)); do
  later=$(IFS='|' && echo "${order[*]:k+1}")
  refuse "${order[k]} may include only from the folders above it" "#include \"($later)/" "${order[k]}"
done
refuse "these folders know nothing of PETSc or MPI" '#include [<"](petsc|slepc|mpi)' dense zolotarev supernodal formats
refuse "only eps sees the fields of an EPS" 'epsimpl\.h' --exclude-dir=eps .
refuse "MUMPS is wrapped in factor/mumps.cpp" 'mumps_c\.h' --exclude=mumps.cpp .
refuse "SuperLU_DIST is wrapped in factor/superlu_backend.cpp" '#include <superlu' --exclude=superlu_backend.cpp .
exit $status
