"""A shop's routes and machines in a form that a test can state on one line."""

from support.cases import ROOT

TABLES = ROOT / "tests" / "cases" / "tables"


def routes(shop):
    """Each part's first plan, as `Saw (2) > Lathe (1.5)`."""
    return {part.name: " > ".join(map(_step, part.plans[0].operations)) for part in shop.parts}


def demands(shop):
    return {part.name: part.demand for part in shop.parts}


def properties(shop):
    """What each machine has beyond its name and the defaults."""
    return {each.name: each.model_dump(exclude_defaults=True, exclude={"name"}) for each in shop.machines}


def _step(operation):
    return " or ".join(f"{each.machine} ({each.time:g})" if each.time else each.machine for each in operation.options)
