LIBRARIES += libdeflate
BUILD_PACKAGES += libdeflate-dev

# Loops over pixels and points, which only -O3 turns into vector code.
$(addprefix $(BUILD)/obj/workers/formats/,raster.o preview.o stored_field.o): FILE_CFLAGS = -O3
