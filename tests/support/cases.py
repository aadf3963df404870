"""Shops with known optima: ours from tests/cases, other people's from ../shared where it exists."""

import csv
from functools import cache
from pathlib import Path

import pytest

from cellwright.compare.solving.methods import METHODS
from cellwright.files.shops import load_shop
from cellwright.instances.overrides import Overrides

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "tests" / "cases"
SHARED = ROOT.parent / "shared"

GRID_METHODS = [name for name in METHODS if name != "sweep"]
AWKWARD = ["awkward-1", "awkward-2", "awkward-3", "awkward-4", "awkward-repeats"]
RULES = ["rules-1", "rules-2", "rules-3", "rules-4"]
CAPACITY = ["capacity-1", "capacity-2", "capacity-3", "capacity-4"]
HALLS = ["hall-1", "hall-2", "hall-3", "hall-4", "hall-5", "line-1", "line-2"]
TRIPS = ["trips-1", "trips-2"]
PUBLISHED = ["yin_yasuda_12x12", "yin_yasuda_6x8", "nair_narendran_8x20"]


def shared(relative):
    """A path under ../shared, or a skipped test."""
    if not (SHARED / relative).exists():
        pytest.skip(f"../shared/{relative} is not distributed with the project")
    return SHARED / relative


def case_path(name):
    if name == "paper-example":
        return name
    ours = CASES / f"{name}.json"
    return ours if ours.exists() else shared(f"cases/{name}.json")


@cache
def case(name, **overrides):
    return load_shop(case_path(name), Overrides(**overrides)).shop


def optimum(name):
    ours = name == "paper-example" or (CASES / f"{name}.json").exists()
    with (CASES / "optima.csv" if ours else shared("cases/optima.csv")).open() as table:
        return next(float(row["cost"]) for row in csv.DictReader(table) if row["shop"] == name)
