# The loops over pixels vectorise only at this level.
$(BUILD)/obj/workers/synth/%.o: FILE_CFLAGS += -O3
