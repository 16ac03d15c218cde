# make [all | lib | python | fortran | demo | test | bench | papers | lint | install | uninstall | dist | info | clean]; docs/install.md describes the variables.
# PETSc is found through PETSC_DIR and PETSC_ARCH if they are set, and otherwise by pkg-config.

# conda's compilers set BUILD to the machine's name.
ifeq ($(filter-out $(CONDA_TOOLCHAIN_BUILD) %-conda-linux-gnu,$(BUILD)),)
  BUILD := build
endif
PREFIX ?= /usr/local
CFLAGS ?= -O3 -g
JOBS   ?= $(shell nproc 2>/dev/null || getconf _NPROCESSORS_ONLN 2>/dev/null || echo 2)

VERSION := $(shell awk '/define PETSCRELAX_VERSION_[A-Z]*OR / { printf "%s%s", dot, $$3; dot = "." }' include/petscrelax.h)

# An active conda environment that has PETSc comes before the system's.
ifneq ($(and $(if $(PETSC_DIR),,unset),$(CONDA_PREFIX),$(wildcard $(CONDA_PREFIX)/lib/pkgconfig/PETSc.pc)),)
  export PETSC_DIR := $(CONDA_PREFIX)
endif

PETSC_PC := $(if $(PETSC_DIR),$(firstword $(wildcard $(foreach d,$(PETSC_DIR)/$(PETSC_ARCH) $(PETSC_DIR),$(d)/lib/pkgconfig/petsc.pc $(d)/lib/pkgconfig/PETSc.pc))),petsc)
petsc     = $(if $(PETSC_PC),$(shell pkg-config $(1) $(PETSC_PC) 2>/dev/null))

PETSC_VERSION := $(call petsc,--modversion)
PETSC_CFLAGS  := $(patsubst -I%,-isystem %,$(filter-out -D_FORTIFY_SOURCE%,$(call petsc,--cflags)))
PETSC_LIBS    := $(call petsc,--libs) -Wl,-rpath,$(call petsc,--variable=libdir)
ifeq ($(origin CC),default)
  CC := $(or $(call petsc,--variable=ccompiler),mpicc)
endif
petsc_has = $(shell export PETSC_DIR='$(PETSC_DIR)' PETSC_ARCH='$(PETSC_ARCH)'; . scripts/find.sh; petsc_has $(1) 2>/dev/null && echo yes)
COMPLEX  := $(call petsc_has,PETSC_USE_COMPLEX)

SANITIZER := $(if $(SANITIZE),-fsanitize=$(SANITIZE) -fno-sanitize-recover=all -fno-omit-frame-pointer)
WARNINGS  := -Wall -Wextra $(if $(WERROR),-Werror)
COMPILE    = $(CC) $(WARNINGS) $(SANITIZER) -Iinclude $(PETSC_CFLAGS) $(CPPFLAGS) $(CFLAGS)
LINK       = $(CC) $(SANITIZER) $(CFLAGS) $(LDFLAGS)
LIB_FLAGS := -Isrc -fPIC -fvisibility=hidden -fopenmp-simd

# A program whose main file says "requires: real" or "requires: complex" is built for those scalars alone.
buildable = $(if $(1),$(shell grep -L 'requires:[a-z ]* $(if $(COMPLEX),real,complex)' $(1)))
objects   = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))

