# shellcheck shell=sh
# Checks for shell tests, which run from the root of the checkout. $scratch is a directory that is removed afterwards.
BUILD=${BUILD:-build}
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

PETSC_PC=petsc
for pc in "${PETSC_DIR:-}"/lib/pkgconfig/[pP][eE][tT][sS]c.pc "${PETSC_DIR:-}/${PETSC_ARCH:-}"/lib/pkgconfig/[pP][eE][tT][sS]c.pc; do
  if [ -n "${PETSC_DIR:-}" ] && [ -f "$pc" ]; then PETSC_PC=$pc; fi
done

# petsc_has MACRO: whether petscconf.h defines it
petsc_has() {
  for flag in $(pkg-config --cflags-only-I "$PETSC_PC"); do
    if grep -qsw "define $1" "${flag#-I}/petscconf.h"; then return 0; fi
  done
  return 1
}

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

# python_with MODULE: the first Python that has it. Debian's packages serve /usr/bin/python3 alone.
python_with() {
  for python in python3 /usr/bin/python3; do
    if "$python" -c "import importlib.util as u, sys; sys.exit(not u.find_spec('$1'))" 2>/dev/null; then echo "$python" && return; fi
  done
  return 1
}

# figure NAME TABLE [OPTIONS]: draws $BUILD/figures/NAME.png with test/papers/figure.py
figure() {
  image=$BUILD/figures/$1.png table=$2
  shift 2
  mkdir -p "$BUILD/figures"
  check "drew $image" "$(python_with matplotlib)" "$root/test/papers/figure.py" "$table" "$image" "$@"
}
