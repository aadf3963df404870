"""Random shops, written in each form with strange headers and columns, are never read as other shops."""

import csv
import datetime
import random
import re
from collections import Counter
from itertools import pairwise

import pytest

import cellwright
from cellwright.files.options import ReadOptions
from cellwright.files.questions import ANY_HEADER
from cellwright.files.shops import load_shop
from support.tables import run

HEADERS = {
    "job": ["Job", "Work Order", "Case ID", "JobNum", "Order No."],
    "part": ["Part", "Material", "PartNum", "Item Code"],
    "operation": ["Op", "OprSeq", "Sequence", "VORNR", "Step"],
    "activity": ["Activity", "Operation"],
    "machine": ["Machine", "Work center", "ResourceGrpID", "Workstation"],
    "demand": ["Qty", "Quantity", "Order Qty"],
    "start": ["Start", "Start Timestamp", "Actual start"],
    "completed": ["Qty Completed", "Yield"],
    "routing": ["Routing", "Machine sequence"],
    "from": ["From", "Source"],
    "to": ["To", "Destination"],
    "flow": ["Flow", "Trips", "Volume"],
}
UNRELATED = {
    "Colour": lambda rng: rng.choice(["red", "blue", "green"]),
    "Plant": lambda rng: 1000,
    "Operator": lambda rng: rng.choice(["Ann", "Bo"]),
    "Xq": lambda rng: rng.randrange(1000),
    "Zz": lambda rng: round(rng.random(), 2),
    "Txt": lambda rng: rng.choice(["", "rush", "ok, fine"]),
    "Flag": lambda rng: rng.choice("YN"),
}


def random_orders(rng, most):
    """Each is a part, a route and a quantity."""
    machines = rng.choice([["Saw", "Lathe", "Mill", "Drill", "Oven"], [f"M{n}" for n in range(1, 9)], list("1234567")])
    orders = []
    for part in rng.sample(["Bracket", "Flange", "Pin", "Hub", "P-17", "Gear"], rng.randint(2, 6)):
        for number in range(rng.randint(1, most)):
            if not number or rng.random() < 0.4:
                route = [rng.choice(machines)]
                for _ in range(rng.randint(1, 4)):
                    route.append(rng.choice([each for each in machines if each != route[-1]]))
            orders.append((part, tuple(route), rng.choice([10, 50, rng.randint(2, 500)])))
    return orders


def routing_table(rng):
    orders, step = random_orders(rng, 1), rng.choice([1, 10])
    rows = [
        {"part": part, "operation": number * step, "machine": machine, "demand": pieces}
        for part, route, pieces in orders
        for number, machine in enumerate(route, 1)
    ]
    if rng.random() < 0.5:
        rng.shuffle(rows)
    return orders, rows


def job_log(rng):
    orders, rows = random_orders(rng, 3), []
    kept = rng.choice([["operation"], ["start"], ["activity", "start"], ["operation", "activity", "start"]])
    for job, (part, route, pieces) in enumerate(orders):
        clock = datetime.datetime(2024, 1, 1) + datetime.timedelta(hours=rng.randrange(500))
        for number, machine in enumerate(route, 1):
            for _ in range(rng.choice([1, 1, 2, 3])):
                clock += datetime.timedelta(minutes=rng.randint(1, 900))
                step = {"operation": 10 * number, "activity": f"Work {'edcba'[number - 1]}", "start": clock}
                rows.append({"job": f"W{job + 100}", "part": part, "machine": machine, "demand": pieces})
                rows[-1] |= {role: step[role] for role in kept}
    rng.shuffle(rows)
    return orders, rows


def routings_in_cells(rng):
    orders = random_orders(rng, 1)
    mark = rng.choice([" > ", "->", ", "])
    return orders, [{"part": part, "routing": mark.join(route), "demand": pieces} for part, route, pieces in orders]


