"""Cellwright designs a cellular factory at least cost, and proves how good the design is.

The names in `__all__` are the public interface. The sub-packages are its workings and may change.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from .instances.version import VERSION

if TYPE_CHECKING:
    from .api import check, draw, read, read_design, read_result, solve, write, write_report
    from .compare.solving.assessment import Assessment
    from .compare.solving.grouping.assessment import GroupingAssessment
    from .generating import generate
    from .grouping import group, read_matrix
    from .heuristics.evaluator import BudgetExhausted, Evaluator
    from .instances.design import Design, Placement, Routing, Share
    from .instances.errors import InputError, InputWarning
    from .instances.floor import Floor
    from .instances.grouping.matrix import Grouping, Matrix
    from .instances.grouping.result import GroupingResult
    from .instances.hall import Aisle, Clearance, Hall, Obstacle
    from .instances.position import Position
    from .instances.result import Result
    from .instances.shop import Cells, Machine, Moves, Operation, Option, Part, Plan, Shop
    from .modelling import build_model, solve_model
    from .studies import Study, run_study

__version__ = VERSION

__all__ = [
    "Aisle",
    "Assessment",
    "BudgetExhausted",
    "Cells",
    "Clearance",
    "Design",
    "Evaluator",
    "Floor",
    "Grouping",
    "GroupingAssessment",
    "GroupingResult",
    "Hall",
    "InputError",
    "InputWarning",
    "Machine",
    "Matrix",
    "Moves",
    "Obstacle",
    "Operation",
    "Option",
    "Part",
    "Placement",
    "Plan",
    "Position",
    "Result",
    "Routing",
    "Share",
    "Shop",
    "Study",
    "build_model",
    "check",
    "draw",
    "generate",
    "group",
    "read",
    "read_design",
    "read_matrix",
    "read_result",
    "run_study",
    "solve",
    "solve_model",
    "write",
    "write_report",
]

# Each name is imported on first use, so that `import cellwright` and `--help` stay quick. The rest are in `api`.
_HOMES = {
    ".compare.solving.assessment": ["Assessment"],
    ".compare.solving.grouping.assessment": ["GroupingAssessment"],
    ".generating": ["generate"],
    ".grouping": ["group", "read_matrix"],
    ".heuristics.evaluator": ["BudgetExhausted", "Evaluator"],
    ".instances.design": ["Design", "Placement", "Routing", "Share"],
    ".instances.errors": ["InputError", "InputWarning"],
    ".instances.floor": ["Floor"],
    ".instances.grouping.matrix": ["Grouping", "Matrix"],
    ".instances.grouping.result": ["GroupingResult"],
    ".instances.hall": ["Aisle", "Clearance", "Hall", "Obstacle"],
    ".instances.position": ["Position"],
    ".instances.result": ["Result"],
    ".instances.shop": ["Cells", "Machine", "Moves", "Operation", "Option", "Part", "Plan", "Shop"],
    ".modelling": ["build_model", "solve_model"],
    ".studies": ["Study", "run_study"],
}


def __getattr__(name: str) -> Any:
    """Import a public name from the module that defines it, when the name is first used."""
    if name not in __all__:
        raise AttributeError(f"module 'cellwright' has no attribute '{name}'")
    home = next((home for home, names in _HOMES.items() if name in names), ".api")
    return getattr(importlib.import_module(home, __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
