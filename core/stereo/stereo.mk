# The loops over pixels and points vectorise only with these.
$(BUILD)/obj/core/stereo/%.o: FILE_CFLAGS += -O3 -fopenmp-simd -ffp-contract=fast -fno-trapping-math
