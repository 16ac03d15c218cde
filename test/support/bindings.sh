# shellcheck shell=sh disable=SC2154 # check.sh sets $scratch
# For the tests of the Python and Fortran interfaces, after check.sh.

quietly() { "$@" >"$scratch/log" 2>&1 || { cat "$scratch/log" && return 1; }; }

# make_once TARGET: in this build, which other tests share
make_once() { quietly flock "$BUILD" make "$@"; }

# The functions that the library exports, one on a line
exported_functions() { nm -D --defined-only "$BUILD/lib/libpetscrelax.so" | awk '$2 == "T" && $3 ~ /^TS/ { print $3 }'; }

# need_python MODULE...: sets $python to the one that has this PETSc's petsc4py, or ends the test as skipped
need_python() {
  case $(petsc --variable=prefix) in
  /usr/lib/petscdir/*-debug) reason="Debian has none for its debug PETSc" ;;
  /usr/lib/petscdir/*) reason="missing petsc4py" ;;
  *) reason="this PETSc comes without it" ;;
  esac
  python=$(petsc4py_python) || { skip petsc4py "$reason" && exit 0; }
  use_petsc4py
  for module; do
    python_has "$python" "$module" || { skip "the rest" "missing $module" && exit 0; }
  done
  export PYTHONDONTWRITEBYTECODE=1
}

# check_python_examples LABEL PYTHON...
check_python_examples() {
  label=$1
  shift
  capture 1 "$@" "$root/examples/python/kepler.py"
  check_below "$label: Kepler's energy" "$(field "energy error")" "$(rounding 1e-13)"
  check_below "$label: and angular momentum" "$(field "angular momentum error")" "$(rounding 1e-13)"
  capture 2 "$@" "$root/examples/python/lattice.py"
  check_below "$label: the lattice's energy, on two ranks" "$(field "relative entropy change")" "$(rounding 1e-13)"
}
