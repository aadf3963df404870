"""The decorators that make a function a kernel: code that Numba compiles, and that runs without the interpreter's lock.

| decorator | for a kernel that |
| --- | --- |
| `hot_kernel` | Python calls; it is cached on disk, with all that it calls |
| `inner_kernel` | only other kernels call; it compiles faster, since it has no entry from Python |
| `inline_kernel` | only other kernels call, and is so short that the call would cost more than the work |

Each is written bare, as `@hot_kernel`, or with options, as `@hot_kernel(unroll=True)`.

No kernel may make or return an array. Numba would otherwise count the references to every array of a named tuple on
every call, which can cost more than the work itself.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar, overload

import numba

from .compiler import ForSize, ForSpeed
from .kernel_cache import KernelCache, cache_root

_Function = TypeVar("_Function", bound=Callable[..., Any])

# LLVM's flags for adding in any order, and for ignoring the sign of zero.
_REORDERED_SUMS = {"reassoc", "nsz"}


@dataclass(frozen=True)
class _KernelDecorator:
    """Compiles functions as one of the three kinds of kernel."""

    is_called_from_python: bool
    is_inlined: bool

    @overload
    def __call__(self, function: _Function, /) -> _Function: ...

    @overload
    def __call__(self, /, *, unroll: bool = False, reorder_sums: bool = False) -> Callable[[_Function], _Function]: ...

    def __call__(self, function: Any = None, /, *, unroll: bool = False, reorder_sums: bool = False) -> Any:
        """Make the function a kernel, which is compiled when it is first called.

        `unroll` lets LLVM unroll and vectorise every loop, which pays only if the loops are long.
        `reorder_sums` lets it add numbers in any order, as vector instructions do, which changes their rounding.
        """
        if function is None:
            return partial(self, unroll=unroll, reorder_sums=reorder_sums)
        kernel = numba.njit(
            function,
            nogil=True,
            error_model="numpy",
            pipeline_class=ForSpeed if unroll else ForSize,
            # Left unset, this option would be inherited from the caller.
            fastmath=_REORDERED_SUMS if reorder_sums else False,
            forceinline=self.is_inlined,
            no_cpython_wrapper=not self.is_called_from_python,
            no_cfunc_wrapper=True,
            _nrt=False,
        )
        if self.is_called_from_python and not numba.config.DISABLE_JIT and cache_root() is not None:
            kernel._cache = KernelCache(function)
        return kernel


hot_kernel = _KernelDecorator(is_called_from_python=True, is_inlined=False)
inner_kernel = _KernelDecorator(is_called_from_python=False, is_inlined=False)
inline_kernel = _KernelDecorator(is_called_from_python=False, is_inlined=True)
