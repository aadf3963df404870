"""The floor plan, the report and the plot that the researcher's tutorial writes."""

from __future__ import annotations

from pathlib import Path

from .png import saved_png
from .screenshots import opened, screenshot


def report(folder: Path) -> bytes:
    """Photograph the study's report, from its title to its first two plots."""
    with opened(folder / "one-shop" / "report.html") as page:
        return screenshot(page.locator("h1"), page.locator("figure").nth(1))


PICTURES = {
    "researcher-floor.png": saved_png("pictures/floor.png"),
    "researcher-report.png": report,
    "researcher-profiles.png": saved_png("profiles.png"),
}
