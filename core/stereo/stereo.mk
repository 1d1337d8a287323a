# The loops over pixels and points vectorise only with these.
$(BUILD)/obj/core/stereo/%.o: FILE_CFLAGS += -O3 -fopenmp-simd -ffp-contract=fast -fno-trapping-math
# A point that comes in two registers would be stored and loaded as one, which stalls.
$(BUILD)/obj/core/stereo/overlay.o: FILE_CFLAGS += -fno-tree-slp-vectorize
