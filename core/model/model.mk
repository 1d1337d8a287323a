$(BUILD)/obj/core/model/field.o: FILE_CFLAGS += -O3 -fno-trapping-math
