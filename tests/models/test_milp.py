import math
import shutil
from itertools import permutations

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest

import cellwright
from cellwright.instances.checker import check
from cellwright.instances.completion import complete
from cellwright.instances.counting import counting_argument
from cellwright.models.milp import fast, fast_parts, minimising, paper, partitions, program, routes, solving, transport
from cellwright.models.milp.export import export_model
from cellwright.models.milp.matrices import Matrices
from cellwright.models.milp.program import Update
from cellwright.runtime.run import Run
from support.cases import AWKWARD, CAPACITY, PUBLISHED, RULES, case, optimum
from support.shops import AWKWARD_NAMES, assert_honest, assert_proves_optimum, poor_start, renamed, shop_of
from support.tiny import KEYS, naming, tiny_shop

both = pytest.mark.parametrize("method", [paper, fast], ids=["milp-paper", "milp"])
both_by_name = pytest.mark.parametrize("method", ["milp-paper", "milp"])


WIDE = ["wide-costs-1", "wide-costs-2", "wide-costs-3"]
FORMS = {
    "sets and levels": [],
    "numbers and families": [(partitions, "MOST_SETS", 0), (fast_parts, "MOVES_FOR_THREE_CELLS", 2)],
    "paths": [(routes, "MOST_ROUTES", 1)],
    "spans": [(transport, "MOST_LEVELS", 1)],
}


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    """Another process would not see what the tests patch."""
    monkeypatch.setattr(solving, "MOST_VARIABLES_IN_PROCESS", math.inf)
    monkeypatch.setattr(minimising, "MOST_ENTRIES_IN_PROCESS", math.inf)


@pytest.fixture(params=FORMS)
def form(request, monkeypatch):
    """Each form of the fast model in turn, and its number."""
    for change in FORMS[request.param]:
        monkeypatch.setattr(*change)
    return list(FORMS).index(request.param)


def solve(method, shop, **run):
    return method.solve(shop.expanded(), Run(**{"threads": 1} | run), method.Parameters())


def tiny_shops(seeds, most_machines, **kind):
    shops = (tiny_shop(seed, seed % 2 == 1, most_machines, **kind).expanded() for seed in seeds)
    return [shop for shop in shops if not counting_argument(shop)]


@pytest.mark.parametrize("kind", [{}, {"wide": True}, {"keys": ("count", "pool")}], ids=str)
def test_the_papers_model_proves_what_enumeration_finds(kind):
    shops = [shop for shop in tiny_shops(range(22), 4, **kind) if paper.size(shop) < 350]
    assert len(shops) > 4
    for number, shop in enumerate(shops):
        with naming(shop):
            assert_proves_optimum(shop, solve(paper, shop, start=poor_start(shop) if number % 3 == 0 else None))


@pytest.mark.parametrize("kind", [{}, {"wide": True}, {"keys": KEYS}], ids=str)
def test_each_form_of_the_fast_model_proves_what_enumeration_finds(form, kind):
    for number, shop in enumerate(tiny_shops(range(8 * form, 8 * form + 8), 5 if form == 0 else 4, **kind)):
        with naming(shop):
            assert_proves_optimum(shop, solve(fast, shop, start=poor_start(shop) if number % 3 == 0 else None))


def test_a_fixed_layout_with_prohibitive_moves_is_proved(form):
    data = case("wide-costs-2").to_dict()
    for machine, location in zip(data["machines"], (1, 3, 5, None), strict=True):
        machine["fixed_location"] = location
    shop = cellwright.Shop.from_dict(data)
    assert_proves_optimum(shop, solve(fast, shop))


def test_each_share_has_one_family_of_its_own(form):
    """The cells are AB, CD and EF, and each route has a move inside two of them, of which one is intracell."""
    data = shop_of(["ABCD"], machines="ABCDEF", count=3, together=[list("AB"), list("CD"), list("EF")]).to_dict()
    data["floor"] = {"distances": [[2 if {a, b} == {0, 5} else 1 for a in range(6)] for b in range(6)]}
    data["parts"][0]["plans"] = [
        {"name": route, "operations": [{"name": name, "options": [{"machine": name, "time": 1}]} for name in route]}
        for route in ("ABCD", "CDEF", "EFAB")
    ]
    for machine in data["machines"]:
        machine["capacity"] = 0.7
    shop = cellwright.Shop.from_dict(data)
    outcome = solve(fast, shop)
    assert_honest(shop, outcome)
    assert outcome.status == "optimal"
    assert outcome.cost == pytest.approx(0.1 + 2 * 0.9)
    assert len(outcome.design.parts["P1"].shares) == 3


