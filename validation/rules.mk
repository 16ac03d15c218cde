# The corpus is one program of several files, in real numbers.
ifndef COMPLEX
papers-programs: $(BUILD)/validation/corpus
endif

$(BUILD)/validation/corpus: $(call objects,$(wildcard validation/corpus/*.c)) $(BUILD)/obj/shared.a | $(LIBRARY)
	$(call quiet,LD) $(LINK) $^ $(PROGRAM_LIBS) -o $@
