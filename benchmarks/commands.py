"""Whole commands, as a user waits for them: the first result, later ones, and time limits."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

from common import case_path, has_release, main, release, table

from cellwright.compare.solving.methods import METHODS

REPEATS = 5


def seconds(python: str, words: str, folder: str, cache: str | None = None) -> float:
    environment = os.environ | ({"NUMBA_CACHE_DIR": cache} if cache else {})
    began = time.perf_counter()
    done = subprocess.run(
        [python, "-m", "cellwright", *words.split()], cwd=folder, env=environment, capture_output=True
    )
    if done.returncode > 1:
        raise RuntimeError(done.stderr.decode())
    return time.perf_counter() - began


def starting() -> None:
    """`solve pump-shop`, and the same by the release if there is one. Each has a cache of its own that begins empty."""
    pythons = {"seconds": sys.executable} | ({"release, s": release()} if has_release() else {})

    def rows(folder: str) -> Iterator[list[str]]:
        sides = [(python, f"{folder}/cache-{number}") for number, python in enumerate(pythons.values())]
        for label, words, repeats in (
            ("empty cache", "solve pump-shop", 1),
            ("full cache", "solve pump-shop", REPEATS),
            ("full cache, with a report", "solve pump-shop --report report.html", REPEATS),
        ):
            turns = [[seconds(python, words, folder, cache) for python, cache in sides] for _ in range(repeats)]
            yield [label, *(f"{statistics.median(times):.2f}" for times in zip(*turns, strict=True))]

    with tempfile.TemporaryDirectory() as folder:
        table(["solve pump-shop", *pythons], rows(folder))


def limits() -> None:
    """Each method's command on A3-flat-1 with a limit of 5 s, once compiled."""

    def rows(folder: str) -> Iterator[tuple[str, str]]:
        for name, method in METHODS.items():
            if name == "sweep":  # It takes only halls.
                continue
            words = (
                f"solve {case_path('A3-flat-1')} --method {name} {'' if method.exact else '--evaluations 1000000000'}"
            )
            seconds(sys.executable, f"{words} --time-limit 0.1", folder)
            yield name, f"{seconds(sys.executable, f'{words} --time-limit 5', folder):.2f}"

    with tempfile.TemporaryDirectory() as folder:
        table(["method", "seconds"], rows(folder))


if __name__ == "__main__":
    main(starting, limits)
