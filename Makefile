PYTHON ?= python3
# Test processes: one a core, up to four. JOBS=0 runs the tests in pytest's own process.
JOBS ?= logical
BIN := .venv/bin
PINS := requirements.txt benchmarks/requirements.txt
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check $(PINS:%=-c %)
# Each target names the extras of pyproject.toml that it needs, and installs only those.
with = $(patsubst %,.venv/with-%,gis $(1))

.PHONY: study install test lab lint benchmark lock
.NOTPARALLEL:

study: $(call with)
	$(BIN)/dckmst study $(ARGS)

install: $(call with)

test: $(call with,lab dask test)
	$(BIN)/python -m pytest -n $(JOBS) --maxprocesses 4 --dist loadfile $(ARGS)

lab: $(call with,lab)
	$(BIN)/jupyter lab notebooks $(ARGS)

# mypy reads the types of the optional libraries too.
lint: $(call with,lab dask lint)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: $(call with,benchmark)
	$(BIN)/python -m benchmarks $(ARGS)

# Pin anew after a change to the dependencies in pyproject.toml. Needs uv.
COMPILE := uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate
lock:
	$(COMPILE) --extra lab --extra dask --extra gis --extra dev -o requirements.txt
	$(COMPILE) --extra benchmark -c requirements.txt -o benchmarks/requirements.txt \
		$$(sed 's/==.*//; s/^/--no-emit-package=/' requirements.txt)

.venv/with-%: .venv/made pyproject.toml
	$(PIP) --no-build-isolation -e '.[$*]'
	touch $@

.venv/made: $(PINS)
	@$(PYTHON) -c 'import sys; sys.version_info < (3, 11) and sys.exit("dckmst needs Python 3.11 or newer: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(PIP) hatchling
	touch $@
