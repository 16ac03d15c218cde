#!/bin/sh
# The Fortran module has the whole API, and its example keeps its entropy.
. test/support/check.sh
. test/support/bindings.sh

obstacle=$(fortran_obstacle) && skip "Fortran" "$obstacle" && exit 0
make_once fortran
build=$(realpath "$BUILD")

# fortran PROGRAM SOURCE [FLAGS]
fortran() (
  cd "$scratch" || exit
  # shellcheck disable=SC2046
  quietly "$(petsc --variable=fcompiler)" ${SANITIZE:+"-fsanitize=$SANITIZE"} -o "$@" -I"$build/fortran" $(fortran_flags) $(petsc --cflags-only-I) \
    -L"$build/lib" -lpetscrelax_fortran -Wl,-rpath,"$build/lib" $(petsc --libs) -Wl,-rpath,"$(petsc --variable=libdir)"
)

{
  exported_functions
  sed -n 's/^  \(TS_[A-Z0-9_]*\)\( *= *[-0-9]*\)\{0,1\},\{0,1\}$/\1/p; s/^#define \(TS[A-Z0-9_]*\) .*/\1/p' include/*.h
} | sed 's/^/use petscrelax, only: /' >"$scratch/names.F90"
names=$(wc -l <"$scratch/names.F90")
echo end >>"$scratch/names.F90"
check "each of the $names functions and constants of C is in the module" fortran names names.F90

fortran example "$root/examples/fortran/lotka_volterra.F90"
for form in -pointwise -whole; do
  capture 2 "$scratch/example" $form
  check_below "the example keeps its entropy, $form" "$(field "relative entropy change")" "$(rounding 1e-13)"
done
capture 1 "$scratch/example" -ts_type rk
check_above "rk does not" "$(field "relative entropy change")" 1e-4

# It provokes errors, after which PETSc may hold memory.
fortran interface "$root/test/programs/interface.F90"
PETSC_OPTIONS='' capture 1 "$scratch/interface"
grep -E '^(not )?ok - ' "$scratch/out"
