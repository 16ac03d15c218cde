# shellcheck shell=sh
# validation/reference makes the expected values in test/data again, and they agree.
. test/support/check.sh

reference() { "$(python_with numpy)" -B validation/reference/main.py "$@"; }

sed 's/^conserved 4: /&1/' test/data/runge_kutta.txt >"$scratch/runge_kutta.txt"
reference check runge_kutta --data "$scratch" >"$scratch/out" || true
check "a number that was changed is noticed" [ "$(grep -c '^not ok' "$scratch/out")" = 1 ]
reference check
