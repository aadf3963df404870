"""What a user's method returned, as plain claims for the checker."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from typing import Any, get_args

from ....instances.errors import InputError
from ....instances.records import Record
from ....instances.result import Status
from ....instances.text import listed


def claims_in(returned: Any, solution: str, objective: str) -> dict[str, Any]:
    """Read the claims of a solution or a result, as an object or in JSON form. Anything else raises `InputError`.

    `solution` and `objective` are the keys under which a result has those, such as `design` and `cost`. A dict with
    neither the solution's key nor a status is itself the solution. An unusable count of evaluations is dropped.
    """
    result = _plain(returned)
    if not isinstance(result, dict):
        raise InputError(f"it must be a {solution} or a result, not {type(returned).__name__}")
    if not result.keys() & {solution, "status"}:
        result = {solution: result}
    status = result.get("status") or ("unknown" if result.get(solution) is None else "feasible")
    if status not in get_args(Status):
        raise InputError(f"status: must be one of {listed(get_args(Status))}, not {status!r:.60}")
    value = result.get(objective)
    if isinstance(value, dict):
        value = value.get("total")
    evaluations = result.get("evaluations")
    return {
        "status": status,
        solution: result.get(solution),
        "cost": _number(value, objective),
        "bound": _number(result.get("bound"), "bound"),
        "evaluations": evaluations if isinstance(evaluations, int) and 0 <= evaluations < 2**62 else None,
    }


def _plain(value: Any) -> Any:
    """Turn records into dicts, and NumPy's numbers and arrays into Python's, at every depth."""
    if isinstance(value, Record | Mapping):
        return {_plain(key): _plain(each) for key, each in dict(value).items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return value.tolist() if hasattr(value, "tolist") else value


def _number(value: Any, name: str) -> float | None:
    """Return a claimed value as a float, or None for none, and refuse what is not a number."""
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{name}: must be a number, not {value!r:.60}")
    return float(value)
