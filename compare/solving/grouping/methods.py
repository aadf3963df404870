"""The methods for matrices. Each is imported only when it is used."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ....instances.errors import InputError
from ....instances.text import listed, suggestion
from ..methods import Method

if TYPE_CHECKING:
    from ....instances.records import Record


class GroupingMethod(Method):
    """A method whose module obeys the contract in `runtime/grouping.py`."""

    def refusal(self, matrix: Any) -> str | None:
        """Say why the matrix is too large for the method, or return None if it is not."""
        module = self.load()
        return module.refusal(matrix) if hasattr(module, "refusal") else None

    def parameters(self, given: Mapping[str, Any] | None = None) -> Record:
        """Refuse any parameter, since no method for matrices has one."""
        from ....instances.records import Record

        if given:
            raise InputError(f"{self.name} has no parameters, but was given {listed(given)}")
        return Record()


_SEARCH = "...heuristics.grouping.search"
_BNP = "...models.grouping.branch_and_price"

GROUPING_METHODS = {
    method.name: method
    for method in (
        GroupingMethod("auto", ".grouping.auto", True, "proves the optimum if time allows", kernels=(_SEARCH, _BNP)),
        GroupingMethod("bnp", _BNP, True, "proves the optimum by branch and price", True, (_SEARCH, _BNP)),
        GroupingMethod(
            "milp", "...models.grouping.compact", True, "solves a mixed-integer linear program", True, (_SEARCH,)
        ),
        GroupingMethod("search", _SEARCH, False, "is simulated annealing", kernels=(_SEARCH,)),
        GroupingMethod("roc", "...heuristics.grouping.rank_order", False, "is the classic rank order clustering"),
        GroupingMethod(
            "similarity", "...heuristics.grouping.similarity", False, "clusters machines by a similarity coefficient"
        ),
    )
}


def grouping_method(name: str) -> GroupingMethod:
    """Look a method up by its name, and refuse an unknown one."""
    if name not in GROUPING_METHODS:
        hint = f"{suggestion(name, GROUPING_METHODS)}; the methods for a matrix are {listed(GROUPING_METHODS)}"
        raise InputError(f"unknown method '{name}'{hint}")
    return GROUPING_METHODS[name]
