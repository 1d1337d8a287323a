# `make library`: libkfield, which needs none of the service's packages. It installs none either,
# since a wheel's build calls it.
SONAME := libkfield.so.0
LIBRARY_FILE := libkfield.so.$(VERSION)
TEST_PACKAGES += locales

.PHONY: library
library: $(BUILD)/libkfield.so

$(BUILD)/libkfield.so: $(BUILD)/$(LIBRARY_FILE)
	@ln -sf $(LIBRARY_FILE) $(BUILD)/$(SONAME) && ln -sf $(SONAME) $@

# It is never unloaded, as a thread may linger for a moment after a call.
$(BUILD)/$(LIBRARY_FILE): private override LDFLAGS += -shared -Wl,-soname,$(SONAME) -Wl,-z,defs \
	-Wl,-z,nodelete -Wl,--version-script=library/exports.map
$(BUILD)/$(LIBRARY_FILE): $(BUILD)/obj/library/kfield.o $(BUILD)/library.a | library/exports.map
	@echo "LINK $@"
	@$(call link,$(FORMAT_LIBRARIES))
