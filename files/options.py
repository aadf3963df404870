"""What a user can say about how a file is to be read."""

from __future__ import annotations

import codecs
import os
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, field_validator

from ..instances.records import ByName, FrozenDict, Name, Record

FileName = Annotated[str, BeforeValidator(lambda given: os.fspath(given) if isinstance(given, os.PathLike) else given)]


class ReadOptions(Record):
    """Each is needed only where the file itself leaves the matter open."""

    encoding: str | None = Field(None, description="The encoding of a text file, such as cp949.")
    columns: ByName[str] = Field(default_factory=FrozenDict, description="The header of the column for each role.")
    decimal: Literal["point", "comma"] | None = Field(None, description="The decimal mark of a table's numbers.")
    sheet: Name | None = Field(None, description="The sheet of a workbook that holds the routings.")
    dates: Literal["day-first", "month-first"] | None = Field(None, description="What 01/02/2024 means in a log.")
    demand: FileName | None = Field(None, description="A second table, with the demand for each part.")

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, name: str | None) -> str | None:
        if name is not None:
            try:
                "a".encode(codecs.lookup(name).name)
            except (LookupError, ValueError):
                raise ValueError(f"unknown encoding {name!r}; try utf-8, utf-16, cp1252 or cp949") from None
        return name
