# shellcheck shell=sh
# The mimetic example's command line: its defaults are the paper's, under each type.
. test/support/check.sh
mimetic=$BUILD/bin/mimetic

capture 3 "$mimetic" -order 6 -cells 200 -ts_type rk -error
check_near "the error of Verner's method in Table 1" "$(field error)" 2.3713e-06 1e-4
check_below "mass" "$(field 'relative mass change')" "$(rounding 1e-13)"
capture 1 "$mimetic" -problem wave -periodic -ts_type relax -ts_relax_base_type rosw -ts_max_time 2
check_below "the wave's energy under a Rosenbrock method" "$(field 'relative energy change')" "$(rounding 1e-13)"
check_error "no error past the shock" "Lower -ts_max_time" 1 "$mimetic" -problem burgers -ts_max_time 0.16 -error
