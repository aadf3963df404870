"""The method `milp`: the same problem as the paper's model, in a formulation made for speed."""

from __future__ import annotations

from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from ...instances.errors import InputError
from ...instances.floors import geometry_of
from ...instances.shop import Shop
from ...instances.text import option
from ...runtime.run import Outcome, Run
from . import partitions
from .decomposable import is_worth_decomposing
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
# The decomposition finds better designs only late, so the search for its start is this many times as long as usual.
START_EFFORT_TO_DECOMPOSE = 6
# A proof in a hall is likely only with at most this many machines that are not fixed.
MOST_MOVABLE_IN_A_HALL = 5


def size(shop: Shop) -> int:
    """About how many variables the model has, if no route is dropped. Rows that tie pairs to places count too."""
    plans = (plan for part in shop.parts for plan in part.plans)
    arcs = sum(len(a.options) * len(b.options) for plan in plans for a, b in pairwise(plan.operations))
    machines = len(shop.machines)
    cells = partitions.set_count(shop)
    if cells > partitions.MOST_SETS:
        cells = machines**2 * shop.cells.count // 2
    pairs = min(arcs, machines**2 // 2)
    rest = _size_on_a_grid if shop.floor.hall is None else _size_in_a_hall
    return cells + rest(shop, arcs, pairs)


def _size_on_a_grid(shop: Shop, arcs: int, pairs: int) -> int:
    """Estimate the variables for routing, placing and contiguity on a floor of numbered locations."""
    transport = Transport(shop)
    locations = shop.floor.size
    levels = len(transport.levels) + 1 if transport.by_level else 2
    routing = arcs * (levels + _share_variables_per_arc(shop, transport.by_level, locations))
    placing = len(shop.machines) * locations + pairs * levels * locations**2 // 20
    return routing + placing + contiguity_size(shop)


def _size_in_a_hall(shop: Shop, arcs: int, pairs: int) -> int:
    """Estimate the same for a hall, as if each machine that is not fixed fitted at every location."""
    locations = _locations_per_machine(shop)
    routing = arcs * (2 + _share_variables_per_arc(shop, False, locations))
    return routing + pairs * locations // 2 + rules_size(shop)


def rules_size(shop: Shop) -> int:
    """About how many variables the layout and the contiguous cells of a hall have. Long rows count too."""
    machines = len(shop.machines)
    locations = _locations_per_machine(shop)
    placing = machines * locations + machines * locations**2 // 40
    if not shop.cells.contiguous:
        return placing
    return placing + machines**2 * (locations + locations**2 // 100) + 10 * machines * shop.cells.count


def _locations_per_machine(shop: Shop) -> int:
    """Count the locations of a hall that a machine chooses among, on average. A fixed one has only its own."""
    movable = _movable(shop)
    if not movable:
        return 1
    return 1 + len(geometry_of(shop).locations) * movable // len(shop.machines)


def _movable(shop: Shop) -> int:
    """Count the machines that are not fixed."""
    return sum(machine.fixed_location is None for machine in shop.machines)


def _share_variables_per_arc(shop: Shop, by_level: bool, locations: int) -> int:
    """Estimate the variables that say how much of a part makes one move."""
    if not binding_capacities(shop):
        return 1
    if by_level:
        return shop.cells.count
    return shop.cells.count + 4 * locations


def is_practical(shop: Shop) -> bool:
    """Whether a proof within about a minute is likely."""
    if size(shop) > 20_000:
        return False
    movable = _movable(shop)
    if shop.floor.hall is not None:
        return movable <= MOST_MOVABLE_IN_A_HALL and len(shop.machines) <= 24
    layout_matters = movable > 1 and (len(Transport(shop).levels) > 1 or shop.cells.contiguous)
    if layout_matters:
        return movable <= 9 and len(shop.floor.open_locations) <= 12 and len(shop.machines) <= 12
    return len(shop.machines) <= 24


def start_effort(shop: Shop) -> int:
    """How many times as long as usual the search for a start should be."""
    return START_EFFORT_TO_DECOMPOSE if is_worth_decomposing(shop) else 1


def solve(shop: Shop, run: Run, parameters: SolverChoice) -> Outcome:
    """Build the model of an expanded shop, and minimise it from the run's start."""
    variables = _buildable_size(shop)
    if _lack_of_room_in_hall(shop):
        return Outcome("infeasible")
    options = OPTIONS if run.start is None else OPTIONS | WITH_START
    build = partial(formulate, may_decompose=parameters.solver == "highs")
    return build_and_solve(build, shop, variables, run, solver=parameters.solver, options=options)


def formulate(shop: Shop, reduce: bool = True, may_decompose: bool = False) -> Formulation:
    """With `reduce`, dominated routes are dropped and symmetry is broken. A further constraint can make both wrong.

    With `may_decompose`, a shop that suits the decomposition gets it. That is only for a search by HiGHS.
    """
    from .fast_model import build_fast_model

    _buildable_size(shop)
    if reason := _lack_of_room_in_hall(shop):
        raise InputError(f"there is no model to build: {reason}", shop.name)
    return build_fast_model(shop, reduce, may_decompose)


def formulate_rules(shop: Shop) -> Formulation:
    """The model of the layout and the cells alone, which has a solution just if the shop's rules can be met."""
    from .fast_model import build_rules_model

    return build_rules_model(shop)


def _buildable_size(shop: Shop) -> int:
    """Return the model's size, or refuse a model that is too large."""
    variables = size(shop)
    instead = "auto or tuned"
    if shop.floor.hall is not None and _movable(shop):
        locations = len(geometry_of(shop).locations)
        instead += f", or a coarser {option('pitch')} that leaves fewer than the hall's {locations:,} locations,"
    require_buildable(shop, "milp", variables, instead)
    return variables


def _lack_of_room_in_hall(shop: Shop) -> str:
    """Say why a hall plainly has no layout, if so. Its model takes it that each machine has somewhere to stand."""
    return "" if shop.floor.hall is None else "; ".join(geometry_of(shop).lack_of_room())
