"""Self-contained HTML pages and LaTeX text, in both of which a user's names stay text."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ..instances.text import amount, counted, percent, printable

_LATEX_SIGNS = str.maketrans(
    {
        **{sign: "\\" + sign for sign in "&%$#_{}"},
        **{sign: "{" + sign + "}" for sign in "[]*"},  # after \\ or a rule they would be read as an option
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "|": r"\textbar{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "`": r"\textasciigrave{}",
        "−": "$-$",
        "–": r"\textendash{}",
    }
)


def render_page(template: Path, **values: Any) -> str:
    """Fill in a template that extends `page.html`. Every value is escaped unless it is `Markup`."""
    loader = FileSystemLoader([template.parent, Path(__file__).with_name("templates")])
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.finalize = lambda value: printable(value) if type(value) is str else value
    environment.filters |= {"amount": amount, "percent": percent, "counted": counted}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.get_template(template.name).render(**values)


def latex_text(text: str) -> str:
    """Escape text so that LaTeX prints it as it is. Hyphens are kept apart, or they would join into a dash."""
    return re.sub(r"-(?=-)", "-{}", printable(text).translate(_LATEX_SIGNS))
