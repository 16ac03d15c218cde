#!/bin/sh
# The README's picture: the entropy of Burgers' equation against time, with and without relaxation. The discretisation in space conserves it.
. test/support/check.sh

# curve NAME OPTIONS: adds the relative change at every tenth step to the table, and leaves its largest size in $drift
curve() {
  name=$1
  shift
  capture 1 "$BUILD/bin/burgers" -elements 800 -flux ec -ts_type rrk -ts_rk_type 4 -ts_dt 2.5e-4 -ts_max_time 2 \
    -ts_relax_monitor "ascii:$scratch/monitor.csv:ascii_csv" "$@"
  drift=$(awk -F , -v name="$name" -v table="$scratch/table" '
    NR == 2 { start = $4 }
    NR > 1  { change = $4 / start - 1; if (change ^ 2 > largest ^ 2) largest = change; if ($1 % 10 == 0) print name "," $2 "," change >> table }
    END     { print largest + 0 }' "$scratch/monitor.csv")
}

# The mode none is -ts_type rk bit for bit, with the monitor.
curve "-ts_type rk" -ts_relax_mode none
check_above "the plain method drifts" "$drift" 1e-6
curve "-ts_type rrk"
check_below "the relaxed one does not, at any step" "$drift" 1e-13
figure entropy "$scratch/table" --title "Burgers' equation through a shock, by RK4" --xlabel time --ylabel "relative change of the entropy"
