# make bench measures this PETSc, and then the one in the conda environment NEWEST beside its SUNDIALS. If there is no such folder, micromamba makes it.
# NEWEST= leaves that out, and SUNDIALS_DIR names a SUNDIALS for this PETSc. make bench-publish puts the last results into docs/performance.md.
BENCHMARKS ?= $(wildcard bench/*.c)
NEWEST     ?= $(if $(shell command -v micromamba),$(abspath $(BUILD))/newest)

BENCH_SUPPORT := $(call objects,$(wildcard bench/support/*.c)) $(BUILD)/obj/shared.a
BENCH_SOURCES  = $(BENCHMARKS) $(if $(SUNDIALS_DIR),bench/sundials/arkode.c)
BENCH_RESULTS  = $(BUILD)/bench/rows.tsv $(if $(NEWEST),$(BUILD)/bench/newest/bench/rows.tsv)
SUNDIALS_LIBS  = $(foreach d,$(wildcard $(SUNDIALS_DIR)/lib $(SUNDIALS_DIR)/lib64),-L$(d) -Wl,-rpath,$(d)) -lsundials_arkode -lsundials_nvecserial \
                 $(if $(wildcard $(SUNDIALS_DIR)/lib*/libsundials_core.*),-lsundials_core)
BENCH_REPORT   = . scripts/find.sh; "$$(python_with matplotlib)" bench/report.py
BENCH_NEWEST   = { [ -d '$(NEWEST)' ] || micromamba create -y -q -p '$(NEWEST)' -c conda-forge 'petsc=*=real*' sundials c-compiler pkg-config make; } && \
                 micromamba run -p '$(NEWEST)' env -u MAKEFLAGS -u MAKELEVEL PETSC_DIR='$(NEWEST)' PETSC_ARCH= make -s BUILD='$(BUILD)/bench/newest' \
                 CFLAGS='$(CFLAGS)' SUNDIALS_DIR='$(NEWEST)' BENCHMARKS='$(BENCHMARKS)' bench-rows

.PHONY: bench bench-programs bench-rows bench-publish

$(BUILD)/bench/%: $(BUILD)/obj/bench/%.o $(BENCH_SUPPORT) | $(LIBRARY)
	$(call quiet,LD) $(LINK) $^ $(PROGRAM_LIBS) -o $@

$(BUILD)/bench/sundials/arkode: bench/sundials/arkode.c $(BENCH_SUPPORT) | $(LIBRARY)
	$(call quiet,CC) $(COMPILE) -Iexamples -Itest/support -Isrc -isystem $(SUNDIALS_DIR)/include $^ $(LDFLAGS) $(SUNDIALS_LIBS) $(PROGRAM_LIBS) -o $@

bench-programs: $(call programs,$(BENCH_SOURCES))

bench-rows:
	+@$(REMAKE) bench-programs
	@bench/run $(BENCH_SOURCES)

# An entropy that did not hold fails the run, but only after the tables are out.
bench:
	@scripts/prerequisites papers
	@rm -f $(BENCH_RESULTS)
	+@status=0; $(REMAKE) bench-rows || status=1; \
	  $(if $(NEWEST),$(BENCH_NEWEST) || status=1;) \
	  $(BENCH_REPORT) --figure $(BUILD)/figures/work-precision.png $(BENCH_RESULTS) && exit $$status

bench-publish:
	@$(BENCH_REPORT) --figure docs/figures/work-precision.png --page docs/performance.md $(BENCH_RESULTS)
