"""A formulation as an LP or MPS file."""

from __future__ import annotations

import json
import textwrap
from pathlib import Path

from pyomo.opt import ProblemFormat

from ...instances.counting import counting_argument
from ...instances.errors import InputError
from ...instances.shop import Shop
from ...runtime.atomic import replacing, require_writable
from .labels import Labeler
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
    shop = shop.expanded()
    formulation = formulate(shop, method, reduce)
    names = [name for part in shop.parts for name in (part.name, *(plan.name for plan in part.plans))]
    labeler = Labeler([*(machine.name for machine in shop.machines), *names])
    options = {"labeler": labeler} | ({"skip_objective_sense": True} if suffix == ".mps" else {})
    with replacing(path) as scratch:
        formulation.model.write(str(scratch), format=FORMATS[suffix], io_options=options)
        comments = [
            f"Cellwright's {method} formulation of the shop {json.dumps(shop.name)}. It minimises the total cost."
        ]
        if formulation.reductions:
            comments.append(
                f"Reduced: {' and '.join(formulation.reductions)}. The optimum is the same, but a constraint added to "
                "this file can make that wrong; export with --no-reduce first."
            )
        comments += [f"{word} stands for {json.dumps(name)}" for name, word in labeler.words.items() if name != word]
        lines = (f"{COMMENT_MARKS[suffix]} {line}\n" for comment in comments for line in textwrap.wrap(comment, 76))
        scratch.write_text("".join(lines) + scratch.read_text(encoding="ascii"), encoding="ascii")
    return formulation.reductions
