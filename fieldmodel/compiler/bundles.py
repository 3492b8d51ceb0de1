"""Named tuples of arrays, passed between kernels as one pointer.

Numba would pass each array as some eight separate arguments. With thirty arrays, that dominates both the
compilation and every call.
"""

import zlib
from typing import Any

from llvmlite import ir
from numba.core import cgutils, imputils, types
from numba.core.typing import templates
from numba.extending import NativeValue, models, register_model, unbox


class Bundle(types.Type):
    def __init__(self, fields: Any) -> None:
        self.fields = fields
        super().__init__(f"Bundle({fields})")
        self._symbol = f"{fields.instance_class.__name__}{zlib.crc32(self.name.encode()):x}"

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        # The full layout would make every symbol thousands of characters long.
        return self._symbol, ()

    def field_type(self, name: str) -> Any:
        return dict(zip(self.fields.fields, self.fields.types, strict=True)).get(name)


def bundled(kind: Any) -> Any:
    """The type to use for an argument of this type."""
    if not isinstance(kind, types.BaseNamedTuple):
        return kind
    members = [bundled(member) for member in kind.types]
    if not any(isinstance(member, types.Array | Bundle) for member in members):
        return kind
    return Bundle(types.NamedTuple(members, kind.instance_class))


@register_model(Bundle)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Bundle) -> None:
        super().__init__(manager, kind, manager.lookup(kind.fields).get_value_type().as_pointer())


@unbox(Bundle)
def _unbox(kind: Bundle, value: Any, unboxer: Any) -> Any:
    native = unboxer.unbox(kind.fields, value)
    pointer = cgutils.alloca_once_value(unboxer.builder, native.value)
    return NativeValue(pointer, is_error=native.is_error, cleanup=native.cleanup)


@templates.infer_getattr
class _Fields(templates.AttributeTemplate):
    key = Bundle

    def generic_resolve(self, kind: Bundle, name: str) -> Any:
        return kind.field_type(name)


def _load(builder: Any, pointer: Any, layout: Any) -> Any:
    """Load scalar by scalar, marked as never changing, so that the unused go and the rest leave the loops."""
    if not isinstance(layout, ir.Aggregate):
        value = builder.load(pointer)
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value
    whole = layout(ir.Undefined)
    for index, part in enumerate(layout.elements):
        member = _load(builder, cgutils.gep_inbounds(builder, pointer, 0, index), part)
        whole = builder.insert_value(whole, member, index)
    return whole


@imputils.lower_getattr_generic(Bundle)
def _get_field(context: Any, builder: Any, kind: Bundle, pointer: Any, name: str) -> Any:
    index = kind.fields.fields.index(name)
    layout = context.get_value_type(kind.fields.types[index])
    symbol = f"field.{kind.fields.instance_class.__name__}.{name}"
    getter = cgutils.get_or_insert_function(builder.module, ir.FunctionType(layout, [pointer.type]), symbol)
    if getter.is_declaration:
        getter.linkage = "internal"
        getter.attributes.add("alwaysinline")
        body = ir.IRBuilder(getter.append_basic_block())
        body.ret(_load(body, cgutils.gep_inbounds(body, getter.args[0], 0, index), layout))
    return builder.call(getter, [pointer])
