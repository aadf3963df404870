"""A machine-part matrix, the rules that it is grouped under, and a grouping."""

from __future__ import annotations

import hashlib
from collections import Counter
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, StrictBool, model_validator

from .. import limits
from ..errors import InputError
from ..records import ANY_CASE, ByName, FrozenDict, Name, Positive, Record
from ..text import listed, option

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

    from ..shop import Shop

MOST_ENTRIES = 20_000_000

Objective = Literal["efficacy", "exceptions"]


class GroupingRules(Record):
    """The objective, and the limits on cells.

    Attributes:
        objective: Maximise "efficacy", or minimise "exceptions".
        residual: Whether a cell may lack machines or parts. Only for efficacy, and with no limit.
        cells: The number of cells: exactly this under efficacy, and at most this under exceptions.
        min_size: The fewest machines in a cell. Only for efficacy.
        max_size: The most machines in a cell.
        min_parts: The fewest parts in a cell. Only for efficacy.
    """

    objective: Annotated[Objective, ANY_CASE] = "efficacy"
    residual: StrictBool = False
    cells: Positive | None = None
    min_size: Positive | None = None
    max_size: Positive | None = None
    min_parts: Positive | None = None

    def require_consistent(self) -> None:
        """Refuse settings that do not go together."""
        if self.objective == "exceptions":
            self._require_fit_for_exceptions()
            return
        limits_given = self._given("cells", "min_size", "max_size", "min_parts")
        if self.residual and limits_given:
            raise InputError(f"{option('residual')} does not go with {listed(map(option, limits_given))}")
        if self.min_size and self.max_size and self.min_size > self.max_size:
            raise InputError(f"{option('min_size', self.min_size)} is above {option('max_size', self.max_size)}")

    def _require_fit_for_exceptions(self) -> None:
        """Require the two limits that counting exceptions needs, and refuse those that are only for efficacy."""
        subject = option("objective", "exceptions")
        if extra := self._given("residual", "min_size", "min_parts"):
            raise InputError(f"{subject} does not go with {listed(map(option, extra))}")
        if missing := [name for name in ("cells", "max_size") if getattr(self, name) is None]:
            raise InputError(f"{subject} needs {listed(map(option, missing))}")

    def _given(self, *names: str) -> list[str]:
        """Return those of these settings that are set."""
        return [name for name in names if getattr(self, name)]

    def updated(self, given: GroupingRules) -> GroupingRules:
        """These rules with others on top.

        Args:
            given: Rules of which only what was expressly set counts.

        Returns:
            Both together, or only `given` if it is for another objective or variant.
        """
        changes = given.model_dump(exclude_unset=True)
        merged = self.model_copy(update=changes)
        same_variant = (merged.objective, merged.residual) == (self.objective, self.residual)
        return merged if same_variant else given

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, with only the limits that are set."""
        return {"objective": self.objective} | self.model_dump(mode="json", exclude_defaults=True)


class Matrix(Record):
    """Which parts visit which machines, with the rules to group them under.

    Attributes:
        name: What results call it.
        machines: The machines' names.
        parts: The parts' names.
        rows: For each machine a text with a character for each part: 1 if it visits the machine, and 0 if not.
        rules: The objective and the limits.
    """

    name: Name = "matrix"
    machines: tuple[Name, ...] = Field(min_length=1)
    parts: tuple[Name, ...] = Field(min_length=1)
    rows: tuple[str, ...]
    rules: GroupingRules = Field(default_factory=GroupingRules)

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        """Require distinct names, a 0 or a 1 for each machine and part, some visit, and rules that go together."""
        require_size(len(self.machines), len(self.parts))
        _require_distinct(self.machines, "machine")
        _require_distinct(self.parts, "part")
        rows_are_whole = all(len(row) == len(self.parts) and not row.strip("01") for row in self.rows)
        if len(self.rows) != len(self.machines) or not rows_are_whole:
            raise ValueError("rows: must have for each machine a 0 or a 1 for each part")
        if not any("1" in row for row in self.rows):
            raise ValueError("no part visits any machine, so there is nothing to group")
        self.rules.require_consistent()
        return self

    @classmethod
    def from_array(cls, visits: ArrayLike, source: str | None = None, **fields: Any) -> Self:
        """Build from an array with a row for each machine.

        Args:
            visits: Above 0 where the part visits the machine, and 0 elsewhere.
            source: What messages call the input.
            **fields: `name`, `machines`, `parts` and `rules`. Without names, machines and parts are numbered from 1.

        Returns:
            The matrix.
        """
        import numpy as np

        try:
            array = np.asarray(visits, np.float32)
        except (TypeError, ValueError):
            array = np.empty(0, np.float32)
        if array.ndim != 2 or not (array >= 0).all():
            raise InputError("a matrix must be rows of equal length, with numbers that are 0 or more", source)
        numbered = {"machines": range(1, array.shape[0] + 1), "parts": range(1, array.shape[1] + 1)}
        # Adding the code of `0` turns each 0 or 1 into its character.
        rows = [row.tobytes().decode() for row in (array > 0).astype(np.uint8) + ord("0")]
        return cls.from_dict(numbered | fields | {"rows": rows}, source)

    @classmethod
    def of_shop(cls, shop: Shop) -> Self:
        """A shop's matrix.

        Args:
            shop: Any shop. A machine with copies is one row, and the shop's limits on cells are not taken over.

        Returns:
            The matrix with a 1 wherever the first option of an operation of a part's first plan is.
        """
        require_size(len(shop.machines), len(shop.parts))
        visited = [{operation.options[0].machine for operation in part.plans[0].operations} for part in shop.parts]
        machines = [machine.name for machine in shop.machines]
        rows = ["".join("1" if machine in route else "0" for route in visited) for machine in machines]
        parts = [part.name for part in shop.parts]
        return cls.from_dict({"name": shop.name, "machines": machines, "parts": parts, "rows": rows})

    def incidence(self) -> NDArray[np.int64]:
        """The zeros and ones as an array, with a row for each machine."""
        import numpy as np

        characters = np.frombuffer("".join(self.rows).encode(), np.uint8).reshape(len(self.machines), -1)
        return (characters == ord("1")).astype(np.int64)

    def under(self, rules: GroupingRules) -> Self:
        """The same matrix with other rules.

        Args:
            rules: The objective and the limits.

        Returns:
            A copy that has them.
        """
        rules.require_consistent()
        return self.model_copy(update={"rules": rules})

    def fingerprint(self) -> str:
        """A digest of everything but the name: equal fingerprints mean the same problem."""
        content = self.model_dump_json(exclude={"name"}, exclude_defaults=True)
        return hashlib.sha256(content.encode()).hexdigest()[:32]

    def __repr__(self) -> str:
        return f"<Matrix {self.name!r}: {len(self.machines)} machines, {len(self.parts)} parts>"

    __str__ = __repr__


class Grouping(Record):
    """A cell for each machine and each part.

    Attributes:
        machines: Each machine's cell, counted from 1, by name.
        parts: Each part's cell. If there are none, `check` puts each part where it does best.
    """

    machines: ByName[Positive]
    parts: ByName[Positive] = Field(default_factory=FrozenDict)

    def cells(self) -> dict[int, tuple[list[str], list[str]]]:
        """The machines and the parts of each cell, in the order of the cells' numbers."""
        numbers = sorted({*self.machines.values(), *self.parts.values()})
        members: dict[int, tuple[list[str], list[str]]] = {cell: ([], []) for cell in numbers}
        for side, cell_of in enumerate((self.machines, self.parts)):
            for name, cell in cell_of.items():
                members[cell][side].append(name)
        return members


def _require_distinct(names: tuple[str, ...], kind: str) -> None:
    """Refuse machines, or parts, that share a name."""
    if repeated := [f"'{name}'" for name, times in Counter(names).items() if times > 1]:
        raise ValueError(f"more than one {kind} is named {listed(repeated)}")


def require_size(machines: int, parts: int, source: str | None = None) -> None:
    """Refuse a matrix with too many machines, parts or entries."""
    limits.require_within(machines, limits.MACHINES, "machines", source)
    limits.require_within(parts, limits.PARTS, "parts", source)
    limits.require_within(machines * parts, MOST_ENTRIES, "entries (machines times parts)", source)
