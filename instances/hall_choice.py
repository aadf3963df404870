"""The ways to ask for a hall: `auto`, a size such as `40x25`, a drawing's path, or the hall itself."""

from __future__ import annotations

import os
import re
from typing import Annotated, Any

from pydantic import BeforeValidator, Discriminator, Tag

from .hall import Hall, Size

AUTO = "auto"

_NUMBER = r"\s*(\d+\.?\d*|\.\d+)\s*"
_WIDTH_BY_DEPTH = re.compile(f"{_NUMBER}[xX×]{_NUMBER}")


def is_drawing(choice: object) -> bool:
    """Say whether a choice of hall is the path of a drawing."""
    return isinstance(choice, str) and choice.lower().endswith(".dxf")


def _parsed_size(value: Any) -> Any:
    """Turn text such as `3x2` into a pair of numbers."""
    if isinstance(value, list | tuple) and len(value) == 2:
        return value
    if isinstance(value, str) and (match := _WIDTH_BY_DEPTH.fullmatch(value)):
        return float(match[1]), float(match[2])
    raise ValueError(f"must be width x depth, such as 3x2 or 2.5x1.2, not {value!r:.60}")


def _parsed_choice(value: Any) -> Any:
    """Bring a choice of hall to one of its four forms."""
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if isinstance(value, Hall | dict) or is_drawing(value):
        return value
    if isinstance(value, str) and value.strip().lower() == AUTO:
        return AUTO
    try:
        return _parsed_size(value)
    except ValueError:
        forms = "auto, a size in metres such as 40x25, or a drawing whose name ends in .dxf"
        raise ValueError(f"must be {forms}, not {value!r:.60}") from None


def _form_of(choice: Any) -> str:
    """Say which form a choice has, so that a mistake in it gets one message instead of three."""
    if isinstance(choice, str):
        return "<text>"
    return "<list>" if isinstance(choice, list | tuple) else "<object>"


WidthByDepth = Annotated[tuple[Size, Size], BeforeValidator(_parsed_size)]
HallChoice = Annotated[
    Annotated[Hall, Tag("<object>")] | Annotated[tuple[Size, Size], Tag("<list>")] | Annotated[str, Tag("<text>")],
    Discriminator(_form_of),
    BeforeValidator(_parsed_choice),
]
