"""The reading: a few lines that let the user see whether a file was understood."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..instances.text import amount, counted
from .loaded import FLOW_PLAN

_PARTS_SHOWN = 4
_PLANS_SHOWN = 2
_STEPS_SHOWN = 12
_OPTIONS_SHOWN = 3


def reading_of(label: str, said: Sequence[str], shop: dict[str, Any]) -> tuple[str, ...]:
    """Return what the reader `said` of the file, its kind first, and then the first routes and the shop's totals."""
    kind, *lines = said
    parts = shop["parts"]
    machines = counted(sum(machine.get("count", 1) for machine in shop["machines"]), "machine")
    if parts[0]["plans"][0]["name"] == FLOW_PLAN:
        lines += _about_flows(parts, machines)
    else:
        lines += _about_parts(parts, machines)
    return (f"Read {label} as {kind}:", *(f"  {line}" for line in lines))


def _about_flows(parts: list[dict[str, Any]], machines: str) -> list[str]:
    """Write the first flows of a chart, and its totals."""
    lines = [f"{_route(part['plans'][0])}: {amount(part['demand'])}" for part in parts[:_PARTS_SHOWN]]
    return [*lines, f"In all: {machines}, {counted(len(parts), 'flow')}, a total flow of {_total_demand(parts)}"]


def _about_parts(parts: list[dict[str, Any]], machines: str) -> list[str]:
    """Write the routes of the first parts, and the shop's totals."""
    lines = []
    for part in parts[:_PARTS_SHOWN]:
        routes = list(map(_route, part["plans"][:_PLANS_SHOWN]))
        if len(part["plans"]) > _PLANS_SHOWN:
            routes.append("...")
        lines.append(f"{part['name']:.60}, demand {amount(part['demand'])}: {'; or '.join(routes)}")
    plans = [plan for part in parts for plan in part["plans"]]
    counts = [counted(len(parts), "part")]
    if len(plans) > len(parts):
        counts.append(counted(len(plans), "plan"))
    counts += [machines, counted(sum(len(plan["operations"]) for plan in plans), "operation")]
    return [*lines, f"In all: {', '.join(counts)}, a total demand of {_total_demand(parts)}"]


def _total_demand(parts: list[dict[str, Any]]) -> str:
    """Write the sum of the parts' demands."""
    return amount(sum(part["demand"] for part in parts))


def _route(plan: dict[str, Any]) -> str:
    """Write a plan's first steps, as in `Saw (0.5) > Lathe (2) or Mill (3)`."""
    steps = [_step(operation["options"]) for operation in plan["operations"][:_STEPS_SHOWN]]
    if more := len(plan["operations"]) - len(steps):
        steps.append(f"{more:,} more")
    return " > ".join(steps)


def _step(options: list[dict[str, Any]]) -> str:
    """Write an operation's first machines, each with its time if it has one."""
    shown = []
    for option in options[:_OPTIONS_SHOWN]:
        time = f" ({amount(option['time'])})" if option.get("time") else ""
        shown.append(f"{option['machine']:.40}{time}")
    if more := len(options) - len(shown):
        shown.append(f"{more} more")
    return " or ".join(shown)
