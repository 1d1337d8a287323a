# Complex products without the library call that looks after infinities.
$(BUILD)/obj/workers/fracture/%.o: FILE_CFLAGS = -O3 -fcx-limited-range
