PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable

.PHONY: audit test refresh bench lab

audit: $(VENV)/.installed
	$(BIN)/lassa-audit run

test: $(VENV)/.installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python -m pytest --numprocesses auto --dist loadfile

refresh: $(VENV)/.installed
	$(BIN)/python -m lassa_common.harness.refresh $(ONLY)

bench: $(VENV)/.installed-test
	$(BIN)/python tests/benchmark.py

lab: $(VENV)/.installed
	$(INSTALL) ".[lab]"
	$(BIN)/jupyter lab notebooks

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

$(VENV)/.installed-test: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) ".[test,pdf,html,sbml]"
	touch $@ $(VENV)/.installed
