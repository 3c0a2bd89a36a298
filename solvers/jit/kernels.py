"""Compiling inner loops with numba, and stopping them from outside."""

import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event, types
from numba.extending import intrinsic

from solvers.jit.cache import enable_cache

Function = TypeVar("Function", bound=Callable[..., Any])


def _compiler(**options: Any) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        compile_with = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}
        compiled: Any = numba.njit(**compile_with)(function)
        enable_cache(compiled, function)
        return cast(Function, compiled)

    return decorate


kernel = _compiler()
"""Cached and free of the GIL. Must not be recursive: numba cannot reload those from its cache."""

inner_kernel = _compiler(_nrt=False, forceinline=True)
"""A kernel that allocates nothing, and so counts no references when it passes arrays on."""

vector_kernel = _compiler(fastmath={"reassoc", "nsz", "contract"})
"""A kernel whose sums may be reordered, so that its loops use vector instructions."""

_intrinsic: Callable[[Any], Callable[..., Any]] = intrinsic
"""Callers leave out the first argument, which numba supplies."""


@_intrinsic
def halted(typing_context: Any, flag: Any) -> Any:
    """In a kernel: whether `run.flag` is raised. Atomic, so the read is not hoisted out of a loop."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        value = builder.load_atomic(array.data, "monotonic", 8)
        return builder.icmp_signed("!=", value, value.type(0))

    return types.boolean(flag), generate


@_intrinsic
def bit_count(typing_context: Any, word: Any) -> Any:
    """In a kernel: the number of set bits of a 64-bit word."""
    return types.int64(word), lambda _context, builder, _signature, words: builder.ctpop(words[0])


@_intrinsic
def lowest_bit(typing_context: Any, word: Any) -> Any:
    """In a kernel: the position of the lowest set bit of a non-zero 64-bit word."""

    def generate(context: Any, builder: Any, signature: Any, words: Any) -> Any:
        return builder.cttz(words[0], context.get_constant(types.boolean, True))

    return types.int64(word), generate


if vars(numba.config)["DISABLE_JIT"]:  # kernels then run as plain Python, for a debugger or for coverage
    globals().update(
        halted=lambda flag: bool(flag[0]),
        bit_count=lambda word: int(word).bit_count(),
        lowest_bit=lambda word: (int(word) & -int(word)).bit_length() - 1,
    )


class _Stopwatch(event.Listener):
    """Adds up the time during which at least one of numba's nested events is open."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._since = 0.0
        self._total = 0.0
        self.depth = 0

    def on_start(self, _event: Any) -> None:
        with self._lock:
            if self.depth == 0:
                self._since = time.monotonic()
            self.depth += 1

    def on_end(self, _event: Any) -> None:
        with self._lock:
            self.depth -= 1
            if self.depth == 0:
                self._total += time.monotonic() - self._since

    def uninterrupted_time(self) -> float:
        with self._lock:
            return (self._since if self.depth else time.monotonic()) - self._total


_loading, _compiling = _Stopwatch(), _Stopwatch()
event.register("numba:compiler_lock", _loading)
event.register("numba:compile", _compiling)


def working_time() -> float:
    """A clock that stands still while numba compiles or loads a kernel, since that is start-up."""
    return _loading.uninterrupted_time()


def is_compiling() -> bool:
    """Whether numba is compiling a kernel right now, in any thread."""
    return _compiling.depth > 0
