"""Hold every prover to exact enumeration, on seeded tiny shops whose magnitudes differ by up to 10^15.

    python benchmarks/extremes.py FIRST LAST [--ways NAME ...] [--rotate] [--all]

It runs the seeds from FIRST up to but not including LAST, in one process. Each false claim and contradiction is printed
with its seed, and with --all so is every other answer that is not a proof. The exit status is 1 if there was a fault.
With --rotate each shop is solved in only one of the ways, which take turns.
"""

from __future__ import annotations

import argparse
import sys
import time
from collections import Counter, defaultdict
from itertools import chain

from common import ROOT, machine_line, table

sys.path.insert(0, str(ROOT / "tests"))

from support.claims import FAULTS, WAYS, Finding, Trial
from support.tiny import extreme_shop

SHOPS_BETWEEN_REPORTS = 100


def run(seeds: range, ways: list[str], rotate: bool, shown: tuple[Finding, ...]) -> int:
    """Solve each seed's shop in these ways, print the counts as they grow, and return the number of faults."""
    by_way: dict[str, Counter[Finding]] = defaultdict(Counter)
    totals: Counter[Finding] = Counter()
    try:
        for done, seed in enumerate(seeds, 1):
            trial = Trial(extreme_shop(seed))
            chosen = [ways[seed % len(ways)]] if rotate else ways
            for way, finding, figures in chain.from_iterable(WAYS[name](trial) for name in chosen):
                by_way[way][finding] += 1
                totals[finding] += 1
                if finding in shown:
                    print(f"seed {seed}, {way}: {finding.value}: {figures}", flush=True)
            if done % SHOPS_BETWEEN_REPORTS == 0:
                counts = ", ".join(f"{each.value} {totals[each]:,}" for each in Finding)
                print(f"{done:,} shops in {time.process_time():.0f} s of CPU: {counts}", flush=True)
    finally:
        print(f"\nThe last seed begun was {seed}.\n")
        rows = ([way, *(counts[each] for each in Finding)] for way, counts in by_way.items())
        table(["how it was solved", *(each.value for each in Finding)], rows)
    return sum(totals[each] for each in FAULTS)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("first", type=int)
    parser.add_argument("last", type=int)
    parser.add_argument("--ways", nargs="+", choices=WAYS, default=list(WAYS))
    parser.add_argument("--rotate", action="store_true")
    parser.add_argument("--all", action="store_true")
    given = parser.parse_args()
    if given.last <= given.first:
        parser.error("LAST must be above FIRST")
    print(machine_line() + "\n")
    wanted = (*FAULTS, Finding.NO_DESIGN, Finding.WITHHELD) if given.all else FAULTS
    sys.exit(1 if run(range(given.first, given.last), given.ways, given.rotate, wanted) else 0)
