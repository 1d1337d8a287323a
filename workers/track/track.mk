# The loops over pixels vectorise only at this level.
$(BUILD)/obj/workers/track/%.o: FILE_CFLAGS += -O3
