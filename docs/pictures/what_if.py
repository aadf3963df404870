"""The loads in the report on the job shop."""

from __future__ import annotations

from pathlib import Path

from .screenshots import opened, screenshot


def loads(folder: Path) -> bytes:
    """Photograph the report's chart of the machines' loads."""
    with opened(folder / "job-shop.html") as page:
        heading = page.locator("h2", has_text="loads")
        return screenshot(heading, heading.locator("xpath=following::figure[1]"))


PICTURES = {"what-if-loads.png": loads}
