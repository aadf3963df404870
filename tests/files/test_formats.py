"""JSON, workbooks, QAPLIB and flexible job shops."""

import json
import random
import zipfile

import openpyxl
import pytest

import cellwright
from cellwright import InputError
from cellwright.files.designs import load_design
from cellwright.files.shops import load_shop, save_shop
from cellwright.instances import limits
from cellwright.runtime.atomic import replacing
from support.cases import ROOT, case, shared
from support.routes import TABLES
from support.shops import AWKWARD_NAMES, renamed
from support.tiny import KEYS, tiny_shop

RELEASED = ROOT / "tests" / "released"


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
@pytest.mark.parametrize("names", [AWKWARD_NAMES, ["7.0", "007", "x", "Saw", "saw", "a|b", "\x07"]])
def test_saving_a_shop_keeps_odd_names(tmp_path, suffix, names):
    shop = renamed(case("paper-example"), names)
    cellwright.write(tmp_path / f"shop{suffix}", shop)
    assert load_shop(tmp_path / f"shop{suffix}").shop == shop


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
@pytest.mark.parametrize("seed", range(20))
def test_saving_a_shop_loses_nothing(tmp_path, suffix, seed):
    shop = tiny_shop(seed, rules=seed % 2, keys=KEYS if seed > 9 else ())
    cellwright.write(tmp_path / f"shop{suffix}", shop)
    assert load_shop(tmp_path / f"shop{suffix}").shop == shop


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_saving_a_result_loses_nothing(tmp_path, suffix):
    shop = renamed(case("paper-example"), AWKWARD_NAMES)
    result = cellwright.solve(shop, "tuned", evaluations=5000, weights=(0, 1))
    cellwright.write(tmp_path / f"result{suffix}", shop, result)
    assert cellwright.read_result(tmp_path / f"result{suffix}") == result
    assert cellwright.check(shop, tmp_path / f"result{suffix}").cost == result.cost
    if suffix == ".xlsx":
        cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "result.xlsx") for row in sheet for cell in row]
        assert {cell.data_type for cell in cells if str(cell.value).startswith("=")} == {"s"}


def test_the_drawn_floor_is_the_start_whatever_empty_rows_and_columns_it_has(tmp_path):
    original = load_shop("pump-shop")
    assert original.shop.floor.blocked == (7,)
    assert original.start.machines["Washer"].location == 5
    save_shop(original.shop, tmp_path / "shop.xlsx", original.start)
    book = openpyxl.load_workbook(tmp_path / "shop.xlsx")
    for position in (4, 2):
        book["Floor"].insert_rows(position)
        book["Floor"].insert_cols(position)
    book.save(tmp_path / "shop.xlsx")
    again = load_shop(tmp_path / "shop.xlsx")
    assert again.shop == original.shop
    assert again.start == original.start


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_json_as_windows_saves_it(tmp_path, encoding):
    shop = renamed(case("paper-example"), ["Säge"])
    (tmp_path / "shop.json").write_text(
        json.dumps(shop.to_dict(), ensure_ascii=False, indent=1), encoding, newline="\r\n"
    )
    assert load_shop(tmp_path / "shop.json").shop == shop


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.json", '{"floor":\n {]', "line 2, column 3: broken JSON"),
        ("a.json", '{"floor": 1, "floor": 2}', "floor"),
        ("a.json", "[" * 100_000, "nested"),
        ("a.json", "", "is empty"),
        ("a.dat", "100000 1 2", "limit"),
        ("a.dat", "2 0 1 1 0 0 1", "a.dat"),
        ("a.fjs", "1 2\n1 1 3 5\n", "line 2"),
        ("a.xlsx", "part,machine", "not a workbook"),
        ("a.xml", '<?xml version="1.0"?>\n<!-- made by a tool -->\n<log xes.version="1.0">', "in XES"),
        ("a.xls", "<html><table><tr><td>Part", "is XML or HTML"),
    ],
)
def test_broken_files_get_a_message(tmp_path, name, content, message):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=message):
        load_shop(tmp_path / name)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_event_log_in_xes_is_refused_with_the_way_on(tmp_path, encoding):
    (tmp_path / "log.xes").write_text((TABLES / "log.xes").read_text(), encoding)
    with pytest.raises(InputError, match=r"in XES.*export it as CSV"):
        load_shop(tmp_path / "log.xes")


