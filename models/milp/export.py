"""A formulation as an LP or MPS file."""

from __future__ import annotations

import json
import textwrap
from collections.abc import Iterable, Iterator
from pathlib import Path

from pyomo.opt import ProblemFormat

from ...instances.counting import counting_argument
from ...instances.errors import InputError
from ...instances.shop import Shop
from ...instances.trips import for_methods
from ...runtime.atomic import replacing, require_writable
from .labels import Labeler
from .minimising import Formulation
from .student import formulate

FORMATS = {".lp": ProblemFormat.cpxlp, ".mps": ProblemFormat.mps}
COMMENT_MARKS = {".lp": "\\", ".mps": "*"}


def export_model(shop: Shop, path: Path, method: str, reduce: bool = True) -> tuple[str, ...]:
    """Write the file, and return the reductions that it has. Its objective is the total cost, constants included."""
    suffix = path.suffix.lower()
    if suffix not in COMMENT_MARKS:
        raise InputError("cannot be written: the name must end in .lp or .mps", str(path))
    require_writable(path)
    if reason := counting_argument(shop):
        raise InputError(f"there is no model to write: {reason}", shop.name)
    shop = for_methods(shop)
    formulation = formulate(shop, method, reduce)
    names = [machine.name for machine in shop.machines]
    for part in shop.parts:
        names += [part.name, *(plan.name for plan in part.plans)]
    labeler = Labeler(names)
    options: dict[str, object] = {"labeler": labeler}
    if suffix == ".mps":
        options["skip_objective_sense"] = True
    with replacing(path) as scratch:
        formulation.model.write(str(scratch), format=FORMATS[suffix], io_options=options)
        heading = _as_comments(_explanations(shop, method, formulation, labeler), COMMENT_MARKS[suffix])
        scratch.write_text(heading + scratch.read_text(encoding="ascii"), encoding="ascii")
    return formulation.reductions


def _explanations(shop: Shop, method: str, formulation: Formulation, labeler: Labeler) -> Iterator[str]:
    """Tell the file's reader what the model is, what it leaves out, and which names had to be respelt."""
    yield f"Cellwright's {method} formulation of the shop {json.dumps(shop.name)}. It minimises the total cost."
    if reductions := formulation.reductions:
        yield (
            f"Reduced: {' and '.join(reductions)}. The optimum is the same, but a constraint added to "
            "this file can make that wrong; export with --no-reduce first."
        )
    for number, position in getattr(formulation.model, "positions", {}).items():
        yield f"Location {number} is the load point {position}"
    for name, word in labeler.words.items():
        if name != word:
            yield f"{word} stands for {json.dumps(name)}"


def _as_comments(paragraphs: Iterable[str], mark: str) -> str:
    """Wrap the paragraphs into short lines that each begin with the format's comment mark."""
    return "".join(f"{mark} {line}\n" for paragraph in paragraphs for line in textwrap.wrap(paragraph, 76))
