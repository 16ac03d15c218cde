#!/bin/sh
# With the estimate conserve, every type holds the entropy within 1e-14 over a million steps.
. test/support/check.sh

for method in "rrk -ts_rk_type 3bs" "rarkimex -ts_arkimex_type 2e" rmprk "rlmm -ts_rlmm_type adams3" "relax -ts_relax_base_type ssp"; do
  for problem in oscillator pendulum; do
    # shellcheck disable=SC2086
    capture 1 "$BUILD/bin/ode" -problem $problem -ts_type $method -ts_relax_estimate conserve -ts_dt 0.05 -ts_max_time 1e9 -ts_max_steps 1000000
    check "$method, $problem: a million steps" [ "$(field steps)" = 1000000 ]
    check_below "$method, $problem: drift" "$(field "relative entropy change")" "$(rounding 1e-14)"
  done
done
