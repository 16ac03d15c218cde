#!/bin/sh
# The manual agrees with the code: the reference is current, and every option, function, message, constant, file and heading that a page names exists.
# shellcheck disable=SC2016 # the patterns hold backquotes
. test/support/check.sh

pages=$(ls README.md CHANGELOG.md docs/*.md examples/README.md examples/*/README.md)
# shellcheck disable=SC2086
cat $pages >"$scratch/manual"

# same DESCRIPTION FILE FILE: two lists that are not empty agree
same() { check "$1" sh -c "[ -s '$2' ] && diff '$2' '$3'"; }

# each DESCRIPTION COMMAND: the command succeeds for each line of the input, of which there is at least one
each() {
  sort -u >"$scratch/all"
  while IFS= read -r line; do if "$2" "$line"; then echo "$line"; fi; done <"$scratch/all" >"$scratch/good"
  same "$1" "$scratch/all" "$scratch/good"
}

# An invariant's options have its name in them, for which the manual writes NAME.
option='-ts_\(relax\|rlmm\|rmprk\)_[A-Za-z_]*[a-z]'
# The options of the mass matrix's solver are PETSc's.
ours() { grep -v -e '^-ts_relax_mass'; }
for type in rrk rarkimex rmprk rlmm relax; do
  run 1 "$BUILD/bin/burgers" -ts_type $type -ts_max_steps 0 -ts_relax_invariants NAME -ts_relax_invariant_NAME_type quadratic -help | grep -o -e "^ *$option"
done | tr -d ' ' | ours | sort -u >"$scratch/shown"
grep '^| `-ts_' docs/reference.md | cut -d '|' -f 2 | grep -o -e "$option" | ours | sort -u >"$scratch/listed"
grep -o -e "$option" "$scratch/manual" | sed 's/invariant_[a-z]*_/invariant_NAME_/' | ours | sort -u >"$scratch/named"
same "the table of options is that of -help" "$scratch/shown" "$scratch/listed"
same "the manual names no other option" "$scratch/shown" "$scratch/named"

is_declared() { grep -qF -e "$1" include/*.h; }
grep -o 'TSR\(elax\|LMM\|MPRK\)[A-Za-z]*(' "$scratch/manual" | each "each function in the manual is declared" is_declared

# A message may run over several lines of the source.
find src bindings setup.py -type f ! -name '*.pyc' -exec cat {} + | tr -d '\n' | sed 's/" *"//g' >"$scratch/source"
is_in_source() { grep -qF -e "$1" "$scratch/source"; }
grep '^| `' docs/troubleshooting.md | cut -d '|' -f 2 | grep -o '`[^`]*`' | tr -d '`' | each "each quoted message is the library's" is_in_source

is_defined() { grep -rqE "^#define ${1% *} +(PetscRealConstant\()?${1#* }\)?( |\$)" src; }
sed -n 's/^| `\([A-Z_]*\)` | \([-0-9.e]*\) |.*/\1 \2/p' docs/developing.md | each "each threshold has the value that is listed" is_defined

exists() { [ -e "$1" ]; }
grep -oE '`(src|test|scripts|validation|bench|bindings|packaging)/[A-Za-z0-9_./]*`' "$scratch/manual" | tr -d '`' | each "each file that is named exists" exists

is_described() { grep -qe "\`${1#*:}[\` ]" "$(dirname "${1%%:*}")/README.md"; }
grep -o 'PetscOptions[A-Za-z]*("-[a-z_]*' examples/*/*.c | sed 's/:.*"/:/' | each "each option of an example is in its README" is_described

leads_somewhere() {
  [ -e "${1%#*}" ] || return
  [ -z "${1#*#}" ] || sed -n 's/^##* //p' "${1%#*}" | tr -cd 'A-Za-z0-9_ \n-' | tr 'A-Z ' 'a-z-' | grep -qx -e "${1#*#}"
}
for page in $pages; do
  grep -o ']([^): ]*)' "$page" | sed 's/^](//; s/)$//' | while IFS='#' read -r file anchor; do
    echo "$(dirname "$page")/${file:-$(basename "$page")}#$anchor"
  done
done | each "each link leads to a file and a heading" leads_somewhere

# A listing that starts by naming a file of the library is a whole one.
awk -v to="$scratch" '/^```/ { file = "" } /^\/\* src\/.*\.c:/ { file = to "/listing" ++n ".c" } file { print > file }' docs/developing.md
# shellcheck disable=SC2046
compiles() { "$(petsc --variable=ccompiler)" -fsyntax-only -Wall -Wextra -Werror -Iinclude -Isrc $(petsc --cflags-only-I | sed 's/-I/-isystem /g') "$1"; }
find "$scratch" -name 'listing*.c' | each "each listing for developers compiles" compiles

need python3
check "every public name has a full manual block, and the reference is current" scripts/reference --check

# notices FILE EDIT COMPLAINT: scripts/reference fails on a copy of the sources with that edit
notices() {
  rm -rf "$scratch/copy" && mkdir "$scratch/copy" && cp -R docs include src "$scratch/copy"
  sed "$2" "$1" >"$scratch/copy/$1"
  ! scripts/reference --check "$scratch/copy" 2>"$scratch/out" && grep -qF -e "$3" "$scratch/out"
}
lmm=src/interface/lmm.c
check "a function without a block is noticed" notices $lmm 's/^  TSRLMMGetOrder - /  Other - /' "TSRLMMGetOrder has no manual block"
check "a block without a parameter is noticed" notices $lmm 's/^\. order - /. other - /' "TSRLMMGetOrder does not describe the parameter order"
check "a block without its collectivity is noticed" notices $lmm '/^  Not Collective/d' "TSRLMMGetOrder does not say whether it is collective"
check "a block without a level is noticed" notices $lmm '/^  Level:/d' "TSRLMMGetOrder needs a Level:"
check "a block without a see-also is noticed" notices $lmm '/^\.seealso:/d' "TSRLMMGetOrder has no .seealso:"
check "a value without a description is noticed" notices include/petscrelaxlmm.h '/^\. `TS_RLMM_OLD_VALUES_LAST`/d' "does not describe the value TS_RLMM_OLD_VALUES_LAST"
check "a stale page is noticed" notices $lmm 's/Gets the order of/Tells the order of/' "docs/reference.md is out of date"
