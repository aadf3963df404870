"""Halls through `solve`, `check` and studies: proofs, reasons, starts, and designs that are off the pitch."""

import json

import pytest
from openpyxl import load_workbook

import cellwright
from cellwright import Design, InputError, Shop
from cellwright.cli.show import show_assessment
from cellwright.compare.study.analysis.crosscheck import CheckedRun, cross_check
from cellwright.files.workbooks.result_writer import write_result
from cellwright.instances.gaps import COST
from cellwright.instances.result import Cost, Result
from cellwright.studies import run_study
from support.cases import case, optimum
from support.enumeration import enumerate_shop
from support.small_halls import hall_shop, one_row
from support.tiny_halls import tiny_hall

# On the pitch two of these machines are at least 2 apart, and off it 1.5. A move also goes 1 out and 1 in.
WIDTHS = {"A": 1.5, "B": 1.5}
BEST_ON_PITCH = 4.0
BEST_OFF_PITCH = 3.5
FALSE_BOUND = 1000


def row(**more):
    return one_row(WIDTHS, ["AB"], **more)


def south(x, y=2, **more):
    return {"x": x, "y": y, "facing": "south"} | more


def layout(**places):
    return Design.from_dict({"machines": places})


def packed(shop, **_):
    """A user's method, which ignores the pitch."""
    return {"machines": {"A": south(1.25, cell=1), "B": south(2.75, cell=1)}}


def packed_with_a_bound(shop, **_):
    return {"design": packed(shop), "bound": BEST_ON_PITCH}


def packed_with_a_false_bound(shop, **_):
    return {"design": packed(shop), "bound": FALSE_BOUND}


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize("seed", range(40, 43))
def test_tiny_halls_are_proved(method, seed):
    shop = tiny_hall(seed)
    truth = enumerate_shop(shop)
    result = cellwright.solve(shop, method=method)
    assert result.contradictions == ()
    assert result.status == ("optimal" if truth else "infeasible")
    assert truth is None or result.cost.total == pytest.approx(truth.cost)


def test_auto_bounds_a_hall_that_it_cannot_prove():
    result = cellwright.solve(case("H30-1"), time_limit=3, evaluations=20_000)
    assert result.contradictions == ()
    assert result.unavoidable < result.bound


def test_sequential_designs_a_hall():
    result = cellwright.solve(case("hall-4"), method="sequential")
    assert result.status == "feasible"
    assert result.cost.total >= optimum("hall-4") - 1e-6


@pytest.mark.parametrize(("method", "able"), [("milp-paper", "auto.*milp"), ("ga", "tuned"), ("tabu", "tuned")])
def test_the_papers_methods_refuse_a_hall_and_name_those_that_take_it(method, able):
    with pytest.raises(InputError, match=f"{method} does not handle halls; .*{able}"):
        cellwright.solve(case("hall-1"), method=method)


def test_machines_that_would_fit_but_for_the_pitch_get_a_finer_one():
    shop = one_row(dict.fromkeys("ABC", 1.5), ["ABC"], length=5)
    reason = cellwright.solve(shop, method="milp").reason
    assert "cannot all stand along the aisles at once" in reason
    assert "on a pitch of 1 m" in reason
    assert "pitch=0.5" in reason


def test_a_conflict_in_a_hall_names_the_fixed_machines_that_cause_it():
    machines = {"A": south(1.2, 4), "B": south(10.3, 4)}
    shop = hall_shop(
        {"A": 2, "B": 2, "C": 1},
        ["ABC"],
        cells={"count": 1, "contiguous": True},
        machines={name: {"fixed_location": at} for name, at in machines.items()},
    )
    reason = cellwright.solve(shop, method="milp").reason
    assert "A is fixed at (1.2, 5), facing south" in reason
    assert "B is fixed at (10.3, 5), facing south" in reason
    assert "each cell must be contiguous" in reason


