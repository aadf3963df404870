"""The reading: a few lines that let the user see whether a file was understood."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..instances.text import amount, counted
from .loaded import FLOW_PLAN

_PARTS_SHOWN = 4
_STEPS_SHOWN = 12


def reading_of(label: str, said: Sequence[str], shop: dict[str, Any]) -> tuple[str, ...]:
    """What the reader `said` of the file, its kind first, then the first routes and the totals of the JSON form."""
    parts, lines = shop["parts"], list(said[1:])
    total, machines = (
        amount(sum(part["demand"] for part in parts)),
        counted(sum(each.get("count", 1) for each in shop["machines"]), "machine"),
    )
    if parts[0]["plans"][0]["name"] == FLOW_PLAN:
        lines += [f"{_route(part['plans'][0])}: {amount(part['demand'])}" for part in parts[:_PARTS_SHOWN]]
        lines.append(f"In all: {machines}, {counted(len(parts), 'flow')}, a total flow of {total}")
    else:
        for part in parts[:_PARTS_SHOWN]:
            routes = "; or ".join(map(_route, part["plans"][:2])) + ("; or ..." if part["plans"][2:] else "")
            lines.append(f"{part['name']:.60}, demand {amount(part['demand'])}: {routes}")
        plans = [plan for part in parts for plan in part["plans"]]
        counts = [counted(len(parts), "part"), *[counted(len(plans), "plan")] * (len(plans) > len(parts)), machines]
        counts.append(counted(sum(len(plan["operations"]) for plan in plans), "operation"))
        lines.append(f"In all: {', '.join(counts)}, a total demand of {total}")
    return (f"Read {label} as {said[0]}:", *(f"  {line}" for line in lines))


def _route(plan: dict[str, Any]) -> str:
    """`Saw (0.5) > Lathe (2) or Mill (3)`, with the time of each where there is one."""
    steps = []
    for operation in plan["operations"][:_STEPS_SHOWN]:
        options = [
            f"{each['machine']:.40}" + (f" ({amount(each['time'])})" if each.get("time") else "")
            for each in operation["options"]
        ]
        steps.append(" or ".join(options[:3]) + (f" or {len(options) - 3} more" if options[3:] else ""))
    more = len(plan["operations"]) - len(steps)
    return " > ".join(steps) + (f" > {more:,} more" if more else "")
