"""From flags, files and arguments to the list of runs."""

import pytest

from cellwright.compare.study.plan.planning import EXACT_SECONDS, plan_study
from cellwright.compare.study.plan.sources import gather_settings
from cellwright.files.shops import save_shop
from cellwright.instances.errors import InputError
from cellwright.instances.generator import generate
from cellwright.studies import run_study
from support.cases import case, shared
from support.studies import SHOP


def planned(shops=SHOP, **options):
    return plan_study(gather_settings(shops, options))


def identities(plan):
    return {(run.case.label, run.variant.label): run.task.identity for run in plan.runs}


def test_by_default_exact_methods_run_once_and_heuristics_five_times_on_one_thread():
    plan = planned(evaluations=100)
    labels = [run.variant.label for run in plan.runs]
    assert labels == ["milp", "bnb", *["ga"] * 5, *["tabu"] * 5, *["hybrid"] * 5, *["tuned"] * 5]
    bnb, tuned = (identities(plan)["T5-table2-1", method] for method in ("bnb", "tuned"))
    assert bnb.evaluations is None
    assert bnb.time_limit == EXACT_SECONDS
    assert tuned.evaluations == 100
    assert tuned.threads == 1
    assert [task.identity.method for task in plan.references.values()] == ["auto"]


def test_milp_is_left_out_of_a_large_shop_unless_it_is_named():
    plan = planned(generate("L30"))
    assert "milp" not in {run.variant.label for run in plan.runs}
    assert "milp is left out" in plan.notes[0]
    assert len(planned(generate("L30"), methods="milp").runs) == 1


def test_a_method_that_lacks_a_feature_is_left_out_with_a_note_or_refused_if_named():
    plan = planned(case("capacity-1"))
    assert {run.variant.label for run in plan.runs} == {"milp", "bnb", "tuned"}
    assert plan.notes[0].startswith("ga is left out of capacity-1: ga does not handle capacities")
    for options in ({"methods": "tuned,hybrid"}, {"reference": "milp-paper"}):
        with pytest.raises(InputError, match=r"capacity-1: .* does not handle capacities"):
            planned(case("capacity-1"), **options)


def test_a_sweep_is_every_combination_and_each_has_its_own_reference():
    plan = planned(methods="ga", sweep={"weights": ["0,1", (0.3, 0.7)], "contiguous": [False, True]})
    assert plan.cases[3].label == "T5-table2-1 [weights=0.3,0.7 contiguous=true]"
    assert plan.cases[3].problem.shop == case("T5-table2-1", weights=(0.3, 0.7), contiguous=True)
    assert len(plan.references) == 4
    assert len({each.origin for each in plan.cases}) == 1


def test_a_study_file_finds_its_shops_beside_it_and_gives_way_to_options(tmp_path):
    save_shop(case("T5-flat-1"), tmp_path / "shop.json")
    (tmp_path / "study.toml").write_text(
        """
        evaluations = 100
        methods = ["ga", "ga:population=8", {method = "tuned", time_limit = 2}]
        shops = [
            {shop = "shop.json", name = "a", parameters.ga = {population = 30, generations = 7}},
            {generate = {class = "T6", seed = 2}, name = "b", evaluations = 200},
        ]
        """
    )
    found = identities(planned(tmp_path / "study.toml"))
    assert [found["a", each].parameters["population"] for each in ("ga", "ga:population=8")] == [30, 8]
    assert found["a", "ga:population=8"].parameters["generations"] == 7
    budgets = [(found[at].evaluations, found[at].time_limit) for at in (("a", "ga"), ("b", "ga"), ("b", "tuned"))]
    assert budgets == [(100, None), (200, None), (None, 2)]
    assert found["b", "ga"].fingerprint == generate("T6", seed=2).fingerprint()
    replaced = identities(planned(tmp_path / "study.toml", methods="tuned", evaluations=5))
    assert {(each.method, each.evaluations, each.time_limit) for each in replaced.values()} == {("tuned", 5, None)}


