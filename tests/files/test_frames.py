"""Data frames of pandas and Polars as tables."""

import subprocess
import sys
from datetime import UTC, datetime, timedelta, timezone
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

import cellwright
from cellwright import InputError
from support.routes import TABLES, demands, properties, routes

pytestmark = pytest.mark.filterwarnings("ignore::cellwright.InputWarning")

ROUTINGS = {
    "Part": ["Shaft", None, "Hub", "Hub"],
    "Op seq": [10, 20, 10, 20],
    "Machine": ["Saw", "Lathe", "Mill", "Saw"],
    "Time": [0.1, 1.234, 2.0, 3.0],
    "Demand": [1200, None, 800, None],
}
ROUTES = {"Shaft": "Saw (0.1) > Lathe (1.234)", "Hub": "Mill (2) > Saw (3)"}


@pytest.fixture(params=[pd.DataFrame, pl.DataFrame, pl.LazyFrame], ids=["pandas", "polars", "lazy"])
def frame(request):
    return request.param


def test_missing_values_are_empty_cells(frame):
    shop = cellwright.read(frame(ROUTINGS))
    assert routes(shop) == ROUTES
    assert demands(shop) == {"Shaft": 1200, "Hub": 800}


@pytest.mark.parametrize(
    "typed",
    [
        lambda: pd.DataFrame(ROUTINGS).convert_dtypes(),
        lambda: pd.DataFrame(ROUTINGS).astype({"Part": "category", "Op seq": "category", "Time": "float32"}),
        lambda: pd.DataFrame(ROUTINGS).astype({"Time": "Float32"}),
        lambda: pd.DataFrame(ROUTINGS | {"Time": pd.Series(list(np.float32(ROUTINGS["Time"])), dtype=object)}),
        lambda: pd.DataFrame(ROUTINGS | {"Time": [Decimal(str(time)) for time in ROUTINGS["Time"]]}),
        lambda: pd.DataFrame(ROUTINGS, index=[7, 3, 9, 1]),
        lambda: pd.DataFrame(ROUTINGS).set_index("Part"),
        lambda: pd.DataFrame(ROUTINGS).set_index(["Part", "Op seq"]),
        lambda: pd.DataFrame(ROUTINGS).set_index("Machine", drop=False),
        lambda: pl.DataFrame(ROUTINGS).cast({"Part": pl.Categorical, "Time": pl.Float32}),
        lambda: pl.DataFrame(ROUTINGS).with_columns(pl.col("Demand").cast(pl.Float64).fill_null(float("nan"))),
    ],
)
def test_the_types_of_columns_and_the_index_make_no_difference(typed):
    assert cellwright.read(typed()) == cellwright.read(pd.DataFrame(ROUTINGS))


def test_whole_numbers_that_became_floats_are_plain_names(frame):
    shop = cellwright.read(frame({"Part": [7.0, None], "Machine": [100.0, 200.0]}))
    assert routes(shop) == {"7": "100 > 200"}


def test_a_long_part_number_keeps_every_digit(frame):
    shop = cellwright.read(frame({"Part": [12345678901234567] * 2, "Machine": ["Saw", "Mill"]}))
    assert list(routes(shop)) == ["12345678901234567"]


@pytest.mark.parametrize("zone", [None, UTC])
def test_timestamps_order_a_log_and_durations_are_hours(frame, zone):
    midnight = datetime(2025, 3, 4, tzinfo=zone)
    log = {
        "Work order": ["W1"] * 3,
        "Machine": ["Lathe", "Mill", "Saw"],
        "Start": [midnight, midnight + timedelta(seconds=0.5), midnight - timedelta(hours=1)],
        "Run time": [timedelta(hours=30), None, timedelta(minutes=90)],
    }
    assert routes(cellwright.read(frame(log))) == {"W1": "Saw (1.5) > Lathe (30) > Mill"}


def test_time_zones_count():
    east = timezone(timedelta(hours=9))
    starts = [datetime(2025, 3, 4, 8, tzinfo=UTC), datetime(2025, 3, 4, 12, tzinfo=east)]
    log = pd.DataFrame({"Work order": "W1", "Machine": ["Lathe", "Saw"], "Start": starts})
    assert routes(cellwright.read(log)) == {"W1": "Saw > Lathe"}


