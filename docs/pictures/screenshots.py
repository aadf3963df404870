"""Screenshots of the product's web pages, taken in headless Chromium with no network."""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from .png import small_png

if TYPE_CHECKING:
    from playwright.sync_api import Locator, Page

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-gpu", "--disable-lcd-text"]
WIDTH = 900  # of the window, in pixels
HEIGHT = 2400  # so that nothing which sticks to the foot of the window covers a plan
SHARPNESS = 1.5  # pixels of the picture for each pixel of the window
MARGIN = 10  # pixels above and below what is shown


@contextmanager
def opened(path: Path) -> Iterator[Page]:
    """Open a file in the browser."""
    from playwright.sync_api import sync_playwright

    executable = next(filter(None, map(shutil.which, BROWSERS)), None)
    if executable is None:
        raise SystemExit("Screenshots need Chromium. Install it, or run `python docs/refresh.py --no-png`.")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=executable, args=FLAGS) as browser:
        page = browser.new_page(
            offline=True, viewport={"width": WIDTH, "height": HEIGHT}, device_scale_factor=SHARPNESS
        )
        page.goto(path.as_uri())
        yield page


def screenshot(first: Locator, last: Locator) -> bytes:
    """Photograph the page from the top of one element to the bottom of another."""
    top = first.evaluate("element => element.getBoundingClientRect().top + scrollY") - MARGIN
    bottom = last.evaluate("element => element.getBoundingClientRect().bottom + scrollY") + MARGIN
    clip = {"x": 0, "y": top, "width": WIDTH, "height": bottom - top}
    return small_png(first.page.screenshot(clip=clip, full_page=True))
