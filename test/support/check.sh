# shellcheck shell=sh
# Checks for shell tests, which run from the root of the checkout. $scratch is a directory that is removed afterwards.
BUILD=${BUILD:-build}
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

. scripts/find.sh

# Two runs of Open MPI that start at once race to make the same session directory.
export TMPDIR="$scratch"

# PETSc's own allocator finds the leaks, in a debug build. MPI keeps memory that a leak sanitizer would report.
if petsc_has PETSC_USE_DEBUG; then export PETSC_OPTIONS="-malloc_dump"; fi
export ASAN_OPTIONS=detect_leaks=0

# run RANKS PROGRAM [ARGUMENTS]: a hang is a failure
run() { timeout "${TEST_TIMEOUT:-900}" "$root/scripts/mpirun" "$@"; }

# capture RANKS PROGRAM [ARGUMENTS]: leaves the output in $scratch/out, and ends the test if the program fails or leaks
capture() {
  if ! run "$@" >"$scratch/out" 2>&1 || grep -Eq '^\[ *[0-9]+\] *[0-9]+ bytes' "$scratch/out"; then
    cat "$scratch/out"
    echo "not ok - failed or leaked: $*"
    exit 1
  fi
}

# field NAME: the value in the last line "NAME: value" of the captured output
field() { sed -n "s/^ *$1: *//p" "$scratch/out" | tail -n 1; }

# check DESCRIPTION COMMAND [ARGUMENTS]
check() {
  description=$1
  shift
  if "$@"; then echo "ok - $description"; else echo "not ok - $description"; fi
}

# holds VALUE CONDITION: whether VALUE is a number x for which the awk expression is true
holds() { awk -v text="$1" "function abs(v) { return v < 0 ? -v : v } BEGIN { x = text + 0; exit !(text ~ /^[-+]?[0-9.]+([eE][-+]?[0-9]+)?\$/ && ($2)) }"; }

# rounding BOUND: a bound that is stated for double precision, in the precision of this build
rounding() { if petsc_has PETSC_USE_REAL_SINGLE; then awk "BEGIN { print $1 * 2 ^ 29 }"; else echo "$1"; fi; }

# check_below DESCRIPTION VALUE BOUND, check_above likewise (both on the size), and check_near DESCRIPTION VALUE EXPECTED RELATIVE_TOLERANCE
check_below() { check "$1: $2 within $3" holds "$2" "abs(x) <= $3"; }
check_above() { check "$1: $2 beyond $3" holds "$2" "abs(x) >= $3"; }
check_near() { check "$1: $2, expected $3" holds "$2" "abs(x - ($3)) <= $4 * abs($3)"; }

# check_error DESCRIPTION TEXT RANKS PROGRAM [ARGUMENTS]: the program fails, in time, and its output has the text
check_error() {
  description=$1 text=$2 status=0
  shift 2
  run "$@" >"$scratch/out" 2>&1 || status=$?
  if [ "$status" != 0 ] && [ "$status" != 124 ] && grep -qF -e "$text" "$scratch/out"; then
    echo "ok - $description"
  else
    cat "$scratch/out"
    echo "not ok - $description"
  fi
}

skip() { echo "ok - $1 # SKIP $2"; }

# need TOOL...: ends the test as skipped if one is missing. A reason that starts with "missing" fails CI.
need() {
  for tool; do have "$tool" || { skip "the rest" "missing $tool" && exit 0; }; done
}

# need_tutorials FILE: sets $tutorials to the directory of PETSc's TS tutorials that has this one, or ends the test as skipped
need_tutorials() {
  release=$(petsc --modversion | cut -d. -f1,2)
  for tutorials in "${PETSC_DIR:-/none}" "$(petsc --variable=prefix)/share/petsc/examples" "/usr/share/petsc/$release/share/petsc/examples"; do
    tutorials=$tutorials/src/ts/tutorials
    if [ -f "$tutorials/$1" ]; then return; fi
  done
  skip "the tutorials" "missing those of PETSc $release"
  exit 0
}

# compile PROGRAM SOURCE [ARGUMENTS]: builds a C program against this build's PETSc, with its sanitizers, and not linked to the plugin
compile() {
  # shellcheck disable=SC2046
  "$(petsc --variable=ccompiler)" ${SANITIZE:+"-fsanitize=$SANITIZE" -fno-sanitize-recover=all} -o "$@" $(petsc --cflags-only-I --libs) \
    -Wl,-rpath,"$(petsc --variable=libdir)" -lm
}
compile_linked() { compile "$@" -Iinclude -L"$BUILD/lib" -lpetscrelax -Wl,-rpath,"$(realpath "$BUILD/lib")"; }

# figure NAME TABLE [OPTIONS]: draws $BUILD/figures/NAME.png with validation/support/figure.py
figure() {
  image=$BUILD/figures/$1.png table=$2
  shift 2
  mkdir -p "$BUILD/figures"
  check "drew $image" "$(python_with matplotlib)" "$root/validation/support/figure.py" "$table" "$image" "$@"
}

# expected TABLE KEY [COLUMN]: that number, or the first, in the row of test/data/TABLE.txt
expected() { awk -F ': ' -v key="$2" -v column="${3:-1}" '$1 == key { split($2, value, " "); print value[column] }' "test/data/$1.txt"; }
