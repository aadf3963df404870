"""What a user can say about how a file is to be read."""

from __future__ import annotations

import codecs
import os
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, field_validator

from ..instances.records import ByName, FrozenDict, Name, Record, Whole
from .source import Source


def _checked_table(given: object) -> str | Source:
    """Accept a file's name, or the cells of a data frame."""
    if isinstance(given, os.PathLike):
        given = os.fspath(given)
    if not isinstance(given, str | Source):
        raise ValueError(f"must be a file's name, not {type(given).__name__}")
    return given


# A file's name or a `Source`, which pydantic is not to take apart.
SecondTable = Annotated[Any, AfterValidator(_checked_table)]


class ReadOptions(Record):
    """Each is needed only where the file itself leaves the matter open."""

    encoding: str | None = Field(None, description="The encoding of a text file, such as cp949.")
    columns: ByName[str] = Field(default_factory=FrozenDict, description="The header of the column for each role.")
    decimal: Literal["point", "comma"] | None = Field(None, description="The decimal mark of a table's numbers.")
    sheet: Name | None = Field(None, description="The sheet with the routings, or one of several job shops.")
    dates: Literal["day-first", "month-first"] | None = Field(None, description="What 01/02/2024 means in a log.")
    demand: SecondTable | None = Field(None, description="A second table, with the demand for each part.")
    machines: SecondTable | None = Field(None, description="A second table, with a row for each machine.")
    rows: Annotated[Whole, Field(ge=1, le=2)] | None = Field(None, description="The rows of a row-layout benchmark.")

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, name: str | None) -> str | None:
        """Refuse a name that Python knows no text encoding by."""
        if name is not None:
            try:
                "a".encode(codecs.lookup(name).name)
            except (LookupError, ValueError):
                raise ValueError(f"unknown encoding {name!r}; try utf-8, utf-16, cp1252 or cp949") from None
        return name
