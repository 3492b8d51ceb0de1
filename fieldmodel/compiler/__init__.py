"""How kernels are compiled.

Kernels run without the GIL and without Numba's reference counting, which would cost more than the work
itself when named tuples of arrays are passed about. So they cannot allocate or return arrays: callers
bring the scratch space. Nor does a computed negative index count from the end.

This package reaches into Numba's internals, which is why Numba's version is pinned. No other does.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba.core import registry, types

from fieldmodel.compiler.bundles import bundled
from fieldmodel.compiler.cache import KernelCache, source_of
from fieldmodel.compiler.pipeline import InnerCompiler, KernelCompiler

F = TypeVar("F", bound=Callable[..., Any])


class _Kernel(registry.CPUDispatcher):
    compiler = KernelCompiler

    def typeof_pyval(self, value: Any) -> Any:
        kind = bundled(super().typeof_pyval(value))
        self._types_active_call.add(kind)
        return kind

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Otherwise each constant argument and each width of integer would compile a copy of its own.
        plain = (types.unliteral(arg) for arg in args)
        widened = tuple(types.int64 if isinstance(arg, types.Integer) else arg for arg in plain)
        template, *call = super().get_call_template(widened, kws)
        # Numba would also weigh, with a warning, a copy compiled for a record with fewer fields.
        template.cases = [case for case in template.cases if case.args == tuple(call[1])] or template.cases
        return template, *call


class _Inner(_Kernel):
    compiler = InnerCompiler

    def add_overload(self, result: Any) -> None:
        # With no machine code there is no entry point, but callers need some key to find the function by.
        result = result._replace(entry_point=object())
        self.targetctx.insert_user_function(result.entry_point, result.fndesc, [result.library])
        self.overloads[tuple(result.signature.args)] = result

    def __call__(self, *args: Any) -> Any:
        raise TypeError(f"{self.py_func.__name__} can only be called from a kernel")


def _compile(kind: type[_Kernel], function: F, **options: bool) -> F:
    settings = {"nopython": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True, **options}
    settings["no_rewrites"] = True
    dispatcher = kind(function, targetoptions=settings, pipeline_class=kind.compiler)
    if kind is _Kernel and source_of(function.__module__):
        dispatcher._cache = KernelCache(function)
    return cast(F, dispatcher)


def kernel(function: F) -> F:
    """Compile a function that Python calls. Kernels can call it too."""
    return _compile(_Kernel, function, nogil=True)


def inner(function: F) -> F:
    """Compile a function that only kernels call, which saves compiling its wrapper."""
    return _compile(_Inner, function, no_cpython_wrapper=True)


def inline(function: F) -> F:
    """Compile a short function into the kernels that call it, which saves passing whole tuples."""
    return _compile(_Inner, function, no_cpython_wrapper=True, forceinline=True)
