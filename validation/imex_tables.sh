# shellcheck shell=sh
# Kang and Constantinescu, Tables 2 and 3: all 60 errors of the IMEX methods on Burgers' equation, on one rank and on two.
. test/support/check.sh
. validation/support/history.sh
bare stages

# entry SERIES PAPER OPTIONS
entry() {
  series=$1 paper=$2
  shift 2
  for ranks in 1 2; do
    capture $ranks "$BUILD/bin/burgers" -flux "$flux" -ts_arkimex_type "$tableau" -ts_dt "$dt" -error -error_dt 5e-5 "$@"
    check_near "$series, $flux, step $dt, ranks $ranks" "$(field error)" "$paper" 0.002
  done
  echo "$series,$dt,$(field error)" >>"$scratch/$flux"
  echo "paper,$dt,$paper" >>"$scratch/$flux-paper"
}

while read -r tableau flux _ dt plain relaxed idt; do
  case $tableau in \#*) continue ;; esac
  entry "$tableau plain" "$plain" -ts_type arkimex
  entry "$tableau relaxed" "$relaxed" -ts_type rarkimex
  entry "$tableau IDT" "$idt" -ts_type rarkimex -ts_relax_mode idt
done <test/data/imex_tables.txt

for flux in ec es; do
  cat "$scratch/$flux-paper" >>"$scratch/$flux"
  figure "imex-errors-$flux" "$scratch/$flux" --title "Burgers' equation to t = 0.2, -flux $flux" --xlabel step --ylabel "L2 error" --logx --logy
done
