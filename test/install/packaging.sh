#!/bin/sh
# A user installs from the archive and from a clone, removes the source, and builds and runs a program of their own. requires: time long
. test/support/check.sh
. test/support/bindings.sh

# A user's make has none of this run's settings, but for the choice of PETSc.
unset BUILD SANITIZE WERROR CFLAGS PREFIX DESTDIR TESTS
conserved() { check_below "$1" "$(field "relative entropy change")" "$(rounding 1e-14)"; }
build() { quietly make -j2 CFLAGS=-O0 "$@"; }
files() { (cd "$1" && find . -type f | sort); }

# use ORIGIN PREFIX: the installed templates, each run from another directory
use() {
  mkdir -p "$scratch/$1/make" "$scratch/$1/cmake" "$scratch/$1/run"
  cp "$2/share/petscrelax/Makefile.user" "$scratch/$1/make/Makefile"
  cp "$2/share/petscrelax/app.c" "$scratch/$1/make"
  cp "$2"/share/petscrelax/app.* "$2/share/petscrelax/CMakeLists.txt" "$scratch/$1/cmake"
  cd "$scratch/$1/run" || exit

  quietly env PKG_CONFIG_PATH="$2/lib/pkgconfig" make -C ../make app
  capture 2 ../make/app
  conserved "$1: a program from the user's makefile"
  capture 1 ../make/app -options_file "$2/share/petscrelax/petsc-plugin.conf"
  conserved "$1: which also loads the library"
  capture 2 "$scratch/unlinked" -options_file "$2/share/petscrelax/petsc-plugin.conf" -ts_type rrk
  conserved "$1: a program that is not linked, through the installed petsc-plugin.conf"
  if [ -z "$obstacle" ]; then
    cp "$2/share/petscrelax/app.F90" ../make/fortran.F90
    quietly env PKG_CONFIG_PATH="$2/lib/pkgconfig" make -C ../make fortran
    capture 1 ../make/fortran
    conserved "$1: a Fortran program from the user's makefile"
  fi
  if have cmake; then
    quietly cmake -S ../cmake -B ../cmake/build -DCMAKE_PREFIX_PATH="$2"
    quietly cmake --build ../cmake/build
    capture 2 ../cmake/build/app
    conserved "$1: a program from the user's CMakeLists.txt"
    capture 2 ../cmake/build/app_cxx
    conserved "$1: the C++ template"
    if [ -z "$obstacle" ]; then
      capture 2 ../cmake/build/app_fortran
      conserved "$1: the Fortran template"
    fi
  else
    skip "$1: CMakeLists.txt" "missing cmake"
  fi
}

if obstacle=$(fortran_obstacle); then skip "the Fortran template" "$obstacle"; fi
compile "$scratch/unlinked" test/programs/unlinked.c
quietly make dist BUILD="$scratch/build" ARCHIVE="$scratch/source.tar.gz"
mkdir "$scratch/unpacked"
tar -xzf "$scratch/source.tar.gz" -C "$scratch/unpacked"
cd "$scratch"/unpacked/petscrelax-* || exit
version=${PWD##*/petscrelax-}
files . >"$scratch/packed"

# Staged as a package is, and then moved into place.
prefix=$scratch/from-archive
build install DESTDIR="$scratch/staging area" PREFIX="$prefix"
check "DESTDIR keeps the prefix untouched" [ ! -e "$prefix" ]
check "no installed file names DESTDIR" [ -z "$(grep -rl "staging area" "$scratch/staging area")" ]
cp -R "$scratch/staging area$prefix" "$prefix"
check "petscrelax.pc has the version $version" [ "$(pkg-config --modversion "$prefix/lib/pkgconfig/petscrelax.pc")" = "$version" ]
touch "$scratch/staging area$prefix/lib/other"
quietly make uninstall DESTDIR="$scratch/staging area" PREFIX="$prefix"
check "uninstall removes our files and no other" [ "$(files "$scratch/staging area$prefix")" = ./lib/other ]
check_error "a PREFIX that PETSc would misread is refused" "Choose a PREFIX without" 1 make CFLAGS=-O0 install PREFIX="$scratch/a,b"

quietly make dist
tar -tzf "petscrelax-$version.tar.gz" | sed 's,^[^/]*,.,' | sort >"$scratch/repacked"
check "outside a checkout, and after a build, make dist packs the same files" diff "$scratch/packed" "$scratch/repacked"

if have git; then
  git() { command git -c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false "$@"; }
  quietly git init .
  git add -A
  quietly git commit -m "The archive"
  quietly git clone "file://$PWD" "$scratch/clone"
fi
cd "$scratch" && rm -rf unpacked
use archive "$prefix"
rm -rf "$prefix"

need git
cd "$scratch/clone" || exit
build install PREFIX=../from-clone
check "a build leaves the clone clean" [ -z "$(git status --porcelain)" ]
cd "$scratch" && rm -rf clone
use clone "$scratch/from-clone"
