"""The arguments and options that several commands share."""

from __future__ import annotations

import functools
import inspect
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_type_hints

from typer import Argument, Option

from ..instances.errors import InputError
from ..instances.text import option

if TYPE_CHECKING:
    from ..compare.solving.methods import Method
    from ..instances.overrides import Overrides

ShopArgument = Annotated[
    str,
    Argument(
        metavar="SHOP",
        help="The shop's file (.json, .csv, .xlsx, .dat or .fjs), or one of the built-in examples: paper-example, "
        "pump-shop, job-shop or valve-shop.",
    ),
]
DxfOption = Annotated[
    Path | None,
    Option(metavar="FILE", help="Write the layout to this .dxf file, as a CAD drawing. The shop must have a hall."),
]
JsonOption = Annotated[
    bool,
    Option(
        "--json", help="Print the answer as one JSON document, for another program to read. Notes go to standard error."
    ),
]
SeedOption = Annotated[int, Option(metavar="N", help="The seed for random choices. Another seed gives other choices.")]
ThreadsOption = Annotated[
    int | None, Option(metavar="N", help="Use this many threads. The default is one for each processor core.")
]


@dataclass(frozen=True)
class OverrideFlags:
    """The options that replace what a shop says."""

    cells: Annotated[int | None, Option(metavar="N", help="Form this many cells.")] = None
    min_size: Annotated[int | None, Option(metavar="N", help="Put at least this many machines in every cell.")] = None
    max_size: Annotated[int | None, Option(metavar="N", help="Put at most this many machines in any cell.")] = None
    grid: Annotated[
        str | None,
        Option(
            metavar="RxC",
            help="Make the floor a grid of R rows and C columns, such as 3x4. Each square holds one machine.",
        ),
    ] = None
    weights: Annotated[
        str | None,
        Option(
            metavar="W1,W2",
            help="Multiply the cost of a move within a cell (intracell) by W1, and the cost of any other move "
            "(intercell) by W2, as in 0.3,0.7.",
        ),
    ] = None
    rule: Annotated[
        str | None,
        Option(
            metavar="family|machines",
            help="Choose which moves count as within a cell. With 'machines', the two machines must be in the same "
            "cell. With 'family', the part must belong to that cell too.",
        ),
    ] = None
    contiguous: Annotated[
        bool | None,
        Option(help="Require each cell to be in one piece on the floor, or allow its machines to be scattered."),
    ] = None
    copies: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=N",
            help="Say how many identical copies of a machine the shop has, as in Lathe=2. You can repeat this option.",
        ),
    ] = None
    capacity: Annotated[
        list[str] | None,
        Option(
            metavar="[NAME=]TIME",
            help="Limit the working time of one machine in the period, as in Lathe=1800, or of every machine, as in "
            "1800. You can repeat this option.",
        ),
    ] = None
    shared: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="Name a machine that serves the whole shop and belongs to no cell. You can repeat this option.",
        ),
    ] = None
    pool: Annotated[
        list[str] | None,
        Option(
            metavar="POOL=NAME|NAME",
            help="Name a pool of machines that can do each other's work, as in 'Mills=Old mill|New mill'. You can "
            "repeat this option.",
        ),
    ] = None
    hall: Annotated[
        str | None,
        Option(
            metavar="auto|WxD|FILE",
            help="Lay the shop out in a hall, which is a floor to scale with aisles. With 'auto', Cellwright "
            "proposes a hall. With a size in metres such as 40x25, it proposes the aisles. With a .dxf file, it "
            "reads the hall from that drawing.",
        ),
    ] = None
    aisle_width: Annotated[
        float | None, Option(metavar="LENGTH", help="The width of the aisles that Cellwright proposes.")
    ] = None
    pitch: Annotated[
        float | None,
        Option(
            metavar="LENGTH", help="The step between the positions that a machine may take along an aisle, such as 0.5."
        ),
    ] = None
    clearance: Annotated[
        float | None,
        Option(metavar="LENGTH", help="The free space to keep around each machine that has no clearance of its own."),
    ] = None
    machine_size: Annotated[
        str | None,
        Option(metavar="WxD", help="The width and depth of each machine that has no size of its own, such as 3x2."),
    ] = None

    def overrides(self) -> Overrides:
        """Validate these flags as `Overrides`, after parsing those that name machines.

        A capacity with no name is for every machine.
        """
        from ..instances.overrides import EVERY_MACHINE, Overrides

        given = {each.name: getattr(self, each.name) for each in fields(OverrideFlags)}
        capacities = [word if "=" in word else f"{EVERY_MACHINE}={word}" for word in self.capacity or ()]
        by_machine = {
            "copies": _numbers("--copies", self.copies or ()),
            "capacity": _numbers("--capacity", capacities),
            "shared": self.shared,
            "pool": _pools(self.pool or ()),
        }
        return from_flags(Overrides, **given | {key: value or None for key, value in by_machine.items()})


