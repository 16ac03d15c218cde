#!/bin/sh
# Every symbol, option and monitor column that a release offered is still there.
. test/support/check.sh

nm -D --defined-only "$BUILD/lib/libpetscrelax.so" | awk '{ print $3 }' >"$scratch/symbols"
compile_linked "$scratch/app" share/app.c
for type in rrk rarkimex rmprk rlmm relax; do run 1 "$scratch/app" -ts_type $type -ts_max_steps 0 -help 2>&1 || true; done |
  sed -n 's/^ *\(-ts_[a-z_]*\).*/\1/p' >"$scratch/options"
capture 1 "$scratch/app" -ts_type rrk -ts_max_steps 1 -ts_relax_monitor "ascii:$scratch/now.csv:ascii_csv"

for release in test/compat/*/; do
  for kind in symbols options; do
    lost=$(grep -vxFf "$scratch/$kind" "$release$kind.txt" | tr '\n' ' ')
    check "$release: all $(wc -l <"$release$kind.txt") $kind remain${lost:+, but for $lost}" test -z "$lost"
  done
  check "$release: the monitor's columns keep their places" grep -q "^$(head -n 1 "${release}rrk.csv")" "$scratch/now.csv"
done
