"""A user's method packed for any process on any machine, with a digest that changes with its code.

A digest of the plain pickle would change whenever a notebook is restarted, and one of the file alone would miss
a change to what it imports. So imports are followed in the source, and functions are compared by their bytecode.
"""

from __future__ import annotations

import ast
import hashlib
import io
import site
import sys
import sysconfig
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import cloudpickle

from ....instances.errors import InputError

LIBRARIES = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages())


@dataclass(frozen=True)
class PackedMethod:
    """Either a pickled callable, or `file` in `folder` with the sources of all that it imports from there."""

    function: str
    digest: str
    pickled: bytes = b""
    folder: str = ""
    file: str = ""
    sources: dict[str, bytes] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return f"{self.file}:{self.function}" if self.file else self.function


def pack(method: str | Callable[..., Any]) -> PackedMethod:
    """Pack a method that is given as `FILE.py:FUNCTION` or as a callable."""
    return _pack_file(method) if isinstance(method, str) else _pack_callable(method)


def _pack_file(text: str) -> PackedMethod:
    """Pack `FILE.py:FUNCTION` with the source of every file that it imports from its own folder."""
    name, _, function = text.rpartition(":")
    if not name.endswith(".py") or not function.isidentifier():
        raise InputError(f"methods: name your own method as FILE.py:FUNCTION, not as '{text}'")
    path = Path(name).absolute()
    sources: dict[str, bytes] = {}
    frontier = [path]
    while frontier:
        found = frontier.pop()
        relative = found.relative_to(path.parent).as_posix()
        if relative in sources:
            continue
        try:
            sources[relative] = found.read_bytes()
            frontier += _imported_files(ast.parse(sources[relative]), found, path.parent)
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror or error}", str(found)) from None
        except (SyntaxError, ValueError) as error:
            # Only the method's own file must parse. Another may never really be imported.
            if found == path:
                raise InputError(f"line {getattr(error, 'lineno', 1)}: {error.args[0]}", name) from None
    content = repr([path.name, sorted(sources.items())]).encode()
    return PackedMethod(function, _digest(content), folder=str(path.parent), file=path.name, sources=sources)


def _imported_files(tree: ast.AST, importer: Path, folder: Path) -> Iterator[Path]:
    """Yield the files under `folder` that a module's import statements can reach, wherever in it they stand."""
    for base, dotted_name in _imported_names(tree, importer, folder):
        # Importing `a.b` also runs `a`, and each of them may be a package or a module.
        place = base
        for word in dotted_name.split("."):
            place = place / word
            for file in (place / "__init__.py", place.with_name(f"{word}.py")):
                if file.is_relative_to(folder) and file.is_file():
                    yield file


def _imported_names(tree: ast.AST, importer: Path, folder: Path) -> Iterator[tuple[Path, str]]:
    """Yield each dotted name that a module imports, after the folder from which that name is looked up."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            for alias in node.names:
                yield folder, alias.name
        elif isinstance(node, ast.ImportFrom) and node.level <= len(importer.parents):
            # The level is the number of dots in a relative import.
            base = importer.parents[node.level - 1] if node.level else folder
            for alias in node.names:
                yield base, f"{node.module}.{alias.name}" if node.module else alias.name


def name_of(function: Any) -> str:
    """Return the name of a function, of the function inside a partial, or of a callable object's class."""
    function = getattr(function, "func", function)
    return getattr(function, "__name__", type(function).__name__)


def _pack_callable(function: Callable[..., Any]) -> PackedMethod:
    """Pickle a callable with the code that it uses from the user's own modules, which a worker may not have."""
    name = name_of(function)
    own_module = getattr(getattr(function, "func", function), "__module__", None)
    local = [module for module in list(sys.modules.values()) if _is_users(module)]
    problem: Exception | None = None
    # If one of the user's modules cannot be pickled, the function's own may still be enough.
    for by_value in (local, [module for module in local if module.__name__ == own_module]):
        with ExitStack() as registered:
            for module in by_value:
                if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                    cloudpickle.register_pickle_by_value(module)
                    registered.callback(cloudpickle.unregister_pickle_by_value, module)
            try:
                # It is pickled twice: in a stable form for the digest, and in the usual form for sending.
                canonical = io.BytesIO()
                _Digester(canonical).dump(function)
                return PackedMethod(name, _digest(canonical.getvalue()), pickled=cloudpickle.dumps(function))
            except Exception as error:
                problem = error
    raise InputError(f"cannot be sent to the process that runs it: {problem}; save it as FILE.py:FUNCTION", name)


def _is_users(module: object) -> bool:
    """Say whether this is a Python file outside the standard library, the installed packages and Cellwright."""
    known = vars(module) if type(module) is ModuleType else {}
    name = known.get("__name__", "")
    file = known.get("__file__")
    if not isinstance(file, str) or not file.endswith(".py") or sys.modules.get(name) is not module:
        return False
    return name.partition(".")[0] not in ("cellwright", "__main__") and not file.startswith(LIBRARIES)


class _Digester(cloudpickle.Pickler):
    """Pickles without what differs between two starts of one program: file names, line numbers and set order."""

    def persistent_id(self, value: Any) -> str | None:
        """Return stable text to pickle in place of code or of a simple set, and None to pickle a value as usual."""
        if isinstance(value, CodeType):
            return _canonical(value)
        if type(value) in (set, frozenset) and all(type(each) in (str, int) for each in value):
            return _canonical(value)
        return None


def _canonical(value: Any) -> str:
    """Write code, a set or a constant as text that is the same at every start of the program."""
    if isinstance(value, CodeType):
        shape = (value.co_argcount, value.co_posonlyargcount, value.co_kwonlyargcount, value.co_flags)
        names = (value.co_names, value.co_varnames, value.co_freevars, value.co_cellvars)
        return repr((shape, names, value.co_code, value.co_exceptiontable, [*map(_canonical, value.co_consts)]))
    if isinstance(value, set | frozenset):
        return f"{type(value).__name__}{sorted(map(repr, value))}"
    return repr(value)


def _digest(content: bytes) -> str:
    """Digest the content into the short text that a run's identity holds."""
    return hashlib.sha256(content).hexdigest()[:32]
