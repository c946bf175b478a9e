"""Kernels: plain loops that are compiled once and kept on disk."""

from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

_is_compiling = True


def leave_uncompiled() -> None:
    """Kernels that are imported from now on run as plain Python. For a tiny job, that beats loading Numba."""
    global _is_compiling
    _is_compiling = False


def kernel(function: Function) -> Function:
    """Compile on first use, with the arithmetic exactly as written. Long sums go fastest through `np.dot`."""
    return _numba().cached(function, fastmath=False) if _is_compiling else function


def inlined_kernel(function: Function) -> Function:
    """A small kernel that only other kernels call. It is written out in each, which spares counting references."""
    return _numba().inlined(function) if _is_compiling else function


def plain_or_inlined(function: Function) -> Function:
    """An expression that is written out in each kernel that calls it. From Python it is NumPy, and compiles nothing."""
    return _numba().plain_or_inlined(function) if _is_compiling else function


def bit_counter() -> Callable[[Any], Any]:
    """For kernels: a function that counts the ones in an unsigned number. Compiled, it is one instruction."""
    return _numba().count_ones if _is_compiling else lambda bits: type(bits)(bits.bit_count())


def reordering_kernel(function: Function) -> Function:
    """A kernel whose sums may be reordered, so that they vectorise. Only Python may call it.

    Numba optimises a copy of a kernel into each kernel that calls it, and which copy runs depends on whether it was
    just compiled or came from the cache. Copies that round differently would set a first run apart from the next.
    """
    return _numba().cached(function, fastmath={"reassoc", "contract", "nsz"}) if _is_compiling else function


def _numba() -> Any:
    from splicesite.support import numba_cache

    return numba_cache
