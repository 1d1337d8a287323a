GENERATED += $(BUILD)/gen/commands.def $(BUILD)/gen/migrations.def
MIGRATIONS := $(sort $(wildcard db/migrations/*.sql))

$(BUILD)/gen/commands.def: FORCE
	@cat /dev/null $(sort $(wildcard server/commands/*.def)) | $(UPDATE)

# 003_frames.sql becomes MIGRATION(3, "its text").
$(BUILD)/gen/migrations.def: FORCE
	@for file in $(MIGRATIONS); do \
		echo "MIGRATION($$(basename $$file | sed 's/^0*//; s/_.*//'),"; \
		sed 's/[\\"?]/\\&/g; s/.*/"&\\n"/' $$file; echo ')'; \
	done | $(UPDATE)
