# One build serves one minor version and scalar type of PETSc. List more to build more.
petsc: ["3.26"]
scalar: [real]
mpi: [openmpi]
python: ["3.14.* *_cp314"]
c_stdlib: [sysroot]
c_stdlib_version: ["2.34"]
c_compiler_version: ["15"]
fortran_compiler_version: ["15"]
