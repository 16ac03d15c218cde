#!/bin/sh
# The manual names the options that -help shows, the functions that the headers declare, messages that the library has, and pages that exist.
. test/support/check.sh

# same DESCRIPTION FILE FILE: two lists that are not empty agree
same() { check "$1" sh -c "[ -s '$2' ] && diff '$2' '$3'"; }

pattern='-ts_\(relax\|rlmm\|rmprk\)_[a-z_]*[a-z]'
for type in rrk rarkimex rmprk rlmm relax; do
  run 1 "$BUILD/bin/burgers" -ts_type $type -ts_max_steps 0 -help | grep -o -e "^ *$pattern"
done | tr -d ' ' | sort -u >"$scratch/shown"
grep -h '^| `-ts_' docs/reference.md docs/multirate.md docs/multistep.md | cut -d '|' -f 2 | grep -o -e "$pattern" | sort -u >"$scratch/listed"
cat README.md docs/*.md | grep -o -e "$pattern" | sort -u >"$scratch/named"
same "the tables of options are those of -help" "$scratch/shown" "$scratch/listed"
same "the manual names no other option" "$scratch/shown" "$scratch/named"

# A getter is covered by its setter.
functions='TSR\(elax\|LMM\|MPRK\)[A-Za-z]*('
grep -h '^PETSCRELAX_EXTERN' include/*.h | grep -o "$functions" | sed 's/Get/Set/' | sort -u >"$scratch/declared"
for page in README.md docs/*.md; do [ "$page" = docs/architecture.md ] || cat "$page"; done | grep -o "$functions" | sed 's/Get/Set/' | sort -u >"$scratch/described"
same "the functions in the manual are those of the headers" "$scratch/declared" "$scratch/described"

# A message may run over several lines of the source.
find src -name '*.c' -exec cat {} + | tr -d '\n' | sed 's/" *"//g' >"$scratch/source"
# shellcheck disable=SC2016
grep '^| `' docs/errors.md | cut -d '|' -f 2 | grep -o '`[^`]*`' | tr -d '`' >"$scratch/quoted"
while IFS= read -r text; do
  if grep -qF -e "$text" "$scratch/source"; then echo "$text"; fi
done <"$scratch/quoted" >"$scratch/found"
same "each message in errors.md is the library's" "$scratch/quoted" "$scratch/found"

for page in README.md docs/*.md; do
  grep -o ']([^):]*)' "$page" | sed 's/^](//; s/)$//' | while IFS='#' read -r file anchor; do
    target=$(dirname "$page")/${file:-$(basename "$page")}
    echo "$target $anchor" >>"$scratch/links"
    if [ -e "$target" ] && { [ -z "$anchor" ] || sed -n 's/^##* //p' "$target" | tr -cd 'A-Za-z0-9 \n-' | tr 'A-Z ' 'a-z-' | grep -qx -e "$anchor"; }; then
      echo "$target $anchor"
    fi
  done
done >"$scratch/reached"
same "each link leads to a file and a heading" "$scratch/links" "$scratch/reached"
