"""An objective that a solver can resolve, however far apart the costs in it are."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .program import Floats, Program

# Costs are capped at this multiple of the incumbent's. Even a thousandth of a capped variable then costs more than it.
CAP = 2e3
# The solver is given no larger cost than this, or ten times this where the tolerance asks for it.
LARGEST_COST = 1e7
# How far a solver's bound can be off, in its own units.
ABSOLUTE_ERROR = 5e-6
# How much further it can be off, as a fraction of the largest cost that it is given.
RELATIVE_ERROR = 1e-13


class Scaling(NamedTuple):
    """An objective in the solver's units."""

    costs: Floats  # for the solver
    unit: float  # what 1 of the solver's stands for

    @property
    def error(self) -> float:
        """How far the solver's bound can be off, in our units."""
        return self.unit * (ABSOLUTE_ERROR + RELATIVE_ERROR * float(np.abs(self.costs).max(initial=0)))


def is_monotone(program: Program) -> bool:
    """Whether no term of the objective can be negative, so that lowering any of its costs gives a relaxation."""
    return bool((program.costs >= 0).all() and (program.lower[program.costs > 0] >= 0).all())


def scaled(program: Program, incumbent: float, tolerance: float) -> Scaling:
    """Costs for a search below an `incumbent`, which may be infinite, to within `tolerance` where that can be had."""
    costs = np.minimum(program.costs, CAP * incumbent) if incumbent > 0 and is_monotone(program) else program.costs
    largest = float(np.abs(costs).max(initial=0)) or 1.0
    unit = max(min(1.0, largest), largest / LARGEST_COST)
    if 0 < tolerance < math.inf and 2 * ABSOLUTE_ERROR * unit > tolerance:
        # With some room, so that the incumbent can fall without another change of scale.
        unit = max(tolerance / (8 * ABSOLUTE_ERROR), largest / (10 * LARGEST_COST))
    return Scaling(costs / unit, unit)
