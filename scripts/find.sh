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

# python_has PYTHON MODULE
python_has() { "$1" -c "import importlib.util as u, sys; sys.exit(not u.find_spec('$2'))" 2>/dev/null; }

# python_with MODULE: the first Python that has it. Debian's packages serve /usr/bin/python3 alone.
python_with() {
  for python in python3 /usr/bin/python3; do
    if python_has "$python" "$1"; then echo "$python" && return; fi
  done
  return 1
}

# use_petsc4py: lets Python find the petsc4py that came with this PETSc. Debian's follows PETSC_DIR, and PETSc's own installer puts it in lib/.
use_petsc4py() {
  case $(petsc --variable=prefix) in
  /usr/lib/petscdir/*) PETSC_DIR=$(petsc --variable=prefix) && export PETSC_DIR ;;
  *) if [ -d "$(petsc --variable=libdir)/petsc4py" ]; then PYTHONPATH=$(petsc --variable=libdir)${PYTHONPATH:+:$PYTHONPATH} && export PYTHONPATH; fi ;;
  esac
}

# petsc4py_python: the first Python whose petsc4py is built on this PETSc
petsc4py_python() (
  use_petsc4py
  for python in python3 /usr/bin/python3; do
    theirs=$("$python" -c 'import petsc4py; print("{PETSC_DIR}/{PETSC_ARCH}".format(**petsc4py.get_config()))' 2>/dev/null) || continue
    if [ "$(realpath "$theirs/lib")" = "$(realpath "$(petsc --variable=libdir)")" ]; then command -v "$python" && return; fi
  done
  return 1
)

# fortran_obstacle: says why the Fortran module cannot be built, and fails if it can
fortran_obstacle() {
  if [ -z "${FC-unset}" ]; then
    echo "FC is empty"
  elif [ -z "$(petsc --variable=fcompiler)" ] || [ ! -f "$(petsc --variable=libdir)/../include/petscts.mod" ]; then
    echo "this PETSc has no Fortran modules"
  elif ! "$(petsc --variable=fcompiler)" --version >/dev/null 2>&1; then
    echo "missing the Fortran compiler"
  elif ! "${PYTHON:-python3}" -c 'import sys; sys.exit(sys.version_info < (3, 9))' 2>/dev/null; then
    echo "missing Python 3.9, which writes the module"
  else
    return 1
  fi
}

# fortran_flags: PETSc's macros make long lines, and its flags say how this compiler allows them
fortran_flags() { petsc --variable=fflags_extra | tr ' ' '\n' | grep -e line-length -e '^-DPETSC' | sort -u | xargs; }