@pytest.mark.parametrize("name", ["awkward-repeats", "rules-1", "wide-costs-3"])
def test_the_papers_model_proves_the_listed_optima(name):
    outcome = solve(paper, case(name))
    assert outcome.status == "optimal"
    assert outcome.cost == pytest.approx(optimum(name), abs=1e-5)


@pytest.mark.parametrize("name", ["paper-example", *AWKWARD, *RULES, *PUBLISHED[1:], *CAPACITY, *WIDE, "T5-flat-1"])
def test_the_fast_model_proves_the_listed_optima(name):
    outcome = solve(fast, case(name))
    assert outcome.status == "optimal"
    assert outcome.cost == pytest.approx(optimum(name), abs=1e-5)


def test_the_fast_model_proves_the_contiguous_example():
    outcome = solve(fast, case("paper-example", contiguous=True))
    assert outcome.status == "optimal"
    assert outcome.cost == pytest.approx(4796)


def test_one_family_serves_only_one_of_three_cells():
    shop = shop_of(["ABCDEF"], count=3, max_size=2, floor={"rows": 2, "columns": 3})
    assert solve(fast, shop).cost == pytest.approx(0.1 + 4 * 0.9)


@pytest.mark.parametrize("limit", [(solving, "MOST_VARIABLES_IN_PROCESS"), (minimising, "MOST_ENTRIES_IN_PROCESS")])
def test_another_process_proves_the_same(monkeypatch, limit):
    monkeypatch.setattr(*limit, 0)
    assert_proves_optimum(case("awkward-1"), solve(fast, case("awkward-1")))


def test_a_model_that_is_not_built_in_time_is_given_up(monkeypatch):
    monkeypatch.undo()
    shop = case("A3-flat-1")
    for start in (None, complete(shop, range(12), [0, 1, 2] * 4)):
        outcome = solve(paper, shop, time_limit=0.05, start=start)
        assert outcome.status == ("feasible" if start else "unknown")
        assert outcome.design == start
        assert "no time to build" in outcome.notes[0]


def twins_on_a_square():
    data = shop_of(["ABA", "AB"], floor={"rows": 2, "columns": 2}, count=2).to_dict()
    return cellwright.Shop.from_dict(data | {"machines": [{"name": "A", "count": 2}, {"name": "B", "count": 2}]})


def test_every_start_has_an_equivalent_that_obeys_all_the_symmetry_breaking(form):
    shop = twins_on_a_square().expanded()
    formulation = fast.formulate(shop)
    matrices = Matrices(formulation.model)
    representatives = set()
    for number, layout in enumerate(permutations(range(4))):
        start = complete(shop, layout, [[1, 0, 0, 1], [1, 1, 0, 0], [0, 1, 1, 1]][number % 3])
        fixed = matrices.columns_of(formulation.encode(start))
        lower, upper = matrices.program.lower.copy(), matrices.program.upper.copy()
        lower[list(fixed)] = upper[list(fixed)] = list(fixed.values())
        values = program.optimum(matrices.program._replace(lower=lower, upper=upper), {"threads": 1})
        assert matrices.program.costs @ values == pytest.approx(check(shop, start).cost.total)
        matrices.load(values)
        representatives.add(tuple(each.location for each in formulation.decode().machines.values()))
    assert representatives <= {(1, 2, 3, 4), (1, 3, 2, 4), (1, 4, 2, 3)}


def test_ample_capacity_leaves_the_model_as_it_is():
    data = case("awkward-2").to_dict()
    ample = cellwright.Shop.from_dict(data | {"machines": [each | {"capacity": 1e9} for each in data["machines"]]})
    with_it, without = (Matrices(fast.formulate(shop).model).program for shop in (ample, case("awkward-2")))
    assert all(map(np.array_equal, with_it, without))


@pytest.mark.parametrize("wrong_in", [{0}, {1}, {0, 1}], ids=str)
def test_a_false_infeasible_never_overrides_a_design(monkeypatch, wrong_in):
    searches = []

    def search(*arguments):
        searches.append(arguments)
        if len(searches) - 1 in wrong_in:
            arguments[-1](Update(math.inf))
        elif 0 in wrong_in:
            program.search(*arguments)

    monkeypatch.setattr(minimising, "search", search)
    shop = case("awkward-1")
    outcome = solve(fast, shop, start=poor_start(shop))
    assert_honest(shop, outcome)
    assert outcome.status == ("feasible" if 1 in wrong_in else "optimal")
    assert outcome.bound <= optimum("awkward-1") + 1e-6


