$(addprefix $(BUILD)/obj/core/model/,camera.o field.o surface.o): FILE_CFLAGS += -O3 -fno-trapping-math
