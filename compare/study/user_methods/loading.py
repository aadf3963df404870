"""Unpacking a user's method afresh for each run, so that no run depends on those before it."""

from __future__ import annotations

import importlib
import inspect
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from ....instances.errors import InputError
from ....instances.text import listed, suggestion
from .packing import PackedMethod

SUPPLIED = ("seed", "time_limit", "evaluator")


class Signature(NamedTuple):
    """What a user's function takes, besides the shop."""

    keywords: tuple[str, ...]
    required: tuple[str, ...]  # those that the study does not supply by itself
    takes_any: bool


@contextmanager
def loaded(method: PackedMethod) -> Iterator[Callable[..., Any]]:
    """Give the user's function for the length of the block, and afterwards forget the modules that it imported.

    A function in a file is run from its own folder if the files there are unchanged, and otherwise from a temporary
    copy of the packed sources.
    """
    if method.pickled:
        yield pickle.loads(method.pickled)
        return
    before = set(sys.modules)
    with ExitStack() as cleanup:
        folder = Path(method.folder) if _is_intact(method) else _unpacked(method, cleanup)
        sys.path.insert(0, str(folder))
        importlib.invalidate_caches()
        try:
            yield _function(method, folder)
        finally:
            users_modules = {Path(name).parts[0].removesuffix(".py") for name in method.sources}
            for name in set(sys.modules) - before:
                if name.partition(".")[0] in users_modules:
                    del sys.modules[name]


def read_signature(function: Callable[..., Any]) -> Signature:
    """Find out which keywords the function takes and needs, and refuse one that cannot take the shop first."""
    parameters = list(inspect.signature(function).parameters.values())
    if not parameters or parameters[0].kind in (inspect.Parameter.KEYWORD_ONLY, inspect.Parameter.VAR_KEYWORD):
        raise InputError("must take the shop as its first argument")
    named = [each for each in parameters[1:] if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)]
    return Signature(
        keywords=tuple(each.name for each in named),
        required=tuple(each.name for each in named if each.default is each.empty and each.name not in SUPPLIED),
        takes_any=any(each.kind == each.VAR_KEYWORD for each in parameters),
    )


def _is_intact(method: PackedMethod) -> bool:
    """Say whether this machine has the very files that the study began with, and so any data beside them."""
    try:
        return all(Path(method.folder, name).read_bytes() == source for name, source in method.sources.items())
    except OSError:
        return False


def _unpacked(method: PackedMethod, cleanup: ExitStack) -> Path:
    """Write the method's source files into a temporary folder that lasts until `cleanup`, and return that."""
    folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="cellwright-")))
    for name, source in method.sources.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(source)
    return folder


def _function(method: PackedMethod, folder: Path) -> Callable[..., Any]:
    """Run the method's file as a new module, and return the function that the user named."""
    # A file such as random.py must not take the place of the module with that name.
    name = Path(method.file).stem
    module = ModuleType(name)
    module.__file__ = str(folder / method.file)
    sys.modules.setdefault(name, module)
    exec(compile(method.sources[method.file], module.__file__, "exec", dont_inherit=True), vars(module))
    function = vars(module).get(method.function)
    if not callable(function):
        known = [key for key, value in vars(module).items() if inspect.isfunction(value) and value.__module__ == name]
        offer = f"{suggestion(method.function, known)}; it has {listed(known) or 'none'}"
        raise InputError(f"the file has no function '{method.function}'{offer}")
    return function
