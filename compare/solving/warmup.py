"""Loading or compiling a method's kernels before its clock starts."""

from __future__ import annotations

import importlib
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from ...runtime.run import Progress, available_cores
from .methods import Method

NOTICE = "Compiling {}. This is needed only the first time, and later runs start without it."


@dataclass
class Compilation:
    """How far Numba has come with compiling."""

    began: float | None = None  # None for as long as all was found in the cache
    functions_done: int = 0

    def seconds(self) -> float:
        """Return the seconds since compiling began, or 0 if it has not."""
        return 0.0 if self.began is None else time.perf_counter() - self.began


def warm_up(method: Method, shop: Any, on_progress: Callable[[Progress], None] | None = None) -> float:
    """Make the method ready for this shop or matrix. Returns the seconds spent compiling, not loading.

    As soon as one module turns out not to be cached, those after it are compiled beside it, into the same cache.
    """
    waiting = list(method.kernels_for(shop))
    if not waiting:
        return 0.0
    helpers: dict[str, threading.Thread] = {}

    def start_helpers() -> None:
        for module in waiting[: available_cores() - 1]:
            helpers[module] = threading.Thread(target=_compile_in_child, args=(module, shop), daemon=True)
            helpers[module].start()

    with compilation_notice(method.name, on_progress, start_helpers) as compilation:
        while waiting:
            module = waiting.pop(0)
            if module in helpers:
                helpers[module].join()
            _load(module, shop)
    return compilation.seconds()


def _load(module: str, shop: Any) -> None:
    """Load the module's kernels from the cache, or compile them."""
    importlib.import_module(module, __package__).warm_up(shop)


def _compile_in_child(module: str, shop: Any) -> None:
    """Compile the module's kernels into the cache in a child process. If that fails, `_load` compiles them later."""
    from ...runtime.processes import Child, ChildCrashed

    with suppress(ChildCrashed, OSError), Child() as child:
        child.call(_load, module, shop)


@contextmanager
def compilation_notice(
    what: str, on_progress: Callable[[Progress], None] | None = None, on_begin: Callable[[], None] = lambda: None
) -> Iterator[Compilation]:
    """If the block compiles anything, say so on standard error, call `on_begin`, and show the progress."""
    from numba.core import event

    compilation = Compilation()

    class Announcer(event.Listener):
        def on_start(self, _: object) -> None:
            if compilation.began is None:
                compilation.began = time.perf_counter()
                print(NOTICE.format(what), file=sys.stderr, flush=True)
                on_begin()

        def on_end(self, _: object) -> None:
            compilation.functions_done += 1
            if on_progress is not None:
                stage = f"compiling, {compilation.functions_done} functions done"
                on_progress(Progress(stage, compilation.seconds(), None, None, None))

    with event.install_listener("numba:compile", Announcer()):
        yield compilation
