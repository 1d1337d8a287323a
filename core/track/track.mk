# The loops over pixels vectorise only at this level, and complex ones without the library call.
$(BUILD)/obj/core/track/%.o: FILE_CFLAGS += -O3 -fno-trapping-math $(if $(findstring clang,$(CC)),,-fcx-limited-range)
