"""Floor plans as the product's own SVG."""

from __future__ import annotations

import re
from pathlib import Path


def svg_in_report(report: Path, figure_id: str) -> str:
    """Take the SVG of one figure out of a report."""
    found = re.search(rf'<figure id="{figure_id}">(<svg.*?</svg>)', report.read_text(encoding="utf-8"), re.DOTALL)
    assert found, f"{report.name} has no figure '{figure_id}'"
    return found[1]
