# Needs only Python 3.11 or newer. Examples:
#   make demo PYTHON=python3.12
#   make test ARGS="-k broker" WORKERS=0

VENV := .venv
BIN := $(VENV)/bin
WORKERS ?= 3
ARGS ?=

NEW_ENOUGH := -c 'import sys; sys.exit(sys.version_info < (3, 11))'
CANDIDATES := python3 python python3.14 python3.13 python3.12 python3.11
PYTHON ?= $(firstword $(shell for python in $(CANDIDATES); do \
	$$python $(NEW_ENOUGH) 2>/dev/null && echo $$python && break; done) python3)
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check --editable
NPM := npm install --no-save --no-package-lock --no-audit --no-fund
# The tests start hundreds of processes, and each would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help demo test test-all lint faults bench sparkplug-client
# Two pips in one environment would damage it.
.NOTPARALLEL:

help:
	@echo "make demo      run a broker, the monitor, the dashboard and simulated presses"
	@echo "make test      run the tests, but for the long ones"
	@echo "make test-all  run them all"
	@echo "make lint      check style, types and imports"
	@echo "make faults    run the fault tests at full length, against the clock"
	@echo "make bench     measure beside a bare client and Node-RED; needs Mosquitto and npm"

demo: $(VENV)/.installed
	$(BIN)/restroll demo $(ARGS)

test: $(VENV)/.installed-test
	$(BIN)/python -m pytest -n $(WORKERS) --dist loadgroup $(ARGS)

test-all: $(VENV)/.installed-test
	$(BIN)/python -m pytest -n $(WORKERS) --dist loadgroup -m "" $(ARGS)

faults: $(VENV)/.installed-test
	RESTROLL_THOROUGH=1 $(BIN)/python -m pytest tests/faults -m "" $(ARGS)

bench: $(VENV)/.installed-test $(VENV)/bench/.installed
	$(BIN)/python -m tests.benchmarks.service $(ARGS)

# An independent Sparkplug publisher. Without it, the tests that use it are skipped.
sparkplug-client: | $(BIN)/pip
	$(NPM) --prefix $(VENV) --ignore-scripts sparkplug-client@3.2.4 sparkplug-payload@1.0.3 mqtt@4.3.8

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The target is pip, not python: a creation that fails halfway leaves python behind.
$(BIN)/pip:
	@$(PYTHON) $(NEW_ENOUGH) 2>/dev/null || { \
		echo "restroll needs Python 3.11 or newer, but $(PYTHON) says: $$($(PYTHON) -V 2>&1)"; \
		echo "Install a newer one, or name it: make $(MAKECMDGOALS) PYTHON=/path/to/python"; \
		exit 1; } >&2
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(INSTALL) .
	@touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/pip
	$(INSTALL) '.[$*]'
	@touch $@ $(VENV)/.installed

$(VENV)/bench/.installed: | $(BIN)/pip
	$(NPM) --prefix $(@D) node-red@4 better-sqlite3@12
	@touch $@
