"""The pictures in docs/images, which `make manual` makes from the product.

Each page that has pictures has a module here: `readme` for README.md, and `data_frames` for data-frames.md. Its
`PICTURES` maps the name of each file to a function. The function is given the folder in which the page's examples have
run, and returns the text of an SVG or the bytes of a PNG. A test holds each SVG to its function, so an SVG must be the
same on every run. Any page may show a picture of another page's module.
"""

from __future__ import annotations

import importlib
import importlib.util
import re
from collections.abc import Callable
from pathlib import Path

IMAGES = Path(__file__).resolve().parents[1] / "images"


def pictures_of(page: Path) -> dict[str, Callable[[Path], str | bytes]]:
    """Return the functions that make a page's pictures, by the name of the file."""
    module = f"{__name__}.{page.stem.lower().replace('-', '_')}"
    return importlib.import_module(module).PICTURES if importlib.util.find_spec(module) else {}


def make_picture(page: Path, name: str, folder: Path) -> str | bytes:
    """Make one picture of a page whose examples have run in the folder."""
    picture = pictures_of(page)[name](folder)
    if isinstance(picture, bytes):
        return picture
    # The product numbers hatchings through all the pictures that a process draws, so they are numbered afresh.
    hatchings = re.findall(r'id="(hatch\d+)"', picture)
    return re.sub(r"hatch\d+", lambda found: f"hatch{hatchings.index(found[0])}", picture)
