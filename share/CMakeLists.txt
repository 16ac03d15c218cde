# Builds a program that uses petscrelax. Copy this file beside app.c, and run
#
#   cmake -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
#
# The target PkgConfig::PETSCRELAX includes the PETSc that petscrelax was built for.
cmake_minimum_required(VERSION 3.16)
project(app LANGUAGES NONE)

find_package(PkgConfig REQUIRED)
pkg_check_modules(PETSCRELAX REQUIRED petscrelax)

# PETSc's compiler brings the right MPI.
if(NOT CMAKE_C_COMPILER)
  pkg_get_variable(CMAKE_C_COMPILER petscrelax ccompiler)
endif()
enable_language(C)
pkg_check_modules(PETSCRELAX REQUIRED IMPORTED_TARGET petscrelax)

add_executable(app app.c)
target_link_libraries(app PRIVATE PkgConfig::PETSCRELAX m)
