#!/bin/sh
# The library exports the public API and nothing else, and the headers serve C99 and C++.
. test/support/check.sh

# AddressSanitizer adds a symbol of its own for each variable.
nm -D --defined-only "$BUILD/lib/libpetscrelax.so" | awk '$3 !~ /^(_init|_fini|_edata|_end|__bss_start|__odr_asan.*)$/ { print $3 }' | sort >"$scratch/exported"
{
  echo PetscDLLibraryRegister_petscrelax
  sed -n 's/^PETSCRELAX_EXTERN [^([]*[ *]\([A-Za-z0-9_]*\)[([].*/\1/p' include/*.h
} | sort >"$scratch/declared"
check "the $(wc -l <"$scratch/exported") exported symbols are the declared ones" diff "$scratch/declared" "$scratch/exported"

# strict COMPILER [ARGUMENTS]: with every warning for our headers, and none for those of PETSc and MPI
strict() {
  # shellcheck disable=SC2046
  "$@" -Wall -Wextra -pedantic -Werror -Iinclude $({ petsc --cflags-only-I && "$1" -show 2>/dev/null; } | tr ' ' '\n' | sed -n 's/^-I/-isystem/p')
}

cc=$(petsc --variable=ccompiler)
for header in include/*.h; do check "$header compiles alone as C99" strict "$cc" -std=c99 -fsyntax-only -xc "$header"; done

cat >"$scratch/version.c" <<'END'
#include <petscrelax.h>
#if !PETSCRELAX_VERSION_GE(0, 0, 9) || !PETSCRELAX_VERSION_GE(PETSCRELAX_VERSION_MAJOR, PETSCRELAX_VERSION_MINOR, PETSCRELAX_VERSION_SUBMINOR)
  #error
#endif
#if PETSCRELAX_VERSION_GE(PETSCRELAX_VERSION_MAJOR, PETSCRELAX_VERSION_MINOR + 1, 0)
  #error
#endif
END
check "the version macros compare" strict "$cc" -fsyntax-only "$scratch/version.c"
version=$(awk '/define PETSCRELAX_VERSION_[A-Z]*OR / { printf "%s%s", dot, $3; dot = "." }' include/petscrelax.h)
check "CITATION.cff has the version $version" grep -qx "version: $version" CITATION.cff
check "and so has the conda recipe" grep -qx "  version: $version" packaging/conda/recipe.yaml
check "and the Spack package" grep -qF "version(\"$version\"" packaging/spack/package.py

mkdir "$scratch/old"
for flag in $(petsc --cflags-only-I); do
  [ ! -f "${flag#-I}/petscversion.h" ] || sed 's/\(define PETSC_VERSION_MINOR\).*/\1 17/' "${flag#-I}/petscversion.h" >"$scratch/old/petscversion.h"
done
check_error "PETSc 3.17 stops the build" "petscrelax needs PETSc 3.18 or later" 1 make BUILD="$scratch/build" CPPFLAGS="-I$scratch/old" lib

cxx=$(petsc --variable=cxxcompiler)
[ -n "$cxx" ] || { skip "C++" "this PETSc has no C++ compiler" && exit 0; }
"$cxx" --version >/dev/null 2>&1 || { skip "C++" "missing $cxx" && exit 0; }
check "a program compiles as C++" strict "$cxx" -c share/app.cpp -o "$scratch/app.o"
nm -u "$scratch/app.o" >"$scratch/wanted"
check "and asks for the C names" grep -qw TSRelaxSetPointwiseEntropy "$scratch/wanted"
