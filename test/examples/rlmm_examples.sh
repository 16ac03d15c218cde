# shellcheck shell=sh
# The multistep examples as programs, and TSRLMM's options as a user meets them.
. test/support/check.sh

capture 1 "$BUILD/bin/kdv" -error -ts_max_time 100 -ts_exact_final_time stepover -ts_view -help
check_near "kdv: error" "$(field error)" 0.03408 0.02
check_below "kdv: energy" "$(field 'energy change')" "$(rounding 1e-12)"
check "-ts_view shows the method" [ "$(field 'multistep method')" = "bdf2, with 2 steps, of order 2" ]
check "-ts_view shows the starting steps" [ "$(field 'starting steps')" = 1 ]
for option in type old_values old_weights fixed_coefficients; do check "-help shows -ts_rlmm_$option" grep -q -e "-ts_rlmm_$option" "$scratch/out"; done

capture 1 "$BUILD/bin/burgers_fd" -error -flux central -ts_relax_mode none
plain=$(field 'excess energy')
capture 2 "$BUILD/bin/burgers_fd" -error -flux central -ts_exact_final_time interpolate
check_below "burgers_fd: mass" "$(field 'mass change')" "$(rounding 1e-15)"
check_below "burgers_fd: relaxation improves the energy under the central flux too" "$(field 'excess energy')" "abs($plain)"

capture 1 "$BUILD/bin/inflow" -error
check_near "inflow: energy" "$(field energy)" 0.75 0.002
check_below "inflow: error" "$(field error)" 0.005

check_error "an unknown method" "Unknown value adams5 for -ts_rlmm_type. Choose one of adams2," 1 "$BUILD/bin/inflow" -ts_rlmm_type adams5
check_error "old weights that are not convex" "not a convex combination" 1 "$BUILD/bin/inflow" -ts_rlmm_old_weights 1.5,-0.5
