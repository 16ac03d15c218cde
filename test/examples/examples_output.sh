# shellcheck shell=sh
# What the Burgers and advection-diffusion programs print.
. test/support/check.sh

capture 1 "$BUILD/bin/burgers" -ts_type rarkimex -ts_arkimex_type 2e -flux es -ts_dt 5e-3 -error -error_dt 1e-4 -ts_relax_estimate stages -ts_relax_landing scale
check_near "burgers: the error of the IMEX paper's Table 2" "$(field error)" 2.319e-4 0.005
check_below "burgers: the change of mass" "$(field "mass change")" "$(rounding 1e-13)"
check "burgers: the entropy falls" holds "$(field "entropy change")" "x < 0"

# With delta = 1, some steps have a gamma and some have none.
capture 1 "$BUILD/bin/advection_diffusion" -delta 1 -omega_peak 1 -ts_arkimex_type 2e -ts_relax_estimate stages -ts_view -error \
  -ts_relax_monitor "ascii:$scratch/steps.csv:ascii_csv"
awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i } $column["status"] == "kept" { print $column["step"], $column["gamma"] }' \
  "$scratch/steps.csv" >"$scratch/kept"
kept=$(awk 'END { print NR }' "$scratch/kept")
check "the monitor marks $kept steps as kept, and not all" holds "$kept" "x > 0 && x < $(field steps)"
# shellcheck disable=SC2016
check "their gamma is 1" awk '$2 != 1 { exit 1 }' "$scratch/kept"
check "-ts_view counts the same" test "$(field "steps kept unrelaxed")" = "$kept"
range=$(awk 'NR == 1 { first = $1 } { last = $1 } END { print "kept was " first ", the last " last }' "$scratch/kept")
check "-ts_view names the first and the last" grep -q "$range" "$scratch/out"
check_below "advection_diffusion: the error" "$(field error)" 1e-5
