# shellcheck shell=sh
# PETSc's tutorials on sensitivities, compiled unchanged, give the plain type's gradients to the method's accuracy. requires: real time
. test/support/check.sh

need_tutorials ex20adj.c

library=$(realpath "$BUILD/lib/libpetscrelax.so")
cd "$scratch" || exit
for name in ex16fwd ex20adj ex20fwd; do compile $name "$tutorials/$name.c" -w; done

# numbers PROGRAM [ARGUMENTS]: those that it prints from its first sensitivity on, one a line
numbers() {
  capture 1 "$@" -monitor 0 -dll_append "$library"
  awk '/sensi/ { found = 1 } found && /^ *-?[0-9]/ { for (i = 1; i <= NF; i++) print $i }' out
}

# agree COUNT PLAIN RELAXED PROGRAM [ARGUMENTS]: the tutorials print at least six digits.
agree() {
  count=$1 plain=$2 relaxed=$3
  shift 3
  # shellcheck disable=SC2086
  numbers "$@" $plain >plain.txt && numbers "$@" $relaxed -ts_relax_monitor ascii:steps.csv:ascii_csv >relaxed.txt
  case $relaxed in *estimate*) check "$* $relaxed: steps are relaxed" grep -q ',relaxed' steps.csv ;; esac
  check_below "$* $relaxed: distance from $plain" "$(paste plain.txt relaxed.txt | awk -v count="$count" '
    NF != 2 || /nan|inf/ { broken = 1 } { gap += ($1 - $2) ^ 2; size += $1 ^ 2 } END { print broken || NR != count ? "nan" : sqrt(gap / size) }')" 1e-4
}

# The oscillator produces entropy, so its steps are kept unless an estimate is named.
for options in "" "-ts_relax_estimate stages"; do
  agree 6 "-ts_type rk" "-ts_type rrk $options" ./ex16fwd -ts_adapt_type none -ts_dt 0.02
  agree 6 "-ts_type rk" "-ts_type rrk $options" ./ex20adj -implicitform 0 -mu 1 -ts_adapt_type none -ts_dt 0.02
done
# Under an adaptor, the plain type needs a trajectory with stages: it recomputes other steps than it took.
agree 6 "-ts_type rk" "-ts_type rrk -ts_relax_estimate stages -ts_trajectory_solution_only" ./ex20adj -implicitform 0 -mu 1 -ts_rtol 1e-7 -ts_atol 1e-7 -ts_trajectory_type memory
agree 6 "-ts_type cn" "-ts_type relax -ts_relax_base_type cn -ts_relax_estimate quadrature" ./ex20adj -mu 1
# This one has an IFunction alone, which no explicit method reads.
agree 6 "-ts_type cn" "-ts_type relax -ts_relax_base_type cn -ts_relax_estimate quadrature" ./ex20fwd -mu 1 -combined
