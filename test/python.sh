#!/bin/sh
# The petsc4py example keeps its own entropy, which it measures without the library.
. test/support/check.sh

prefix=$(petsc --variable=prefix)
case $prefix in
/usr/lib/petscdir/*-debug) skip petsc4py "Debian has none for its debug PETSc" && exit 0 ;;
/usr/lib/petscdir/*) export PETSC_DIR="$prefix" && reason="missing petsc4py" ;;
*) export PYTHONPATH="$prefix/lib${PYTHONPATH:+:$PYTHONPATH}" && reason="this PETSc was configured without it" ;;
esac
# Debian's Python would offer Debian's petsc4py, whatever our PETSc is.
if ! python=$(python_with petsc4py) || ! "$python" -c "import petsc4py, sys; sys.exit(not petsc4py.__version__.startswith('$(petsc --modversion | cut -d . -f 1,2).'))"; then
  skip petsc4py "$reason" && exit 0
fi

preload=
case ${SANITIZE:-} in *address*) preload=$("$(petsc --variable=ccompiler)" -print-file-name=libasan.so) ;; esac
set -- env LD_PRELOAD="$preload" "$python" examples/python/lotka_volterra.py -library "$(realpath "$BUILD/lib/libpetscrelax.so")"

capture 2 "$@" -ts_type rk
check_above "rk drifts, on two ranks" "$(field "relative entropy change")" 1e-4
capture 2 "$@"
check_below "rrk does not" "$(field "relative entropy change")" "$(rounding 1e-14)"
check_near "it ends on time" "$(field time)" 50 0
check "it reads gamma" holds "$(field "last gamma")" "x != 1 && abs(x - 1) < 0.1"
check_error "the library's errors reach Python" "is first order" 1 "$@" -ts_rk_type 1fe

# Python keeps a module's libraries to itself, so the plugin finds its own PETSc here, and not the application's.
case $prefix in
/usr/lib/petscdir/petsc[0-9].*-real) other=${prefix%-real}-complex ;;
/usr/lib/petscdir/*-complex) other=${prefix%-complex}-real ;;
*) other=none ;;
esac
if [ -d "$other/lib/python3/dist-packages/petsc4py" ]; then
  check_error "a petsc4py of other scalars is refused" "petscrelax with the application's PETSC_DIR" 1 env PETSC_DIR="$other" "$@"
else
  skip "a petsc4py of other scalars is refused" "there is no second petsc4py"
fi
