# Links the driver with SUNDIALS. test/bench/run calls this from the root of the checkout, with SUNDIALS_FLAGS and SUNDIALS_LIBS.
include makefile

.PHONY: $(BUILD)/test/bench/arkode
$(BUILD)/test/bench/arkode: $(BUILD)/obj/shared.a | $(LIBRARY)
	$(call quiet,CC) $(COMPILE) -Iexamples -Itest/support -Isrc $(SUNDIALS_FLAGS) test/bench/sundials/arkode.c $< $(LDFLAGS) $(SUNDIALS_LIBS) $(PROGRAM_LIBS) -o $@
