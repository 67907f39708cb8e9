PYTHON ?= python3

.PHONY: demo test lint docs bench figures

demo test lint docs bench figures:
	$(PYTHON) dev.py $@
