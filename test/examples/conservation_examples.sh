# shellcheck shell=sh
# The command lines of the shallow water and Euler examples, and VTK files from PETSc's monitor. requires: real
. test/support/check.sh

capture 3 "$BUILD/bin/shallow_water" -cells 16 -ts_max_steps 3 -ts_monitor_solution_vtk "$scratch/water-%03d.vts"
for name in entropy mass "x momentum" "y momentum"; do check_below "shallow water: $name" "$(field "relative $name change")" "$(rounding 1e-13)"; done
for name in h hu hv; do check "each rank's part of $name is in the last VTK file" test "$(grep -ac "Name=\"water.$name\"" "$scratch/water-003.vts")" = 3; done
check "the VTK file covers the grid" grep -aq 'WholeExtent="0 15 0 15 0 0"' "$scratch/water-003.vts"

# Central differences lag by (pi dx)^2 t / 6, which is an L2 error of pi / 2 times that.
capture 1 "$BUILD/bin/euler" -ts_max_time 1 -ts_relax_entropy_heat_ratio 1.3 -error
for name in entropy mass momentum energy; do check_below "Euler: $name" "$(field "relative $name change")" "$(rounding 1e-13)"; done
check_near "Euler: error" "$(field error)" 1.0335e-3 0.01
