# shellcheck shell=sh
# What the examples of several invariants and of local inequalities print.
. test/support/check.sh

for pair in rigid_body:3bs kepler:5dp; do
  problem=${pair%:*}
  capture 1 "$BUILD/bin/invariants" -problem "$problem" -ts_rk_type "${pair#*:}" -ts_type rk -error
  plain=$(field error)
  capture 1 "$BUILD/bin/invariants" -problem "$problem" -ts_rk_type "${pair#*:}" -error
  check "$problem: the error is below the plain one, $plain" holds "$(field error)" "x < $plain / 10"
  check_below "$problem: the entropy" "$(field "entropy change")" "$(rounding 1e-13)"
done

capture 2 "$BUILD/bin/schroedinger" -ts_max_time 2
for total in mass energy; do check_below "schroedinger on 2 ranks: the $total" "$(field "$total change")" "$(rounding 1e-13)"; done

if ! petsc_has PETSC_USE_COMPLEX; then
  capture 2 "$BUILD/bin/euler" -local 10 -ts_rk_type 2a -ts_max_time 0.5 -ts_dt 0.004
  check "euler -local: the entropy does not rise under 2a" holds "$(field "relative entropy change")" "x <= 0"
  check_below "euler -local: the mass" "$(field "relative mass change")" "$(rounding 1e-13)"
fi
