"""Reading each part's shares and routes from the variables of the fast formulation."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

# A smaller value is taken for a solver's rounding.
LEAST_SHARE = 1e-11

# From an operation's number and its machine, how much goes on to each machine of the next. It begins at `SOURCE`.
Network = dict[tuple[int, str | None], dict[str, float]]
SOURCE = (0, None)


class RouteShare(NamedTuple):
    """How much of a part takes one route."""

    share: float
    plan: str
    machines: tuple[str, ...]


def decode_shares(model: Any) -> dict[str, list[RouteShare]]:
    """The shares of each part, whether its routes are listed or it is a flow."""
    shares: dict[str, list[RouteShare]] = {}
    for (part, plan, *machines), share in _positive(model.route):
        shares.setdefault(part, []).append(RouteShare(share, plan, tuple(machines)))
    operations = {(part, family, plan): k for part, family, plan, k, _ in model.step}
    for (part, family, plan), network in _networks(model).items():
        for share, path in _paths(network, operations[part, family, plan]):
            shares.setdefault(part, []).append(RouteShare(share, plan, path))
    return shares


def _positive(variables: Any) -> Iterator[tuple[Any, float]]:
    """Yield the index and the value of each variable that is clearly above 0."""
    return ((key, each.value) for key, each in variables.items() if (each.value or 0) > LEAST_SHARE)


def _networks(model: Any) -> dict[tuple[str, int, str], Network]:
    """Collect the flow of each part, family and plan that has any."""
    networks: dict[tuple[str, int, str], Network] = defaultdict(lambda: defaultdict(dict))
    for (part, family, plan, k, machine), share in _positive(model.step):
        if k == 1:
            networks[part, family, plan][SOURCE][machine] = share
    for (part, family, plan, k, machine, next_machine), share in _positive(model.arc):
        networks[part, family, plan][k, machine][next_machine] = share
    return networks


def _paths(network: Network, length: int) -> Iterator[tuple[float, tuple[str, ...]]]:
    """Take a flow apart into paths. Each uses up an arc, and what a solver's rounding leaves over is dropped."""
    while network[SOURCE]:
        path = _follow_largest_arcs(network, length)
        tails = [SOURCE, *enumerate(path[:-1], 1)]
        share = min(network[tail][head] for tail, head in zip(tails, path, strict=True))
        for tail, head in zip(tails, path, strict=True):
            network[tail][head] -= share
            if network[tail][head] <= LEAST_SHARE:
                del network[tail][head]
        if len(path) == length:
            yield share, tuple(path)


def _follow_largest_arcs(network: Network, length: int) -> list[str]:
    """List the machines met on the way from the source, until the plan or the flow ends."""
    path: list[str] = []
    onward = network[SOURCE]
    while onward and len(path) < length:
        path.append(max(onward, key=onward.__getitem__))
        onward = network[len(path), path[-1]]
    return path
