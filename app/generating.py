"""The public function that makes random shops."""

from __future__ import annotations

import os
from typing import Any

from .files.jsontext import format_json
from .instances import generator
from .instances.design import Design
from .instances.errors import InputError
from .instances.shop import Shop
from .instances.text import option
from .runtime.atomic import write_text


def generate(
    size_class: str | None = None,
    *,
    seed: int = 0,
    kind: str = "table2",
    machines: int | None = None,
    parts: int | None = None,
    hardness: float | None = None,
    solution: str | os.PathLike[str] | None = None,
    **overrides: Any,
) -> Shop:
    """A random shop. The same arguments give the same shop.

    Args:
        size_class: "A1" to "A5", which are the paper's, or "T5", "T6", "S7", "L20" or "L30".
        seed: The seed of the random choices.
        kind: In "table2" installation and handling costs vary by location, and in "flat" they do not. "capacity" has
            copies, a pool, capacities that the work fits, and shared machines. "planted" has a known optimum. "hall" is
            like "capacity", with sizes, pieces per trip and contiguous cells, in a hall with pillars that they fit.
        machines: The number of machines, copies included, in place of a class.
        parts: The number of parts. By default it is the class's, or three for each machine.
        hardness: From 0 to 1, how well a planted shop hides its optimum.
        solution: A .json file in which to save a planted shop's optimal design.
        **overrides: Those of `read`.

    Returns:
        The shop.
    """
    if solution is not None:
        require_solution_path(solution, kind)
    shop, optimum = generator.generate_with_optimum(
        size_class, seed=seed, kind=kind, machines=machines, parts=parts, hardness=hardness, **overrides
    )
    if solution is not None and optimum is not None:
        save_solution(optimum, solution)
    return shop


def require_solution_path(path: str | os.PathLike[str], kind: str) -> None:
    """Refuse a file for the optimum unless the shop is planted and the file is JSON."""
    if kind not in generator.KINDS:
        return  # The generator refuses the kind itself.
    if kind != "planted":
        raise InputError(f"{option('solution')} goes only with {option('kind', 'planted')}")
    if not os.fspath(path).lower().endswith(".json"):
        raise InputError("cannot be written: a design's name must end in .json", str(path))


def save_solution(optimum: Design, path: str | os.PathLike[str]) -> None:
    """Save a planted shop's optimal design as JSON."""
    write_text(path, format_json(optimum.to_dict()))
