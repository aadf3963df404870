"""The code that runs the manual's examples must notice stale output, and nothing else."""

import pytest

from examples import processes
from examples.output import agrees, refreshed
from examples.pages import BrokenExample
from examples.processes import Launcher
from examples.running import run_page

REAL = """\
method  cost  seconds
─────────────────────
bnb     4.25     0.23
ga      5.50    11.40

Status: optimal (auto, 0.15 s). It took up to 30 s.
The end.
"""


@pytest.mark.parametrize(
    "shown",
    [
        REAL,
        "...\n",
        REAL.replace("0.23", "<0.001").replace("0.15", "12.5"),
        REAL.replace("It took", "\nIt took"),
        "...\nga  5.50  0.01\n...\nThe end.\n",
    ],
)
def test_times_wrapping_and_elisions_do_not_matter(shown):
    assert agrees(shown, REAL)


@pytest.mark.parametrize(
    "shown",
    [
        "",
        REAL.replace("4.25", "4.26"),
        REAL.replace("30 s", "60 s"),
        REAL.replace("The end.\n", ""),
        REAL + "More.\n",
        "The end.\n...\n",
        "...\nbnb  4.25\n...\n",
        "...\nThe end.\n...\nga  5.50  0.01\n...\n",
    ],
)
def test_any_other_difference_is_noticed(shown):
    assert not agrees(shown, REAL)


def test_refreshing_keeps_the_elisions():
    assert refreshed("...\nbnb     9.99     0.23\n...\n", REAL) == "...\nbnb     4.25     0.23\n...\n"


def test_a_page_is_refreshed_where_processes_cannot_be_forked(tmp_path, monkeypatch):
    monkeypatch.setattr(processes, "CAN_FORK", False)
    page = "```python\nprint(6 * 7)\n```\n\n```text\n41\n```\n"
    with Launcher() as launcher:
        assert run_page(page, tmp_path, launcher) == page.replace("41", "42")


@pytest.mark.parametrize(
    "page",
    [
        "<!-- not run: it needs a cluster -->\n```console\nhead$ cellwright solve shop.json --no-such-flag\n```\n",
        "```console\n$ make demo\n```\n",
        "```console\n$ cellwright solve --no-such-flag\n...\n```\n",
    ],
)
def test_a_broken_command_is_reported(page, tmp_path, monkeypatch):
    monkeypatch.setattr(processes, "CAN_FORK", False)
    with Launcher() as launcher, pytest.raises(BrokenExample, match=r"line \d"):
        run_page(page, tmp_path, launcher)
