"""A lesson as a self-contained page, with its mathematics in MathML, or as a LaTeX document."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from latex2mathml.converter import convert
from markupsafe import Markup

from ...instances.errors import InputError
from ...runtime.atomic import require_writable, write_text
from ..pages import latex_text, render_page
from .content import Lesson, Section

_SIGNS = str.maketrans({"≤": r"$\le$", "≥": r"$\ge$", "×": r"$\times$", "·": r"$\cdot$", "…": r"\dots{}"})
_PREAMBLE = r"""% Names in other scripts than Latin need xelatex or lualatex, and a font that has them.
\documentclass{article}
\usepackage[margin=25mm]{geometry}
\usepackage{amsmath}
\usepackage{longtable}
\setlength{\parindent}{0pt}
\setlength{\parskip}{6pt}
\begin{document}"""


def require_lesson_path(path: Path) -> None:
    if path.suffix.lower() not in (".html", ".htm", ".tex"):
        raise InputError("cannot be written: the name must end in .html or .tex", str(path))
    require_writable(path)


def write_lesson(lesson: Lesson, path: Path) -> None:
    if path.suffix.lower() == ".tex":
        body = (line for section in lesson.sections for line in _latex(section))
        text = "\n".join([_PREAMBLE, rf"\section*{{{_text(lesson.title)}}}", *body, r"\end{document}", ""])
    else:
        template = Path(__file__).parent / "templates" / "lesson.html"
        text = render_page(template, title=lesson.title, lesson=lesson, typeset=_mathml)
    write_text(path, text)


def _mathml(latex: str) -> Markup:
    """Only our own formulas come here, never a user's names."""
    return Markup(convert(latex, display="block").replace(' xmlns="http://www.w3.org/1998/Math/MathML"', ""))


def _latex(section: Section) -> Iterator[str]:
    yield rf"\subsection*{{{_text(section.title)}}}"
    yield _text(section.words)
    yield from (rf"\[ {formula.latex} \]" for formula in section.formulas)
    if section.table:
        header, *rows = (" & ".join(map(_text, row)) + r" \\" for row in section.table)
        columns = "l" * section.labels + "r" * (len(section.table[0]) - section.labels)
        yield from (rf"\begin{{longtable}}{{{columns}}}", header, r"\hline", *rows, r"\end{longtable}")
    yield from (f"\n{_text(remark)}" for remark in section.remarks)
    yield from (rf"\begin{{quote}}\raggedright\small\ttfamily {_text(row)}\end{{quote}}" for row in section.rows)


def _text(text: str) -> str:
    return latex_text(text).translate(_SIGNS)
