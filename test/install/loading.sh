#!/bin/sh
# The library is loaded, linked, or both.
. test/support/check.sh

library=$(realpath "$BUILD/lib/libpetscrelax.so")
conserved() { check_below "$1" "$(field "relative entropy change")" "$(rounding 1e-14)"; }

compile "$scratch/unlinked" test/programs/unlinked.c
capture 1 "$scratch/unlinked" -ts_type rk
check_above "without the plugin the entropy drifts" "$(field "relative entropy change")" 1e-6

# The checkout's options file names build/lib, from the working directory.
ln -s "${library%/lib/*}" "$scratch/build"
cd "$scratch" || exit
capture 2 ./unlinked -options_file "$root/petsc-plugin.conf" -ts_type rrk
cd "$root" || exit
conserved "an application that is not linked runs rrk through petsc-plugin.conf"

# This copy binds its own symbols, as some distributions' linker flags make it. AddressSanitizer would object to a second copy as such.
ASAN_OPTIONS=$ASAN_OPTIONS:detect_odr_violation=0
mkdir "$scratch/copy"
# shellcheck disable=SC2046
compile "$scratch/copy/libpetscrelax.so" $(find "$BUILD/obj/src" -name '*.o' | while read -r o; do s=${o#"$BUILD/obj/"} && [ ! -e "${s%.o}.c" ] || echo "$o"; done) \
  -shared -Wl,-Bsymbolic-functions -Wl,-z,nodelete
compile_linked "$scratch/linked" share/app.c
capture 1 "$scratch/linked" -ts_view
cp "$scratch/out" "$scratch/alone"
conserved "a linked application"
for loaded in "$library" "$scratch/copy/libpetscrelax.so"; do
  capture 1 "$scratch/linked" -ts_view -dll_append "$loaded"
  check "it runs the same when it also loads ${loaded#"$scratch/"}" cmp -s "$scratch/out" "$scratch/alone"
done
capture 1 "$scratch/unlinked" -ts_type rrk -dll_append "$library,$scratch/copy/libpetscrelax.so"
conserved "two copies are loaded"
