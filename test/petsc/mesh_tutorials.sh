#!/bin/sh
# By options alone, the entropy of PETSc's finite-volume and finite-element tutorials is their own integral. requires: real time
. test/support/check.sh

need_tutorials ex11.c

sed "s|build/lib|$(realpath "$BUILD/lib")|" petsc-plugin.conf >"$scratch/plugin.conf"
compile "$scratch/integrals.o" -c test/programs/integrals.c -w
cd "$scratch" || exit
compile ex11 "$tutorials/ex11.c" integrals.o -w -DPetscSNPrintfCount=PrintAllDigits
compile ex45 "$tutorials/ex45.c" integrals.o -w -DTSSolve=SolveAndIntegrate

# The largest relative difference between the entropy and the program's integral, over all steps.
difference() {
  sed -n 's/.*integral //p' out >integrals
  sed 1d steps.csv | cut -d, -f4 | paste -d, integrals - | awk -F, 'function abs(v) { return v < 0 ? -v : v }
    { if (!($1 > 0 && $2 > 0)) broken = 1; else if (abs($2 / $1 - 1) > most) most = abs($2 / $1 - 1) }
    END { print broken || NR < 5 ? "nan" : most + 0 }'
}

# agree DESCRIPTION PROGRAM [ARGUMENTS]
agree() {
  what=$1
  shift
  for ranks in 1 2; do
    capture $ranks "$@" -options_file plugin.conf -ts_relax_entropy_from_dm -ts_relax_monitor steps.csv
    check_below "$what, $ranks ranks: the entropy is the program's integral" "$(difference)" "$(rounding 1e-12)"
  done
}

water="-physics sw -dm_plex_adj_cone -dm_plex_adj_closure 0 -dm_plex_simplex 0 -dm_distribute_overlap 1 -ufv_vtk_interval 0 -monitor energy -ufv_cfl 1
  -ts_max_steps 6 -ts_type relax -ts_relax_entropy_type shallowwater -ts_relax_entropy_gravity 1"
box="-bc_wall 1,2,3,4 -grid_bounds 0,5,0,5 -dm_plex_box_faces 25,25"
heat="-dm_plex_simplex 0 -dm_plex_box_faces 4,4 -ts_dt 0.002 -ts_max_steps 5 -snes_rtol 1e-12"
# shellcheck disable=SC2086
{
  agree "ex11 in a box" ./ex11 $water $box
  agree "ex11 in an annulus" ./ex11 $water -bc_wall 1,3 -dm_plex_shape annulus -dm_plex_box_faces 24,12 -dm_plex_box_lower 0,1 -dm_plex_box_upper 1,3 -ts_type rrk
  agree "ex45 with moving boundary values" ./ex45 $heat -sol_type quadratic_trig -temp_petscspace_degree 2 -ts_type rcn
  agree "ex45, explicit" ./ex45 $heat -sol_type trig_trig -temp_petscspace_degree 1 -explicit -lumped 0 -ts_type rrk -ts_adapt_type none

  capture 2 ./ex11 $water $box -options_file plugin.conf
  check "ex11 without weights gets one warning" [ "$(grep -c 'has no weights on this DMPlex' out)" = 1 ]
  capture 1 ./ex11 $water $box -options_file plugin.conf -ts_relax_entropy_from_dm false
  check "and none if the user declines them" [ "$(grep -c 'has no weights' out)" = 0 ]
}
