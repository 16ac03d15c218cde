# shellcheck shell=sh disable=SC2154,SC2034 # $scratch is from check.sh, and $drift is for the caller
# record TABLE SERIES STRIDE RANKS PROGRAM [ARGUMENTS]: captures a run, and appends its relative change of entropy at every STRIDE-th step to a table
# for `figure`. The largest size of that change at any step is left in $drift.
record() {
  table=$1 series=$2 stride=$3
  shift 3
  capture "$@" -ts_relax_monitor "ascii:$scratch/steps.csv:ascii_csv"
  drift=$(awk -F, -v table="$table" -v series="$series" -v stride="$stride" '
    NR == 1          { for (i = 1; i <= NF; i++) column[$i] = i; next }
    NR == 2          { first = $column["entropy"] }
                     { x = $column["entropy"] / first - 1; if (x * x > most * most) most = x < 0 ? -x : x }
    /nan|inf/        { broken = 1 }
    NR % stride == 0 { print series "," $column["time"] "," x >>table }
    END              { print (broken || NR < 3 ? "nan" : most + 0) }' "$scratch/steps.csv")
}

# bare ESTIMATE: has every later run use the papers' formulas, unless its own options name another estimate
bare() { export PETSC_OPTIONS="${PETSC_OPTIONS:-} -ts_relax_estimate $1 -ts_relax_landing scale"; }
