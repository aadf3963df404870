"""The optimum of a very small shop in exact fractions, by trying every layout and partition.

It imports nothing of the product, and reads the shop's JSON form. Numbers are the decimals that they are written as.
It knows distances, rectilinear grids, cell counts and capacities, and no other rule.
"""

import math
from fractions import Fraction
from functools import cache
from itertools import pairwise, permutations, product
from typing import NamedTuple


class Layout(NamedTuple):
    locations: tuple  # by machine, from 0
    cells: tuple


class Truth(NamedTuple):
    cost: Fraction | None  # None if the work does not fit
    poor: Layout  # the dearest, if capacities are ignored


class Route(NamedTuple):
    part: int
    demand: Fraction
    machines: tuple
    processing: Fraction  # of the whole demand
    loads: list  # by machine


@cache
def exact(number):
    return Fraction(str(number))


class RationalShop:
    def __init__(self, data):
        self.data = data
        self.names = [machine["name"] for machine in data["machines"]]
        self.distances = [[exact(each) for each in row] for row in _distances(data["floor"])]
        self.weights = exact(data["moves"]["intracell_weight"]), exact(data["moves"]["intercell_weight"])
        self._move_costs = {}
        self.routes = [route for number, part in enumerate(data["parts"]) for route in self._routes(number, part)]

    def optimum(self):
        """Layouts are tried in order of their cost without capacities, until that passes the best found."""
        ranked = sorted((self._cost_without_capacities(layout), layout) for layout in self._layouts())
        best = None
        for least, layout in ranked:
            if best is not None and least >= best:
                break
            cost = self.cost(layout)
            if cost is None:
                break
            best = cost if best is None else min(best, cost)
        return Truth(best, ranked[-1][1])

    def cost(self, layout):
        """The least cost with this layout and these cells, or None if the work does not fit."""
        limited = [(at, exact(each["capacity"])) for at, each in enumerate(self.data["machines"]) if "capacity" in each]
        rows = [
            [route.loads[machine] for route in self.routes] + [int(machine == other) for other, _ in limited] + [limit]
            for machine, limit in limited
        ]
        for part in range(len(self.data["parts"])):
            rows.append([int(route.part == part) for route in self.routes] + [0] * len(limited) + [1])
        costs = [self._route_cost(route, layout) for route in self.routes] + [0] * len(limited)
        least = minimum(costs, rows)
        return None if least is None else self._installation(layout) + least

    def _layouts(self):
        count = self.data["cells"]["count"]
        labellings = product(range(count), repeat=len(self.names))
        partitions = [cells for cells in labellings if list(dict.fromkeys(cells)) == list(range(count))]
        places = permutations(range(len(self.distances)), len(self.names))
        return [Layout(*each) for each in product(places, partitions)]

    def _routes(self, number, part):
        demand = exact(part["demand"])
        for plan in part["plans"]:
            for options in product(*(operation["options"] for operation in plan["operations"])):
                machines = tuple(self.names.index(option["machine"]) for option in options)
                loads = [0] * len(self.names)
                processing = 0
                for machine, option in zip(machines, options, strict=True):
                    load = demand * exact(option.get("time", 0))
                    loads[machine] += load
                    processing += load * exact(option.get("rate", 0))
                yield Route(number, demand, machines, processing, loads)

    def _installation(self, layout):
        costs = (machine.get("install_cost", 0) for machine in self.data["machines"])
        placed = zip(costs, layout.locations, strict=True)
        return sum(exact(cost[at] if isinstance(cost, list) else cost) for cost, at in placed)

    def _cost_without_capacities(self, layout):
        least = {}
        for route in self.routes:
            cost = self._route_cost(route, layout)
            least[route.part] = min(cost, least.get(route.part, cost))
        return self._installation(layout) + sum(least.values())

    def _route_cost(self, route, layout):
        """The cost of the whole demand on this route, in the best family."""
        stops = tuple((layout.locations[machine], layout.cells[machine]) for machine in route.machines)
        if stops not in self._move_costs:
            self._move_costs[stops] = self._cost_of_moves(route.machines, layout)
        return route.processing + route.demand * self._move_costs[stops]

    def _cost_of_moves(self, machines, layout):
        moves = [(a, b) for a, b in pairwise(machines) if a != b]
        own_cells = {layout.cells[machine] for machine in machines}
        by_family = self.data["moves"]["intracell_rule"] == "family"
        choices = [{cell} for cell in own_cells] if by_family else [own_cells]
        return min(sum(self._move_cost(a, b, layout, counted) for a, b in moves) for counted in choices)

    def _move_cost(self, a, b, layout, counted_cells):
        intracell, intercell = self.weights
        is_inside = layout.cells[a] == layout.cells[b] and layout.cells[a] in counted_cells
        return (intracell if is_inside else intercell) * self.distances[layout.locations[a]][layout.locations[b]]


def _distances(floor):
    if "distances" in floor:
        return floor["distances"]
    points = list(product(range(floor["rows"]), range(floor["columns"])))
    return [[abs(a - c) + abs(b - d) for c, d in points] for a, b in points]


def minimum(costs, rows):
    """Minimise `costs @ x` over x >= 0, or return None if there is no x. Each row ends in what it must equal.

    This is the textbook tableau with Bland's rule. Its last two rows are the costs and the artificial variables' sum.
    A row may be multiplied by any positive number, so all are kept in whole numbers, which is quicker.
    """
    tableau = [_in_whole_numbers(row) for row in rows]
    infeasibility = [-sum(column) for column in zip(*tableau, strict=True)]
    tableau += [_in_whole_numbers([*costs, 0]), infeasibility]
    basis = [len(costs) + row for row in range(len(rows))]
    while (entering := _first_improving(tableau)) is not None:
        room = {at: Fraction(row[-1], row[entering]) for at, row in enumerate(tableau[:-2]) if row[entering] > 0}
        leaving = min(room, key=lambda at: (room[at], basis[at]))
        basis[leaving] = entering
        pivot = tableau[leaving]
        tableau = [row if at == leaving else _eliminated(row, pivot, entering) for at, row in enumerate(tableau)]
    if tableau[-1][-1]:
        return None
    basic = [(column, row) for column, row in zip(basis, tableau, strict=False) if column < len(costs)]
    return sum(costs[column] * Fraction(row[-1], row[column]) for column, row in basic)


def _in_whole_numbers(row):
    multiple = math.lcm(*(each.denominator for each in row))
    return [each.numerator * (multiple // each.denominator) for each in row]


def _first_improving(tableau):
    """Infeasibility is lowered first, and cost only where that stays as it is."""
    costs, infeasibility = tableau[-2:]
    return next((at for at in range(len(costs) - 1) if (infeasibility[at], costs[at]) < (0, 0)), None)


def _eliminated(row, pivot, column):
    """Combine the row with the pivot's so that it has 0 in this column."""
    if not row[column]:
        return row
    combined = [own * pivot[column] - other * row[column] for own, other in zip(row, pivot, strict=True)]
    divisor = math.gcd(*combined) or 1
    return [each // divisor for each in combined]
