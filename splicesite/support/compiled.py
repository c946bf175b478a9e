"""Numba kernels that are compiled once and kept on disk."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import event

log = logging.getLogger(__name__)

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, with the arithmetic exactly as written. Long sums go fastest through `np.dot`."""
    return _compile(function, fastmath=False)


def inlined_kernel(function: Function) -> Function:
    """A small kernel that only other kernels call. It is written out in each, which spares counting references."""
    return numba.njit(inline="always", error_model="numpy")(function)


def reordering_kernel(function: Function) -> Function:
    """A kernel whose sums may be reordered, so that they vectorise. Only Python may call it.

    Numba optimises a copy of a kernel into each kernel that calls it, and which copy runs depends on whether it was
    just compiled or came from the cache. Copies that round differently would set a first run apart from the next.
    """
    return _compile(function, fastmath={"reassoc", "contract", "nsz"})


def _compile(function: Function, fastmath: bool | set[str]) -> Function:
    """Numba caches beside the source or, if that is read-only, in the user's cache."""
    options = {"nogil": True, "fastmath": fastmath, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither place can be written
        return numba.njit(**options)(function)


class _CompileNotice(event.Listener):
    said = False

    def on_start(self, started: Any) -> None:
        if not self.said and started.data["dispatcher"].py_func.__module__.startswith("splicesite."):
            self.said = True
            log.info("Compiling solver code for this machine. It takes some seconds, and is kept for later runs.")

    def on_end(self, ended: Any) -> None:
        """Only the start is announced."""


event.register("numba:compile", _CompileNotice())
