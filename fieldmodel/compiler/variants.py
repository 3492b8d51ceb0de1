"""Kernels that come in two variants, by whether an optional part of an argument is there.

A named tuple may hold another, or None. A branch on that field of an argument, such as `if arrays.firm:`, is
settled before types are worked out. So the side not taken costs no time, and may use fields that only the
other variant's records have.
"""

from typing import Any

from numba.core import analysis, compiler_machinery, ir, ir_utils, postproc, types

from fieldmodel.compiler.bundles import Bundle


def _is_there(state: Any, branch: Any) -> bool | None:
    """None unless the branch tests an optional part of an argument."""

    def definition(variable: Any) -> Any:
        return ir_utils.guard(ir_utils.get_definition, state.func_ir, variable)

    call = definition(branch.cond)
    if getattr(call, "op", None) != "call" or len(call.args) != 1:
        return None
    field = definition(call.args[0])
    if getattr(field, "op", None) != "getattr" or not isinstance(owner := definition(field.value), ir.Arg):
        return None
    if not isinstance(kind := state.args[owner.index], Bundle):
        return None
    part = kind.field_type(field.attr)
    return isinstance(part, Bundle) if isinstance(part, Bundle | types.NoneType) else None


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class SettleVariants(compiler_machinery.FunctionPass):
    _name = "fieldplan_settle_variants"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        code, changed = state.func_ir, False
        for block in code.blocks.values():
            last = block.body[-1]
            if isinstance(last, ir.Branch) and (there := _is_there(state, last)) is not None:
                kept = [each for each in block.body[:-1] if getattr(each, "target", None) != last.cond]
                block.body, changed = [*kept, ir.Jump(last.truebr if there else last.falsebr, last.loc)], True
        if changed:
            for label in analysis.compute_cfg_from_blocks(code.blocks).dead_nodes():
                del code.blocks[label]
            code.blocks = ir_utils.simplify_CFG(code.blocks)
            code._definitions = ir_utils.build_definitions(code.blocks)
            postproc.PostProcessor(code).run()
        return changed
