# shellcheck shell=sh
# TAO recovers the initial state, and the gradient passes its check. requires: real
. test/support/check.sh

program=$(realpath "$BUILD/bin/assimilation")
cd "$scratch" || exit
for options in "" "-ts_relax_sensitivity frozen" "-ts_rk_type 2a -ts_trajectory_stride 5"; do
  # shellcheck disable=SC2086
  capture 2 "$program" -cells 64 -error $options
  check "converges: $options" grep -q CONVERGED_GATOL out
  check_below "distance from the true state" "$(field error)" 1e-6
done

# TAO's differences are good to a few times 1e-8. With these coarse steps the frozen gradient is not.
miss() {
  capture 2 "$program" -cells 16 -ts_rk_type 2a -tao_test_gradient -tao_max_it 1 -ts_relax_sensitivity "$1"
  sed -n 's/.*2-norm ||G - Gfd||\/||G|| = \([^,]*\),.*/\1/p' out | head -n 1
}
check_below "the exact gradient against differences" "$(miss exact)" 1e-6
check_above "the frozen one" "$(miss frozen)" 1e-5
