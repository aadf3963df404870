"""The single-row and double-row layout problems of the literature, as shops in a hall with one aisle of no width.

A file holds the number of machines, their lengths, and a square matrix of flows that is symmetric or triangular.
A layout costs the sum, over each pair once, of its flow times the distance between the centres along the row.

The pitch is the step along the aisle at which a machine's centre may stand.
"""

from __future__ import annotations

import math
import re
from fractions import Fraction
from itertools import combinations
from typing import Any

from ..instances import limits
from ..instances.errors import InputError
from ..instances.shop import Shop
from ..instances.text import amount
from .loaded import FLOW_PLAN
from .tokens import Tokens

SEPARATORS = r"\s,"
# The files give no depths, and no depth changes a cost.
DEPTH = 1.0
# The most pitches in an aisle, which has a location on each side at both ends of each.
MOST_PITCHES = limits.HALL_LOCATIONS // 2 - 1

Flows = dict[tuple[int, int], float]


def parse_rows(text: str, name: str, label: str, rows: int, clearance: float | None, notes: list[str]) -> Shop:
    """Read the shop, with room on one side of its aisle or on both. The clearance is added at the sides only."""
    tokens = Tokens(text, label, separators=SEPARATORS)
    size = tokens.whole("the number of machines", 1, limits.MACHINES)
    lengths = [_length(tokens, number) for number in range(1, size + 1)]
    what = f"an entry of the {size} x {size} matrix of flows"
    matrix = [[tokens.amount(what) for _ in range(size)] for _ in range(size)]
    # A clearance of the machines' own takes the place of the hall's, which would be on all four sides.
    shape = {"depth": DEPTH, "clearance": None if clearance is None else {"sides": clearance}}
    shop = {
        "name": name,
        "floor": {"hall": _hall(lengths, rows, clearance or 0.0, notes)},
        "cells": {"count": 1},
        "moves": {"intracell_weight": 1, "intercell_weight": 1, "intracell_rule": "machines"},
        "machines": [{"name": f"M{number}", "width": each} | shape for number, each in enumerate(lengths, 1)],
        "parts": _parts(_flows(matrix, label)),
    }
    return Shop.from_dict(shop, label)


def resembles_rows(text: str) -> bool:
    """Say whether the text has a number alone on its first line, and then lengths and a matrix of that size."""
    opening = re.match(r"\s*(\d{1,4})[ \t,]*[\r\n]", text)
    if opening is None or not 2 <= (size := int(opening[1])) <= limits.MACHINES:
        return False
    tokens = Tokens(text[opening.end() :], "", separators=SEPARATORS)
    try:
        numbers = [tokens.amount("a number") for _ in range(size + size * size)]
    except InputError:
        return False
    diagonal = numbers[size :: size + 1]
    return all(numbers[:size]) and not any(diagonal)


def _length(tokens: Tokens, number: int) -> float:
    """Read one machine's length."""
    what = f"the length of machine {number}"
    length = tokens.amount(what)
    if not limits.LEAST_SIZE <= length <= limits.LENGTH:
        raise tokens.error(f"{what} must be from {limits.LEAST_SIZE:g} to {limits.LENGTH:,.0f}, not {length:g}")
    return length


def _flows(matrix: list[list[float]], label: str) -> Flows:
    """Return the flow of each pair that has any."""
    pairs = list(combinations(range(len(matrix)), 2))
    is_triangular = not any(matrix[j][i] for i, j in pairs) or not any(matrix[i][j] for i, j in pairs)
    for i, j in pairs:
        if not is_triangular and matrix[i][j] != matrix[j][i]:
            raise InputError(
                f"the matrix of flows must be symmetric or triangular, but row {i + 1}, column {j + 1} has "
                f"{amount(matrix[i][j])} and row {j + 1}, column {i + 1} has {amount(matrix[j][i])}; "
                "put the total flow of each pair in both places",
                label,
            )
    flows = {(i, j): flow for i, j in pairs if (flow := max(matrix[i][j], matrix[j][i]))}
    limits.require_within(len(flows), limits.PARTS, "pairs of machines with flow (parts)", label)
    return flows


def _parts(flows: Flows) -> list[dict[str, Any]]:
    """Make a part for each pair with flow. A shop needs a part, so one with no flows gets an idle one."""
    routes: dict[tuple[int, ...], float] = dict(flows.items()) or {(0,): 0.0}
    parts = []
    for route, demand in routes.items():
        names = [f"M{index + 1}" for index in route]
        operations = [{"name": str(step), "options": [{"machine": name}]} for step, name in enumerate(names, 1)]
        plan = {"name": FLOW_PLAN, "operations": operations}
        parts.append({"name": "-".join(names), "demand": demand, "plans": [plan]})
    return parts


def _hall(lengths: list[float], rows: int, clearance: float, notes: list[str]) -> dict[str, Any]:
    """Make a hall that is long enough for all the machines in one row, so that its walls rule out no optimum."""
    widths = [Fraction(str(length)) + 2 * Fraction(str(clearance)) for length in lengths]
    pitch = _pitch(widths, notes)
    length = float(_row_length(widths, pitch))
    return {
        "width": length,
        "depth": rows * DEPTH,
        "pitch": float(pitch),
        "aisles": [{"name": "Aisle", "start": [0.0, DEPTH], "end": [length, DEPTH], "width": 0.0}],
    }


def _row_length(widths: list[Fraction], pitch: Fraction) -> Fraction:
    """Return a length that holds all the machines side by side, with their centres on the pitch."""
    return sum((2 * pitch * math.ceil(width / (2 * pitch)) for width in widths), Fraction(0))


def _pitch(widths: list[Fraction], notes: list[str]) -> Fraction:
    """Return a pitch on which some optimum lies, which is half a length that divides every width.

    If that would give too many locations, return a coarser one and say so.
    """
    scale = math.lcm(*(width.denominator for width in widths))
    divisor = math.gcd(*(int(width * scale) for width in widths))
    # `divisor / scale` is the longest length that divides every width. One that also divides 1 is tried first.
    for pitch in (Fraction(math.gcd(divisor, scale), 2 * scale), Fraction(divisor, 2 * scale)):
        if pitch >= limits.LEAST_SIZE and _row_length(widths, pitch) <= MOST_PITCHES * pitch:
            return pitch
    pitch = Fraction(1, 200)
    while _row_length(widths, pitch) > MOST_PITCHES * pitch:
        pitch *= 10
    notes.append(
        "The machines' lengths are not all multiples of a step that is large enough to work with, so positions are "
        f"tried on a pitch of {float(pitch):g}. A layout with other positions may cost a little less."
    )
    return pitch
