#!/bin/sh
# The library refuses an application that runs another PETSc than it was built for. requires: time
. test/support/check.sh

library=$(realpath "$BUILD/lib/libpetscrelax.so")
compile "$scratch/older" test/programs/unlinked.c -DPRETEND_OLDER -rdynamic
check_error "another version is refused" "but the application runs PETSc 3.17" 1 "$scratch/older" -dll_append "$library" -ts_type rrk

# refused PETSC_PC TEXT: by an application of that PETSc, which then has both in its process
refused() (
  PETSC_PC=$1
  compile "$scratch/other" test/programs/unlinked.c
  check_error "$2, loaded" "the application runs PETSc $release with $2" 1 "$scratch/other" -dll_append "$library" -ts_type rrk
  compile_linked "$scratch/other" share/app.c
  check_error "$2, linked" "the application runs PETSc $release with $2" 2 "$scratch/other"
)

release=$(petsc --modversion | cut -d . -f 1,2)
ours=$(petsc --variable=prefix)
others=
for prefix in /usr/lib/petscdir/petsc"$release"/*-real /usr/lib/petscdir/petsc"$release"/*-complex /usr/lib/petscdir/petsc64-"$release"/*-real; do
  if [ ! -f "$prefix/lib/pkgconfig/petsc.pc" ] || [ "$prefix" = "${ours%-debug}" ] || [ "$ours" = "${ours#/usr/lib/petscdir/}" ]; then continue; fi
  case $prefix in */petsc64*) bits=64 ;; *) bits=32 ;; esac
  refused "$prefix/lib/pkgconfig/petsc.pc" "${prefix##*-} scalars of 64-bit precision and $bits-bit indices"
  others=yes
done
[ -n "$others" ] || skip "another scalar type or index size is refused" "no second build of this PETSc from Debian"
