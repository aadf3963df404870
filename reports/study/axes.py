"""What the study's plots have in common: a look for each method, the figure with its legend, and the gap axis."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import cycle
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, NullFormatter

from ...instances.colours import COLOURS
from ...instances.text import printable
from ..pictures.figures import house_style
from ..pictures.shapes import INK

# The palette's yellow is too pale for a line. The dashes keep lines apart where they coincide.
LINE_COLOURS = (*COLOURS[:-1], INK)
DASHES = ("-", "--", "-.", ":")
LONGEST_LABEL = 36  # in letters
LEGEND_LETTERS = 12  # per inch


def looks(methods: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Give each method a colour and a kind of dash, as keywords for Matplotlib."""
    styles = zip(methods, cycle(LINE_COLOURS), cycle(DASHES))
    return {method: {"color": colour, "linestyle": dash, "linewidth": 1.8} for method, colour, dash in styles}


def short(name: str, most: int = LONGEST_LABEL) -> str:
    """Cut a long name to its last `most` letters, since its end is what tells files and variants apart."""
    text = printable(name)
    if len(text) <= most:
        return text
    return "…" + text[-(most - 1) :]


@contextmanager
def panels(count: int, styles: dict[str, dict[str, Any]], height: float = 3.3) -> Iterator[tuple[Figure, list[Axes]]]:
    """A row of axes, with a legend of `styles` below it."""
    with house_style():
        width = 4.7 * count
        labels = [short(name) for name in styles]
        letters_in_entry = 8 + max(map(len, labels), default=0)
        columns = max(1, int(width * LEGEND_LETTERS / letters_in_entry))
        legend_height = 0.2 * math.ceil(len(labels) / columns)
        figure = Figure(figsize=(width, height + legend_height), layout="constrained")
        row = list(figure.subplots(1, count, squeeze=False)[0])
        for axes in row:
            axes.grid(color="#e6e6e6", linewidth=0.6)
            axes.set_axisbelow(True)
        yield figure, row
        if styles:
            handles = [Line2D([], [], **style) for style in styles.values()]
            figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False, handlelength=3)


def logarithmic(axes: Axes, label: str) -> None:
    """A logarithmic x axis, labelled in plain numbers."""
    axes.set_xscale("log")
    axes.set_xlabel(label)
    low, high = axes.get_xlim()
    axes.xaxis.set_major_locator(LogLocator(subs=(1,) if high > 100 * low else (1, 2, 5)))
    if high < 5 * low:
        axes.set_xlim(low / 2, high * 2.5)
    _plain_numbers(axes.xaxis)


def gap_scale(axes: Axes, values: Iterable[float]) -> None:
    """A y axis in per cent that is linear up to 1 and logarithmic beyond, so that both 0 and 300 can be read."""
    shown = [0.0, 1.0, *values]
    axes.set_yscale("symlog", linthresh=1, linscale=0.5)
    axes.set_ylim(min(-0.2, 1.4 * min(shown)), 1.3 * max(shown))
    has_few_decades = max(shown) < 300 and min(shown) > -3
    steps = (1, 2, 5) if has_few_decades else (1,)
    ticks = [sign * step * 10**power for sign in (-1, 1) for power in range(12) for step in steps]
    axes.yaxis.set_major_locator(FixedLocator(sorted([0, *ticks])))
    _plain_numbers(axes.yaxis)


def nothing_to_show(axes: Axes, why: str) -> None:
    """Replace the axes with a sentence that says why they are empty."""
    axes.set_axis_off()
    axes.text(0.5, 0.5, why, ha="center", color="#555555", transform=axes.transAxes)


def _plain_numbers(axis: Axis) -> None:
    """Label an axis's major ticks with numbers such as 0.5 and 20k in place of powers of ten, and no minor ones."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: _abbreviated(value)))
    axis.set_minor_formatter(NullFormatter())


def _abbreviated(value: float) -> str:
    """Write a number with k, M or G for its thousands, millions or billions."""
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:g}{suffix}"
    return f"{value:g}"
