# Builds programs that use petscrelax. Copy this file beside app.c, app.cpp or app.F90, and run
#
#   cmake -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
#
# The targets bring the PETSc and the MPI that petscrelax was built for.
cmake_minimum_required(VERSION 3.16)
project(app LANGUAGES C)

find_package(petscrelax REQUIRED)

if(EXISTS ${PROJECT_SOURCE_DIR}/app.c)
  add_executable(app app.c)
  target_link_libraries(app PRIVATE petscrelax::petscrelax)
endif()

if(EXISTS ${PROJECT_SOURCE_DIR}/app.cpp)
  enable_language(CXX)
  add_executable(app_cxx app.cpp)
  target_link_libraries(app_cxx PRIVATE petscrelax::petscrelax)
endif()

if(EXISTS ${PROJECT_SOURCE_DIR}/app.F90)
  enable_language(Fortran)
  add_executable(app_fortran app.F90)
  target_link_libraries(app_fortran PRIVATE petscrelax::fortran)
endif()
