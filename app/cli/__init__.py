"""The command line. Commands import the library only when they run, so that `--help` is quick."""

from __future__ import annotations

import atexit
import gc
import sys
from typing import Annotated

import typer

from ..instances.errors import InputError
from ..instances.text import command_line
from ..instances.version import VERSION
from ..runtime.interrupts import sigterm_as_ctrl_c
from .check import check
from .compare import compare
from .console import BAD_INPUT, complain, prepare_streams
from .convert import convert
from .explain import explain
from .export import export
from .generate import generate
from .group import group
from .reading import offer_answer
from .solve import solve

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for command in (solve, group, check, compare, generate, convert, explain, export):
    # Without this, the list of commands would cut each summary short at the end of its line.
    app.command(short_help=(command.__doc__ or "").partition("\n")[0])(command)


def _print_version(asked: bool) -> None:
    """Print the version and end the program, if `--version` was given."""
    if asked:
        print(f"cellwright {VERSION}")
        raise typer.Exit


@app.callback(
    epilog="Run 'cellwright COMMAND --help' to see a command's options and an example. To begin with a built-in "
    "shop, try: cellwright solve pump-shop"
)
def _cellwright(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Cellwright designs a cellular factory at least cost.

    You describe a shop: its machines, and the parts that they make. Cellwright groups the machines into cells, each of
    which makes a family of parts. It also decides where each machine stands and which machines each part visits.
    """


def main() -> None:
    """Run the command line, and turn bad input into a message and an exit status."""
    # Imports make many objects and no garbage. Looking for it then, and at exit, would only slow a short command.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    prepare_streams()
    try:
        with command_line(), sigterm_as_ctrl_c():
            app(prog_name="cellwright")
    except InputError as error:
        for line in error.lines():
            complain(f"error: {line}")
        offer_answer(error)
        sys.exit(BAD_INPUT)
