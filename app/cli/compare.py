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
    "One or more shop files, or built-in examples such as paper-example. You can instead give one study, which names "
    "its own shops and methods: a .toml file, or the built-in paper-experiment, sequential-design or planted-gaps."
)
METHODS_HELP = (
    "The methods to compare, separated by commas. Each is a built-in method, a built-in method with parameters such "
    "as ga:population=50, or your own function as FILE.py:FUNCTION. The default is milp,bnb,ga,tabu,hybrid,tuned for "
    "shops, and bnp,search,roc,similarity for matrices."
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
        str | None,
        Option(
            metavar="efficacy|exceptions",
            help="Read the files as machine-part matrices, and group them with this objective. 'cellwright group "
            "--help' explains the two objectives.",
        ),
    ] = None,
    residual: ResidualOption = False,
    min_parts: MinPartsOption = None,
    transpose: TransposeOption = False,
    methods: Annotated[list[str] | None, Option(metavar="A,B", help=METHODS_HELP)] = None,
    seeds: Annotated[
        int | None,
        Option(
            metavar="N",
            help="Run each heuristic this many times, each time with another random seed. The default is 5.",
        ),
    ] = None,
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Allow each run this many seconds. The default for exact methods is 60.")
    ] = None,
    evaluations: Annotated[
        int | None, Option(metavar="N", help="Stop each run of a heuristic after it has evaluated this many designs.")
    ] = None,
    threads: Annotated[
        int | None,
        Option(
            metavar="N",
            help="Use this many threads in each run. By default a heuristic uses one, and any other method uses all "
            "free cores.",
        ),
    ] = None,
    sweep: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=A,B",
            help="Repeat the study for each of several values of an option, as in cells=2,3 or copies=Washer=1,2 or "
            "weights=0,1/0.3,0.7. Repeat --sweep to vary several options.",
        ),
    ] = None,
    reference: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="The exact method that looks for each shop's optimum, from which the gaps are measured. Give "
            "'bound' to compute only a bound, or 'none' to skip this step. The default is auto.",
        ),
    ] = None,
    reference_time_limit: Annotated[
        float | None,
        Option(
            metavar="S", help="Allow this many seconds for finding each shop's optimum or bound. The default is 30."
        ),
    ] = None,
    given: Annotated[
        list[str] | None,
        Option(
            metavar="[SHOP=]VALUE",
            help="Compare with a published best value. Give a number, a .csv table of values, a QAPLIB .sln file or "
            "a design. You can repeat this option.",
        ),
    ] = None,
    given_optimum: Annotated[
        list[str] | None,
        Option(metavar="[SHOP=]VALUE", help="This works like --given, but for a value that was published as optimal."),
    ] = None,
    target_gap: Annotated[
        float | None,
        Option(
            metavar="FRACTION",
            help="The report says how long each method takes to reach a target. This sets the target, as a "
            "controllable gap such as 0.01 for 1%. The default is 0, which is the optimum.",
        ),
    ] = None,
    jobs: Annotated[
        int, Option(metavar="N", help="Do this many runs at a time, each in its own process on this computer.")
    ] = 1,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Do the runs on the Dask cluster whose scheduler has this address.")
    ] = None,
    out: Annotated[
        Path | None,
        Option(
            metavar="DIR",
            help="Save each run, the tables and a report in this folder. Runs that the folder already holds are not "
            "repeated, so the same command resumes an interrupted study.",
        ),
    ] = None,
    redo_failed: Annotated[
        bool, Option("--redo-failed", help="Repeat the runs that the --out folder records as failed.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Run several methods on the same shops, and compare their results.

    Every design is checked. A table then shows each method's cost, its time and its gap, which is how far its cost lies
    above the optimum. Where the optimum cannot be proved in time, the gap is measured from a bound or from the best
    known cost.

    \b
    Examples:
      cellwright compare paper-example --methods bnb,hybrid --seeds 10 --out results
      cellwright compare pump-shop --methods auto --sweep cells=3,4
    """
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
