"""Compiler pipelines that optimise each kernel only once.

Numba optimises every function, and makes machine code of it, together with all that it calls. In
a deep tree of small functions the leaves are thus compiled many times over. Here, a function that
only compiled code calls is kept as plain LLVM IR. An entry point links all that it needs, and is
optimised as a whole.
"""

import gc
from collections.abc import Iterator
from typing import Any

from llvmlite import binding

from pedrun_kernels.compiler.numba_internals import (
    CompilerBase,
    JITCodeLibrary,
    PassManager,
    register_pass,
    typed_passes,
    untyped_passes,
)

NOT_INLINED: set[object] = set()  # the Python functions that stay functions in machine code


class _Unoptimised(JITCodeLibrary):  # type: ignore[misc]
    """One function's IR, and the libraries of those that it calls."""

    attribute = "alwaysinline"

    def add_ir_module(self, module: Any) -> None:
        # Older versions of llvmlite cannot add an attribute once the IR has been parsed.
        function = next(one for one in module.functions if not one.is_declaration)
        function.attributes.discard("alwaysinline")
        function.attributes.add(self.attribute)
        super().add_ir_module(module)

    def _optimize_functions(self, module: binding.ModuleRef) -> None:
        module.data_layout = self.codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> binding.ModuleRef:
        return self._final_module


class _Linked(JITCodeLibrary):  # type: ignore[misc]
    """An entry point's machine code. Nothing links against it."""

    _optimize_functions = _Unoptimised._optimize_functions

    def finalize(self) -> None:
        self._exported = {function.name for function in self.get_defined_functions()}
        called = list(_called_by(self, set()))
        # The linker takes Numba's own functions only if something before them refers to them.
        self._linking_libraries = sorted(called, key=lambda one: not isinstance(one, _Unoptimised))
        super().finalize()

    def _optimize_final_module(self) -> None:
        for function in self.get_defined_functions():
            if function.name not in self._exported:
                function.linkage = "internal"
        # Short loops would be unrolled before the vectoriser sees them.
        tuning = binding.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_unrolling, tuning.loop_vectorization = False, True
        tuning.slp_vectorization = False
        builder = binding.create_pass_builder(self.codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


def _called_by(library: JITCodeLibrary, seen: set[JITCodeLibrary]) -> Iterator[JITCodeLibrary]:
    for called in library._linking_libraries:
        if called not in seen:
            seen.add(called)
            yield called
            if isinstance(called, _Unoptimised):
                yield from _called_by(called, seen)


@register_pass(mutates_CFG=True, analysis_only=False)
class _LowerToIR(typed_passes.NativeLowering):  # type: ignore[misc]
    _name = "pedrun_lower_to_ir"

    def run_pass(self, state: Any) -> bool:
        state.library = _Unoptimised(state.targetctx.codegen(), state.func_id.func_qualname)
        if state.func_id.func in NOT_INLINED:
            state.library.attribute = "noinline"
        state.flags.no_compile = True
        super().run_pass(state)
        # Numba finds a function by its entry point, for which any unique built-in method will do.
        lowered, key = state.cr, object().__sizeof__
        state.targetctx.insert_user_function(key, lowered.fndesc, [state.library])
        state.cr = lowered._replace(cfunc=key)
        return True


@register_pass(mutates_CFG=True, analysis_only=False)
class _LowerAndLink(typed_passes.NativeLowering):  # type: ignore[misc]
    _name = "pedrun_lower_and_link"

    def run_pass(self, state: Any) -> bool:
        state.library = _Linked(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return bool(super().run_pass(state))


def _pipeline(lowering: Any) -> PassManager:
    """Numba's passes, less those for `with`, `literal_unroll` and array expressions."""
    manager = PassManager("nopython")
    for step in (
        untyped_passes.TranslateByteCode,
        untyped_passes.FixupArgs,
        untyped_passes.IRProcessing,
        untyped_passes.InlineClosureLikes,
        untyped_passes.RewriteSemanticConstants,
        untyped_passes.DeadBranchPrune,
        untyped_passes.GenericRewrites,
        untyped_passes.MakeFunctionToJitFunction,
        untyped_passes.ReconstructSSA,
        typed_passes.NopythonTypeInference,
        typed_passes.PreLowerStripPhis,
        typed_passes.InlineOverloads,
        typed_passes.IRLegalization,
        lowering,
        typed_passes.NoPythonBackend,
    ):
        manager.add_pass(step, step.name())
    manager.finalize()
    return manager


class CalledFunction(CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[PassManager]:
        return [_pipeline(_LowerToIR)]


class EntryPoint(CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[PassManager]:
        return [_pipeline(_LowerAndLink)]

    def compile_extra(self, function: Any) -> Any:
        # The compiler makes millions of objects, which the garbage collector would visit in vain.
        was_enabled = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if was_enabled:
                gc.enable()