def split_lots(rng):
    """A log in which each order goes along its route in several batches, one after the other."""
    orders, rows = random_orders(rng, 3), []
    for job, (part, route, pieces) in enumerate(orders):
        clock = datetime.datetime(2024, 1, 1) + datetime.timedelta(hours=rng.randrange(500))
        for batch in rng.choice([[pieces], [pieces // 2, pieces - pieces // 2]]):
            for number, machine in enumerate(route):
                clock += datetime.timedelta(minutes=rng.randint(1, 900))
                rows.append({"job": f"W{job + 100}", "part": part, "machine": machine, "demand": pieces})
                rows[-1] |= {"activity": f"Work {'edcba'[number]}", "start": clock, "completed": batch}
    return orders, rows


def flow_list(rng):
    orders = [("", pair, pieces) for _, route, pieces in random_orders(rng, 1) for pair in pairwise(route)]
    return orders, [{"from": a, "to": b, "flow": pieces} for _, (a, b), pieces in orders]


def with_headers(rng, rows, strange_share):
    """The table's lines, and the header of each role."""
    strange = iter(rng.sample(["Alpha", "Beta", "Gamma", "Mã hàng", "工位", "Σειρά", "Узел"], 7))
    titles = {role: next(strange) if rng.random() < strange_share else rng.choice(HEADERS[role]) for role in rows[0]}
    columns = [*titles, *rng.sample(sorted(UNRELATED), rng.randrange(4))]
    rng.shuffle(columns)
    body = [[row[each] if each in row else UNRELATED[each](rng) for each in columns] for row in rows]
    above = rng.choice([[], [], [["导出表"]], [["导出表"] * len(columns)]])
    return [*above, [titles.get(each, each) for each in columns], *body], titles


def chart(rng):
    orders = flow_list(rng)[0]
    flows, nothing = volumes(orders), rng.choice(["", "-", 0])
    names = sorted({name for pair in flows for name in pair})
    body = [[a, *(flows.get((a, b), nothing) for b in names)] for a in names]
    return orders, [[rng.choice(["", "From/To", "Machine"]), *names], *body], {}


def volumes(orders):
    total = Counter()
    for _, route, pieces in orders:
        total[route] += pieces
    return total


def volumes_of(shop):
    orders = []
    for part in shop.parts:
        [plan] = part.plans
        route = tuple("|".join(each.machine for each in step.options) for step in plan.operations)
        orders.append((part.name, route, part.demand))
    return volumes(orders)


def write_table(path, form, seed, strange_share):
    """Return the volume on each route of the table that was written, and the `columns` that describe it in full."""
    rng = random.Random(seed)
    orders, *table = form(rng)
    lines, titles = table if form is chart else with_headers(rng, *table, strange_share)
    with path.open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream, delimiter=rng.choice(",;\t")).writerows(lines)
    roles = {"activity": "operation-name" if "operation" in titles else "operation"}
    return volumes(orders), {roles.get(role, role): title for role, title in titles.items()}


def load(path, columns):
    return load_shop(path, options=ReadOptions(columns=columns))


FORMS = [routing_table, routings_in_cells, job_log, split_lots, flow_list]


@pytest.mark.parametrize("form", [*FORMS, chart])
def test_a_shop_is_read_as_itself_or_questioned(tmp_path, form):
    seeds = range(40)
    path, questioned = tmp_path / "table.csv", 0
    for seed in seeds:
        expected, described = write_table(path, form, seed, strange_share=0.15)
        try:
            loaded = load(path, {})
        except cellwright.InputError:
            questioned += 1
            loaded = load(path, described)
        assert volumes_of(loaded.shop) == expected, f"seed {seed}"
    assert questioned < 0.6 * len(seeds)


@pytest.mark.parametrize("form", FORMS)
def test_a_suggested_command_gives_the_right_shop_or_a_further_question(tmp_path, form):
    path, shops = tmp_path / "table.csv", 0
    for seed in range(1010, 1040):
        expected, _ = write_table(path, form, seed, strange_share=0.3)
        command = run("convert", path, tmp_path / "shop.json").suggestion()
        if command is None or any(word.endswith(f"={ANY_HEADER}") for word in command):
            continue
        if run(*command).code == 0:
            shops += 1
            assert volumes_of(cellwright.read(tmp_path / "shop.json")) == expected, f"seed {seed}"
    assert shops > 0


@pytest.mark.parametrize("form", FORMS)
def test_a_header_in_an_unknown_language_never_becomes_a_row_and_all_rows_are_accounted_for(tmp_path, form):
    path = tmp_path / "table.csv"
    for seed in range(2000, 2015):
        expected, described = write_table(path, form, seed, strange_share=1)
        lines = path.read_text(encoding="utf-8").splitlines()
        titles = next(re.split("[,;\t]", line) for line in lines if not line.startswith("导出表"))
        loaded = load(path, {role: f"#{titles.index(title) + 1}" for role, title in described.items()})
        assert volumes_of(loaded.shop) == expected, f"seed {seed}"
        [account] = [line for line in loaded.reading if "Rows:" in line]
        _, used, merged, left_out = map(int, re.findall(r"\d+", account)[:4])
        assert used + merged + left_out == len(lines) - 1, f"seed {seed}"
