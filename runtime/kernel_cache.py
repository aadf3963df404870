"""The cache of compiled kernels on disk, which cannot go stale and which no run depends on.

Numba's own cache watches only the file of the function called, so editing a callee elsewhere would leave old code
running. Here each module's cache folder is named after a digest of its source and of everything it imports from us.

A kernel whose file is missing or damaged is compiled again. A kernel that cannot be saved is used all the same.
"""

from __future__ import annotations

import hashlib
import importlib.util
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.caching import CompileResultCacheImpl, FunctionCache, IndexDataCacheFile, UserProvidedCacheLocator
from numba.core.runtime import rtsys

# The module that holds the options of the compiler, on which all compiled code depends.
_DECORATORS_MODULE = f"{__package__}.jit"
_RELATIVE_IMPORT = re.compile(r"^from (?P<source>\.[\w.]*) import (?P<names>\([^)]*|.*)", re.MULTILINE)
_CHECKSUM_BYTES = hashlib.sha256().digest_size
# The hexadecimal digits of a digest that go into the name of a file or folder.
_NAME_DIGITS = 16


class _Locator(UserProvidedCacheLocator):
    """Names a kernel's folder by the digest alone, so that installations of the same code share one compilation."""

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> _Locator:
        locator = cls(function, file)
        locator._cache_path = f"{cache_root()}{os.sep}{_source_digest(function.__module__)}"
        return locator


class _CheckedFiles(IndexDataCacheFile):
    """Keeps each compilation of a kernel in a file of its own, which begins with a checksum.

    Numba keeps an index beside numbered files. A write that fails half-way can leave that index pointing at the code
    for other types of arguments, so no index is kept here. A key holds the types, the processor and the bytecode.
    """

    def __init__(self, folder: str, kernel_name: str) -> None:
        self._folder = Path(folder)
        self._kernel_name = kernel_name

    def load(self, key: Any) -> Any:
        """Return the code saved under this key, or None if it is missing or damaged."""
        try:
            saved = self._path(key).read_bytes()
        except OSError:
            return None
        checksum = saved[:_CHECKSUM_BYTES]
        content = saved[_CHECKSUM_BYTES:]
        if checksum != hashlib.sha256(content).digest():
            return None
        saved_key, code = pickle.loads(content)
        return code if saved_key == key else None

    def save(self, key: Any, code: Any) -> None:
        """Save the code under this key, atomically."""
        content = self._dump((key, code))
        with self._open_for_write(str(self._path(key))) as file:
            file.write(hashlib.sha256(content).digest() + content)

    def _path(self, key: Any) -> Path:
        """Name the file that holds this key's code for this version of Numba."""
        digest = _short_digest(f"{numba.__version__} {key}".encode())
        return self._folder / f"{self._kernel_name}.{digest}.nbc"


class KernelCache(FunctionCache):
    """The cache of one kernel."""

    class _impl_class(CompileResultCacheImpl):
        _locator_classes = (_Locator,)

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Load the kernel for these types of arguments, or return None if it must be compiled.

        Numba would first import all that it takes to compile, SciPy included. Loading needs only its runtime.
        """
        rtsys.initialize(context)
        return self._load_overload(signature, context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Save the compiled kernel, unless the disk is full or refuses it."""
        with suppress(OSError):
            self._save_overload(signature, compiled)


@cache
def cache_root() -> Path | None:
    """Find the first cache folder that can be written, if there is one."""
    for parent in (os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_dir()):
        if not parent:
            continue
        root = Path(parent) / "cellwright"
        if _can_write_in(root):
            return root
    return None


def _can_write_in(folder: Path) -> bool:
    """Create the folder if need be, and try to make a file in it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder):
            return True
    except OSError:
        return False


@cache
def _source_digest(module: str) -> str:
    """Digest the source of the module, and of every module that it reaches through relative imports."""
    reached = {module, _DECORATORS_MODULE}
    unvisited = list(reached)
    while unvisited:
        found = _imported_modules(unvisited.pop()) - reached
        reached |= found
        unvisited.extend(found)
    return _short_digest(b"\0".join(_source(name) for name in sorted(reached)))


@cache
def _imported_modules(module: str) -> frozenset[str]:
    """List the modules that this one imports by relative imports at its top level."""
    candidates = set()
    for statement in _RELATIVE_IMPORT.finditer(_source(module).decode()):
        source = importlib.util.resolve_name(statement["source"], sys.modules[module].__package__)
        candidates.add(source)
        # In `from . import name`, the name may be a module too.
        candidates.update(f"{source}.{name}" for name in re.findall(r"\w+", statement["names"]))
    return frozenset(name for name in candidates if name in sys.modules)


@cache
def _source(module: str) -> bytes:
    """Read the source file of a module that has been imported."""
    return Path(sys.modules[module].__file__ or "").read_bytes()


def _short_digest(content: bytes) -> str:
    """Digest the content into a few characters for the name of a file or folder."""
    return hashlib.sha256(content).hexdigest()[:_NAME_DIGITS]
