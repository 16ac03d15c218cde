# shellcheck shell=sh
# Kang and Constantinescu, Figures 3 and 4: two ODEs by additive Runge-Kutta methods. The paper gives no split, so both extremes are run.
. test/support/check.sh
. validation/support/history.sh
bare stages

# experiment PROBLEM STEP END STRIDE LOSS: the plain methods lose at least this much of the entropy, relative to the first
experiment() {
  problem=$1 every=$4 loss=$5
  set -- "$BUILD/bin/ode" -problem "$1" -ts_type rarkimex -ts_dt "$2" -ts_max_time "$3" -snes_fd -snes_rtol 1e-14 -snes_stol 1e-14 -pc_type lu
  for tableau in 2e 3; do
    for implicit in false true; do
      # An implicit slope carries its solver's last error into the stage estimate, where a thousand steps add it up to 1e-12 of the pendulum's energy.
      if [ $implicit = true ]; then estimate=conserve; else estimate=stages; fi
      for mode in none relaxation idt; do
        record "$scratch/$problem-$implicit" "$tableau $mode" "$every" 1 "$@" -ts_arkimex_type $tableau -ts_arkimex_fully_implicit $implicit \
          -ts_relax_mode $mode -ts_relax_estimate $estimate
        row="$problem, $tableau, fully implicit $implicit, $mode"
        if [ $mode = none ]; then check_above "$row" "$drift" "$loss"; else check_below "$row" "$drift" 1e-13; fi
      done
    done
  done
  figure "imex-$problem" "$scratch/$problem-false" --title "The $problem ODE, explicit tableaux" --xlabel time --ylabel "relative change of the entropy" --logy
}

experiment conserved 0.1 5 1 1e-5
experiment pendulum 0.9 1000 4 0.1
