#!/bin/sh
# The manual's commands for a loaded entropy and for linking run as they are printed, against an installed copy. requires: real
. test/support/check.sh

[ -z "${SANITIZE:-}" ] || { skip "the recipes" "they do not link a sanitizer" && exit 0; }
make -o "$BUILD/flags" -o "$BUILD/lib/libpetscrelax.so" install BUILD="$BUILD" DESTDIR= PREFIX="$scratch/prefix" >/dev/null # this build, as it is
export PKG_CONFIG_PATH="$scratch/prefix/lib/pkgconfig${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH}"
cat docs/*.md >"$scratch/manual"
compile "$scratch/app" test/programs/unlinked.c
cd "$scratch" || exit
cp prefix/share/petscrelax/petsc-plugin.conf .

# printed PATTERN: the manual's first line that matches
printed() { grep -m 1 -e "$1" manual || echo false; }

awk '/^```/ { if (block ~ /PetscErrorCode Energy\(/) { printf "%s", block; exit } block = ""; next } { block = block $0 "\n" }' manual >energy.c
check "the kernel compiles" sh -c "$(printed '^mpicc -shared')"

# The application turns (1, 1), where the pendulum's energy is 1/2 - cos 1.
# shellcheck disable=SC2046
capture 1 $(printed '^\./app .*libenergy') -ts_max_steps 1 -ts_relax_monitor run.csv
check_near "the application loads it" "$(sed -n 2p run.csv | cut -d, -f4)" "0.5 - cos(1)" "$(rounding 1e-14)"

# The kernel calls cos() and sin(), so a program that holds it needs the mathematics library.
cat energy.c "$root/test/programs/unlinked.c" >app.c
check "a program that calls cos() links" sh -c "$(printed '^mpicc app.c')"
