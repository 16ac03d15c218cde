# make python: the package, in $(BUILD)/python, for the petsc4py of $(PYTHON). "pip install ." runs this.
# make fortran: the module, in $(BUILD)/fortran, and its library. Python 3 writes the source of both from the headers.
find    = $(shell export PETSC_DIR='$(PETSC_DIR)' PETSC_ARCH='$(PETSC_ARCH)' PATH='$(PATH)' $(if $(OMPI_FC),OMPI_FC='$(OMPI_FC)' MPICH_FC='$(MPICH_FC)'); . scripts/find.sh; $(1))
PYTHON ?= $(call find,petsc4py_python || echo python3)
FFLAGS ?= -O2 -g
ifeq ($(origin FC),default)
  FC := $(call petsc,--variable=fcompiler)
endif

API_SOURCES := bindings/api.py $(wildcard include/*.h src/interface/*.c)
PACKAGE     := $(BUILD)/python/petscrelax
FORTRAN_LIB := $(BUILD)/lib/libpetscrelax_fortran.so

python_says       = $(call find,use_petsc4py; $(PYTHON) -c '$(1)')
PETSC4PY_INCLUDE ?= $(call python_says,import petsc4py; print(petsc4py.get_include()))
PYTHON_INCLUDE    = $(call python_says,import sysconfig; print(sysconfig.get_path("include")))

.PHONY: python fortran

python: $(addprefix $(PACKAGE)/,_core.so _api.py _plot.py py.typed libpetscrelax.so $(notdir $(wildcard bindings/python/*.py)))
fortran: $(FORTRAN_LIB)

# The module is installed where it can be built.
install: $$(if $$(and $$(FC),$$(filter install,$$(MAKECMDGOALS))),$$(call find,fortran_obstacle >/dev/null || echo fortran))

# Another Python rebuilds the extension.
$(BUILD)/obj/python/flags: petsc
	@mkdir -p $(@D); echo '$(PYTHON_INCLUDE) $(PETSC4PY_INCLUDE)' >$@.new; cmp -s $@.new $@ || mv $@.new $@

$(BUILD)/obj/python/_core.pyx: bindings/to_python.py $(API_SOURCES)
	$(call quiet,GEN) $(PYTHON) -B $< $(@D)

$(BUILD)/obj/python/_core.c: $(BUILD)/obj/python/_core.pyx bindings/python/runtime.pxi $(BUILD)/obj/python/flags
	$(call quiet,CYTHON) $(PYTHON) -m cython -3 -Ibindings/python --module-name petscrelax._core $< -o $@

# The glue spends its time inside Python, so optimising it would only slow the build.
$(BUILD)/obj/python/_core.o: $(BUILD)/obj/python/_core.c bindings/support.h $(BUILD)/flags
	$(call quiet,CC) $(CC) -fPIC -Ibindings -Iinclude $(PETSC_CFLAGS) -I'$(PYTHON_INCLUDE)' -I'$(PETSC4PY_INCLUDE)' $(CPPFLAGS) -DNDEBUG -O0 -c $< -o $@

$(PACKAGE)/_core.so: $(BUILD)/obj/python/_core.o | $(PACKAGE)/libpetscrelax.so
	$(call quiet,LD) $(LINK) -shared $< -L$(PACKAGE) -lpetscrelax -Wl,-rpath,'$$ORIGIN' $(PETSC_LIBS) -o $@

$(PACKAGE)/_api.py: $(BUILD)/obj/python/_core.pyx
	$(call quiet,CP) cp $(<D)/_api.py $@

$(PACKAGE)/_plot.py: scripts/plot
	$(call quiet,CP) cp $< $@

$(PACKAGE)/libpetscrelax.so: $(LIBRARY)
	$(call quiet,CP) cp $< $@

$(PACKAGE)/%.py: bindings/python/%.py
	$(call quiet,CP) cp $< $@

$(PACKAGE)/py.typed:
	$(call quiet,GEN) touch $@

$(BUILD)/obj/fortran/procedures.inc: bindings/to_fortran.py $(API_SOURCES)
	$(call quiet,GEN) $(PYTHON) -B $< $(@D)

# Compilers agree on no flag for the module's directory, but all write to the current one.
$(BUILD)/obj/fortran/petscrelax.o: bindings/fortran/petscrelax.F90 $(BUILD)/obj/fortran/procedures.inc $(BUILD)/flags
	$(if $(FC),,$(error This PETSc was configured without Fortran))
	$(call quiet,FC) mkdir -p $(BUILD)/fortran; cd $(BUILD)/fortran && \
	  $(FC) -fPIC -I$(abspath $(@D)) $(call petsc,--cflags-only-I) $(FFLAGS) -c $(abspath $<) -o $(abspath $@)

$(BUILD)/obj/fortran/support.o: bindings/fortran/support.c bindings/support.h $(BUILD)/flags
	$(call quiet,CC) $(COMPILE) -fPIC -fvisibility=hidden -c $< -o $@

$(FORTRAN_LIB): $(BUILD)/obj/fortran/petscrelax.o $(BUILD)/obj/fortran/support.o | $(LIBRARY)
	$(call quiet,LD) $(FC) $(SANITIZER) $(LDFLAGS) -shared -Wl,-soname,$(@F) $^ -L$(@D) -lpetscrelax -Wl,-rpath,'$$ORIGIN' $(PETSC_LIBS) -o $@
