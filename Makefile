PYTHON ?= python3
# Test processes: one a core, up to four. JOBS=0 runs the tests in pytest's own process.
JOBS ?= logical
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: study test lab lint benchmark lock

study: .venv/installed
	$(BIN)/dckmst study $(ARGS)

test: .venv/installed
	$(BIN)/python -m pytest -n $(JOBS) --maxprocesses 4 --dist loadfile $(ARGS)

lab: .venv/installed
	$(BIN)/jupyter lab notebooks $(ARGS)

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: .venv/installed
	$(PIP) -c requirements.txt -r benchmarks/requirements.txt
	$(BIN)/python -m benchmarks $(ARGS)

# Pin anew after a change to the dependencies in pyproject.toml. Needs uv.
COMPILE := uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate
lock:
	$(COMPILE) --extra lab --extra dask --extra gis --extra dev -o requirements.txt
	$(COMPILE) --extra benchmark -c requirements.txt -o benchmarks/requirements.txt \
		$$(sed 's/==.*//; s/^/--no-emit-package=/' requirements.txt)

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info < (3, 11) and sys.exit("dckmst needs Python 3.11 or newer: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(PIP) -r requirements.txt
	$(PIP) --no-deps --no-build-isolation -e .
	touch $@
