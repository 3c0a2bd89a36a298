"""Compiling inner loops with numba, and stopping them from outside."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba.core import types
from numba.extending import lower_builtin, type_callable

from solvers.jit.cache import enable_cache
from solvers.jit.clock import is_compiling as is_compiling
from solvers.jit.clock import working_time as working_time
from solvers.jit.interpreting import Interpreter
from solvers.jit.linking import compiled

Function = TypeVar("Function", bound=Callable[..., Any])


def _compiler(**options: Any) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        entry = compiled(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
        enable_cache(entry, function)
        return cast(Function, entry)

    return decorate


kernel = _compiler()
"""Cached and free of the GIL. Must not be recursive: numba cannot reload those from its cache."""

inner_kernel = _compiler(_nrt=False, forceinline=True)
"""A kernel that allocates nothing, and so counts no references when it passes arrays on."""

vector_kernel = _compiler(fastmath={"reassoc", "nsz", "contract"})
"""A kernel whose sums may be reordered, so that its loops use vector instructions."""


def _compiled_as(result: Any, generate: Callable[..., Any]) -> Callable[[Function], Function]:
    """In a compiled kernel, a call of this function of one argument becomes what `generate` builds."""

    def decorate(function: Function) -> Function:
        type_callable(function)(lambda _context: lambda argument: result)
        lower_builtin(function, types.Any)(generate)
        return function

    return decorate


def _atomic_read(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    value = builder.load_atomic(array.data, "monotonic", 8)
    return builder.icmp_signed("!=", value, value.type(0))


@_compiled_as(types.boolean, _atomic_read)
def halted(flag: Any) -> bool:
    """Whether `run.flag` is raised. Atomic, so the read is not hoisted out of a loop."""
    if Interpreter.current:
        Interpreter.current.check()
    return bool(flag[0])


@_compiled_as(types.int64, lambda _context, builder, _signature, words: builder.ctpop(words[0]))
def bit_count(word: Any) -> int:
    """The number of set bits of a 64-bit word."""
    return (int(word) % 2**64).bit_count()


@_compiled_as(
    types.int64,
    lambda context, builder, _signature, words: builder.cttz(
        words[0], context.get_constant(types.boolean, True)
    ),
)
def lowest_bit(word: Any) -> int:
    """The position of the lowest set bit of a non-zero 64-bit word."""
    return (int(word) & -int(word)).bit_length() - 1
