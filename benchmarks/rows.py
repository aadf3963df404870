"""The sweep on the row-layout benchmarks and among pillars, beside its peers.

    python benchmarks/rows.py [proved] [large] [pillars] [thirty] [singles] [doubles]
    python benchmarks/rows.py doubles --instances Am11a Am13f --seconds 60
    python benchmarks/rows.py thirty --instances N30_03 --limit 600 --memory 16 --out layouts

Every run has all cores and a process of its own. Each peer may use up its --seconds on each instance.
"""

from __future__ import annotations

import argparse
import csv
import random
import resource
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

from common import main, parser_of, shared, table
from row_peers import Answer, Row, cpsat_double, didppy_single, highs_double

SINGLES = ["H20", "N25-1", "N25-2"]
DOUBLES = ["Am11a", "Am12a", "Am13a"]
LARGE = ["H20", "N30-1", "H30"]
THIRTY = ["N30_01", "N30_02", "N30_03", "N30_05"]
HEADER = ["machines", "listed", "cost", "bound", "status", "seconds", "peak GB"]


class Instance(NamedTuple):
    """A file of ../shared/data/rows, and the number of rows with which it is read."""

    file: str
    rows: int

    @property
    def name(self) -> str:
        return Path(self.file).stem

    def shop(self) -> Any:
        from cellwright import read

        clearance = {"clearance": 5} if self.name.startswith("Cl") else {}
        return read(shared(f"data/rows/{self.file}"), rows=self.rows, **clearance)

    def listed(self) -> dict[str, str]:
        """Return its line of values.csv, which is empty if the file is listed for another number of rows."""
        is_as_listed = self.file.startswith("single") == (self.rows == 1)
        return listing().get(self.file, {}) if is_as_listed else {}


@cache
def listing() -> dict[str, dict[str, str]]:
    with shared("data/rows/values.csv").open() as lines:
        return {line["file"]: line for line in csv.DictReader(lines)}


