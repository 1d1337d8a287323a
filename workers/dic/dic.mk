# The inner loops rely on unrolling and on the loop vectoriser.
$(BUILD)/obj/workers/dic/%.o: FILE_CFLAGS += -O3 -fopenmp-simd -ffp-contract=fast -fno-trapping-math
