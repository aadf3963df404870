"""Studies from Python."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .compare.study.analysis.results import StudyResults
from .compare.study.plan.sources import gather_settings, with_given
from .compare.study.work.dispatch import Execution, execute_study
from .instances.errors import InputError
from .instances.notes import warning
from .instances.overrides import Overrides
from .instances.text import counted, listed, printable, suggestion
from .reports.study.folder import require_usable, write_folder
from .reports.study.formats import as_markdown, as_text, markdown_text
from .reports.study.tables import legend, on_screen

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Study(StudyResults):
    """What `run_study` found. It prints as tables, and shows as tables in a notebook.

    The items of the first four lists have the keys of `cellwright compare --json` as attributes.

    Attributes:
        runs: Every run with its gaps. A run's `result` holds its design and trace.
        summary: The statistics of each method on each shop.
        tests: The pairwise tests: across the shops, where `shop` is None, and then on each.
        references: What each shop's gaps are measured to.
        contradictions: Claims that cannot all be true. Any entry means a fault in a method or in a given value.
        notes: What was assumed, left out or taken from earlier records, and how runs failed.
        interrupted: Whether Ctrl-C left runs undone.
    """

    def draw(self, picture: str = "convergence", shop: str | None = None) -> Figure:
        """Plot the runs.

        Args:
            picture: "convergence", "gaps" or "time-to-target" of one shop, or "profiles" over all.
            shop: The shop's name in the tables. The default is the first.

        Returns:
            A Matplotlib figure.

        Raises:
            InputError: If there is no such picture or shop.
        """
        from .reports.study.plots import PICTURES

        shops = {each.case.label: each for each in self.shops}
        for what, word, known in (("picture", picture, PICTURES), ("shop", shop, shops)):
            if word is not None and word not in known:
                raise InputError(f"unknown {what} '{word}'{suggestion(word, known)}; there are {listed(known)}")
        return PICTURES[picture](self, shops[shop] if shop else self.shops[0])

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write the report and the tables, as `out` does, but not the records.

        Args:
            folder: Where they go. It is made if need be.

        Raises:
            InputError: If the folder cannot be written.
        """
        require_usable(Path(folder))
        write_folder(self, Path(folder))

    def _remarks(self) -> list[str]:
        """List what follows the tables: the legend, the notes and the contradictions."""
        return [legend(self), *self.notes, *(f"CONTRADICTION: {line}" for line in self.contradictions)]

    def __str__(self) -> str:
        return "\n\n".join([*map(as_text, on_screen(self)), *map(printable, self._remarks())])

    def __repr__(self) -> str:
        counts = f"{counted(len(self.runs), 'run')}, {counted(len(self.contradictions), 'contradiction')}"
        return f"<Study: {self.objective.counted(len(self.shops))}, {counts}>"

    def _repr_markdown_(self) -> str:
        """Give the tables and remarks as Markdown, which notebooks show."""
        return "\n".join(map(as_markdown, on_screen(self))) + "\n" + "\n\n".join(map(markdown_text, self._remarks()))


def run_study(
    shops: Any,
    methods: Any = None,
    *,
    seeds: int | Iterable[int] | None = None,
    time_limit: float | None = None,
    evaluations: int | None = None,
    threads: int | None = None,
    sweep: Mapping[str, Any] | None = None,
    given: Any = None,
    given_optimum: Any = None,
    reference: str | None = None,
    reference_time_limit: float | None = None,
    target_gap: float | None = None,
    objective: str | None = None,
    residual: bool | None = None,
    min_parts: int | None = None,
    transpose: bool | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    redo_failed: bool = False,
    **overrides: Any,
) -> Study:
    """Run methods on shops, check every design and every claim, and give each run's gap.

    Args:
        shops: A `Shop`, a file or an example's name, or a list of them; or a study file, whose settings give way to
            those here. A shop may also be a dict with the keys that a study file gives it.
        methods: A list of built-in methods' names, variants such as "ga:population=50", "FILE.py:FUNCTION", functions,
            or dicts as in a study file. The default is each of the main built-in methods that suits the shop.
        seeds: How many runs each heuristic gets, or their seeds. The default is 5.
        time_limit: Seconds for each run. The default for exact methods is 60.
        evaluations: How many designs a heuristic's run may evaluate.
        threads: Threads for each run. The default is 1 for a heuristic, and all free cores for an exact method.
        sweep: The values of each override that is to vary, such as `{"cells": [2, 3]}` or
            `{"copies": {"Washer": [1, 2]}}`.
        given: Published best values, `.sln` files or designs' files, by shop; or one CSV table of values.
        given_optimum: The same, for values that are published as optimal.
        reference: The exact method that looks for each optimum; by default "auto". "bound" takes only the
            shortest-move bound, and "none" nothing.
        reference_time_limit: Seconds for each shop's reference. The default is 30.
        target_gap: The controllable gap, as a fraction, that times to target are for. The default is 0.
        objective: "efficacy" or "exceptions" groups the shops as machine-part matrices, as does giving a `Matrix`.
        residual: For matrices: whether a cell may lack machines or parts.
        min_parts: For matrices: the fewest parts in a cell. `cells`, `min_size` and `max_size` are their other limits.
        transpose: For matrices: whether to exchange machines and parts.
        jobs: How many runs go at a time, in processes on this machine.
        scheduler: The address of a Dask cluster to run on.
        out: A folder for the records, tables and report. Only runs that it lacks are done.
        redo_failed: Whether to run again what is recorded as failed.
        **overrides: Those of `read`, for every shop.

    Returns:
        The study. After Ctrl-C it has only the runs that were done. That is also raised as a `RuntimeWarning`, and so
        is each contradiction and a failure to write `out`.

    Raises:
        InputError: If a shop, a method or a setting cannot be used. That is found before any run begins.
    """
    execution = Execution.from_dict({"jobs": jobs, "scheduler": scheduler, "out": out, "redo_failed": redo_failed})
    options = {
        "methods": methods,
        "seeds": seeds,
        "time_limit": time_limit,
        "evaluations": evaluations,
        "threads": threads,
        "sweep": sweep,
        "reference": reference,
        "reference_time_limit": reference_time_limit,
        "target_gap": target_gap,
        "objective": objective,
        "residual": residual,
        "min_parts": min_parts,
        "transpose": transpose,
        "overrides": Overrides.from_dict(overrides, "overrides"),
    }
    settings = gather_settings(shops, options)
    for key, values in (("given", given), ("given_optimum", given_optimum)):
        if values is not None:
            settings = with_given(settings, values if isinstance(values, Mapping) else {"": values}, key)
    if out is not None:
        require_usable(Path(out))
    study = Study(*execute_study(settings, execution))
    if out is not None:
        _write_or_warn(study, out)
    for line in study.contradictions:
        warnings.warn(f"CONTRADICTION: {printable(line)}", RuntimeWarning, stacklevel=2)
    if study.interrupted:
        text = "The study was interrupted, so its tables and tests cover only some of its runs."
        warnings.warn(text, RuntimeWarning, stacklevel=2)
    return study


def _write_or_warn(study: Study, folder: str | os.PathLike[str]) -> None:
    """Write the study's folder. A failure is only a warning, since raising it would lose the study."""
    try:
        study.write(folder)
    except InputError as error:
        text = f"{error.lines()[0]}. The study's method `write` can save it in another folder."
        study.notes.append(warning(text))
        warnings.warn(printable(text), RuntimeWarning, stacklevel=3)
