"""Quicker compiling and loading. These override Numba's private methods; if one moves, its default applies again."""

from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.environment import Environment
from numba.core.runtime import rtsys


class _KernelLibrary(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Its whole module is optimised next, with the same passes."""
        module.data_layout = self._codegen._data_layout


class _HelperLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """It is optimised as a part of each kernel that calls it."""


class KernelCompiler(Compiler):
    library: type = _KernelLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class HelperCompiler(KernelCompiler):
    library = _HelperLibrary


class _Lean(CompileResultCacheImpl):
    """Leaves out the callees' environments, which only Python objects need. Loading them imports much of Numba."""

    def reduce(self, cres: Any) -> Any:
        *parts, last = super().reduce(cres)
        unneeded = isinstance(last, tuple) and all(isinstance(item, Environment) for item in last)
        return *parts, () if unneeded else last


class QuickCache(FunctionCache):
    """Loads machine code without starting Numba's compiler and SciPy with it, a third of a short command's time."""

    _impl_class = _Lean

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except (AttributeError, TypeError, OSError):
            # These are Numba's private names, which may move.
            return super().load_overload(sig, target_context)

    def signatures(self, target_context: Any) -> list[Any]:
        """Those that are on the disk for this code and this processor."""
        keys = self._cache_file._load_index()
        return [key[0] for key in keys if key == self._index_key(key[0], target_context.codegen())]