def methods_help(methods: Iterable[Method]) -> str:
    """Write the help of `--method`, with a sentence for each method."""
    return " ".join(["The method to use.", *(f"'{each.name}' {each.summary}." for each in methods)])


def _pools(given: Iterable[str]) -> dict[str, list[str]]:
    """Gather `POOL=NAME|NAME` words into the members of each pool."""
    pools: dict[str, list[str]] = {}
    for word in given:
        for pool, members in assignments("--pool", [word]).items():
            pools.setdefault(pool, []).extend(members.split("|") if members else ())
    return pools


def _numbers(flag: str, given: Iterable[str]) -> dict[str, float]:
    """Turn `NAME=NUMBER` words into a dict. The name may hold an equals sign of its own."""
    numbers = {}
    for word in given:
        name, _, number = word.rpartition("=")
        try:
            numbers[name] = int(number) if number.strip().isdecimal() else float(number)
        except ValueError:
            name = ""  # A bad number gets the same complaint as a missing name.
        if not name.strip():
            raise InputError(f"{flag}: must have the form NAME=NUMBER, not {word.removeprefix('*=')!r}")
    return numbers


def with_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Show a command's `flags` parameter, a dataclass of options, to Typer as one option for each field."""
    hints = get_type_hints(command, include_extras=True)
    group = hints.pop("flags")
    options = get_type_hints(group, include_extras=True)

    @functools.wraps(command)
    def spread(**values: Any) -> None:
        flags = group(**{name: values.pop(name) for name in options})
        command(flags=flags, **values)

    # Typer reads a command's options from its signature, so the wrapper is given one that lists them all.
    own = [each for each in inspect.signature(command).parameters.values() if each.name != "flags"]
    added = [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None) for name in options]
    spread.__annotations__ = hints | options
    signature = inspect.Signature([each.replace(annotation=spread.__annotations__[each.name]) for each in own + added])
    spread.__dict__["__signature__"] = signature
    return spread


def from_flags(record: Any, **values: Any) -> Any:
    """Build a record from the flags that were given, and word any complaint in terms of those flags."""
    try:
        return record.from_dict({name: value for name, value in values.items() if value is not None})
    except InputError as error:
        raise InputError([re.sub(r"^(\w+)(\.?)", _as_flag, problem) for problem in error.problems]) from None


def _as_flag(place: re.Match[str]) -> str:
    """Turn the place of a problem, such as `copies.Lathe`, into its flag, `--copies Lathe`."""
    return option(place[1]) + (" " if place[2] else "")


def assignments(flag: str, given: Iterable[str]) -> dict[str, str]:
    """Turn `NAME=VALUE` words into a dict."""
    pairs = {}
    for word in given:
        name, equals, value = word.partition("=")
        if not equals or not name.strip():
            raise InputError(f"{flag}: must have the form NAME=VALUE, not {word!r}")
        pairs[name.strip()] = value.strip()
    return pairs


def require_distinct(output: Path, source: str) -> None:
    """Refuse to write over the file that is being read."""
    if output.exists() and Path(source).exists() and output.samefile(source):
        raise InputError(
            "is the file that is being read, and writing to it would lose the shop. Choose another name for the output",
            str(output),
        )
