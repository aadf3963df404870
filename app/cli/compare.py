"""`cellwright compare`."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from ..instances.errors import InputError
from ..instances.text import option
from ..runtime.interrupts import finishing_first
from .console import FAILED, note, print_json
from .group import MinPartsOption, ResidualOption, TransposeOption
from .options import JsonOption, assignments, from_flags, with_flags
from .outputs import Outputs
from .reading import ShopFlags

if TYPE_CHECKING:
    from ..compare.study.analysis.results import StudyResults
    from ..compare.study.plan.settings import Settings

SHOPS_HELP = (
    "Shop files or examples such as paper-example; or one study: FILE.toml, paper-experiment, sequential-design or "
    "planted-gaps."
)
METHODS_HELP = (
    "Built-in methods, variants such as ga:population=50, and your own as FILE.py:FUNCTION. "
    "Default: milp,bnb,ga,tabu,hybrid,tuned; for matrices bnp,search,roc,similarity."
)
# The overrides that are swept for one machine or pool, as in copies=Washer=1,2.
SWEPT_BY_NAME = ("copies", "capacity", "pool", "pools")
# The overrides whose every value is a list of machines, as in shared=Oven|Washer.
MACHINE_LISTS = ("shared", "pool", "pools")


@with_flags
def compare(
    flags: ShopFlags,
    shops: Annotated[list[str], Argument(metavar="SHOP...", help=SHOPS_HELP)],
    objective: Annotated[
        str | None, Option(metavar="efficacy|exceptions", help="Group the files as machine-part matrices.")
    ] = None,
    residual: ResidualOption = False,
    min_parts: MinPartsOption = None,
    transpose: TransposeOption = False,
    methods: Annotated[list[str] | None, Option(metavar="A,B", help=METHODS_HELP)] = None,
    seeds: Annotated[int | None, Option(metavar="N", help="Runs of each heuristic. Default: 5.")] = None,
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Seconds for each run. Default for exact methods: 60.")
    ] = None,
    evaluations: Annotated[int | None, Option(metavar="N", help="Designs that a heuristic's run may evaluate.")] = None,
    threads: Annotated[
        int | None, Option(metavar="N", help="Threads for each run. Default: 1 for a heuristic, else all free cores.")
    ] = None,
    sweep: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=A,B",
            help="Vary an override: cells=2,3, copies=Washer=1,2 or weights=0,1/0.3,0.7. Repeatable.",
        ),
    ] = None,
    reference: Annotated[
        str | None,
        Option(metavar="NAME", help="The exact method that looks for each optimum, bound or none. Default: auto."),
    ] = None,
    reference_time_limit: Annotated[
        float | None, Option(metavar="S", help="Seconds for each shop's reference. Default: 30.")
    ] = None,
    given: Annotated[
        list[str] | None,
        Option(
            metavar="[SHOP=]VALUE",
            help="A published best value, a .csv table of them, a .sln file or a design. Repeatable.",
        ),
    ] = None,
    given_optimum: Annotated[
        list[str] | None, Option(metavar="[SHOP=]VALUE", help="The same, for a value that is published as optimal.")
    ] = None,
    target_gap: Annotated[
        float | None, Option(metavar="FRACTION", help="The controllable gap that time to target is for. Default: 0.")
    ] = None,
    jobs: Annotated[int, Option(metavar="N", help="Runs at a time, in processes on this machine.")] = 1,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Keep records, tables and a report here, and do only missing runs.")
    ] = None,
    redo_failed: Annotated[bool, Option("--redo-failed", help="Run again what is recorded as failed.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Run methods side by side, check every design, and give each one's gap to the optimum."""
    from ..compare.study.analysis.results import StudyResults
    from ..compare.study.plan.settings import Settings
    from ..compare.study.plan.sources import gather_settings
    from ..compare.study.work.dispatch import Execution, execute_study
    from ..reports.study.folder import require_usable
    from .show_study import announce, show_results, show_trouble, study_progress

    execution = from_flags(Execution, jobs=jobs, scheduler=scheduler, out=out, redo_failed=redo_failed)
    read = flags.read_options()
    options = dict(  # noqa: C408
        methods=",".join(methods) if methods else None,
        seeds=seeds,
        time_limit=time_limit,
        evaluations=evaluations,
        threads=threads,
        sweep=_sweep(sweep or []) or None,
        reference=reference,
        reference_time_limit=reference_time_limit,
        target_gap=target_gap,
        objective=objective,
        residual=residual or None,
        min_parts=min_parts,
        transpose=transpose or None,
        overrides=flags.overrides(),
        read=read if read.model_fields_set else None,
    )
    from_flags(Settings, shops=shops, **options)  # so that a complaint names the flag
    settings = gather_settings(shops, options)
    settings = _with_published(settings, given or [], "given")
    settings = _with_published(settings, given_optimum or [], "given_optimum")
    if out is not None:
        require_usable(out)

    # The notes that are printed before the runs begin, so that they are not repeated at the end.
    said: set[str] = set()
    with study_progress() as on_progress:
        plan, records = execute_study(settings, execution, lambda plan: said.update(announce(plan)), on_progress)
    # One Ctrl-C must not lose the tables of runs that are done.
    with finishing_first():
        results = StudyResults(plan, records)
        if as_json:
            print_json(results.to_dict())
        else:
            show_results(results)
    try:
        if out is not None:
            _save(results, out)
    finally:
        show_trouble(results, said)
    if results.failed:
        raise typer.Exit(FAILED)