def test_a_conflict_between_pair_rules_is_not_blamed_on_the_pitch():
    cells = {"count": 2, "apart": [["A", "B"], ["B", "C"], ["A", "C"]]}
    reason = cellwright.solve(one_row(dict.fromkeys("ABC", 1), ["ABC"], cells=cells), method="milp").reason
    assert "A and B must be apart" in reason
    assert "pitch" not in reason


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_a_machine_may_stay_off_the_pitch_where_the_start_has_it(method):
    result = cellwright.solve(row(), method=method, start=layout(A=south(1.5), B=south(9)))
    assert result.status == "optimal"
    assert result.cost.total == pytest.approx(BEST_OFF_PITCH)
    assert result.start.moved == ("B",)


@pytest.mark.parametrize(("charge", "moved", "total"), [(1, 1, BEST_OFF_PITCH + 1), (100, 0, 9.5)])
def test_a_machine_is_relocated_only_if_that_pays(charge, moved, total):
    result = cellwright.solve(row(), method="milp", start=layout(A=south(1.5), B=south(9)), relocation_cost=charge)
    assert len(result.start.moved) == moved
    assert result.cost.total == pytest.approx(total)


def test_each_copy_has_its_own_place_in_the_start():
    shop = row(machines={"B": {"count": 2}})
    start = Design.from_dict({"machines": {"A": south(1.5), "B #1": south(9.1), "B #2": south(3.2)}})
    result = cellwright.solve(shop, method="milp", start=start, relocation_cost=100)
    assert result.start.moved == ()
    assert result.cost.total == pytest.approx(3.7)


UNTIDY_STARTS = {
    "set back": ({"A": south(1.5, 2.3), "B": south(9)}, 1),
    "overlapping": ({"A": south(3), "B": south(3.5)}, 1),
    "facing the wall": ({"A": {"x": 3, "y": 4, "facing": "north"}, "B": south(9)}, 1),
    "partial": ({"A": south(3.3)}, 0),
    "partial and in the aisle": ({"A": south(3.3, 1.5)}, 1),
}


@pytest.mark.parametrize("contiguous", [False, True])
@pytest.mark.parametrize("kind", UNTIDY_STARTS)
def test_every_start_has_a_cost(kind, contiguous):
    places, least_violations = UNTIDY_STARTS[kind]
    result = cellwright.solve(row(cells={"count": 1, "contiguous": contiguous}), method="milp", start=layout(**places))
    assert result.status == "optimal"
    assert result.start.cost is not None
    assert len(result.start.violations) >= least_violations
    assert result.start.design.layout().items() >= layout(**places).layout().items()


def with_other_homes():
    """The shop's own homes leave a start no way to make its positions into locations."""
    return row(machines={"A": {"home": south(5)}, "B": {"home": south(9)}})


def test_a_start_that_beats_the_proof_from_off_the_pitch_is_kept_and_explained():
    result = cellwright.solve(with_other_homes(), method="milp", start=Design.from_dict(packed(None)))
    assert result.contradictions == ()
    assert result.cost.total == pytest.approx(BEST_OFF_PITCH)
    assert result.bound <= result.cost.total
    assert "no contradiction" in " ".join(result.notes)


def test_the_gap_of_a_design_off_the_pitch_lets_its_machines_stay():
    assessment = cellwright.check(row(), packed(None), prove=True)
    assert assessment.contradictions == ()
    assert assessment.gap == 0
    assert "also stay where this design has it" in " ".join(assessment.notes)


def test_a_gap_says_that_machines_may_stay_even_if_one_has_another_home():
    shop = row(machines={"A": {"home": south(9)}})
    design = {"machines": {"A": south(6.3, cell=1), "B": south(1.5, cell=1)}}
    assessment = cellwright.check(shop, design, prove=True, method="milp")
    assert assessment.reference_cost < enumerate_shop(shop).cost
    assert "also stay where this design has it" in " ".join(assessment.notes)


def test_an_optimum_that_needs_the_designs_own_positions_is_not_called_that_of_the_pitch(capsys):
    assessment = cellwright.check(row(), packed(None), prove=True, method="milp")
    show_assessment(row(), assessment)
    printed = " ".join(capsys.readouterr().out.split())
    assert assessment.reference_cost < enumerate_shop(row()).cost
    assert "with each machine on a pitch of 1 m or where it stands today" in printed


