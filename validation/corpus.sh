#!/bin/sh
# Every type against its plain method on the corpus, and the manual's figure of that. requires: real
. test/support/check.sh

capture 1 "$BUILD/validation/corpus" -table "$scratch/ratios.csv"
grep -v '^1\.\.' "$scratch/out"
mkdir -p "$BUILD/figures"
check "drew $BUILD/figures/accuracy.png" "$(python_with matplotlib)" validation/corpus/figure.py "$scratch/ratios.csv" "$BUILD/figures/accuracy.png"
