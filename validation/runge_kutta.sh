#!/bin/sh
# Renstrom, Relaxation Runge-Kutta Methods and Entropy Stability: figures 1 to 6.
. test/support/check.sh

capture 1 "$BUILD/validation/support/runge_kutta"
grep 'ok - ' "$scratch/out"
for name in shape conserved dissipated entropy; do sed -n "s/^$name;//p" "$scratch/out" >"$scratch/$name"; done

figure rk-residual "$scratch/shape" --title "The residual in the first step of SSPRK(3,3)" --xlabel "gamma" --ylabel "r / h^2"
for name in conserved dissipated; do
  figure "rk-convergence-$name" "$scratch/$name" --title "Exponential entropy, $name" --xlabel "h" --ylabel "error" --logx --logy
done
figure rk-entropy "$scratch/entropy" --title "SSPRK(3,3) against the exact solution" --xlabel "time" --ylabel "error of the entropy" --logy
