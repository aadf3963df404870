"""The picture of the layers, drawn from the import check's list in pyproject.toml."""

from __future__ import annotations

import tomllib
from pathlib import Path
from typing import NamedTuple

from cellwright.reports.pictures.shapes import INK, MUTED, WHITE, Box, Diagram, Label, Line, Look, Polygon, Shape
from cellwright.reports.pictures.style import cell_look
from cellwright.reports.pictures.svg import to_svg

ROOT = Path(__file__).resolve().parents[2]

# Every layer needs a few words here.
JOBS = {
    "cli": "the command line",
    "modelling": "users' own models",
    "studies": "studies from Python",
    "api": "read, solve, check, draw",
    "generating": "random shops",
    "grouping": "matrices from Python",
    "reports": "pictures, reports, the lesson, a study's tables",
    "compare": "running methods, and holding them to each other",
    "files": "reading and writing",
    "models": "exact methods",
    "heuristics": "searches",
    "runtime": "what methods run on",
    "instances": "shops, floors, designs and their checkers",
}

# Lengths are pixels.
WIDTH = 720
LEFT = 84  # of the boxes; the arrow is on their left
RIGHT = 704
TOP = 40
BOX_HEIGHT = 46
GAP = 10  # between boxes


class Layer(NamedTuple):
    names: list[str]  # of packages that may not import each other
    is_in_app: bool


def read_layers() -> list[Layer]:
    """Read the layers from the top down. One that has no folder of its own is part of app/."""
    tools = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]
    contract = next(each for each in tools["importlinter"]["contracts"] if each["type"] == "layers")
    folders = tools["setuptools"]["package-dir"].values()
    layers = []
    for line in contract["layers"]:
        names = [name.strip() for name in line.split("|")]
        layers.append(Layer(names, is_in_app=names[0] not in folders))
    return layers


def layers_svg(_: Path) -> str:
    """Draw a row of boxes for each layer, a frame around those of app/, and an arrow for the way of imports."""
    layers = read_layers()
    in_app = [layer for layer in layers if layer.is_in_app]
    below_app = [layer for layer in layers if not layer.is_in_app]
    y = TOP
    frame_top = TOP - 30
    frame_height = 30 + len(in_app) * (BOX_HEIGHT + GAP)
    shapes: list[Shape] = [
        Box(LEFT, frame_top, RIGHT - LEFT, frame_height, cell_look(1, 0.12), radius=6),
        Label(LEFT + GAP, frame_top + 15, "app/", 15, bold=True),
    ]
    for layer in in_app:
        shapes += _row(layer, LEFT + GAP, RIGHT - GAP, y)
        y += BOX_HEIGHT + GAP
    y += GAP
    for layer in below_app:
        shapes += _row(layer, LEFT, RIGHT, y)
        y += BOX_HEIGHT + GAP
    shapes += _arrow(frame_top, y - GAP)
    footnote = "A box may import from any row below it, and never from one beside it or above it."
    shapes.append(Label((LEFT + RIGHT) / 2, y + 8, footnote, 13, "middle", MUTED))
    return str(to_svg(Diagram("The layers of Cellwright", WIDTH, y + 26, shapes)))


def _row(layer: Layer, left: float, right: float, top: float) -> list[Shape]:
    """Draw a layer's packages side by side, each with its name and its job."""
    width = (right - left + GAP) / len(layer.names) - GAP
    look = Look(WHITE, MUTED) if layer.is_in_app else cell_look(1, 0.12)
    shapes: list[Shape] = []
    for number, name in enumerate(layer.names):
        x = left + number * (width + GAP)
        title = name if layer.is_in_app else f"{name}/"
        shapes.append(Box(x, top, width, BOX_HEIGHT, look, radius=6))
        shapes.append(Label(x + width / 2, top + 15, title, 15, "middle", bold=True))
        shapes.append(Label(x + width / 2, top + 33, JOBS[name], 13, "middle", MUTED))
    return shapes


def _arrow(top: float, bottom: float) -> list[Shape]:
    """Draw an arrow down the left side, labelled as the way of imports."""
    x = LEFT - 30
    return [
        Line((x, top), (x, bottom - 12), INK, 2),
        Polygon([(x, bottom), (x - 7, bottom - 14), (x + 7, bottom - 14)], INK),
        Label(x - 18, (top + bottom) / 2, "imports run down", 14, "middle", turned=True),
    ]


PICTURES = {"layers.svg": layers_svg}