def test_the_papers_experiment_gives_its_three_methods_equal_evaluations():
    plan = planned("paper-experiment")
    found = identities(plan)
    for shop in plan.cases:
        ga, tabu, hybrid = (found[shop.label, method] for method in ("ga", "tabu", "hybrid"))
        assert ga.parameters["population"] == hybrid.parameters["population"] == {"A": 200, "B": 100}[shop.label[0]]
        assert tabu.parameters["neighbours"] == len(shop.problem.shop.parts) + 2 * len(shop.problem.shop.machines)
        spent = ga.parameters["population"] * ga.parameters["generations"]
        assert spent == tabu.parameters["neighbours"] * tabu.parameters["iterations"] == hybrid.evaluations
    assert len(plan.cases) == 10
    assert len(plan.references) == 5
    assert len(plan.runs) == 400


@pytest.mark.compiled
def test_a_published_solution_is_labelled_as_given_and_only_fits_its_own_shop():
    shop, solution = shared("data/qaplib/nug12.dat"), shared("data/qaplib/nug12.sln")
    sweep = {"weights": [None, "2,2"]}
    study = run_study(shop, "ga", seeds=1, evaluations=200, reference="none", given={"nug12": solution}, sweep=sweep)
    assert [(each.kind, each.source, each.given) for each in study.references] == [
        ("best_known", "given", 578),
        ("best_known", "found", None),
    ]
    assert "given and is not proved here" in str(study)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"methods": "hybird"}, "did you mean 'hybrid'"),
        ({"methods": "ga:populaton=5"}, "did you mean 'population'"),
        ({"methods": "ga,ga"}, "two are called 'ga'"),
        ({"methods": "mine.py"}, "FILE.py:FUNCTION"),
        ({"methods": [7]}, r"methods\[0\]"),
        ({"seeds": 0}, "seeds: must be from 1"),
        ({"seeds": [1, 1]}, "seed twice"),
        ({"seeds": 200_000}, "the limit is"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"reference": "ga"}, "reference: must be one of"),
        ({"sweep": {"cell": [2]}}, "did you mean 'cells'"),
        ({"given": {"other": 3}}, "none of the shops"),
        ({"jobs": 2, "scheduler": "127.0.0.1:1"}, "cannot go with a scheduler"),
    ],
)
def test_bad_settings_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        run_study(SHOP, **options)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("shops = [", "is not TOML"),
        ("format = 2\nnovelty = 1", "upgrade Cellwright"),
        ("shops = ['paper-example']\nseed = 3", "seed: unknown key"),
        ("shops = [{name = 'a'}]", "either the key shop or the key generate"),
        ("shops = [{shop = 'paper-example', parameters.gaa.population = 4}]", "did you mean 'ga'"),
        pytest.param("seeds = " + "9" * 5000, "more than 300 digits", id="long number"),
        pytest.param("seeds = 0x" + "f" * 5000, "seeds: has a number of more than", id="long hexadecimal number"),
        pytest.param("sweep.cells = [" + "9" * 400 + "]", "sweep: has a number of more than", id="beyond a float"),
        pytest.param("shops = " + "[" * 5000 + "]" * 5000, "nested more than 50 deep", id="deep lists"),
        pytest.param("sweep.cells = " + "[" * 200 + "]" * 200, "sweep: has tables or lists nested", id="deep values"),
        pytest.param("sweep" + ".a" * 100_000 + " = [1]", "nested more than 50 deep", id="long dotted key"),
        pytest.param("[sweep" + ' . "a"' * 5000 + "]", "nested more than 50 deep", id="long header"),
    ],
)
def test_a_bad_study_file_is_refused(tmp_path, text, words):
    (tmp_path / "study.toml").write_text(text)
    with pytest.raises(InputError, match=words):
        run_study(tmp_path / "study.toml")


def test_a_sweep_with_too_many_runs_is_refused_before_any_shop_is_loaded(tmp_path):
    sweep = f"sweep.capacity.M1 = {list(range(1, 251))}\nsweep.capacity.M2 = {list(range(1, 201))}"
    (tmp_path / "study.toml").write_text(f"shops = ['missing.json']\n{sweep}")
    with pytest.raises(InputError, match="1,100,000 runs, but the limit is 200,000"):
        run_study(tmp_path / "study.toml")


def test_the_points_of_a_sweep_hold_one_copy_of_what_they_have_in_common():
    first, second = (each.problem.shop for each in planned(methods="tuned", sweep={"cells": [2, 3]}).cases)
    assert second.parts is first.parts
    assert first.cells.count == 2
    assert second.cells.count == 3
