"""numba's compiler without the work that our kernels have no use for.

numba would optimise each inlined helper and make machine code of it, and do both again in every
caller up the chain. Here a kernel is optimised once, as a whole. This leans on numba's internals,
so `compiled.py` uses it only with the version that it was tried with.
"""

from types import SimpleNamespace
from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _KernelLibrary(JITCodeLibrary):  # type: ignore[misc]
    """The LLVM code of a kernel, with that of its helpers."""

    def _optimize_functions(self, module: Any) -> None:
        """Only tidy up numba's wordy code, so that there is less of it to copy into callers."""
        module.data_layout = self._codegen._data_layout
        passes = binding.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.add_instruction_combine_pass()
        passes.run(module, self._codegen._pass_builder())

    def _optimize_final_module(self) -> None:
        """numba's first round serves to prune reference counts, and kernels keep none."""
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _HelperLibrary(_KernelLibrary):
    """A helper's LLVM code, kept as it is until a kernel links it in."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        """Once it is finished, numba would write into its machine code, and there is none."""
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen


class QuickCompiler(Compiler):  # type: ignore[misc]
    """numba's own pipeline, into one of the two libraries above."""

    def compile_extra(self, function: Any) -> Any:
        kind = _HelperLibrary if self.state.flags.forceinline else _KernelLibrary
        self.state.library = kind(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)