@pytest.mark.parametrize("length", [12, 3.5])
def test_a_workbook_says_which_designs_its_proof_covers(length, tmp_path):
    shop = row(length=length)
    write_result(cellwright.solve(shop, method="milp"), shop, tmp_path / "result.xlsx")
    summary = dict(load_workbook(tmp_path / "result.xlsx")["Summary"].values)
    assert summary["Proofs and bounds cover"] == "designs on a pitch of 1 m"


def test_a_checked_design_that_beats_the_proof_is_explained_and_not_called_optimal():
    assessment = cellwright.check(with_other_homes(), packed(None), prove=True)
    assert assessment.contradictions == ()
    assert assessment.reference == "best_known"
    assert "no contradiction" in " ".join(assessment.notes)


def test_a_study_of_a_hall_runs_the_default_methods_that_take_it_and_saves_them(tmp_path):
    study = run_study(case("hall-4"), seeds=1, evaluations=20_000, out=tmp_path)
    assert {run.method for run in study.runs} >= {"milp", "tuned"}
    assert study.contradictions == []
    assert study.references[0].cost == pytest.approx(optimum("hall-4"))
    saved = next((tmp_path / "shops").iterdir())
    assert Shop.from_dict(json.loads(saved.read_text())).fingerprint() == case("hall-4").fingerprint()


def test_a_users_method_may_beat_the_proof_from_off_the_pitch():
    study = run_study(row(), ["milp", packed_with_a_bound], seeds=1, time_limit=20, reference="milp")
    reference = study.references[0]
    assert study.contradictions == []
    assert reference.kind == "best_known"
    assert reference.cost == pytest.approx(BEST_OFF_PITCH)
    assert "no contradiction" in reference.sentence()


def test_a_false_bound_is_not_excused_by_a_design_off_the_pitch():
    with pytest.warns(RuntimeWarning, match="CONTRADICTION"):
        study = run_study(row(), ["milp", packed_with_a_false_bound], seeds=1, time_limit=20, reference="milp")
    assert enumerate_shop(row()).cost < FALSE_BOUND
    assert f"gives a bound of {FALSE_BOUND}, but milp" in " ".join(study.contradictions)


def test_the_pitch_does_not_excuse_a_given_value_if_every_machine_is_fixed():
    shop = row(machines={"A": {"fixed_location": south(1)}, "B": {"fixed_location": south(3)}})
    with pytest.warns(RuntimeWarning, match="CONTRADICTION"):
        study = run_study(shop, ["milp"], given={"small-hall": enumerate_shop(shop).cost - 1}, reference="milp")
    assert "but the given value is 3" in " ".join(study.contradictions)


def test_a_users_design_does_not_refute_that_no_design_on_the_pitch_fits():
    study = run_study(row(length=3.5), ["milp", packed], seeds=1, time_limit=20, reference="none")
    assert study.contradictions == []
    assert not study.references[0].infeasible
    assert "milp says that the shop is infeasible" in study.references[0].sentence()


@pytest.mark.parametrize("as_design", [False, True])
def test_a_given_solution_may_beat_the_proof_from_off_the_pitch(as_design, tmp_path):
    path = tmp_path / "packed.json"
    path.write_text(json.dumps(packed(None)))
    given = {"small-hall": str(path) if as_design else BEST_OFF_PITCH}
    study = run_study(row(), ["milp"], given=given, reference="milp")
    assert study.contradictions == []
    assert study.references[0].cost == pytest.approx(BEST_OFF_PITCH)


def test_a_design_on_the_pitch_refutes_a_proof_even_if_one_off_it_is_cheaper_still():
    def run(who, total, **more):
        cost = Cost.model_construct(total=total)
        return CheckedRun(who, Result.model_construct(cost=cost, **more), who == "milp", who == "milp", who != "off")

    runs = [
        run("milp", 5, status="optimal", bound=5),
        run("on", 4, status="feasible"),
        run("off", 3, status="feasible"),
    ]
    reference, contradictions = cross_check("hall", runs, [], COST, 0.0, " on a pitch of 1 m")
    assert reference.disputed
    assert contradictions == ["hall: milp calls 5 optimal, but on has a checked design whose cost is 4"]


def test_a_study_counts_its_shops_when_it_is_shown():
    assert "1 shop," in repr(run_study(row(), ["milp"], reference="none"))
