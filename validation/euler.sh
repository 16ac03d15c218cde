# shellcheck shell=sh
# Ranocha, Loczi and Ketcheson (2020), Figure 8: the Euler equations to t = 50, on 2 ranks. requires: real
. test/support/check.sh
. validation/support/history.sh
bare stages

for method in "rrk -ts_rk_type 3bs" "rlmm -ts_rlmm_type ssp43"; do
  name=${method##* }
  # shellcheck disable=SC2086 # the method is several words
  set -- 100 2 "$BUILD/bin/euler" -ts_type $method
  record "$scratch/table" "$name plain" "$@" -ts_relax_mode none
  check_above "$name, plain: entropy" "$drift" 1e-8
  record "$scratch/table" "$name projected" "$@" -ts_relax_mode projection
  check_below "$name, projected: entropy" "$drift" 1e-13
  check_above "$name, projected: mass" "$(field 'relative mass change')" 1e-10
  record "$scratch/table" "$name relaxed" "$@"
  check_below "$name, relaxed: entropy" "$drift" 1e-13
  for total in mass momentum energy; do check_below "$name, relaxed: $total" "$(field "relative $total change")" 1e-13; done
done
figure euler-entropy "$scratch/table" --title "Euler equations" --xlabel time --ylabel "relative change of the entropy" --logy
