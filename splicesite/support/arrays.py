"""Names for the kinds of array that the package passes around, and the reuse of their memory."""

from typing import Any, TypeAlias

import numpy as np

Floats: TypeAlias = np.ndarray[Any, np.dtype[Any]]
Ints: TypeAlias = np.ndarray[Any, np.dtype[Any]]
Bools: TypeAlias = np.ndarray[Any, np.dtype[Any]]
# Bases as the small numbers of `features.alphabet`.
Codes: TypeAlias = np.ndarray[Any, np.dtype[Any]]
# UTF-8 strings of NumPy's fixed-width kind "S".
Texts: TypeAlias = np.ndarray[Any, np.dtype[Any]]


def keep_freed_memory() -> None:
    """Spare a loop over arrays of a few megabytes from asking the system for fresh pages at each turn.

    glibc's allocator keeps freed blocks up to the size of the largest that it has freed, to a limit of 32 MB. This
    block is never touched, so it takes no memory.
    """
    np.empty(16 << 20, np.uint8)
