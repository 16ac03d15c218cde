#!/bin/sh
# The commands in the examples' READMEs run as they are written. requires: real time
. test/support/check.sh

# shellcheck disable=SC2016
sed -n '/^```sh/,/^```/s,^build/bin/,,p' examples/*/README.md | sed 's/ *#.*//' >"$scratch/commands"
while read -r program arguments; do
  # shellcheck disable=SC2086
  capture 1 "$BUILD/bin/$program" $arguments </dev/null
  check "$program $arguments" grep -Eq '^(time|relative entropy change|cost): -?[0-9]' "$scratch/out"
done <"$scratch/commands"
