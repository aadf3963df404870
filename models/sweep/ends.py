"""Reading and writing a label's two ends by the number of their side."""

from __future__ import annotations

from typing import Any

from ...runtime.jit import inline_kernel


@inline_kernel
def end_on(label: Any, side: int) -> float:
    """Return where the last envelope on this side ends."""
    return label["end1"] if side else label["end0"]


@inline_kernel
def set_ends(label: Any, side: int, own_end: float, other_end: float) -> None:
    """Set the end on this side, and the one on the other."""
    label["end0"] = other_end if side else own_end
    label["end1"] = own_end if side else other_end
