PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench figures

demo: .venv/core
	$(BIN)/fuzzycream assess 57 65 88 61 24 64 74 44 70 46

test: .venv/dev
	$(BIN)/pytest

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/bench
	rm -rf .benchmarks
	$(BIN)/pytest benchmarks
	$(BIN)/python benchmarks/publish.py

figures: .venv/core
	$(BIN)/fuzzycream figures figures

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/dev .venv/bench: .venv/%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@ .venv/core
