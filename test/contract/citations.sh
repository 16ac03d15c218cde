#!/bin/sh
# -citations lists the papers behind the method that ran, each once, and no others.
. test/support/check.sh

# cites "KEY..." EXAMPLE [OPTIONS]
cites() {
  expected=$(echo "$1" | xargs -n 1 | sort | xargs) example=$2
  shift 2
  capture 1 "$BUILD/bin/$example" -ts_max_steps 6 -citations "$@"
  found=$(sed -n 's/^@[a-z]*{\([a-z]*20[0-9][0-9][a-z]*\),$/\1/p' "$scratch/out" | sort | xargs)
  check "$*: ${found:-none}" [ "$found" = "$expected" ]
  check "its braces balance" [ "$(tr -cd '{' <"$scratch/out" | wc -c)" = "$(tr -cd '}' <"$scratch/out" | wc -c)" ]
}

rk="ranocha2020relaxation renstrom2023relaxation"
cites "" burgers -ts_type rk
cites "" burgers -ts_type rrk -ts_relax_mode none
cites "$rk" burgers -ts_type rrk -ts_rk_type 4
cites "$rk bleecke2023step" burgers -ts_type rrk -ts_rk_type 5dp
cites "$rk kang2022entropy" burgers -ts_type rarkimex
cites "$rk kang2022entropy" burgers -ts_type rmprk -mesh graded
cites "$rk kang2022entropy constantinescu2022implicit" advection_diffusion -ts_type rmprk -ts_rmprk_implicit_type astable
cites "$rk ranocha2020general" burgers -ts_type rlmm
cites "$rk ranocha2020general" burgers -ts_type relax -ts_relax_base_type ssp
cites "$rk najafian2024quasi" invariants -ts_rk_type 4
cites "$rk ranocha2020fully" burgers -ts_rk_type 4 -local flux
