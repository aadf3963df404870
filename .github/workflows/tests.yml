# The tests on each system that Cellwright is meant for. `make lint` checks this file against the workflow schema.
name: Tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  tests:
    name: Tests on ${{ matrix.system }}
    runs-on: ${{ matrix.system }}
    timeout-minutes: 45
    strategy:
      # A failure on one system should not hide the results on the others.
      fail-fast: false
      matrix:
        system: [ubuntu-latest, macos-latest, windows-latest]
    env:
      # The tests write their sample files in Python's default encoding, which on Windows is not UTF-8.
      PYTHONUTF8: "1"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: pyproject.toml
      - name: Install Cellwright and what its tests need
        run: python -m pip install --editable ".[test]"
      # This is the command of `make test`. Windows has no make.
      - name: Run the tests
        run: python -m pytest -q -n auto --maxprocesses 4 --dist worksteal