def _save(results: StudyResults, folder: Path) -> None:
    """Write the study's folder. If that fails, save the results in the temporary folder and raise `InputError`."""
    from ..reports.study.folder import REPORT, write_folder, write_results

    outputs = Outputs()
    with outputs.attempt():
        write_folder(results, folder)
        note(f"Wrote {folder / REPORT}, and the tables beside it.")
    outputs.rescue(partial(write_results, results))
    outputs.raise_failures()


def _sweep(words: Iterable[str]) -> dict[str, Any]:
    """Read the words of `--sweep`: `cells=2,3`, or `copies=Washer=1,2` for an override that goes by name."""
    sweep: dict[str, Any] = {}
    for word in words:
        [(flag, text)] = assignments("--sweep", [word]).items()
        override = flag.replace("-", "_")
        if override not in SWEPT_BY_NAME:
            sweep.setdefault(override, []).extend(_swept_values(override, text))
            continue
        name, _, text = text.rpartition("=")
        if not name and override != "capacity":
            raise InputError(f"--sweep: must have the form {override}=NAME=A,B, not {word!r}")
        # A capacity with no name is for every machine.
        by_name = sweep.setdefault(override, {})
        by_name.setdefault(name.strip() or "*", []).extend(_swept_values(override, text))
    return sweep


def _swept_values(override: str, text: str) -> list[Any]:
    """Split the values that an override takes in a sweep. The word `none` leaves the shop as it is."""
    from ..compare.study.plan.settings import literal

    if override in MACHINE_LISTS:
        separators = ","  # A machine's name may have a slash.
    elif override == "hall":
        separators = "[,;]"  # A drawing's path may have a slash.
    elif override == "weights":
        separators = "[/;]"  # A pair of weights has a comma of its own.
    else:
        separators = "[/;,]"
    values: list[Any] = []
    for word in map(str.strip, re.split(separators, text)):
        if word == "none":
            values.append(None)
        elif override in MACHINE_LISTS:
            values.append(word.split("|"))
        else:
            values.append(literal(word))
    return values


def _with_published(settings: Settings, words: Iterable[str], key: str) -> Settings:
    """Add the words of `--given` or `--given-optimum`, as `key` says, to the settings."""
    from ..compare.study.plan.sources import with_given

    for word in words:
        settings = with_given(settings, _published(word, len(settings.shops), key), key)
    return settings


def _published(word: str, shops: int, key: str) -> dict[str, Any]:
    """Read `SHOP=VALUE`, a bare value for the only shop, or a solution file for the shop that it is named after.

    Returns the value under its shop's name, which is empty if none is needed. `shops` is how many the study has, and
    `key` names the flag for messages.
    """
    from ..compare.study.plan.published import TABLE_SUFFIXES, published_number

    shop, _, value = word.rpartition("=")
    if value.lower().endswith((".sln", ".json", ".xlsx")):
        return {shop or (Path(value).stem if shops > 1 else ""): value}
    if published_number(value) is None and not value.lower().endswith(TABLE_SUFFIXES):
        raise InputError(f"{option(key)}: must be a number, a .sln file, a design or a table, not {value!r}")
    return {shop: value}
