# make [all | lib | demo | test | bench | papers | lint | info | clean] [BUILD=dir] [SANITIZE=address,undefined] [WERROR=1]
# PETSc is found through PETSC_DIR and PETSC_ARCH if they are set, and otherwise by pkg-config.

BUILD  ?= build
CFLAGS ?= -O3 -g
JOBS   ?= $(shell getconf _NPROCESSORS_ONLN 2>/dev/null || echo 2)

PETSC_PC := $(if $(PETSC_DIR),$(firstword $(wildcard $(foreach d,$(PETSC_DIR)/$(PETSC_ARCH) $(PETSC_DIR),$(d)/lib/pkgconfig/petsc.pc $(d)/lib/pkgconfig/PETSc.pc))),petsc)
petsc     = $(if $(PETSC_PC),$(shell pkg-config $(1) $(PETSC_PC) 2>/dev/null))

PETSC_VERSION := $(call petsc,--modversion)
PETSC_CFLAGS  := $(patsubst -I%,-isystem %,$(filter-out -D_FORTIFY_SOURCE%,$(call petsc,--cflags)))
PETSC_LIBS    := $(call petsc,--libs) -Wl,-rpath,$(call petsc,--variable=libdir)
ifeq ($(origin CC),default)
  CC := $(or $(call petsc,--variable=ccompiler),mpicc)
endif
COMPLEX := $(shell grep -qs 'define PETSC_USE_COMPLEX' $(addsuffix /petscconf.h,$(filter /%,$(PETSC_CFLAGS))) /dev/null && echo yes)

SANITIZER := $(if $(SANITIZE),-fsanitize=$(SANITIZE) -fno-sanitize-recover=all -fno-omit-frame-pointer)
WARNINGS  := -Wall -Wextra $(if $(WERROR),-Werror)
COMPILE    = $(CC) $(WARNINGS) $(SANITIZER) -Iinclude $(PETSC_CFLAGS) $(CPPFLAGS) $(CFLAGS)
LINK       = $(CC) $(SANITIZER) $(CFLAGS) $(LDFLAGS)
LIB_FLAGS := -Isrc -fPIC -fvisibility=hidden -fopenmp-simd

# A program whose main file says "requires: real" is not built for complex scalars.
buildable = $(if $(COMPLEX),$(shell grep -L 'requires:.* real' $(1) /dev/null | grep -v /dev/null),$(1))
objects   = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))

LIBRARY    := $(BUILD)/lib/libpetscrelax.so
LIB_SRC    := $(wildcard src/*.c src/*/*.c src/*/*/*.c)
EXAMPLES   := $(patsubst examples/%/main.c,%,$(call buildable,$(wildcard examples/*/main.c)))
SHARED_SRC := $(filter-out %/main.c,$(wildcard $(EXAMPLES:%=examples/%/*.c))) $(wildcard test/support/*.c)
TESTS      ?= $(wildcard test/*.c test/*.sh)
PAPERS     ?= $(wildcard test/papers/*.c test/papers/*.sh)
BENCHMARKS ?= $(wildcard test/bench/*.c)
programs    = $(patsubst %.c,$(BUILD)/%,$(call buildable,$(filter %.c,$(1))))

export BUILD SANITIZE

.PHONY: all lib demo test bench papers lint info clean prerequisites petsc test-programs bench-programs papers-programs
.SECONDARY:
.SECONDEXPANSION:
.DELETE_ON_ERROR:

all: lib $(EXAMPLES:%=$(BUILD)/bin/%)
lib: $(LIBRARY)

petsc:
ifeq ($(PETSC_VERSION),)
	@scripts/prerequisites --explain
endif

# Another PETSc or other flags rebuild everything.
$(BUILD)/flags: petsc
	@mkdir -p $(@D)
	@echo '$(COMPILE) $(LINK) $(PETSC_LIBS)' | cmp -s - $@ || echo '$(COMPILE) $(LINK) $(PETSC_LIBS)' > $@

quiet = $(if $(V),,@echo '  $(1) $@';) mkdir -p $(@D);

$(BUILD)/obj/src/%.o: src/%.c $(BUILD)/flags
	$(call quiet,CC) $(COMPILE) $(LIB_FLAGS) -MMD -MP -c $< -o $@

$(BUILD)/obj/%.o: %.c $(BUILD)/flags
	$(call quiet,CC) $(COMPILE) $(if $(filter test/%,$<),-Iexamples -Itest/support -Isrc) -MMD -MP -c $< -o $@

# PETSc closes a library that it loaded before it calls the finalisers, so this one stays in memory.
$(LIBRARY): $(call objects,$(LIB_SRC))
	$(call quiet,LD) $(LINK) -shared -Wl,-soname,$(@F) -Wl,-z,nodelete $^ $(PETSC_LIBS) -ldl -lm -o $@

PROGRAM_LIBS = -L$(BUILD)/lib -lpetscrelax -Wl,-rpath,'$$ORIGIN/../lib:$$ORIGIN/../../lib' $(PETSC_LIBS) -lm

$(BUILD)/bin/%: $$(call objects,$$(wildcard examples/$$*/*.c)) | $(LIBRARY)
	$(call quiet,LD) $(LINK) $^ $(PROGRAM_LIBS) -o $@

# Tests take the examples' problems, and their own helpers, from this archive.
$(BUILD)/obj/shared.a: $(call objects,$(SHARED_SRC))
	$(call quiet,AR) rm -f $@; $(AR) qcs $@ $^

$(BUILD)/test/%: $(BUILD)/obj/test/%.o $(BUILD)/obj/shared.a | $(LIBRARY)
	$(call quiet,LD) $(LINK) $^ $(PROGRAM_LIBS) -o $@

test-programs: all $(call programs,$(TESTS))
papers-programs: all $(call programs,$(PAPERS))
bench-programs: all $(call programs,$(BENCHMARKS))

# These four first install what is missing, and so build in a second make, which finds it.
REMAKE = $(MAKE) --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))

prerequisites:
	@scripts/prerequisites

demo: prerequisites
	@$(REMAKE) $(BUILD)/bin/burgers
	@scripts/demo

test: prerequisites
	@$(REMAKE) test-programs
	@prove --exec test/run $(PROVE_FLAGS) $(TESTS)

papers: prerequisites
	@$(REMAKE) papers-programs
	@prove --exec test/run --verbose $(PAPERS)

bench: prerequisites
	@$(REMAKE) bench-programs
	@test/bench/run $(BENCHMARKS)

lint: petsc
	@JOBS=$(JOBS) scripts/lint $(FILES) -- -Wall -Wextra -Iinclude $(LIB_FLAGS) $(PETSC_CFLAGS) $(patsubst -I%,-isystem %,$(filter -I%,$(shell $(CC) -show 2>/dev/null)))

info: petsc
	@echo 'PETSc:   $(PETSC_VERSION), $(if $(COMPLEX),complex,real), from $(call petsc,--variable=prefix)'
	@echo 'compile: $(COMPILE)'
	@echo 'link:    $(LINK) $(PETSC_LIBS)'
	@echo 'build:   $(BUILD)'

clean:
	rm -rf $(addprefix $(BUILD)/,obj lib bin test flags)

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
