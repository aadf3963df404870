"""Two changes to how Numba compiles, which shorten the wait for a first result.

Numba optimises every function, makes machine code of it, and does both again inside each of its callers. A kernel that
only other kernels call needs neither: it is handed to them as it is.

LLVM unrolls and vectorises every loop, which for a loop of three turns is slower to compile and to run. A kernel that
is optimised for size has only those loops vectorised whose length is plainly a multiple of a vector's.
"""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any

from numba.core import codegen, compiler, compiler_machinery, lowering, typed_passes


class _ForLinking(codegen.JITCodeLibrary):
    """Holds a kernel that is only linked into its callers, and so gets no machine code of its own."""

    def _optimize_final_module(self) -> None:
        """Skip the optimisation, which each caller does after linking the kernel in."""

    def _finalize_final_module(self) -> None:
        """Mark the kernel as finished, without making machine code of it."""
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        """Return a null pointer, since there is no machine code to point to."""
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        """Return the code generator, or a stand-in that does nothing once the kernel is finished.

        Numba would use it then to store a pointer in the kernel's machine code, of which there is none.
        """
        if self._finalized:
            return SimpleNamespace(set_env=lambda *_: None)
        return self._codegen


class _LowerForSize(lowering.Lower):
    """Translates a kernel for LLVM, marked to be optimised for size."""

    def pre_lower(self) -> None:
        super().pre_lower()
        self.function.attributes.add("optsize")


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _LoweringForSize(typed_passes.NativeLowering):
    """The step of Numba's pipeline that runs `_LowerForSize`."""

    _name = "lowering_for_size"
    lowering_class = _LowerForSize


class ForSpeed(compiler.CompilerBase):
    """Compiles a kernel with LLVM's usual optimisations."""

    lowering = typed_passes.NativeLowering

    def define_pipelines(self) -> list[Any]:
        """Return Numba's usual pipeline, with this class's step for translating the kernel for LLVM."""
        state = self.state
        if state.flags.no_cpython_wrapper:
            state.library = _ForLinking(state.targetctx.codegen(), state.func_id.func_qualname)
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(state)
        for position, (step, description) in enumerate(pipeline.passes):
            if step is typed_passes.NativeLowering:
                pipeline.passes[position] = (self.lowering, description)
        pipeline.finalize()
        return [pipeline]


class ForSize(ForSpeed):
    """Compiles a kernel for size, which suits short loops."""

    lowering = _LoweringForSize
