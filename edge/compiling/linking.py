"""Spares Numba from optimising and assembling each inner kernel on its own, which is most of its time.

An entry point is optimised with all that it calls anyway. This reaches into Numba, so it is used only with the
versions that it is known to work with; others compile in the usual way, to the same effect.
"""

from typing import Any

import numba
from numba.core import codegen, compiler

from edge.compiling.internals import CAN_SKIP_REFERENCE_COUNTS

KNOWN_VERSIONS = (0, 62), (0, 68)
IS_KNOWN = KNOWN_VERSIONS[0] <= numba.version_info.short <= KNOWN_VERSIONS[1]


class _NoEngine:
    """A code generator for code that is never loaded."""

    def __init__(self, real: Any) -> None:
        self._real = real

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)

    def set_env(self, *_: object) -> None:
        """There is no address at which to put it."""


class _LinkOnlyLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    @property
    def codegen(self) -> Any:
        return _NoEngine(self._codegen)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        """The entry point links in what this calls, and optimises it."""
        self._finalized = True

    def get_pointer_to_function(self, _: str) -> int:
        return 0


def _add_callees_first(library: Any, found: list[Any]) -> None:
    if library in found:
        return
    if isinstance(library, _LinkOnlyLibrary):
        for callee in library._linking_libraries:
            _add_callees_first(callee, found)
    found.append(library)


class _EntryLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    _linking_libraries: list[Any]

    def finalize(self) -> None:
        """Link each kernel once. The linker drops a function that nothing calls yet, so callers go first."""
        found: list[Any] = []
        for library in self._linking_libraries:
            _add_callees_first(library, found)
        self._linking_libraries = found[::-1]
        super().finalize()

    def _optimize_final_module(self) -> None:
        """Numba runs the optimiser once more before this, only to prune reference counts, which kernels lack."""
        manager, builder = self._codegen._module_pass_manager(slp_vectorize=True)
        manager.run(self._final_module, builder)


def _pipeline_options(library: type) -> dict[str, Any]:
    class Pipeline(compiler.Compiler):  # type: ignore[misc]
        def define_pipelines(self) -> Any:
            self.state.library = library(self.state.targetctx.codegen(), "kernel")
            self.state.library.enable_object_caching()
            return super().define_pipelines()

    return {"pipeline_class": Pipeline} if IS_KNOWN and CAN_SKIP_REFERENCE_COUNTS else {}


def share_between_constants(compiled: Any) -> None:
    """Numba would compile a kernel again for each whole number that a caller writes out as its argument."""
    if not IS_KNOWN:
        return
    template_of = compiled.get_call_template

    def plain_template(argument_types: Any, keywords: Any) -> Any:
        return template_of(tuple(map(numba.types.unliteral, argument_types)), keywords)

    compiled.get_call_template = plain_template


LINK_ONLY = {"no_cpython_wrapper": True, **_pipeline_options(_LinkOnlyLibrary)}
ENTRY = {"nogil": True, **_pipeline_options(_EntryLibrary)}
