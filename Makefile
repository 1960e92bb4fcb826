PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
BUILD_INPUTS := pyproject.toml hatch_build.py $(wildcard mvd/model/scanner/*.pyx mvd/model/scanner/*.pxi)

.PHONY: demo test lint bench

demo: $(VENV)/.installed
	$(BIN)/mvd check handover examples/house.ifcxml

test: $(VENV)/.installed-dev
	$(BIN)/python -m pytest -q -n auto

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks.run $(BENCH)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: $(BUILD_INPUTS) | $(BIN)/python
	$(INSTALL) -e .
	touch $@

$(VENV)/.installed-%: $(BUILD_INPUTS) | $(BIN)/python
	$(INSTALL) -e ".[$*]"
	touch $@