def test_files_past_the_limits_are_refused_unread(tmp_path, monkeypatch):
    with (tmp_path / "big.csv").open("wb") as big:
        big.truncate(limits.FILE_BYTES + 1)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10**6)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/worksheets/sheet1.xml", b" " * (10**6 + 1))
    for name in ("big.csv", "big.xlsx"):
        with pytest.raises(InputError, match="limit"):
            load_shop(tmp_path / name)


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "kept.json").write_text("old")

    def fail():
        with replacing(tmp_path / "kept.json") as scratch:
            scratch.write_text("half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fail()
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("kept.json", "old")]


@pytest.mark.parametrize("seed", range(6))
def test_a_qaplib_shop_costs_what_the_formula_says(tmp_path, seed):
    rng = random.Random(seed)
    a, b = ([[rng.randrange(5) for _ in range(4)] for _ in range(4)] for _ in "ab")
    if seed % 3:
        grid = [[abs(i // 2 - j // 2) + abs(i % 2 - j % 2) for j in range(4)] for i in range(4)]
        a, b = (grid, b) if seed % 3 == 1 else (a, grid)
    order = rng.sample(range(4), 4)
    value = sum(a[i][j] * b[order[i]][order[j]] for i in range(4) for j in range(4))
    (tmp_path / "q.dat").write_text(" ".join(map(str, [4, *(entry for row in a + b for entry in row)])))
    (tmp_path / "q.sln").write_text(" ".join(map(str, [4, value, *(each + 1 for each in order)])))
    assert cellwright.check(tmp_path / "q.dat", tmp_path / "q.sln").cost.total == value
    assert cellwright.read(tmp_path / "q.dat").floor.has_grid == bool(seed % 3)


@pytest.mark.parametrize(
    ("name", "cost", "grid", "said"),
    [
        ("nug12", 578, (3, 4), ""),
        ("scr20", 110030, (5, 4), ""),
        ("bur26a", 5426670, (None, None), ""),
        ("tai12b", 39464925, (None, None), ""),
        ("kra30a", 88900, (None, None), "inverse"),
        ("kra32", 88700, (None, None), "88,900"),
        ("tai40a", 3139370, (None, None), "counts from 0"),
    ],
)
def test_qaplib_solutions_and_their_quirks(name, cost, grid, said):
    shop = cellwright.read(shared(f"data/qaplib/{name}.dat"))
    loaded = load_design(shared(f"data/qaplib/{name}.sln"), shop)
    assert cellwright.check(shop, loaded.design).cost.total == cost
    assert (shop.floor.rows, shop.floor.columns) == grid
    assert said in " ".join(loaded.notes)


def test_a_flexible_job_shop_has_alternative_machines(tmp_path):
    (tmp_path / "jobs.fjs").write_text("1 3 1.5\n2  2 1 5 2 4  1 2 7\n")
    shop = load_shop(tmp_path / "jobs.fjs").shop
    steps = [[(each.machine, each.time) for each in step.options] for step in shop.parts[0].plans[0].operations]
    assert steps == [[("M1", 5), ("M2", 4)], [("M2", 7)]]
    assert len(shop.machines) == 3


@pytest.mark.compiled
@pytest.mark.parametrize("folder", ["routings", "fjsp", "qaplib"])
def test_every_shared_file_solves(folder):
    for path in sorted(shared(f"data/{folder}").iterdir()):
        if path.suffix != ".sln":
            result = cellwright.solve(load_shop(path).shop, "tuned", evaluations=3000, threads=1)
            assert result.status == "feasible", path.name
            assert result.contradictions == (), path.name


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
@pytest.mark.filterwarnings("error::cellwright.InputWarning")
def test_files_of_format_1_still_open_whole(suffix):
    shop, result = cellwright.read(RELEASED / f"shop-1{suffix}"), cellwright.read_result(RELEASED / f"result-1{suffix}")
    assessment = cellwright.check(shop, result)
    assert shop == case("rules-2")
    assert assessment.cost == result.cost
    assert result.overrides.apply(shop).fingerprint() == result.fingerprint
    assert result.status == "optimal"
    assert result.overrides.relocation.cost == 5
    assert result.start.design.has_cells
