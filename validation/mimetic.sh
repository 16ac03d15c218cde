# shellcheck shell=sh
# Srinivasan, Corbino and Castillo (2022): Table 1, Figure 2, the wave equation, and the implicit methods that it leaves as future work.
. test/support/check.sh
. validation/support/history.sh
bare conserve
mimetic() { capture 1 "$BUILD/bin/mimetic" "$@"; }

while read -r flux order cells plain relaxed; do
  case $flux in \#*) continue ;; esac
  row="$flux, order $order, $cells cells"
  mimetic -flux "$flux" -order "$order" -cells "$cells" -error -ts_type rk
  check_near "$row, plain" "$(field error)" "$plain" "(1e-4 + 2e-13 / $plain)"
  mimetic -flux "$flux" -order "$order" -cells "$cells" -error
  check_near "$row, relaxed" "$(field error)" "$relaxed" "(0.008 + 2e-13 / $relaxed)"
  echo "$flux $order,$cells,$(field error)" >>"$scratch/errors"
  echo "paper,$cells,$relaxed" >>"$scratch/paper"
done <test/data/mimetic_table1.txt
cat "$scratch/paper" >>"$scratch/errors"
figure mimetic-errors "$scratch/errors" --title "Advection to t = 1, relaxed" --xlabel cells --ylabel "largest error" --logx --logy

# compare TABLE SERIES LOSS OPTIONS: a plain run, whose loss is checked if it is known, and a relaxed one
compare() {
  name=$1 method=$2 loss=$3
  shift 3
  record "$scratch/$name" "$method plain" 1 1 "$BUILD/bin/mimetic" -periodic -ts_relax_mode none "$@"
  if [ "$loss" = unknown ]; then
    check_above "$name, $method, plain: energy" "$(field 'relative energy change')" 1e-6
  else
    check_near "$name, $method, plain: energy" "$(field 'relative energy change')" "$loss" 2e-3
  fi
  echo "# $name, $method, plain: error $(field error)"
  record "$scratch/$name" "$method relaxed" 1 1 "$BUILD/bin/mimetic" -periodic "$@"
  check_below "$name, $method, relaxed: energy" "$drift" 1e-13
  echo "# $name, $method, relaxed: error $(field error)"
}

set -- -pulse cosine -ts_max_time 50 -error
compare advection Heun3 "$(expected mimetic "loss heun3")" "$@" -ts_rk_type heun3
compare advection RK4 "$(expected mimetic "loss 4")" "$@"
compare advection Verner6 "$(expected mimetic "loss verner6")" "$@" -order 6 -ts_dt 0.05
figure mimetic-energy "$scratch/advection" --title "Periodic advection" --xlabel time --ylabel "relative change of the energy" --logy

set -- -problem wave -error
compare wave RK4 "$(expected mimetic "loss wave")" "$@"
set -- "$@" -ts_type relax -ts_dt 0.025 -pc_type lu
compare wave BDF2 unknown "$@" -ts_relax_base_type bdf
compare wave RA34PW2 unknown "$@" -ts_relax_base_type rosw -ts_rosw_type ra34pw2
figure mimetic-wave "$scratch/wave" --title "Periodic wave" --xlabel time --ylabel "relative change of the energy" --logy

# Between walls, a small step shows what the equations themselves do to each energy.
record "$scratch/walls" weighted 1 1 "$BUILD/bin/mimetic" -problem wave -ts_relax_estimate stages -ts_dt 0.02
check_near "bounded wave: excursion of the weighted energy" "$drift" "$(expected mimetic "walls weighted" 2)" 1e-3
record "$scratch/walls" unweighted 1 1 "$BUILD/bin/mimetic" -problem wave -ts_relax_estimate stages -ts_dt 0.02 -unweighted
check_near "bounded wave: excursion of the unweighted energy" "$drift" "$(expected mimetic "walls unweighted" 2)" 1e-3
mimetic -problem wave -unweighted -ts_relax_estimate conserve
check_below "bounded wave, forced at the paper's step: energy" "$(field 'relative energy change')" 1e-13
for dt in 0.05 0.01; do
  check_error "bounded wave, forced at the step $dt: a clear divergence" "no gamma in" 1 "$BUILD/bin/mimetic" -problem wave -unweighted -ts_relax_estimate conserve -ts_dt $dt
done
