# shellcheck shell=sh
# Ranocha, Loczi and Ketcheson (2020), Figures 2, 7 and 11. The paper has plots alone, so the digits are those of validation/reference.
. test/support/check.sh
. validation/support/history.sh
bare stages

for method in adams2 adams3 adams4; do
  for mode in none relaxation; do
    for dt in 0.1 0.05 0.025 0.0125 0.00625; do
      capture 1 "$BUILD/bin/ode" -problem oscillator -ts_type rlmm -ts_rlmm_type $method -ts_relax_mode $mode -ts_dt $dt -exact_start -ts_exact_final_time stepover -error
      echo "$method $mode,$dt,$(field error)" >>"$scratch/orders"
    done
  done
done
for row in "adams2 relaxation:2" "adams3 none:3" "adams3 relaxation:4" "adams4 relaxation:4"; do
  check_near "oscillator, ${row%:*}: order" "$(awk -F, -v name="${row%:*}" '$1 == name { p = log(e / $3) / log(2); e = $3 } END { print p }' "$scratch/orders")" "${row#*:}" 0.02
done
figure multistep-orders "$scratch/orders" --title "Nonlinear oscillator" --xlabel "step size" --ylabel "error at t = 20" --logx --logy

# soliton MODE: the errors at these times
times="100 500 1000 2000 4000 10000 20000"
soliton() {
  mode=$1 column=0
  capture 1 "$BUILD/bin/kdv" -ts_relax_mode "$mode" -ts_max_time 20000 -ts_exact_final_time stepover -ts_relax_estimate conserve -snes_rtol 1e-7 -error_interval 20
  awk -v mode="$mode" '/^error at time/ { print mode "," $4 + 0 "," $5 }' "$scratch/out" >>"$scratch/kdv"
  for t in $times; do
    column=$((column + 1))
    check_near "KdV, mode $mode: error at time $t" "$(at "$t")" "$(expected kdv "$mode" $column)" 0.01
  done
}
at() { awk -v t="$1" '/^error at time/ && $4 + 0 > t - 1 { print $5; exit }' "$scratch/out"; }
power() { awk "BEGIN { print log($(at "$2") / $(at "$1")) / log($2 / $1) }"; }

soliton none
# The plain error has a linear and a quadratic part, and levels off before the second has taken over.
check_near "KdV, plain: power of the time from 500 to 1000" "$(power 500 1000)" \
  "$(awk "BEGIN { print log($(expected kdv none 3) / $(expected kdv none 2)) / log(2) }")" 0.005
check_near "KdV, plain: energy" "$(field 'energy change')" "$(expected kdv none 8)" 0.005
soliton projection
check_near "KdV, projected: mass" "$(field 'mass change')" "$(expected kdv projection 8)" 0.005
soliton relaxation
check_near "KdV, relaxed: power of the time from 100 to 4000" "$(power 100 4000)" 1 0.02
check_below "KdV, relaxed: energy" "$(field 'energy change')" 1e-12
check_below "KdV, relaxed: mass" "$(field 'mass change')" 4e-11
figure multistep-kdv "$scratch/kdv" --title "KdV soliton, BDF2" --xlabel time --ylabel error --logx --logy

for mode in none relaxation; do
  capture 1 "$BUILD/bin/inflow" -ts_relax_mode $mode -ts_relax_monitor "ascii:$scratch/steps.csv:ascii_csv"
  awk -F, -v mode=$mode 'NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i } NR % 10 == 2 { print mode "," $column["time"] "," $column["entropy"] }' "$scratch/steps.csv" >>"$scratch/inflow"
  check_near "inflow, mode $mode: energy" "$(field energy)" 0.75 0.002
done
capture 1 "$BUILD/bin/inflow" -ts_max_time 2.5 -ts_type rk -ts_rk_type 5dp -ts_atol 1e-12 -ts_rtol 0
accurate=$(field energy)
excess() { awk "BEGIN { print $(field energy) - $accurate }"; }
capture 1 "$BUILD/bin/inflow" -ts_max_time 2.5 -ts_relax_mode none
plain=$(excess)
check "inflow, plain: the energy rises too fast, by $plain" holds "$plain" "x > 0"
for method in ssp32 ssp32as; do
  capture 1 "$BUILD/bin/inflow" -ts_max_time 2.5 -ts_rlmm_type $method
  check_below "inflow, relaxed $method: excess energy" "$(excess)" "$plain / 2"
done
printf 'paper,3,0.75\npaper,6,0.75\n' >>"$scratch/inflow"
figure multistep-inflow "$scratch/inflow" --title "Advection with inflow, SSP(3,2)" --xlabel time --ylabel energy
