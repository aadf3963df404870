"""A design's pictures by name."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from ...files.loaded import has_parts
from ...instances.checker import check
from ...instances.design import Design
from ...instances.errors import InputError
from ...instances.result import Result
from ...instances.shop import Shop
from ...instances.text import listed
from ...runtime.atomic import write_text
from .. import measures
from .charts import cost_chart, load_chart
from .floor_plan import FloorScale, floor_plan, floor_scale
from .matrix import matrix_diagram
from .shapes import Diagram
from .svg import to_svg

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURES = ("floor", "matrix", "costs", "loads", "before")


class DesignPictures:
    """The pictures of one design, and the measures behind them, each of which is worked out once."""

    def __init__(self, shop: Shop, answer: Design | Result) -> None:
        design = answer.design if isinstance(answer, Result) else answer
        if design is None:
            raise InputError("the result has no design to draw")
        self.shop, self.design = shop.expanded(), design
        verdict = check(self.shop, design)
        if verdict.cost is None:
            raise InputError(f"the design cannot be drawn for this shop: {listed(verdict.violations, 3)}")
        self.cost, self.violations = verdict.cost, verdict.violations
        self.start = answer.start if isinstance(answer, Result) and answer.start and answer.start.cost else None
        # The pictures that this design lacks, and why.
        self.lacking = {} if self.start else {"before": "the result has no start with a cost"}
        self.lacking |= {} if has_parts(shop) else {"matrix": "a from-to chart has no parts"}
        self.names = [name for name in PICTURES if name not in self.lacking]

    def diagram(self, picture: str) -> Diagram:
        if picture not in PICTURES:
            raise InputError(f"there is no picture '{picture}'; there are {listed(PICTURES)}")
        if picture in self.lacking:
            raise InputError(f"there is no picture '{picture}', since {self.lacking[picture]}")
        if picture == "matrix":
            return matrix_diagram(*self.matrix)
        if picture == "costs":
            return cost_chart(self.cost, self.start.cost if self.start else None)
        if picture == "loads":
            return load_chart(self.design, self.workloads)
        if picture == "before" and self.start:
            return floor_plan(self.shop, self.start.design, self.flows_before, self.scale, self.start.moved)
        return floor_plan(self.shop, self.design, self.flows, self.scale, self.start.moved if self.start else ())

    @cached_property
    def flows(self) -> list[measures.Flow]:
        return measures.flows(self.shop, self.design)

    @cached_property
    def flows_before(self) -> list[measures.Flow]:
        return measures.flows(self.shop, self.start.design) if self.start else []

    @cached_property
    def scale(self) -> FloorScale:
        return floor_scale(self.shop, max((flow.volume for flow in self.flows + self.flows_before), default=1.0))

    @cached_property
    def matrix(self) -> measures.BlockMatrix:
        return measures.block_matrix(self.design)

    @cached_property
    def workloads(self) -> dict[str, measures.Workload]:
        return measures.workloads(self.shop, self.design)


def draw(shop: Shop, answer: Design | Result, picture: str = "floor") -> Figure:
    """One picture. `before` is the floor plan of the start, for a result that has one."""
    from .figures import to_figure

    return to_figure(DesignPictures(shop, answer).diagram(picture))


def save_pictures(shop: Shop, result: Result, folder: Path, image_format: str = "svg") -> list[Path]:
    pictures = DesignPictures(shop, result)
    paths = [folder / f"{name}.{image_format}" for name in pictures.names]
    for path in paths:
        if image_format == "svg":
            write_text(path, to_svg(pictures.diagram(path.stem)))
        else:
            from .figures import save_figure, to_figure

            save_figure(to_figure(pictures.diagram(path.stem)), path)
    return paths
