"""A study as one self-contained page."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from markupsafe import Markup

from ...compare.study.analysis.results import StudyResults
from ...compare.study.analysis.rows import ShopRuns
from ...instances.gaps import COST
from ...instances.text import amount
from ...runtime.atomic import write_text
from ..grouping import grouping_diagram
from ..pages import render_page
from ..pictures.drawing import DesignPictures
from ..pictures.figures import inline_svg
from ..pictures.svg import to_svg
from . import plots
from .tables import StudyTable, budgets, details, headline, legend, shop_table, target_words

# Each shop's pictures take a second or two to draw, and a few hundred kilobytes.
MOST_SHOPS_DRAWN = 30


class StudyPicture(NamedTuple):
    svg: Markup
    caption: str
    wide: bool = False


class ShopSection(NamedTuple):
    table: StudyTable
    pictures: list[StudyPicture]


def write_report(results: StudyResults, path: Path) -> None:
    """Write the page: what sums the study up, then each shop's table and pictures, then the detailed tables."""
    drawable = [shop for shop in results.shops if shop.best is not None and shop.methods]
    drawn = {shop.case.label: _pictures(results, shop) for shop in drawable[:MOST_SHOPS_DRAWN]}
    profiles = [_profiles(results)] if drawn else []
    page = render_page(
        Path(__file__).parent / "templates" / "study.html",
        title=results.title,
        results=results,
        budgets=budgets(results),
        legend=legend(results),
        opening=headline(results) if len(results.shops) > 1 else [],
        profiles=profiles,
        sections=[ShopSection(shop_table(results, shop), drawn.get(shop.case.label, [])) for shop in results.shops],
        undrawn=len(drawable) - len(drawn),
        details=details(results),
        versions=_versions(results),
    )
    write_text(path, page)


def _versions(results: StudyResults) -> list[str]:
    """List each distinct set of software versions that the runs were made with, as a line of text."""
    lines = []
    for record in results.records.values():
        lines.append(", ".join(f"{package} {version}" for package, version in record.versions.items()))
    return list(dict.fromkeys(lines))


def _profiles(results: StudyResults) -> StudyPicture:
    """Draw the performance profiles, with their caption."""
    caption = (
        "These are performance profiles, in which a curve that is higher and further left is better. A method is not "
        f"counted for a {results.objective.instance_noun} if one of its runs failed there, or if it never reached the "
        f"target ({target_words(results)})."
    )
    return StudyPicture(inline_svg(plots.performance_profiles(results)), caption, wide=True)


def _pictures(results: StudyResults, shop: ShopRuns) -> list[StudyPicture]:
    """Draw one shop's convergence, final gaps, times to target and best solution, each with its caption."""
    assert shop.best is not None
    objective = results.objective
    result = shop.best.result
    convergence = (
        f"The line shows how the median run's best {objective.noun} improves, and the band reaches from the best run "
        "to the worst. The gap axis is linear up to 1 and logarithmic beyond."
    )
    times = (
        f"This shows how long the runs took to reach {target_words(results)}. A bar marks where the other runs "
        "stopped without reaching it."
    )
    value = amount(objective.value(result))
    best = f"The best {objective.solution_noun}, whose {objective.noun} is {value} ({shop.best.who})."
    instance = shop.case.problem.instance
    if objective is COST:
        diagram = DesignPictures(instance, result.design).diagram("floor")
    else:
        diagram = grouping_diagram(instance, result.grouping)
    return [
        StudyPicture(inline_svg(plots.convergence_curves(results, shop)), convergence, wide=True),
        StudyPicture(
            inline_svg(plots.gap_distributions(results, shop)),
            "Each dot is the final gap of one run, and the boxes show the quartiles.",
        ),
        StudyPicture(inline_svg(plots.times_to_target(results, shop)), times),
        StudyPicture(to_svg(diagram), best, wide=True),
    ]