def test_a_list_is_a_routing(frame):
    shop = cellwright.read(frame({"Part": ["A", "B"], "Routing": [["Saw", "Mill"], ["Mill", "Drill", "Saw"]]}))
    assert routes(shop) == {"A": "Saw > Mill", "B": "Mill > Drill > Saw"}


def test_demands_and_machines_are_frames_too(frame):
    shop = cellwright.read(
        frame(ROUTINGS),
        demand=frame({"Item": ["Hub", "Shaft", "Hub"], "Qty": [30, 5, 45]}),
        machines=frame({"Machine": ["Saw", "Mill"], "Count": [2, None], "Shared": [False, True]}),
    )
    assert demands(shop) == {"Shaft": 5, "Hub": 75}
    assert properties(shop) == {"Lathe": {}, "Mill": {"shared": True}, "Saw": {"count": 2}}


@pytest.mark.parametrize("name", [None, "Demand"])
def test_a_series_gives_demands_by_its_index(name):
    routings = pd.DataFrame({"Part": [1001, 1002], "Routing": ["Saw > Mill", "Mill > Saw"]})
    shop = cellwright.read(routings, demand=pd.Series({1002: 7, 1001: 5}, name=name))
    assert demands(shop) == {"1001": 5, "1002": 7}


def test_an_unnamed_index_can_name_the_machines():
    machines = pd.DataFrame({"Count": [2], "Capacity": [9]}, index=["Saw"])
    shop = cellwright.read(pd.DataFrame(ROUTINGS), machines=machines)
    assert properties(shop)["Saw"] == {"count": 2, "capacity": 9}


@pytest.mark.parametrize("labels", [["A", "B", "C"], [1, 2, 3]])
def test_a_square_frame_is_a_from_to_chart(labels):
    chart = pd.DataFrame([[0, 30, 0], [0, 0, 20], [5, 0, 0]], index=labels, columns=labels)
    first, second, third = labels
    shop = cellwright.read(chart)
    flows = dict(zip(routes(shop).values(), demands(shop).values(), strict=True))
    assert flows == {f"{first} > {second}": 30, f"{second} > {third}": 20, f"{third} > {first}": 5}


@pytest.mark.parametrize(("down", "across"), [("From", "To"), ("To", "From")])
def test_a_pivoted_chart_keeps_its_direction(down, across):
    flows = pd.DataFrame({"From": ["A", "B", "C"], "To": ["B", "C", "A"], "Flow": [30, 20, 5]})
    shop = cellwright.read(flows.pivot(index=down, columns=across, values="Flow"))
    assert sorted(routes(shop).values()) == ["A > B", "B > C", "C > A"]


@pytest.mark.parametrize("name", ["split-bookings.csv", "clock-times.csv", "from-to.csv"])
@pytest.mark.parametrize("read_csv", [pd.read_csv, pl.read_csv], ids=["pandas", "polars"])
def test_a_frame_gives_the_parts_of_the_file_that_it_was_loaded_from(read_csv, name):
    assert cellwright.read(read_csv(TABLES / name)).parts == cellwright.read(TABLES / name).parts


def test_a_faulty_value_is_named_with_its_place(frame):
    with pytest.raises(InputError, match=r"the data frame: row 3, column D \(Time\): must not be negative"):
        cellwright.read(frame(ROUTINGS | {"Time": [1, -2, 3, 4]}))


def test_an_empty_frame_is_refused(frame):
    with pytest.raises(InputError, match="has no rows"):
        cellwright.read(frame({"Part": [], "Machine": []}))


def test_what_is_no_table_is_refused():
    with pytest.raises(InputError, match=r"machines: must be a file's name.*not dict"):
        cellwright.read(pd.DataFrame(ROUTINGS), machines={"Saw": 2})


def test_neither_library_is_imported_by_us():
    program = "import sys, cellwright.api, cellwright.files.frames; print({'pandas', 'polars'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"