def in_child(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a function in a new process, so that its libraries and its memory are its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def swept(shop: Any, options: argparse.Namespace) -> tuple[Any, float]:
    """Return the sweep's checked result, and the most gigabytes that this process has taken."""
    from cellwright import solve

    solve(pillared_shop(2.0, count=5), "sweep")  # So that importing is not counted in the time.
    result = solve(shop, "sweep", time_limit=options.limit, parameters={"memory": options.memory})
    assert not result.contradictions, result.contradictions
    return result, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9


def figure(value: float | None) -> str:
    return "" if value is None else f"{value:,.2f}".rstrip("0").rstrip(".")


def sweep_cells(shop: Any, listed: dict[str, str], options: argparse.Namespace, name: str) -> list[object]:
    """Run the sweep, save its result if that is asked for, and return the cells under HEADER."""
    result, gigabytes = in_child(swept, shop, options)
    if options.out:
        from cellwright import write

        options.out.mkdir(parents=True, exist_ok=True)
        write(options.out / f"{name}.json", shop, result)
    value = f"{figure(float(listed['value']))} ({listed['status']})" if listed else ""
    cost = figure(result.cost and result.cost.total)
    return [
        len(shop.machines),
        value,
        cost,
        figure(result.bound),
        result.status,
        f"{result.seconds:.2f}",
        f"{gigabytes:.1f}",
    ]


def sweep_table(instances: Sequence[Instance], options: argparse.Namespace) -> None:
    rows = (
        [each.name, each.rows, *sweep_cells(each.shop(), each.listed(), options, f"{each.name}-rows-{each.rows}")]
        for each in instances
    )
    table(["instance", "rows", *HEADER], rows)


def proved(options: argparse.Namespace) -> None:
    """Prove every instance whose optimum is listed. These runs share one process."""

    def rows() -> Iterator[list[object]]:
        for file, line in listing().items():
            instance = Instance(file, 1 if file.startswith("single") else 2)
            if line["status"] == "proved" and (not options.instances or instance.name in options.instances):
                result, _ = swept(instance.shop(), options)
                assert result.status == "optimal", file
                assert abs(result.cost.total - float(line["value"])) < 1e-6, file
                yield [
                    instance.name,
                    instance.rows,
                    line["machines"],
                    figure(result.cost.total),
                    f"{result.seconds:.3f}",
                ]

    table(["instance", "rows", "machines", "optimum", "seconds"], rows())


def large(options: argparse.Namespace) -> None:
    """Prove the single-row files of 30 machines as they are, and the smaller ones as double rows."""
    files = [f"single/{name}.txt" for name in options.instances or LARGE]
    sweep_table([Instance(file, 1 if listing()[file]["machines"] == "30" else 2) for file in files], options)


def thirty(options: argparse.Namespace) -> None:
    """Try the double rows of 30 machines, whose listed values come from heuristics."""
    sweep_table([Instance(f"double/{name}.txt", 2) for name in options.instances or THIRTY], options)


def pillars(options: argparse.Namespace) -> None:
    """Prove a contiguous cell of 15 machines among pillars, with a dock at an end of the aisle or in its middle."""
    places = {"at an end": 2.0, "in the middle": 24.0}
    rows = ([place, *sweep_cells(pillared_shop(x), {}, options, f"pillars-{x:g}")] for place, x in places.items())
    table(["dock", *HEADER], rows)


def pillared_shop(dock_x: float, count: int = 15) -> Any:
    """Make a seeded shop in a hall of 48 by 12 m with ten pillars. Every part starts at the dock."""
    from cellwright import Shop

    rng = random.Random(1)
    names = [f"M{number + 1}" for number in range(count)]
    machines: list[dict[str, Any]] = [
        {"name": name, "width": round(rng.uniform(1.2, 4.5), 1), "depth": round(rng.uniform(1, 3), 1)} for name in names
    ]
    position = {"x": dock_x, "y": 4.5, "facing": "north"}
    machines.append({"name": "Dock", "width": 3, "depth": 1, "shared": True, "fixed_location": position})
    parts = []
    for number in range(2 * count):
        route = ["Dock", *rng.sample(names, rng.randint(2, 5))]
        operations = [{"name": str(step), "options": [{"machine": name}]} for step, name in enumerate(route, 1)]
        plans = [{"name": "1", "operations": operations}]
        parts.append({"name": f"P{number + 1}", "demand": rng.randint(5, 100), "plans": plans})
    hall = {
        "width": 48,
        "depth": 12,
        "pitch": 0.5,
        "clearance": 0.4,
        "aisles": [{"name": "Main", "start": [0, 6], "end": [48, 6], "width": 3}],
        "obstacles": [{"x": x, "y": y, "width": 0.5, "depth": 0.5} for x in range(8, 48, 8) for y in (1.5, 9)],
    }
    rules = {"cells": {"count": 1, "contiguous": True}, "moves": {"intracell_weight": 1, "intercell_weight": 1}}
    return Shop.from_dict({"name": "pillars", "floor": {"hall": hall}, "machines": machines, "parts": parts} | rules)


def singles(options: argparse.Namespace) -> None:
    """Run the sweep beside didppy."""
    instances = [Instance(f"single/{name}.txt", 1) for name in options.instances or SINGLES]
    beside(instances, {"didppy": didppy_single}, options)


def doubles(options: argparse.Namespace) -> None:
    """Run the sweep beside HiGHS and CP-SAT."""
    instances = [Instance(f"double/{name}.txt", 2) for name in options.instances or DOUBLES]
    beside(instances, {"HiGHS": highs_double, "CP-SAT": cpsat_double}, options)


def beside(instances: Sequence[Instance], peers: dict[str, Callable[..., Answer]], options: argparse.Namespace) -> None:
    """Print each solver's time, and how many times as fast as the best peer the sweep is."""

    def rows() -> Iterator[list[object]]:
        for instance in instances:
            shop = instance.shop()
            result, _ = in_child(swept, shop, options)
            assert result.status == "optimal", instance
            answers = [in_child(peer, row_of(shop), options.seconds) for peer in peers.values()]
            times = [each.seconds for each in answers if each.is_proved]
            ratio = f"{min(times) / result.seconds:,.0f}" if times else f"over {options.seconds / result.seconds:,.0f}"
            cells = [worded(each, result.cost.total) for each in answers]
            yield [
                instance.name,
                len(shop.machines),
                figure(result.cost.total),
                f"{result.seconds:.3f} s",
                *cells,
                ratio,
            ]

    table(["instance", "machines", "optimum", "sweep", *peers, "times as fast"], rows())


def row_of(shop: Any) -> Row:
    """Take the lengths and the flows from a shop that was read from a row file."""
    sides = getattr(shop.machines[0].clearance, "sides", 0)
    index_of = {machine.name: index for index, machine in enumerate(shop.machines)}
    flows = [[0] * len(index_of) for _ in index_of]
    for part in shop.parts:
        i, j = (index_of[operation.options[0].machine] for operation in part.plans[0].operations)
        flows[i][j] = flows[j][i] = round(part.demand)
    return Row([round(machine.width + 2 * sides) for machine in shop.machines], flows)


def worded(answer: Answer, optimum: float) -> str:
    """Give the time of a peer's proof, or else where it stood. It must not contradict the sweep."""
    assert answer.cost is None or answer.cost >= optimum - 0.01, answer
    assert answer.bound is None or answer.bound <= optimum + 0.01, answer
    if answer.is_proved:
        return f"{answer.seconds:.1f} s"
    return f"no proof: {figure(answer.cost)}, bound {figure(answer.bound)}"


if __name__ == "__main__":
    parser = parser_of(__doc__)
    parser.add_argument("--instances", nargs="+", help="the files to run, without folder or suffix")
    parser.add_argument("--seconds", type=float, default=60, help="each peer's time limit")
    parser.add_argument("--limit", type=float, default=300, help="the sweep's time limit")
    parser.add_argument("--memory", type=float, help="the gigabytes that the sweep may take")
    parser.add_argument("--out", type=Path, help="a folder for the results of large, pillars and thirty")
    main(proved, large, pillars, thirty, singles, doubles, options=parser)
