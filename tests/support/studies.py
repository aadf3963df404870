"""What the tests of studies share."""

import sys
import time
from pathlib import Path

from .cases import case_path

OWN = Path(__file__).with_name("own_methods.py")
SHOP = str(case_path("T5-table2-1"))
COMPARE = [sys.executable, "-m", "cellwright", "compare"]


def own(function):
    return f"{OWN}:{function}"


def costs(study):
    return {(run.shop, run.method, run.seed): run.cost for run in study.runs}


def records(folder):
    return sorted(Path(folder, "runs").glob("[!.]*.json"))


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def is_running(pid):
    import psutil

    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
