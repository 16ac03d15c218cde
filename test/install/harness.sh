#!/bin/sh
# The suite runs on the PETSc that it was built for, and fails a test that leaks, trips a sanitizer, stops early or checks nothing.
. test/support/check.sh

# verdict TEXT SCRIPT: whether test/run, given that test, prints the text
verdict() {
  printf '. test/support/check.sh\n%s\n' "$2" >"$scratch/test.sh"
  test/run "$scratch/test.sh" >"$scratch/verdict" 2>/dev/null
  if [ -n "$1" ]; then grep -q "^not ok.*$1" "$scratch/verdict"; else grep -q '^ok' "$scratch/verdict" && ! grep -q '^not ok' "$scratch/verdict"; fi
}

check "a test that stops early fails" verdict "exit status 1" 'check first true; false; check second true'
check "a test that checks nothing fails" verdict "no checks" 'true'
check "NaN is not below a bound" verdict "within" 'check_below size nan 1'

# Debian's debug and optimised libraries have one name.
if have ldd; then
  for file in "$BUILD/lib/libpetscrelax.so" "$BUILD/bin/ode"; do
    [ -e "$file" ] || continue
    loaded=$(ldd "$file" | awk '$1 ~ /^libpetsc/ && $1 !~ /^libpetscrelax/ { print $3; exit }')
    check "$file loads $loaded" [ "$(realpath "$loaded")" = "$(realpath "$(petsc --variable=libdir)/${loaded##*/}")" ]
  done
fi

petsc_has PETSC_USE_DEBUG || [ -n "${SANITIZE:-}" ] || exit 0
compile_linked "$scratch/faulty" test/programs/faulty.c test/support/check.c -Itest/support
check "a sound test passes" verdict "" "run 1 $scratch/faulty"
if petsc_has PETSC_USE_DEBUG; then
  check "a leak fails a C test" verdict "memory leak" "run 2 $scratch/faulty leak"
  check "a leak fails a shell test" verdict "leaked" "capture 1 $scratch/faulty leak"
fi
instrumented() { nm -D "$BUILD/lib/libpetscrelax.so" | grep -q "$1"; }
case ${SANITIZE:-} in *address*)
  check "the library checks its addresses" instrumented __asan_report
  petsc_has PETSC_USE_DEBUG || check "an overrun fails a test" verdict "exit status" "run 1 $scratch/faulty overrun"
  ;;
esac
case ${SANITIZE:-} in *undefined*)
  check "the library stops at undefined behaviour" instrumented '__ubsan_handle.*_abort'
  check "an overflow fails a test" verdict "exit status" "run 1 $scratch/faulty overflow"
  ;;
esac
