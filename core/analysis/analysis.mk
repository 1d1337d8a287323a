$(BUILD)/obj/core/analysis/look.o: FILE_CFLAGS += -O3 -fopenmp-simd -fno-trapping-math