def test_a_bound_above_a_design_is_worked_out_again(monkeypatch):
    def search(matrices, start, options, listen):
        if options.get("presolve") == "off":
            program.search(matrices, start, options, listen)
        else:
            listen(Update(1e9))

    monkeypatch.setattr(minimising, "search", search)
    assert_proves_optimum(case("awkward-1"), solve(fast, case("awkward-1"), start=poor_start(case("awkward-1"))))


@pytest.mark.parametrize(("time", "capacity"), [(999_999, 50), (1e15, 50), (1, 0)])
def test_prohibitive_times_stay_out_of_the_rows(time, capacity):
    data = shop_of([["A", "B|C|D"]], demand=10).to_dict()
    data["parts"][0]["plans"][0]["operations"][1]["options"] = [
        {"machine": "B", "time": time, "rate": 1},
        {"machine": "C", "time": 1, "rate": 2},
        {"machine": "D", "time": 1, "rate": 5},
    ]
    data["machines"][1]["capacity"], data["machines"][2]["capacity"] = capacity, 4
    shop = cellwright.Shop.from_dict(data)
    outcome = solve(fast, shop)
    assert outcome.status == "optimal"
    assert outcome.cost == pytest.approx(4 * 2 + 6 * 5 + 10 * 0.1)
    assert np.abs(Matrices(fast.formulate(shop).model).program.entry).max() < 1e6


def test_whole_objectives_of_either_sign_are_minimised_without_a_shop():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), domain=pyo.Binary)
    model.room = pyo.Constraint(expr=3 * model.x[0] + 2 * model.x[1] + 2 * model.x[2] <= 4)
    model.cost = pyo.Objective(expr=6 - 5 * model.x[0] - 3 * model.x[1] - 3 * model.x[2])
    formulation = minimising.Formulation(
        model,
        encode=lambda chosen: zip(model.x.values(), chosen, strict=True),
        decode=lambda: [each.value for each in model.x.values()],
        evaluate=lambda chosen: 6 - np.dot([5, 3, 3], chosen),
        integral=True,
    )
    assert minimising.minimise(formulation, Run(threads=1), [1, 0, 0]) == minimising.Minimum([0, 1, 1], 0, 0)


@both
def test_an_interrupt_keeps_the_design_and_a_valid_bound(method):
    name = "T6-table2-1" if method is fast else "wide-costs-2"
    shop = case(name)
    run = Run(threads=2, start=poor_start(shop), on_progress=lambda now: now.bound and run.interrupt.set())
    outcome = method.solve(shop, run, method.Parameters())
    assert_honest(shop, outcome)
    assert outcome.status == "feasible"
    assert outcome.bound <= optimum(name) <= outcome.cost + 1e-6 <= check(shop, run.start).cost.total + 2e-6


@pytest.mark.parametrize("factor", [1e-12, 1e-3, 1e9])
def test_costs_of_any_size_are_proved(factor):
    data = case("awkward-3").to_dict()
    data["machines"][0]["install_cost"] = [factor * 1e5, 0, 1, 2, 3, 4]
    data["parts"][0]["demand"] *= factor
    shop = cellwright.Shop.from_dict(data)
    assert_proves_optimum(shop, solve(fast, shop))


@both
def test_the_trace_has_exact_costs_though_the_start_is_prohibitive(method):
    data = shop_of(["ABC", "CA"], demand=1e-3, count=2).to_dict()
    data["machines"][0]["install_cost"] = [1e15, 0, 0]
    shop = cellwright.Shop.from_dict(data)
    bounds = []
    run = Run(threads=1, start=poor_start(shop), on_progress=lambda now: bounds.append(now.bound or 0))
    outcome = method.solve(shop, run, method.Parameters())
    assert_proves_optimum(shop, outcome)
    assert run.trace[0].cost == pytest.approx(1e15)
    assert run.trace[-1].cost == outcome.cost
    assert max(bounds) == pytest.approx(outcome.cost)


@both
def test_a_model_too_large_to_build_is_refused(method):
    with pytest.raises(cellwright.InputError, match=r"about [\d,]+ variables.*auto"):
        solve(method, cellwright.generate(machines=60, parts=600, kind="flat"))


