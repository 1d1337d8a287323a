.PHONY: demo
demo: all
	@deploy/install-packages $(RUN_PACKAGES)
	@exec $(PYTHON) deploy/demo.py $(BUILD)/kfield
