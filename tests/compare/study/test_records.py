"""A study does only what is missing, and never takes an old record for a changed run."""

import json
import shutil

import pytest

from cellwright.compare.study.work import dispatch
from cellwright.instances.errors import InputError
from cellwright.reports.study.tables import overview
from cellwright.studies import run_study
from support.cases import ROOT, case
from support.studies import OWN, SHOP, costs, records

pytestmark = pytest.mark.compiled


@pytest.fixture
def again(tmp_path, monkeypatch):
    """Runs a study in one folder, and returns it with the runs that were really done."""
    done, run_task = [], dispatch.run_task
    monkeypatch.setattr(dispatch, "run_task", lambda task, *rest: done.append(task.identity) or run_task(task, *rest))
    monkeypatch.setattr("cellwright.reports.study.report.write_report", lambda *_: None)

    def again(shops=SHOP, methods="ga", **changes):
        done.clear()
        study = run_study(shops, methods, **{"seeds": 2, "evaluations": 500, "out": tmp_path / "out"} | changes)
        return study, [(each.role, each.method, each.seed) for each in done]

    return again


def test_only_missing_runs_are_done(again, tmp_path):
    first, done = again()
    assert done == [("reference", "auto", 0), ("run", "ga", 0), ("run", "ga", 1)]
    second, done = again(reference_time_limit=100)
    assert done == []
    assert second.runs == first.runs
    assert again(seeds=3)[1] == [("run", "ga", 2)]
    record = json.loads(records(tmp_path / "out")[-1].read_text())
    assert record["format"] == 1
    assert record["identity"]["fingerprint"] == case("T5-table2-1").fingerprint()
    assert record["result"]["trace"]
    assert record["result"]["design"]
    assert "numba" in record["versions"]


@pytest.mark.parametrize(
    "change", [{"methods": "ga:population=20"}, {"evaluations": 600}, {"threads": 2}, {"weights": (0.2, 0.8)}]
)
def test_a_changed_run_is_not_matched_with_an_old_record(again, change):
    again(reference="none")
    assert again(reference="none", **change)[1] == [("run", "ga", 0), ("run", "ga", 1)]


def test_one_shop_under_two_names_is_proved_and_run_once(again):
    study, done = again([{"shop": SHOP, "name": "A"}, {"shop": SHOP, "name": "B"}], "ga,tabu")
    assert len(done) == 5
    assert len(study.runs) == 8
    assert all(test.shop is not None for test in study.tests)
    assert [(row[1], row[5][-2:]) for row in overview(study)[0].rows] == [("1", "/2")] * 2


def test_a_change_to_a_users_file_or_to_one_that_it_imports_is_noticed(again, tmp_path):
    shutil.copy(OWN, tmp_path / "heuristics.py")
    (tmp_path / "mine.py").write_text("def search(shop):\n    from heuristics import plain\n    return plain(shop)\n")
    options = {"methods": f"{tmp_path}/mine.py:search", "seeds": 1, "reference": "none"}
    first = again(**options)[0]
    assert again(**options)[1] == []
    (tmp_path / "heuristics.py").write_text(OWN.read_text().replace("seed=0", "seed=1"))
    second, done = again(**options)
    assert len(done) == 1
    assert costs(first) != costs(second)
    (tmp_path / "mine.py").write_text("def search(shop):\n    raise OSError\n")
    assert again(**options)[0].runs[0].failure == "raised"
    assert len(again(**options)[1]) == 0
    assert len(again(**options, redo_failed=True)[1]) == 1


def test_damaged_records_are_named_and_redone(again, tmp_path):
    first = again(seeds=4, reference="none")[0]
    cut, edited, swapped, sound = records(tmp_path / "out")
    cut.write_bytes(cut.read_bytes()[:100])
    record = json.loads(edited.read_text())
    record["result"]["cost"]["total"] = 1.0
    edited.write_text(json.dumps(record))
    shutil.copy(sound, swapped)
    second, done = again(seeds=4, reference="none")
    assert len(done) == 3
    assert costs(second) == costs(first)
    assert all(any(path.name in note for note in second.notes) for path in (cut, edited, swapped))
    assert again(seeds=4, reference="none")[1] == []


def test_a_folder_of_format_1_is_resumed_whole(again, tmp_path):
    shutil.copytree(ROOT / "tests/released/study-1", tmp_path / "out")
    saved = json.loads((tmp_path / "out" / "results.json").read_text())
    study, done = again(seeds=1)
    assert done == []
    assert any(note.startswith("Cellwright 0.1.0 did 2 of these runs") for note in study.notes)
    assert saved["runs"][0].items() <= study.to_dict()["runs"][0].items()


def test_a_folder_from_a_later_release_is_refused(again, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "results.json").write_text('{"format": 2}')
    with pytest.raises(InputError, match="upgrade Cellwright"):
        again()
