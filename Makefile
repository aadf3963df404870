# Each target makes the virtual environment it needs, with nothing but Python 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint coverage docs manual

demo: $(VENV)/has-core
	$(BIN)/cellwright compare paper-example

test: $(VENV)/has-test
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist worksteal

# Kernels run uncompiled, so that their branches count too. Tests that would then be too slow are marked `compiled`.
coverage: $(VENV)/has-test $(VENV)/has-coverage
	NUMBA_DISABLE_JIT=1 $(BIN)/python -m pytest -q -n auto --maxprocesses 4 -m "not compiled" --cov --cov-report=
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 -m compiled --cov --cov-append --cov-fail-under=90

docs: $(VENV)/has-docs
	$(BIN)/python -m sphinx --quiet --fresh-env --fail-on-warning --conf-dir docs . build/site

# Rewrites the output that the manual shows, and its pictures. For some pages only: make manual PAGES=docs/engineer.md
manual: $(VENV)/has-test
	$(BIN)/python docs/refresh.py $(PAGES)

# mypy and the import check need the folders as one package, so they work on a copy in the installed shape.
lint: $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/tests.yml
	DENO_NO_UPDATE_CHECK=1 $(BIN)/deno lint --rules-include=no-undef,eqeqeq,no-eval reports/templates/editor
	DENO_NO_UPDATE_CHECK=1 $(BIN)/deno fmt --check --line-width 120 reports/templates/editor
	rm -rf build/lint && mkdir -p build/lint && cp -R app build/lint/cellwright
	cp -R instances runtime files models heuristics compare reports build/lint/cellwright
	cd build/lint && $(abspath $(BIN))/mypy --config-file ../../pyproject.toml -p cellwright
	cd build/lint && $(abspath $(BIN))/lint-imports --config ../../pyproject.toml --no-cache

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Cellwright needs Python 3.11 or later: make PYTHON=...")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
