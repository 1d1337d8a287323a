# The commands in the docs pick replies apart with jq.
TEST_PACKAGES += jq
