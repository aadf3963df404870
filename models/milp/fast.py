"""The method `milp`: the same problem as the paper's model, in a formulation made for speed."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Any

from ...instances.shop import Shop
from ...runtime.run import Outcome, Run
from . import partitions
from .routes import binding_capacities
from .solving import SolverChoice, build_and_solve, contiguity_size, require_buildable
from .transport import Transport

if TYPE_CHECKING:
    from .minimising import Formulation

Parameters = SolverChoice

# Restarts, cuts below the root and long strong branching cost more here than they save, and so does looking for designs
# when one is given.
OPTIONS: dict[str, Any] = {
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_find_analytic_centre": False,
    "mip_pscost_minreliable": 2,
}
WITH_START: dict[str, Any] = {"mip_heuristic_effort": 0.0} | {
    f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}


def size(shop: Shop) -> int:
    """About how many variables the model has, if no route is dropped. Rows that tie pairs to places count too."""
    transport = Transport(shop)
    machines = len(shop.machines)
    locations = shop.floor.size
    levels = len(transport.levels) + 1 if transport.by_level else 2
    plans = (plan for part in shop.parts for plan in part.plans)
    arcs = sum(len(a.options) * len(b.options) for plan in plans for a, b in pairwise(plan.operations))
    pairs = min(arcs, machines**2 // 2)

    routing = arcs * (levels + _share_variables_per_arc(shop, transport))
    placing = machines * locations + pairs * levels * locations**2 // 20
    cells = partitions.set_count(shop)
    if cells > partitions.MOST_SETS:
        cells = machines**2 * shop.cells.count // 2
    return routing + placing + cells + contiguity_size(shop)


def _share_variables_per_arc(shop: Shop, transport: Transport) -> int:
    """Estimate the variables that say how much of a part makes one move."""
    if not binding_capacities(shop):
        return 1
    if transport.by_level:
        return shop.cells.count
    return shop.cells.count + 4 * shop.floor.size


def is_practical(shop: Shop) -> bool:
    """Whether a proof within about a minute is likely."""
    if size(shop) > 20_000:
        return False
    movable = sum(machine.fixed_location is None for machine in shop.machines)
    layout_matters = movable > 1 and (len(Transport(shop).levels) > 1 or shop.cells.contiguous)
    if layout_matters:
        return movable <= 9 and len(shop.floor.open_locations) <= 12 and len(shop.machines) <= 12
    return len(shop.machines) <= 24


def solve(shop: Shop, run: Run, parameters: SolverChoice) -> Outcome:
    """Build the model of an expanded shop, and minimise it from the run's start."""
    variables = size(shop)
    require_buildable(shop, "milp", variables, "auto or tuned")
    options = OPTIONS if run.start is None else OPTIONS | WITH_START
    return build_and_solve(formulate, shop, variables, run, solver=parameters.solver, options=options)


def formulate(shop: Shop, reduce: bool = True) -> Formulation:
    """With `reduce`, dominated routes are dropped and symmetry is broken. A further constraint can make both wrong."""
    from .fast_model import build_fast_model

    require_buildable(shop, "milp", size(shop), "auto or tuned")
    return build_fast_model(shop, reduce)
