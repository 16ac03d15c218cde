#!/bin/sh
# Options as people type them, given to an application that has never heard of the plugin.
. test/support/check.sh

plugin="-dll_append $(realpath "$BUILD/lib")/libpetscrelax.so"
compile "$scratch/app" test/programs/unlinked.c
compile "$scratch/loaded.so" test/programs/loaded.c -Iinclude -shared -fPIC
cd "$scratch" || exit

# app RANKS [OPTIONS], and refused DESCRIPTION TEXT RANKS [OPTIONS]
# shellcheck disable=SC2086
app() { ranks=$1 && shift && capture "$ranks" ./app $plugin -ts_adapt_type none "$@"; }
# shellcheck disable=SC2086
refused() { what=$1 message=$2 ranks=$3 && shift 3 && check_error "$what" "$message" "$ranks" ./app $plugin -ts_type rrk "$@"; }
conserves() { check_below "$1 conserves the entropy" "$(field 'relative entropy change')" "$(rounding 1e-14)"; }
warns() { check "$1" [ "$(grep -cF -e "$2" out)" = 1 ]; }
silent() { check "$1 gets no warning" [ "$(grep -c Warning out)" = 0 ]; }

app 2 -ts_type rssp -ts_relax_monitor run.csv
conserves rssp
silent rssp
check "a bare name.csv gets a table" grep -q '^step,time,gamma,entropy' run.csv
app 1 -ts_type rrk -ts_relax_monitor ascii:RUN.CSV
check "and so does one after ascii:" grep -q '^step,time,gamma,entropy' RUN.CSV
app 1 -ts_type rrk -ts_relax_monitor run.txt
check "another name gets text" grep -q '^1 TS relax time' run.txt
refused "a file that cannot be written" "Cannot write the file none/run.csv" 2 -ts_relax_monitor none/run.csv

app 2 -ts_type relax
warns "relax names the base that it took" "relax takes the base type cn"
app 1 -ts_type relax -ts_relax_base_type SSP
conserves "a base in capitals"
silent "a base that is given"

app 2 -ts_type rk -ts_relax_estimate conserve
warns "a plain type warns of relaxation options" "-ts_relax_estimate has no effect, as the type rk is not relaxed. Put an r before it: -ts_type rrk"
app 2 -ts_type rrk -ts_rlmm_type adams3 -my_ts_relax_mode idt -ts_relax_base_type cn
for option in ts_rlmm_type my_ts_relax_mode ts_relax_base_type; do warns "-$option is named as unread" "-$option has no effect"; done
app 2 -ts_type rrk -ts_relax_entropy_gravity 1 -ts_relax_entropy_heat_ratio 1.3 -ts_relax_entropy_components 2
for option in gravity heat_ratio components; do warns "the quadratic entropy has no $option" "$option has no effect on the quadratic entropy"; done
app 1 -ts_type rrk -ts_relax_entropy_type ShallowWater -ts_relax_entropy_gravity 3 -ts_relax_entropy_components 2 -ts_relax_mode none -ts_max_steps 1 \
  -ts_relax_monitor run.csv
silent "a parameter of the chosen entropy"
check_near "ShallowWater at h = m = 1" "$(sed -n 2p run.csv | cut -d, -f4)" 2 "$(rounding 1e-15)"

for list in "4096 1" "4096 ,1"; do
  (
    export PETSC_OPTIONS="-ts_relax_entropy_weights $list"
    refused "$list in PETSC_OPTIONS" "which PETSc would ignore" 1
    app 1 -ts_type rrk -ts_relax_entropy_weights 1,1
    conserves "a list on the command line in its place"
  )
done
refused "a split list under -prefix_push" "which PETSc would ignore" 1 -prefix_push ts_ -relax_gamma_bounds 0.9,1.1 2 -prefix_pop

app 1 -ts_type rrk -ts_relax_entropy_function loaded.so:Pair -ts_relax_entropy_components 2
conserves "a loaded kernel of two components"
refused "that kernel on points of one component" "writes the gradient of 2 components, but a point has 1" 2 -ts_relax_entropy_function loaded.so:Pair
app 2 -ts_type rrk -ts_relax_entropy_function loaded.so:Whole,WholeGradient -ts_relax_estimate stages
conserves "a loaded entropy with its gradient"
app 2 -ts_type rrk -ts_relax_entropy_function loaded.so:Whole,none
conserves "a loaded entropy without one"
refused "a space before the gradient" "library:entropy,gradient with no space" 1 -ts_relax_entropy_function loaded.so:Whole, WholeGradient
refused "an entropy on whole vectors as a kernel" "as library:entropy,gradient" 1 -ts_relax_entropy_function loaded.so:Whole
