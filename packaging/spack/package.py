# flake8: noqa: F403, F405

import os

from spack_repo.builtin.build_systems.makefile import MakefilePackage
from spack_repo.builtin.build_systems.python import PythonExtension, PythonPipBuilder

from spack.package import *


class Petscrelax(MakefilePackage, PythonExtension):
    """Relaxation methods for PETSc's time steppers, which conserve or dissipate
    an entropy at the method's full order."""

    # Spack looks for the archive of "make dist" in the current directory. With a published
    # release, give its url and sha256 and a homepage, and remove manual_download.
    url = f"file://{os.getcwd()}/petscrelax-0.2.0.tar.gz"
    manual_download = True

    license("BSD-2-Clause")

    version("0.2.0")

    variant("fortran", default=True, description="Build the Fortran module")
    variant("python", default=False, description="Build the Python package")

    requires("platform=linux")

    depends_on("c", type="build")
    depends_on("pkgconfig", type="build")
    depends_on("petsc@3.18:3.26 +shared +mpi")
    depends_on("mpi")

    with when("+fortran"):
        depends_on("fortran", type="build")
        depends_on("petsc+fortran")
        depends_on("python@3.9:", type="build")

    with when("+python"):
        extends("python")
        depends_on("python@3.9:", type=("build", "link", "run"))
        depends_on("py-petsc4py", type=("build", "link", "run"))
        depends_on("py-numpy@1.21:", type=("build", "run"))
        depends_on("py-cython@0.29.32:", type="build")
        depends_on("py-setuptools@61:", type="build")
        depends_on("py-pip", type="build")
        depends_on("py-wheel", type="build")

    def make_variables(self) -> list:
        fortran = self.spec["mpi"].mpifc if self.spec.satisfies("+fortran") else ""
        return [
            f"PETSC_DIR={self.spec['petsc'].prefix}",
            f"CC={self.spec['mpi'].mpicc}",
            f"FC={fortran}",
            f"PREFIX={self.prefix}",
        ]

    @property
    def build_targets(self) -> list:
        return ["lib", *self.make_variables()]

    @property
    def install_targets(self) -> list:
        return ["install", *self.make_variables()]

    @run_after("install", when="+python")
    def install_python(self) -> None:
        compiler = {"CC": self.spec["mpi"].mpicc}
        pip(*PythonPipBuilder.std_args(self), f"--prefix={self.prefix}", ".", extra_env=compiler)
