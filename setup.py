"""Builds the library and its Python package with "make python", for the PETSc of the user's own petsc4py."""
import json
import os
import pathlib
import re
import shutil
import subprocess
import sys

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ASK_PETSC4PY = "import json, petsc4py; print(json.dumps(dict(petsc4py.get_config(), PETSC4PY_INCLUDE=petsc4py.get_include())))"


def version() -> str:
    header = pathlib.Path("include/petscrelax.h").read_text(encoding="utf-8")
    return ".".join(re.findall(r"define PETSCRELAX_VERSION_[A-Z]*OR +(\d+)", header))


def find_petsc4py() -> dict[str, str]:
    """pip hides the user's packages from a build by two variables, so the second try is without them. PETSc's own installer puts petsc4py in lib/."""
    outside = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "PYTHONNOUSERSITE")}
    if "PETSC_DIR" in os.environ:
        outside["PYTHONPATH"] = os.pathsep.join(os.path.join(os.environ["PETSC_DIR"], arch, "lib") for arch in (os.environ.get("PETSC_ARCH", ""), ""))
    for environment in dict(os.environ), outside:
        answer = subprocess.run([sys.executable, "-c", ASK_PETSC4PY], env=environment, capture_output=True, text=True)
        if answer.returncode == 0:
            found = json.loads(answer.stdout.splitlines()[-1])
            arches = found["PETSC_ARCH"].split(os.pathsep)
            arch = os.environ["PETSC_ARCH"] if os.environ.get("PETSC_ARCH") in arches else arches[0]
            return {"PETSC_DIR": found["PETSC_DIR"], "PETSC_ARCH": arch, "PETSC4PY_INCLUDE": found["PETSC4PY_INCLUDE"]}
    sys.exit(f"petscrelax is built for your own petsc4py, and {sys.executable} finds none. Install it first, or set PETSC_DIR and PETSC_ARCH. "
             "A virtual environment sees the system's only if it was made with --system-site-packages.")


class BuildWithMake(build_ext):
    def run(self) -> None:
        variables = {**find_petsc4py(), "BUILD": self.build_temp, "PYTHON": sys.executable}
        if not shutil.which("make"):
            sys.exit("Building petscrelax needs GNU make, pkg-config and PETSc's C compiler.")
        if subprocess.run(["make", f"-j{os.cpu_count() or 1}", "python", *(f"{name}={value}" for name, value in variables.items())]).returncode:
            sys.exit(f"petscrelax could not be built for the PETSc in {variables['PETSC_DIR']}: see above.")
        shutil.copytree(os.path.join(self.build_temp, "python"), self.build_lib, dirs_exist_ok=True)


setup(version=version(), packages=[], ext_modules=[Extension("petscrelax._core", [])], cmdclass={"build_ext": BuildWithMake})
