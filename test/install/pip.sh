#!/bin/sh
# pip installs the package in a fresh virtual environment, from the archive and from a git URL, with no network. requires: real time long
. test/support/check.sh
. test/support/bindings.sh

need git
need_python Cython ensurepip setuptools wheel
unset BUILD SANITIZE WERROR TESTS
export CFLAGS=-O0 PIP_NO_INDEX=1 PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1

quietly make dist BUILD="$scratch/build" ARCHIVE="$scratch/source.tar.gz"
cd "$scratch" || exit
tar -xzf source.tar.gz
version=$(basename petscrelax-* | cut -d - -f 2)
mv petscrelax-* repository
quietly git -C repository init
git -C repository add -A
quietly git -C repository -c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false commit -m "The archive"

for source in "archive $scratch/source.tar.gz" "git git+file://$scratch/repository"; do
  venv=$scratch/${source%% *}
  quietly "$python" -m venv --system-site-packages "$venv"
  quietly "$venv/bin/python" -m pip install --no-build-isolation "${source#* }"
done
rm -rf source.tar.gz repository

for origin in archive git; do
  check_python_examples "from the $origin" "$origin/bin/python"
  capture 1 "$origin/bin/python" -c "import petscrelax as p; print('found:', p.__version__, p.__file__.startswith('$scratch/$origin/'))"
  check "from the $origin: it is version $version, in the environment" [ "$(field found)" = "$version True" ]
done
check "petscrelax-plot is installed" quietly run 1 git/bin/petscrelax-plot --help
quietly git/bin/python -m pip uninstall --yes petscrelax
check "uninstalling leaves nothing" [ -z "$(find git -iname '*petscrelax*')" ]
