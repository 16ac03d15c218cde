# shellcheck shell=sh
# Kang and Constantinescu (2022), Figures 11, 14 and 15, and Constantinescu (2022), Figure 2. multirate_tables.c has the errors.
. test/support/check.sh
. validation/support/history.sh
bare stages

set -- 1 "$BUILD/bin/burgers" -mesh graded -elements 784 -ts_type rmprk -ts_max_time 2
record "$scratch/burgers" plain 40 "$@" -ts_dt 1.25e-4 -ts_relax_mode none
check_above "conservative flux, plain: entropy (paper: of order 1e-1)" "$drift" 1e-2
for mode in relaxation idt; do
  record "$scratch/burgers" $mode 40 "$@" -ts_dt 1.25e-4 -ts_relax_mode $mode
  check_below "conservative flux, $mode: entropy (paper: of order 1e-13)" "$drift" 1e-13
  check_below "conservative flux, $mode: mass" "$(field 'mass change')" 1e-13
done
figure multirate-entropy "$scratch/burgers" --title "Burgers on six levels, conservative flux" --xlabel time --ylabel "relative change of the entropy" --logy

for mode in none relaxation idt; do
  capture "$@" -flux es -ts_dt 1.25e-3 -ts_relax_mode $mode
  check "dissipative flux, $mode: entropy $(field 'entropy change') (paper: of order -1e-1)" holds "$(field 'entropy change')" "x < -0.01 && x > -1"
  check_below "dissipative flux, $mode: mass (paper: of order 1e-14)" "$(field 'mass change')" 1e-13
done

# outcome NAME CONDITION [OPTIONS]: the condition is on the last entropy over the first
outcome() {
  name=$1 condition=$2
  shift 2
  record "$scratch/all" "$name" 1 1 "$BUILD/bin/advection_diffusion" -ts_type rmprk -ts_dt 0.0125 -ts_relax_mode none "$@"
  ratio=$(awk -F, -v name="$name" -v table="$scratch/implicit" '$1 == name { x = $3 + 1; if (x < 1e4) print $1 "," $2 "," x >>table } END { print x }' "$scratch/all")
  check "$name: the entropy ends at $ratio times its first value" holds "$ratio" "$condition"
}
outcome "(a) explicit" "x > 1"
outcome "(b) single-rate A-stable" "x > 1" -ts_rmprk_implicit_type astable -ts_rmprk_ratio 1
outcome "(c) A-stable" "x < 1" -ts_rmprk_implicit_type astable
outcome "(d) A-stable; stiff" "x > 1" -ts_rmprk_implicit_type astable -delta 100
outcome "(e) L-stable; stiff" "x < 1" -ts_rmprk_implicit_type lstable -delta 100
outcome "(f) A-stable; ratio 4" "x < 1" -ts_rmprk_implicit_type astable -ts_rmprk_ratio 4 -omega_peak 3.8
figure multirate-implicit "$scratch/implicit" --title "Advection-diffusion: the six cases" --xlabel time --ylabel "entropy over its first value" --logy