LIBRARY    := $(BUILD)/lib/libpetscrelax.so
ARCHIVE    ?= petscrelax-$(VERSION).tar.gz
LIB_SRC    := $(wildcard src/*.c src/*/*.c src/*/*/*.c)
EXAMPLES   := $(patsubst examples/%/main.c,%,$(call buildable,$(wildcard examples/*/main.c)))
SHARED_SRC := $(filter-out %/main.c,$(wildcard $(EXAMPLES:%=examples/%/*.c))) $(wildcard test/support/*.c)
LAYERS     := unit contract methods errors petsc compat examples install
TESTS      ?= $(wildcard test/*.c test/*.sh $(foreach layer,$(LAYERS),test/$(layer)/*.c test/$(layer)/*.sh))
PAPERS     ?= $(wildcard validation/*.c validation/*.sh)
programs    = $(patsubst %.c,$(BUILD)/%,$(call buildable,$(filter %.c,$(1))))

export BUILD SANITIZE QUICK LONG

.PHONY: all lib demo test papers lint install uninstall dist info clean petsc test-programs papers-programs
.SECONDARY:
.SECONDEXPANSION:
.DELETE_ON_ERROR:

# A target that first installs what is missing builds in a second make, which finds it.
REMAKE = $(MAKE) --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))

all: lib $(EXAMPLES:%=$(BUILD)/bin/%)
lib: $(LIBRARY)

# Without PETSc, this says what is missing. Only demo, test, papers and bench install it.
petsc:
ifeq ($(PETSC_VERSION),)
	@scripts/prerequisites --explain
endif

# Another PETSc or other flags rebuild everything. One that is too old stops here, with one message.
FLAGS = $(subst ',,$(PETSC_VERSION) $(COMPILE) $(LINK) $(PETSC_LIBS))
$(BUILD)/flags: petsc
	@mkdir -p $(@D)
	@echo '$(FLAGS)' | cmp -s - $@ || { echo '#include "petsc/compat.h"' | $(COMPILE) -Isrc -Wfatal-errors -E -xc - >/dev/null && echo '$(FLAGS)' >$@; }

# Only unit tests and benchmarks see the library's private headers.
includes = $(if $(filter-out examples/%,$(1)),-Iexamples -Itest/support) $(if $(filter test/unit/% bench/%,$(1)),-Isrc)

quiet = $(if $(V),,@echo '  $(1) $@';) mkdir -p $(@D);

$(BUILD)/obj/src/%.o: src/%.c $(BUILD)/flags
	$(call quiet,CC) $(COMPILE) $(LIB_FLAGS) -MMD -MP -c $< -o $@

$(BUILD)/obj/%.o: %.c $(BUILD)/flags
	$(call quiet,CC) $(COMPILE) $(call includes,$<) -MMD -MP -c $< -o $@

# PETSc closes a library that it loaded before it calls the finalisers, so this one stays in memory.
$(LIBRARY): $(call objects,$(LIB_SRC))
	$(call quiet,LD) $(LINK) -shared -Wl,-soname,$(@F) -Wl,-z,nodelete $^ $(PETSC_LIBS) -ldl -lm -o $@

PROGRAM_LIBS = -L$(BUILD)/lib -lpetscrelax -Wl,-rpath,'$$ORIGIN/../lib:$$ORIGIN/../../lib:$$ORIGIN/../../../lib' $(PETSC_LIBS) -lm

$(BUILD)/bin/%: $$(call objects,$$(wildcard examples/$$*/*.c)) | $(LIBRARY)
	$(call quiet,LD) $(LINK) $^ $(PROGRAM_LIBS) -o $@

# Tests take the examples' problems, and their own helpers, from this archive.
$(BUILD)/obj/shared.a: $(call objects,$(SHARED_SRC))
	$(call quiet,AR) rm -f $@; $(AR) qcs $@ $^

$(BUILD)/test/%: $(BUILD)/obj/test/%.o $(BUILD)/obj/shared.a | $(LIBRARY)
	$(call quiet,LD) $(LINK) $^ $(PROGRAM_LIBS) -o $@

$(BUILD)/validation/%: $(BUILD)/obj/validation/%.o $(BUILD)/obj/shared.a | $(LIBRARY)
	$(call quiet,LD) $(LINK) $^ $(PROGRAM_LIBS) -o $@

# Unit tests call what the library hides, so they link its objects.
$(BUILD)/obj/library.a: $(call objects,$(LIB_SRC))
	$(call quiet,AR) rm -f $@; $(AR) qcs $@ $^

$(BUILD)/test/unit/%: $(BUILD)/obj/test/unit/%.o $(BUILD)/obj/shared.a $(BUILD)/obj/library.a
	$(call quiet,LD) $(LINK) $^ $(PETSC_LIBS) -ldl -lm -o $@

test-programs: all $(call programs,$(TESTS))
papers-programs: all $(call programs,$(PAPERS) $(wildcard validation/support/*.c))

demo:
	@scripts/prerequisites
	+@$(REMAKE) $(BUILD)/bin/burgers
	@scripts/demo

test:
	@scripts/prerequisites test
	+@$(REMAKE) test-programs
	@test/suite -j$(JOBS) $(PROVE_FLAGS) $(TESTS)

papers:
	@scripts/prerequisites papers
	+@$(REMAKE) papers-programs
	@test/suite --verbose $(PROVE_FLAGS) $(PAPERS)

# The check of the layers reads the library's objects.
lint: petsc
	+@$(if $(FILES),true,$(REMAKE) lib)
	@JOBS=$(JOBS) scripts/lint $(FILES) -- -Wall -Wextra -Iinclude $(LIB_FLAGS) $(PETSC_CFLAGS) $(patsubst -I%,-isystem %,$(filter -I%,$(shell $(CC) -show 2>/dev/null)))

install: $(LIBRARY)
	@VERSION=$(VERSION) scripts/install install '$(DESTDIR)' '$(PREFIX)'

uninstall:
	@scripts/install uninstall '$(DESTDIR)' '$(PREFIX)'

# The files that git tracks, or outside a checkout all that make did not make.
dist:
	@mkdir -p $(BUILD)
	@if [ -e .git ]; then git ls-files; else find . \( -path './build*' -o -path './$(BUILD)' -o -name __pycache__ -o -name '*.egg-info' -o -name 'petscrelax-*.tar.gz' \) -prune \
	  -o -type f -print | cut -c 3- | sort; fi >$(BUILD)/manifest
	tar -czf $(ARCHIVE) --owner=0 --group=0 --transform 's,^,petscrelax-$(VERSION)/,' -T $(BUILD)/manifest

info: petsc
	@echo 'PETSc:   $(PETSC_VERSION), $(if $(COMPLEX),complex,real), $(if $(call petsc_has,PETSC_USE_64BIT_INDICES),64,32)-bit indices,' \
	  '$(if $(call petsc_has,PETSC_USE_DEBUG),debug,optimised), from $(call petsc,--variable=prefix)'
	@echo 'compile: $(COMPILE)'
	@echo 'link:    $(LINK) $(PETSC_LIBS)'
	@echo 'build:   $(BUILD)'

clean:
	rm -rf $(addprefix $(BUILD)/,obj lib bin test validation bench python fortran figures flags manifest)

include $(wildcard */rules.mk)
-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
