#!/bin/sh
# The README's commands run as they are written. requires: real time
. test/support/check.sh

# They run in a copy of the checkout's root that has this build, and an application that is not linked to the library.
mkdir "$scratch/root"
ln -s "$(realpath "$BUILD")" "$scratch/root/build"
ln -s "$root/petsc-plugin.conf" "$scratch/root/"
compile "$scratch/root/app" test/programs/unlinked.c
# shellcheck disable=SC2016
sed -n '/^```sh/,/^```/p' README.md | grep -v '^```' | sed 's/ *#.*//' >"$scratch/commands"

while read -r program arguments; do
  # shellcheck disable=SC2086
  case $program in
  make) (TESTS=test/methods/rrk_orders.c make $arguments >"$scratch/out" 2>&1 </dev/null) || { cat "$scratch/out" && false; } ;; # not this test again
  mpiexec) (cd "$scratch/root" && capture ${arguments#-n }) ;;
  *) (cd "$scratch/root" && capture 1 "$program" $arguments) ;;
  esac
  case "$program $arguments" in
  "make demo") expected='on the fused' ;;
  "make test") expected='^Result: PASS' ;;
  *-ts_relax_summary*) expected='^verdict: ' ;;
  *) expected='^relative entropy change: ' ;;
  esac
  check "$program $arguments" grep -q "$expected" "$scratch/out"
done <"$scratch/commands"
