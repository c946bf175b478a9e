"""Numba, and the cache in which it keeps compiled code."""

import logging
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.extending import intrinsic, register_jitable

try:
    from numba.core.caching import FunctionCache
except ImportError:  # a private part, whose loss `cached` reports
    FunctionCache = object

log = logging.getLogger(__name__)

Function = TypeVar("Function", bound=Callable[..., Any])


def inlined(function: Function) -> Function:
    return numba.njit(inline="always", error_model="numpy")(function)


def plain_or_inlined(function: Function) -> Function:
    return register_jitable(inline="always", error_model="numpy")(function)


@intrinsic
def count_ones(typing_context: Any, bits: Any) -> Any:
    return bits(bits), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


def cached(function: Function, fastmath: bool | set[str]) -> Function:
    """Numba caches beside the source or, if that is read-only, in the user's cache."""
    options = {"nogil": True, "fastmath": fastmath, "error_model": "numpy"}
    compiled = numba.njit(**options)(function)
    if _has_cache_folder(function.__code__.co_filename):
        with suppress(RuntimeError):  # neither place can be written
            if not _give_our_cache(compiled):
                _warn_of_changed_numba()
                compiled = numba.njit(cache=True, **options)(function)
    return compiled


def _give_our_cache(compiled: Any) -> bool:
    """As cache=True would set Numba's own. False if the private parts that this takes have changed."""
    if not hasattr(compiled, "_cache"):
        return False
    try:
        compiled._cache = _OptionalCache(compiled.py_func)
    except (AttributeError, TypeError):
        return False
    return True


@cache
def _warn_of_changed_numba() -> None:
    change = f"Numba {numba.__version__} keeps compiled code in a way that this release doesn't know"
    log.warning("%s, so commands start more slowly. Results are the same. Upgrade splicesite.", change)


def _has_cache_folder(source: str) -> bool:
    """With no home and a read-only source, Numba would make a folder named "~" wherever the command was run."""
    if numba.config.CACHE_DIR or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~") != "~":
        return True
    beside = os.path.join(os.path.dirname(source), "__pycache__")
    with suppress(OSError):
        os.makedirs(beside, exist_ok=True)
        return os.access(beside, os.W_OK)
    return False


class _OptionalCache(FunctionCache):
    """The cache only saves time, so one that is full or damaged must not stop a run."""

    has_warned = False

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._index = self._cache_file._index_path

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba's own first imports all that compiling needs, which takes half a second. Loading needs its runtime."""
        with suppress(Exception):
            from numba.core.runtime import rtsys

            rtsys.initialize(context)
            return self._load_overload(signature, context)
        try:
            loaded = super().load_overload(signature, context)
        except Exception:  # a damaged pickle can raise anything
            self._forget()
            return None
        _warn_of_changed_numba()  # its own way works, so the fault was in ours
        return loaded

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
            os.unlink(self._index)


class _CompileNotice(event.Listener):
    said = False

    def on_start(self, started: Any) -> None:
        compiled = started.data["dispatcher"]
        if self.said or not str(compiled.py_func.__module__).startswith("splicesite."):
            return
        self.said = True
        if compiled.stats.cache_path:
            log.info("Compiling code for this machine. It takes some seconds, and is kept for later runs.")
        else:
            log.info(
                "Compiling code for this machine. It takes some seconds in every run, as no cache can be written. "
                "Set NUMBA_CACHE_DIR to a folder for it."
            )

    def on_end(self, ended: Any) -> None:
        """Only the start is announced."""


event.register("numba:compile", _CompileNotice())
