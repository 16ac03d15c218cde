# shellcheck shell=sh
# Kang and Constantinescu, Figures 5 and 7 to 9: Burgers' equation on 800 elements through its shock, at the paper's steps.
. test/support/check.sh
. validation/support/history.sh
bare stages

# history TABLE SERIES OPTIONS: a run to T = 2, which leaves its largest rise of entropy in one step in $rise
history() {
  curves=$1 curve=$2
  shift 2
  record "$scratch/$curves" "$curve" 20 1 "$BUILD/bin/burgers" -elements 800 -ts_max_time 2 -snes_type ksponly -ksp_type preonly -pc_type lu "$@"
  rise=$(awk -F, 'NR > 2 && $4 - last > most { most = $4 - last } { last = $4 } END { print most + 0 }' "$scratch/steps.csv")
  check_below "$curves, $curve: mass" "$(field "mass change")" 1e-13
}

history conservative "RK2" -flux ec -ts_type rrk -ts_rk_type 2a -ts_relax_mode none -ts_dt 3.125e-5
check "conservative, RK2: the entropy grows, by $(field "entropy change")" holds "$(field "entropy change")" "x > 1e-3"
for tableau in 2e 3; do
  for mode in none relaxation idt; do
    set -- -ts_type rarkimex -ts_arkimex_type $tableau -ts_relax_mode $mode
    history conservative "$tableau $mode" "$@" -flux ec -central_split -ts_dt 1.5625e-4
    if [ $mode = none ]; then
      check "conservative, $tableau plain: the entropy falls, by $(field "entropy change")" holds "$(field "entropy change")" "x < -1e-3"
    else
      check_below "conservative, $tableau $mode: relative entropy at every step" "$drift" 1e-13
    fi
    for limiter in false true; do
      history "dissipative-limiter-$limiter" "$tableau $mode" "$@" -flux es -ts_dt 6.25e-4 -limiter $limiter
      row="dissipative, $tableau $mode, limiter $limiter"
      if [ $mode = none ]; then echo "# $row: the largest rise of entropy is $rise"; else check_below "$row: the largest rise of entropy" "$rise" 4e-15; fi
      check_near "$row: the entropy lost" "$(field "entropy change")" "${lost:=$(awk -v t=2 -v show=loss -f validation/support/imex_shock.awk)}" 0.03
    done
  done

  # The split of the paper's tables is dissipative. With the conservative flux its explicit part then amplifies, and only relaxation bounds the run.
  set -- -flux ec -ts_arkimex_type $tableau -ts_dt 1.5625e-4
  history dissipative-split "$tableau relaxation" "$@" -ts_type rarkimex
  check_below "dissipative split, $tableau relaxation: relative entropy at every step" "$drift" 1e-13
  check_error "dissipative split, $tableau plain: blows up" DIVERGED 1 "$BUILD/bin/burgers" -elements 800 -ts_max_time 2 "$@" -ts_type arkimex
done
figure imex-entropy "$scratch/conservative" --title "Burgers' equation, conservative flux" --xlabel time --ylabel "relative change of the entropy" --logy
figure imex-dissipation "$scratch/dissipative-limiter-true" --title "Burgers' equation, dissipative flux and limiter" --xlabel time --ylabel "relative change of the entropy"

# The shock at t = 1 is at the steepest fall between two nodes. An element is 0.0025 wide.
shock=$(awk -v t=1 -v show=shock -f validation/support/imex_shock.awk)
for limiter in false true; do
  for mode in none relaxation idt; do
    capture 1 "$BUILD/bin/burgers" -elements 800 -flux es -ts_type rarkimex -ts_arkimex_type 2e -ts_dt 6.25e-4 -ts_max_time 1 -ts_relax_mode $mode \
      -limiter $limiter -ts_view_solution "ascii:$scratch/solution"
    offset=$(awk -v shock="$shock" -v series="$mode" -v table="$scratch/shock-$limiter" '
      BEGIN       { split("0 0.2763932 0.7236068 1", node) }
      /^ *[-0-9]/ { x = -1 + (int(k / 4) + node[k % 4 + 1]) / 400
                    if (k++ && q - $1 > fall) { fall = q - $1; at = (x + before) / 2 }
                    q = $1; before = x
                    if ((x - shock) ^ 2 < 0.05 ^ 2) print series "," x "," q + 0 >>table }
      END         { print at - shock }' "$scratch/solution")
    row="2e $mode, limiter $limiter: the shock's distance from $shock"
    if [ $mode = idt ]; then check "$row: $offset, more than an element" holds "$offset" "abs(x) > 0.0025"; else check_below "$row" "$offset" 0.0025; fi
  done
done
figure imex-shock "$scratch/shock-true" --title "The shock at t = 1, by 2e with the limiter" --xlabel x --ylabel q
