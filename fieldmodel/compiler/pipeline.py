"""Numba's compiler, made to optimise each piece of code once.

By default every function is optimised twice and turned into machine code, together with all it calls, so a
helper five calls deep is optimised twelve times.
"""

from typing import Any

from numba.core import codegen, compiler, compiler_machinery, ir, typed_passes, types, untyped_passes

from fieldmodel.compiler.variants import SettleVariants


class _KernelLibrary(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        builder = self._codegen._pass_builder(opt=1)
        passes = codegen.ll.create_new_module_pass_manager()
        passes.add_always_inliner_pass()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, builder)

    def _optimize_final_module(self) -> None:
        # Routes are too short for vectorised or unrolled loops to pay.
        tuning = codegen.ll.create_pipeline_tuning_options(speed_level=2)
        tuning.loop_vectorization = tuning.slp_vectorization = False
        tuning.loop_unrolling = tuning.loop_interleaving = False
        builder = codegen.ll.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class _InnerLibrary(_KernelLibrary):
    """Only ever linked into a kernel, so it needs no machine code of its own."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


def _unsigned(index: Any) -> Any:
    if isinstance(index, types.BaseTuple):
        return types.Tuple([_unsigned(part) for part in index])
    return types.uint64 if isinstance(index, types.Integer) else index


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndices(compiler_machinery.FunctionPass):
    """Drops the test for a negative index from array accesses, unless the index is a negative constant."""

    _name = "fieldplan_unsigned_indices"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for node, signature in list(state.calltypes.items()):
            if isinstance(node, ir.SetItem) or getattr(node, "op", None) == "getitem":
                array, index, *value = signature.args
                constant = getattr(state.typemap[node.index.name], "literal_value", 0)
                if isinstance(array, types.Array) and not (isinstance(constant, int) and constant < 0):
                    del state.calltypes[node]
                    state.calltypes[node] = signature.replace(args=(array, _unsigned(index), *value))
        return True


class KernelCompiler(compiler.Compiler):
    library = _KernelLibrary

    def define_pipelines(self) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), "kernel")
        self.state.library.enable_object_caching()
        (passes,) = super().define_pipelines()
        passes.add_pass_after(SettleVariants, untyped_passes.IRProcessing)
        passes.add_pass_after(_UnsignedIndices, typed_passes.NopythonTypeInference)
        passes.finalize()
        return [passes]


class InnerCompiler(KernelCompiler):
    library = _InnerLibrary

    def define_pipelines(self) -> Any:
        self.state.flags.no_compile = True
        return super().define_pipelines()
