#!/bin/sh
# The commands of docs/tutorial.md run as they are written, in one shell, and print what it shows. requires: real time
# FIGURE names a file for the picture that the page shows.
. test/support/check.sh
. test/support/bindings.sh

default=$(env -u PKG_CONFIG_PATH /usr/bin/pkg-config --variable=prefix petsc 2>/dev/null) || true
if [ "$(petsc --variable=prefix)" != "$default" ] || [ -n "${SANITIZE:-}" ] || [ ! -d /usr/share/petsc/3.18/share/petsc/examples/src/ts ]; then
  skip "the tutorial" "its commands are for the default PETSc of Debian 12, with its examples" && exit 0
fi
need_python Cython matplotlib

# They run in a copy of the checkout's root that has this build. Block N leaves N.out, beside the N.shown that follows it on the page.
mkdir -p "$scratch/root/build"
ln -s "$root/petsc-plugin.conf" "$root/scripts" "$scratch/root"
ln -s "$(realpath "$BUILD")/lib" "$(realpath "$BUILD")/python" "$scratch/root/build"
awk -v to="$scratch" -v root="$root" '
  BEGIN        { script = to "/commands"; print "make() { (cd \"" root "\" && flock \"${BUILD:-build}\" make \"$@\"); }" > script }
  /^```$/      { if (file == script) print "} >../" n ".out 2>&1" > script; file = "" }
  file         { print > file }
  /^```sh/     { file = script; n++; print "{" > script }
  /^```text/   { file = to "/" n ".shown" }
  /^```python/ { file = to "/root/spring.py" }' docs/tutorial.md
cd "$scratch/root" || exit
check "every command succeeds" run 1 sh -e ../commands

# printed BLOCK: each line that is shown was printed, in that order. Numbers agree to three digits, or are both rounding.
printed() {
  awk 'function abs(v) { return v < 0 ? -v : v }
    function same(a, b,    x, y, n, i) {
      if ((n = split(a, x, /[][ ,]+/)) != split(b, y, /[][ ,]+/)) return 0
      for (i = 1; i <= n; i++)
        if (x[i] "" != y[i] "" && !(x[i] ~ /^-?[0-9]/ && y[i] ~ /^-?[0-9]/ && abs(x[i] - y[i]) <= 1e-3 * abs(x[i]) + 1e-11)) return 0
      return 1
    }
    FILENAME == ARGV[1] { if ($0 != "...") shown[lines++] = $0; next }
    found < lines && same(shown[found + 0], $0) { found++ }
    END { if (found < lines) print "not printed: " shown[found + 0]; exit found < lines }' "$1.shown" "$1.out" || { cat "$1.out" && return 1; }
}
for shown in ../*.shown; do check "block $(basename "$shown" .shown) prints what the page shows" printed "${shown%.shown}"; done
for image in build/spring.png build/twin.png; do check "$image is drawn" grep -q PNG $image; done
[ -z "${FIGURE:-}" ] || cp build/spring.png "$FIGURE"
