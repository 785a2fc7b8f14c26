PYTHON ?= python3
BIN := .venv/bin

# The tests start many Python processes, each of which would compile the same modules again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-full lint pytest chromium bench

demo: .venv/installed
	$(BIN)/baranov run demo --out results/demo --overwrite
	$(BIN)/baranov report results/demo

test: lint pytest

# The whole of each check that `make test` samples.
test-full: .venv/installed-dev
	$(BIN)/pytest -n auto -m full

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

pytest: .venv/installed-dev chromium
	$(BIN)/pytest -n auto --dist loadfile --no-loadscope-reorder

chromium:
	-@sh tests/install-chromium.sh

bench: .venv/installed-dev
	$(BIN)/python -m tests.benchmarks $(ONLY)

$(BIN)/python:
	$(PYTHON) -c "import sys; sys.exit('Baranov needs Python 3.11 or later' if sys.version_info < (3, 11) else 0)"
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[dev]"
	touch $@ .venv/installed
