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
    """Refuse a path that is neither HTML nor LaTeX, or that cannot be written."""
    if path.suffix.lower() not in (".html", ".htm", ".tex"):
        raise InputError("cannot be written: the name must end in .html or .tex", str(path))
    require_writable(path)


def write_lesson(lesson: Lesson, path: Path) -> None:
    """Write the lesson as LaTeX if the name ends in .tex, and otherwise as a page."""
    if path.suffix.lower() == ".tex":
        body = (line for section in lesson.sections for line in _latex_lines(section))
        text = "\n".join([_PREAMBLE, rf"\section*{{{_escaped(lesson.title)}}}", *body, r"\end{document}", ""])
    else:
        template = Path(__file__).parent / "templates" / "lesson.html"
        text = render_page(template, title=lesson.title, lesson=lesson, typeset=_mathml)
    write_text(path, text)


def _mathml(latex: str) -> Markup:
    """Convert a formula to MathML. Only our own formulas come here, never a user's names."""
    return Markup(convert(latex, display="block").replace(' xmlns="http://www.w3.org/1998/Math/MathML"', ""))


def _latex_lines(section: Section) -> Iterator[str]:
    """Yield a section's lines of LaTeX: its title, words, formulas, table, remarks and rows of the model."""
    yield rf"\subsection*{{{_escaped(section.title)}}}"
    yield _escaped(section.words)
    yield from (rf"\[ {formula.latex} \]" for formula in section.formulas)
    if section.table:
        header, *rows = (" & ".join(map(_escaped, row)) + r" \\" for row in section.table)
        columns = "l" * section.label_columns + "r" * (len(section.table[0]) - section.label_columns)
        yield from (rf"\begin{{longtable}}{{{columns}}}", header, r"\hline", *rows, r"\end{longtable}")
    yield from (f"\n{_escaped(remark)}" for remark in section.remarks)
    yield from (rf"\begin{{quote}}\raggedright\small\ttfamily {_escaped(row)}\end{{quote}}" for row in section.rows)


def _escaped(text: str) -> str:
    """Escape text for LaTeX, with its mathematical signs as commands."""
    return latex_text(text).translate(_SIGNS)
