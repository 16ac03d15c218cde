# shellcheck shell=sh
# Finds PETSc as the makefile does, and other tools, for scripts that run from the root of the checkout.
PETSC_PC=petsc
for pc in "${PETSC_DIR:-}"/lib/pkgconfig/[pP][eE][tT][sS]c.pc "${PETSC_DIR:-}/${PETSC_ARCH:-}"/lib/pkgconfig/[pP][eE][tT][sS]c.pc; do
  if [ -n "${PETSC_DIR:-}" ] && [ -f "$pc" ]; then PETSC_PC=$pc; fi
done

# petsc OPTION: what pkg-config says of it
petsc() { pkg-config "$@" "$PETSC_PC"; }

# petsc_has MACRO: whether petscconf.h defines it
petsc_has() {
  for flag in $(petsc --cflags-only-I) "$(petsc --variable=includedir)"; do
    if grep -qsw "define $1" "${flag#-I}/petscconf.h"; then return 0; fi
  done
  return 1
}

have() { command -v "$1" >/dev/null 2>&1; }

# python_with MODULE: the first Python that has it. Debian's packages serve /usr/bin/python3 alone.
python_with() {
  for python in python3 /usr/bin/python3; do
    if "$python" -c "import importlib.util as u, sys; sys.exit(not u.find_spec('$1'))" 2>/dev/null; then echo "$python" && return; fi
  done
  return 1
}
