# Complex products without the library call that looks after infinities.
$(BUILD)/obj/core/fracture/%.o: FILE_CFLAGS = -O3 -fno-trapping-math $(if $(findstring clang,$(CC)),,-fcx-limited-range)
