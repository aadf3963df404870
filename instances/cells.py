"""The rules for a shop's cells, and the weights of moves within and between them."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from . import limits
from .records import ANY_CASE, Amount, Name, Positive, Record

IntracellRule = Annotated[Literal["family", "machines"], ANY_CASE]


class Cells(Record):
    """The cells that are to be formed.

    Attributes:
        count: How many there are (C).
        min_size: The fewest machines in one (L_M).
        max_size: The most machines in one (U_M), if there is a limit.
        contiguous: Whether each must be in one piece on the floor.
        together: Pairs of machines that must share a cell.
        apart: Pairs of machines that must not.
    """

    count: Annotated[Positive, Field(le=limits.MACHINES)]
    min_size: Annotated[Positive, Field(le=limits.MACHINES)] = 1
    max_size: Positive | None = None
    contiguous: StrictBool = False
    together: tuple[tuple[Name, Name], ...] = ()
    apart: tuple[tuple[Name, Name], ...] = ()

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        if self.max_size is not None and self.min_size > self.max_size:
            raise ValueError(f"min_size {self.min_size} is above max_size {self.max_size}")
        return self


class Moves(Record):
    """How moves are weighed.

    Attributes:
        intracell_weight: The weight of a move inside a cell (w1).
        intercell_weight: The weight of any other move (w2), which is no less.
        intracell_rule: With "family" only the cell of the part's family counts as inside; with "machines" any does.
    """

    intracell_weight: Amount = 0.1
    intercell_weight: Amount = 0.9
    intracell_rule: IntracellRule = "family"

    @model_validator(mode="after")
    def _check_weights(self) -> Self:
        if self.intracell_weight > self.intercell_weight:
            raise ValueError(
                f"intracell_weight (w1 = {self.intracell_weight:g}) must not be above "
                f"intercell_weight (w2 = {self.intercell_weight:g})"
            )
        return self
