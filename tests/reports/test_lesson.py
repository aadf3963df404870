"""The lesson."""

import re
import shutil
import subprocess

import pyomo.environ as pyo
import pytest

import cellwright
from cellwright.compare.solving.runner import Budget
from cellwright.reports.lesson.building import build_lesson
from cellwright.reports.lesson.writing import write_lesson
from support.browser import opened
from support.cases import case
from support.shops import AWKWARD_NAMES, renamed, shop_of

SHOP = renamed(case("paper-example"), AWKWARD_NAMES)


@pytest.mark.compiled
def test_the_lesson_counts_the_real_model_and_traces_a_part(tmp_path):
    lesson = build_lesson(SHOP, Budget(), cellwright.solve(SHOP).design, "A&B")
    counted = [
        int(count.replace(",", ""))
        for each in lesson.sections
        for count in re.findall(r"and ([\d,]+) rows?", " ".join(each.remarks))
    ]
    assert sum(counted) == len(list(cellwright.build_model(SHOP).component_data_objects(pyo.Constraint)))
    assert [each.title.split()[0] for each in lesson.sections if each.title[0] == "("] == [
        f"({n})" for n in range(1, 14)
    ]
    *_, trace, comparison = lesson.sections
    assert sum(float(row[2]) for row in trace.table[1:-1]) == pytest.approx(float(trace.table[-1][2]))
    weak, strong = (float(row[4].replace(",", "")) for row in comparison.table[1:])
    assert weak < strong
    assert strong <= 4790
    write_lesson(lesson, tmp_path / "lesson.html")
    with opened(tmp_path / "lesson.html") as page:
        assert page.locator("math").count() > 13
        assert "M[1, <b>] + M[2, <b>]" in page.locator("body").inner_text()


@pytest.mark.compiled
def test_the_lesson_compiles_as_latex(tmp_path):
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    shop = renamed(case("rules-1"), ["a_b", "50% & more", "\\input{x}", "$x^2$"])
    write_lesson(build_lesson(shop, Budget(), part="a_b"), tmp_path / "lesson.tex")
    done = subprocess.run(["pdflatex", "-halt-on-error", "lesson.tex"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-1500:]


def test_the_lesson_takes_copies_but_not_capacities():
    data = shop_of(["ABA", "AB"], floor={"rows": 2, "columns": 2}, count=2).to_dict()
    shop = cellwright.Shop.from_dict(data | {"machines": [{"name": "A", "count": 2}, {"name": "B"}]})
    *walk, trace, _ = build_lesson(shop, Budget(), part="P1").sections
    assert any("M[1, A #2]" in row for section in walk for row in section.rows)
    assert trace.table[1][0].startswith("operation 1 on A #")
    with pytest.raises(cellwright.InputError, match=r"does not handle capacities.*method='milp'"):
        build_lesson(case("capacity-2"), Budget())
