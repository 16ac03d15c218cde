# shellcheck shell=sh
# Local entropy inequalities (Ranocha, Dalcin and Parsani, 2020) on a box under Burgers' equation: where the plain method breaks them.
. test/support/check.sh

set -- 1 "$BUILD/bin/burgers" -initial box -flux es -elements 40 -ts_rk_type 2a -ts_dt 0.002 -ts_max_time 0.4 -list_violations
capture "$@" -ts_type rk
check_above "plain 2a: violations" "$(field violations)" 350
sed -n 's/^violation: //p' "$scratch/out" >"$scratch/plain"
capture "$@" -ts_type rrk -local flux
check "local inequalities: no violation" test "$(field violations)" = 0
check_below "local inequalities: mass" "$(field "mass change")" 1e-14

mkdir -p "$BUILD/figures"
check "drew the violations" "$(python_with matplotlib)" validation/support/violations.py "$scratch/plain" "$BUILD/figures/local-violations.png"
