#!/bin/sh
# The Python package has the whole API, and its examples keep their invariants.
. test/support/check.sh
. test/support/bindings.sh

need_python Cython
make_once python PYTHON="$python"
preload=
case ${SANITIZE:-} in *address*) preload=$("$(petsc --variable=ccompiler)" -print-file-name=libasan.so) ;; esac
set -- env LD_PRELOAD="$preload" PYTHONPATH="$(realpath "$BUILD/python")${PYTHONPATH:+:$PYTHONPATH}" "$python"

exported_functions >"$scratch/exported"
run 1 "$@" test/programs/interface.py "$scratch/exported"
# matplotlib throws C++ exceptions, which a preloaded AddressSanitizer cannot follow.
if [ -z "$preload" ] && python_has "$python" matplotlib; then export IMAGE="$scratch/history.svg"; fi
run 2 "$@" test/programs/interface.py "$scratch/exported"
[ -z "${IMAGE:-}" ] || check "the picture is written" grep -q "gamma - 1" "$IMAGE"

check_python_examples "in the build" "$@"
norm=$(field norm)
capture 1 "$@" examples/python/lattice.py
check_near "one rank gives the same lattice" "$(field norm)" "$norm" "$(rounding 1e-12)"
capture 1 "$@" examples/python/lattice.py -ts_type rk
check_above "rk loses its energy" "$(field "relative entropy change")" 1e-4
capture 1 "$@" examples/python/kepler.py -ts_type rk
check_above "and Kepler's" "$(field "energy error")" 1e-6
check "kepler.py has at most 25 lines" [ "$(wc -l <examples/python/kepler.py)" -le 25 ]

# Python keeps a module's libraries to itself, so the package finds its own PETSc here, and not that of petsc4py.
case $(petsc --variable=prefix) in
/usr/lib/petscdir/petsc[0-9].*-real) other=${PETSC_DIR%-real}-complex ;;
/usr/lib/petscdir/*-complex) other=${PETSC_DIR%-complex}-real ;;
*) other=none ;;
esac
if [ -d "$other/lib/python3/dist-packages/petsc4py" ]; then
  check_error "a petsc4py of other scalars is refused" "ImportError: petscrelax was built for another PETSc" 1 env PETSC_DIR="$other" "$@" -c "import petscrelax"
else
  skip "a petsc4py of other scalars is refused" "there is no second petsc4py"
fi
