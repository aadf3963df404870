"""A design's pictures by name."""

from __future__ import annotations

from collections.abc import Collection
from enum import StrEnum
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from ...files.loaded import has_parts
from ...instances.checker import check
from ...instances.design import Design
from ...instances.errors import InputError
from ...instances.result import Baseline, Result
from ...instances.shop import Shop
from ...instances.text import listed
from ...runtime.atomic import write_text
from .. import measures
from .arrows import FlowWidths
from .charts import cost_chart, load_chart
from .floor_plan import FloorDrawing, floor_plan
from .grid import GridDrawing
from .matrix import matrix_diagram
from .shapes import Diagram
from .svg import to_svg

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Picture(StrEnum):
    """The pictures of a design, by the names that users and files call them."""

    FLOOR = "floor"
    MATRIX = "matrix"
    COSTS = "costs"
    LOADS = "loads"
    BEFORE = "before"  # the floor plan of the start


PICTURES = tuple(picture.value for picture in Picture)


class DesignPictures:
    """The pictures of one design, and the measures behind them, each of which is worked out once."""

    def __init__(self, shop: Shop, answer: Design | Result) -> None:
        design = answer.design if isinstance(answer, Result) else answer
        if design is None:
            raise InputError("the result has no design to draw")
        self.shop = shop.expanded()
        self.design = design
        verdict = check(self.shop, design)
        if verdict.cost is None:
            raise InputError(f"the design cannot be drawn for this shop: {listed(verdict.violations, 3)}")
        self.cost = verdict.cost
        self.violations = verdict.violations
        self.start = _costed_start(answer)
        self.why_missing = {}
        if self.start is None:
            self.why_missing[Picture.BEFORE] = "the result has no start with a cost"
        if not has_parts(shop):
            self.why_missing[Picture.MATRIX] = "a from-to chart has no parts"
        self.names = [picture.value for picture in Picture if picture not in self.why_missing]

    def diagram(self, name: str) -> Diagram:
        """The picture of this name. One that is unknown, or that this design does not have, is refused."""
        if name not in PICTURES:
            raise InputError(f"there is no picture '{name}'; there are {listed(PICTURES)}")
        picture = Picture(name)
        if picture in self.why_missing:
            raise InputError(f"there is no picture '{name}', since {self.why_missing[picture]}")
        if picture is Picture.MATRIX:
            return matrix_diagram(*self.matrix)
        if picture is Picture.COSTS:
            return cost_chart(self.cost, self.start.cost if self.start else None)
        if picture is Picture.LOADS:
            return load_chart(self.design, self.workloads)
        if self.start is None:
            return self.answer_plan()
        if picture is Picture.FLOOR:
            return self.answer_plan(relocated=self.start.moved)
        start = self.start
        return floor_plan(self.shop, start.design, self.flows_before, self.floor, self.flow_widths, start.moved)

    def answer_plan(self, relocated: Collection[str] = ()) -> Diagram:
        """The design's floor plan, with the mark of relocation on these machines."""
        return floor_plan(self.shop, self.design, self.flows, self.floor, self.flow_widths, relocated)

    @cached_property
    def flows(self) -> list[measures.Flow]:
        return measures.flows(self.shop, self.design)

    @cached_property
    def flows_before(self) -> list[measures.Flow]:
        return measures.flows(self.shop, self.start.design) if self.start else []

    @cached_property
    def floor(self) -> FloorDrawing:
        """How this shop's kind of floor is drawn."""
        if self.shop.floor.hall is None:
            return GridDrawing(self.shop)
        from .hall import HallDrawing

        plans = [(self.design, self.flows)]
        if self.start is not None:
            plans.append((self.start.design, self.flows_before))
        return HallDrawing(self.shop, plans)

    @cached_property
    def flow_widths(self) -> FlowWidths:
        """One scale of widths for the start's flows and the answer's."""
        greatest_volume = max((flow.volume for flow in self.flows + self.flows_before), default=0.0)
        return FlowWidths(greatest_volume or 1.0, self.floor.widest_line)

    @cached_property
    def matrix(self) -> measures.BlockMatrix:
        return measures.block_matrix(self.design)

    @cached_property
    def workloads(self) -> dict[str, measures.Workload]:
        return measures.workloads(self.shop, self.design)


def _costed_start(answer: Design | Result) -> Baseline | None:
    """Return the start that the answer can be compared with, if it has one whose cost is known."""
    if isinstance(answer, Result) and answer.start and answer.start.cost:
        return answer.start
    return None


def draw(shop: Shop, answer: Design | Result, picture: str = "floor") -> Figure:
    """One picture. `before` is the floor plan of the start, for a result that has one."""
    from .figures import to_figure

    return to_figure(DesignPictures(shop, answer).diagram(picture))


def save_pictures(shop: Shop, result: Result, folder: Path, image_format: str = "svg") -> list[Path]:
    """Write each of the result's pictures to a file in `folder`, and return their paths."""
    pictures = DesignPictures(shop, result)
    paths = [folder / f"{name}.{image_format}" for name in pictures.names]
    for path in paths:
        if image_format == "svg":
            write_text(path, to_svg(pictures.diagram(path.stem)))
        else:
            from .figures import save_figure, to_figure

            save_figure(to_figure(pictures.diagram(path.stem)), path)
    return paths
