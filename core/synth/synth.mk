# The loops over pixels vectorise only at this level.
$(BUILD)/obj/core/synth/%.o: FILE_CFLAGS += -O3
# Complex products without the library call that looks after infinities.
$(BUILD)/obj/core/synth/cut_out.o $(BUILD)/obj/core/synth/bend.o: FILE_CFLAGS += $(if $(findstring clang,$(CC)),,-fcx-limited-range)
