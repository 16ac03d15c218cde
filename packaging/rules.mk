# A PETSc from conda needs its environment's MPI wrappers, whether or not that is active, and whatever compiler its activation has named.
# The wrappers call conda's own compilers, so without those they are told to call the system's.
CONDA_PETSC := $(patsubst %/conda-meta,%,$(wildcard $(addsuffix /conda-meta,$(call petsc,--variable=prefix))))
ifneq ($(CONDA_PETSC),)
  ifeq ($(filter $(CONDA_PETSC)/bin,$(subst :, ,$(PATH))),)
    export PATH := $(CONDA_PETSC)/bin:$(PATH)
  endif
  ifneq ($(findstring -conda-,$(CC)),)
    CC := $(call petsc,--variable=ccompiler)
  endif
  ifneq ($(findstring -conda-,$(FC)),)
    FC := $(call petsc,--variable=fcompiler)
  endif
  conda_lacks = $(if $(wildcard $(addsuffix /*-conda-*-$(1),$(subst :, ,$(PATH)))),,yes)
  ifneq ($(call conda_lacks,cc),)
    export OMPI_CC ?= cc
    export MPICH_CC ?= cc
  endif
  ifneq ($(call conda_lacks,c++),)
    export OMPI_CXX ?= c++
    export MPICH_CXX ?= c++
  endif
  ifneq ($(call conda_lacks,gfortran),)
    export OMPI_FC ?= gfortran
    export MPICH_FC ?= gfortran
  endif
endif
