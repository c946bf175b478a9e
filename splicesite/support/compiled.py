"""Numba kernels that are compiled once and kept on disk."""

import logging
import os
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.core.caching import FunctionCache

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
    compiled = numba.njit(**options)(function)
    with suppress(RuntimeError):  # neither place can be written
        compiled._cache = _OptionalCache(function)  # as cache=True would set it
    return compiled


class _OptionalCache(FunctionCache):
    """The cache only saves time, so one that is full or damaged must not stop a run."""

    has_warned = False

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # a damaged pickle can raise anything
            self._forget()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError as error:
            self._forget()  # the index is saved first, and may now point to an older version's code
            if not _OptionalCache.has_warned:
                _OptionalCache.has_warned = True
                place = f"{self.cache_path} ({(error.strerror or str(error)).lower()})"
                log.warning("Compiled code could not be kept in %s. NUMBA_CACHE_DIR moves the cache.", place)

    def _forget(self) -> None:
        with suppress(OSError):
            os.unlink(self._cache_file._index_path)


class _CompileNotice(event.Listener):
    said = False

    def on_start(self, started: Any) -> None:
        if not self.said and started.data["dispatcher"].py_func.__module__.startswith("splicesite."):
            self.said = True
            log.info("Compiling code for this machine. It takes some seconds, and is kept for later runs.")

    def on_end(self, ended: Any) -> None:
        """Only the start is announced."""


event.register("numba:compile", _CompileNotice())