@both_by_name
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_exported_files_solve_to_the_optimum_in_highspy_alone(tmp_path, method, suffix):
    for name in ["awkward-2", "awkward-repeats"] if method == "milp" else ["rules-1"]:
        path = tmp_path / f"{name}{suffix}"
        export_model(renamed(case(name), AWKWARD_NAMES[::-1]), path, method)
        highspy.Highs.resetGlobalScheduler(True)
        solver = highspy.Highs()
        solver.silent()
        solver.setOptionValue("mip_rel_gap", 0.0)
        assert solver.readModel(str(path)) == highspy.HighsStatus.kOk
        solver.run()
        assert solver.getObjectiveValue() == pytest.approx(optimum(name), abs=1e-4)
        assert {"M(1,a_b)", "M(1,a_b_2)"} <= set(solver.getLp().col_names_)
        assert ("Reduced: dominated routes" in path.read_text(encoding="ascii")) == (method == "milp")


@both_by_name
def test_a_students_constraint_holds_even_where_symmetry_breaking_would_forbid_it(method):
    model = cellwright.build_model(shop_of(["AB", "BC"]), method).clone()
    model.mine = pyo.Constraint(expr=model.M[3, "B"] == 1)
    result = cellwright.solve_model(model)
    assert result.status == "optimal"
    assert result.design.machines["B"].location == 3
    assert result.cost.total == pytest.approx(0.3)
    model.impossible = pyo.Constraint(expr=model.M[3, "A"] == 1)
    assert cellwright.solve_model(model).status == "infeasible"


def test_a_students_model_keeps_dominated_routes():
    model = cellwright.build_model(shop_of([["A", "A|B"]]), "milp")
    model.mine = pyo.Constraint(expr=model.route["P1", "1", "A", "B"] == 1)
    assert cellwright.solve_model(model).design.parts["P1"].route == ("A", "B")


@pytest.mark.parametrize(("solver", "program"), [("glpk", "glpsol"), ("cbc", "cbc")])
def test_another_solver_can_be_named(solver, program):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    for name in ("awkward-1", "wide-costs-3", "capacity-2"):
        outcome = fast.solve(case(name).expanded(), Run(threads=1), fast.Parameters(solver=solver))
        assert_honest(case(name), outcome)
        assert outcome.status == "optimal"
        assert outcome.cost == pytest.approx(optimum(name))
    impossible = shop_of(["ABC"], count=2, apart=[["A", "B"], ["B", "C"], ["A", "C"]])
    assert fast.solve(impossible, Run(), fast.Parameters(solver=solver)).status == "infeasible"


def test_an_unknown_solver_is_refused():
    with pytest.raises(cellwright.InputError, match="knows no solver"):
        paper.solve(case("awkward-1"), Run(), paper.Parameters(solver="abacus"))


@both_by_name
def test_models_and_files_have_each_copy(tmp_path, method):
    result = cellwright.solve_model(cellwright.build_model(twins_on_a_square(), method))
    assert result.status == "optimal"
    assert result.cost.total == pytest.approx(0.3)
    assert result.fingerprint == twins_on_a_square().fingerprint()
    export_model(twins_on_a_square(), tmp_path / "twins.lp", method)
    assert "M(1,B__2)" in (tmp_path / "twins.lp").read_text(encoding="ascii")


def test_a_students_model_divides_demand():
    result = cellwright.solve_model(cellwright.build_model(case("capacity-2"), "milp"))
    assert result.status == "optimal"
    assert result.cost.total == pytest.approx(optimum("capacity-2"))


def test_the_papers_model_refuses_what_the_paper_lacks():
    with pytest.raises(cellwright.InputError, match="does not handle capacities or shared machines; use method='milp'"):
        cellwright.build_model(case("capacity-1"))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda m: m.add_component("mine", pyo.Constraint(expr=m.M[1, "A"] * m.M[2, "B"] == 0)), "not linear"),
        (lambda m: m.add_component("mine", pyo.SOSConstraint(var=m.M, sos=1)), "not linear"),
        (lambda m: m.total_cost.set_value(m.M[1, "A"] * m.M[2, "B"]), "not linear"),
        (lambda m: m.total_cost.deactivate(), "0 active objectives"),
        (lambda m: m.one_location.deactivate() or m.M[:, "A"].fix(0), "leaves a decision open"),
    ],
)
def test_a_changed_model_that_cannot_be_solved_says_why(change, cause):
    model = cellwright.build_model(shop_of(["AB"]), "milp")
    change(model)
    with pytest.raises(cellwright.InputError, match=cause):
        cellwright.solve_model(model)


@pytest.mark.parametrize("name", ["sliver-1", "sliver-2", "sliver-3"])
def test_a_tiny_share_or_a_tiny_spare_capacity_is_not_taken_for_none(name):
    shop = case(name)
    assert_proves_optimum(shop, solve(fast, shop))
    assert cellwright.solve_model(cellwright.build_model(shop, "milp")).bound <= solve(fast, shop).cost * (1 + 1e-9)
