"""Reading a shop from any format, and writing one."""

from __future__ import annotations

import json
import os
from dataclasses import dataclass
from pathlib import Path

from ..design import Design
from ..overrides import Overrides
from ..shop import Shop

EXAMPLES = Path(__file__).parent.parent / "examples"


@dataclass(frozen=True)
class Loaded:
    """A shop as read, with today's layout if its file has one, and what the reader assumed or left out."""

    shop: Shop
    start: Design | None = None
    notes: tuple[str, ...] = ()


def load_shop(source: str | os.PathLike[str], overrides: Overrides | None = None) -> Loaded:
    """Read a file or a bundled example, and apply the overrides."""
    path = Path(source) if Path(source).exists() else EXAMPLES / f"{source}.json"
    shop = Shop.from_dict(json.loads(path.read_text(encoding="utf-8")), str(source))
    return Loaded((overrides or Overrides()).apply(shop))
