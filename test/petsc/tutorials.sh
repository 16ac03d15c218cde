#!/bin/sh
# PETSc's own tutorials, compiled unchanged and not linked to the plugin, run the relaxed types through its options file. requires: real time
. test/support/check.sh

need_tutorials ex22.c

sed "s|build/lib|$(realpath "$BUILD/lib")|" petsc-plugin.conf >"$scratch/plugin.conf"
compile "$scratch/kernels.so" test/programs/kernels.c -Iinclude -shared -fPIC
cd "$scratch" || exit
for name in ex9 ex11 ex22 ex25 ex40 ex45 hamiltonian/ex1 multirate/ex7; do compile "${name#*/}" "$tutorials/$name.c" -w; done
compile ex4 "$tutorials/multirate/ex4.c" "$tutorials/multirate/finitevolume1d.c" -w

# relax RANKS PROGRAM [ARGUMENTS]: leaves a line per step in steps.csv, and the solution in relaxed.m
relax() {
  rm -f steps.csv relaxed.m
  capture "$@" -options_file plugin.conf -ts_relax_monitor ascii:steps.csv:ascii_csv -ts_view_solution ascii:relaxed.m:ascii_matlab
}

# largest EXPRESSION: its largest value over the steps, relative to the largest entropy. It may use the step's rise, change and jump, and the drift.
largest() {
  awk -F, "function abs(v) { return v < 0 ? -v : v }
    NR == 1   { for (i = 1; i <= NF; i++) at[\$i] = i; next }
    /nan|inf/ { broken = 1 }
              { eta = \$at[\"entropy\"]; if (abs(eta) > size) size = abs(eta) }
    \$1 == 0  { first = eta }
    \$1 > 0   { rise = eta - last; drift = eta - first; change = \$at[\"change\"]; jump = \$at[\"jump\"]; if (($1) > most) most = $1 }
              { last = eta }
    END       { print broken || NR < 3 ? \"nan\" : most / size }" steps.csv
}

# error SOLUTION: its largest distance from fine.m
error() {
  paste fine.m "$1" | awk 'function abs(v) { return v < 0 ? -v : v }
    /^-?[0-9]/ { n++; if (NF != 2 || /nan|inf/) broken = 1; if (abs($1 - $2) > most) most = abs($1 - $2) }
    END        { print broken || !n ? "nan" : most }'
}

# compare FINE RANKS PROGRAM TYPE [ARGUMENTS]: the relaxed type keeps its books in every step, and is within twice the plain one's error.
# The options FINE make the plain type's run the reference.
compare() {
  fine=$1 ranks=$2 program=$3 type=$4 relaxed=r$4
  shift 4
  set -- -ts_exact_final_time matchstep "$@"
  # shellcheck disable=SC2086
  capture 1 "./$program" -ts_type "$type" -ts_view_solution ascii:fine.m:ascii_matlab "$@" $fine -ts_max_steps 1000000
  capture 1 "./$program" -ts_type "$type" -ts_view_solution ascii:plain.m:ascii_matlab "$@"
  relax "$ranks" "./$program" -ts_type "$relaxed" "$@"
  check_below "$program, $relaxed: entropy balance" "$(largest 'abs(rise - change)')" "$(rounding 1e-14)"
  check_below "$program, $relaxed: error, beside $(error plain.m) of $type" "$(error relaxed.m)" "2 * $(error plain.m)"
}

# The finite-volume programs limit their slopes, and dissipate the entropy.
compare "-cfl 0.1" 1 ex9 rk -da_grid_x 100 -initial 1 -limit mc -physics shallow -ts_rk_type 3 -ts_adapt_type none -ts_max_time 0.2 \
  -ts_relax_entropy_type shallowwater -ts_relax_entropy_gravity 1
check_below "ex9: the energy of shallow water never rises" "$(largest rise)" "$(rounding 1e-14)"
for name in ex4 ex7; do
  compare "-ts_dt 0.0009765625" "$([ $name = ex4 ] && echo 1 || echo 2)" $name mprk -da_grid_x 60 -initial 7 -xmin -1 -xmax 1 -hratio 2 -limit mc \
    -ts_dt 0.0078125 -ts_max_time 0.25 -ts_mprk_type 2a22 -ts_use_splitrhsfunction 1
done

# Stiff reactions, of which ex22 starts at a steady state and ex25 is an implicit equation
compare "-ts_dt 0.000625" 1 ex22 arkimex -da_grid_x 200 -ts_arkimex_type 4 -ts_adapt_type none -ts_dt 0.005 -ts_max_time 0.5
check_near "ex22: steps" "$(tail -n 1 steps.csv | cut -d, -f1)" 100 0.05
tableau=3
if petsc_has PETSC_USE_DEBUG; then tableau=l2; fi # a debug build of PETSc refuses ex25's mass matrix under an explicit first stage
compare "-ts_dt 0.0125" 1 ex25 arkimex -ts_arkimex_type $tableau -da_grid_x 20 -ts_adapt_type none -ts_dt 0.05

# Heat, with a source and moving boundary values
compare "-ts_dt 0.0125" 1 ex45 cn -sol_type quadratic_trig -temp_petscspace_degree 2 -dm_plex_simplex 0 -dm_plex_box_faces 4,4 -ts_dt 0.1 -ts_max_time 1 \
  -snes_rtol 1e-12 -pc_type lu

# Shallow water by an SSP method, where a gamma above 1 would dig a trough
least_height() { sed -n 's/.* Height \[ *\([^,]*\),.*/\1/p' out | sort -g | head -n 1; }
set -- -physics sw -dm_plex_adj_cone -dm_plex_adj_closure 0 -dm_plex_simplex 0 -dm_plex_shape annulus -dm_plex_box_faces 24,12 -dm_plex_box_lower 0,1 \
  -dm_plex_box_upper 1,3 -bc_wall 1,3 -petsclimiter_type sin -ufv_vtk_interval 0 -ufv_cfl 5 -ts_max_time 1 -ts_ssp_type rks2 -ts_ssp_nstages 10 -monitor height
capture 1 ./ex11 "$@"
height=$(least_height)
relax 1 ./ex11 "$@" -ts_type relax
check_above "ex11: the least height" "$(least_height)" "$height"

# The spring does not conserve the default entropy.
compare "-ts_rtol 1e-10 -ts_atol 1e-10" 1 ex1 rk -ts_rk_type 5dp -ts_max_time 10 -ts_max_steps 1000000
check "ex1: one warning" [ "$(grep -c 'neither conserve nor dissipate' out)" = 1 ]

# Its energy is (64^2 x^2 + v^2) / 2.
relax 1 ./ex1 -ts_type rrk -ts_rk_type 3 -ts_dt 0.002 -ts_relax_entropy_weights 4096,1
check_below "ex1: with its own weights the energy is conserved" "$(largest 'abs(drift)')" "$(rounding 1e-14)"
check_error "a space in a list is refused" "is followed by 1, which PETSc would ignore" 1 ./ex1 -options_file plugin.conf -ts_type rrk \
  -ts_relax_entropy_weights 4096 1

# The ball loses 19% of its speed's square in each of ten bounces, and then replays its trajectory. The last one is at 40 / 9.8 (1 - 0.9^10) / 0.1.
bounce() {
  case=$1
  shift
  relax 1 ./ex40 "$@"
  check_below "ex40, $case: entropy balance between the bounces" "$(largest 'abs(rise - change - jump)')" "$(rounding 1e-14)"
  check "ex40, $case: twice ten bounces" [ "$(grep -c 'hit the ground' out)" = 20 ]
  check_near "ex40, $case: the last bounce" "$(awk '/hit the ground/ { t = $(NF - 1) } END { print t }' out)" 26.584 1e-3
}
bounce rarkimex -ts_type rarkimex
bounce "its own energy" -rhs-form -ts_type rrk -ts_rk_type 2a -ts_adapt_type none -ts_relax_entropy_function kernels.so:BallEnergy -ts_relax_estimate conserve
check_error "a missing symbol" "has no symbol Energy" 1 ./ex40 -options_file plugin.conf -ts_type rrk -ts_relax_entropy_function ./kernels.so:Energy

fortran=$(petsc --variable=fcompiler)
if ! petsc_has PETSC_HAVE_FORTRAN && ! petsc_has PETSC_USE_FORTRAN_BINDINGS || ! have "$fortran" || ! "$fortran" --version >/dev/null 2>&1; then
  skip "ex22f" "missing a Fortran compiler, or PETSc's Fortran interface"
  exit 0
fi
# shellcheck disable=SC2046
"$fortran" -w -ffree-line-length-none ${SANITIZE:+"-fsanitize=$SANITIZE"} -o ex22f "$tutorials/ex22f.F90" $(petsc --cflags-only-I --libs) \
  -Wl,-rpath,"$(petsc --variable=libdir)"
compare "-ts_dt 0.000625" 1 ex22f arkimex -da_grid_x 200 -ts_arkimex_type 4 -ts_adapt_type none -ts_dt 0.005 -ts_max_time 0.5
