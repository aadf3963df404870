"""Making a HiGHS solver. Every linear program and MILP of ours gets its solver here."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import Any

import highspy


def new_highs(options: Mapping[str, Any]) -> Any:
    """A silent solver with these options. One that HiGHS does not know is an error, which HiGHS itself would hide."""
    # HiGHS has been reported to crash on Windows when it has more than one thread.
    if sys.platform == "win32":
        options = {**options, "threads": 1}
    solver = highspy.Highs()
    solver.silent()
    for name, value in options.items():
        if solver.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS does not take the option {name} = {value!r}")
    return solver
