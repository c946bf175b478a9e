"""Making the C library's allocator reuse the memory of large arrays."""

import ctypes
import platform

import numpy as np

# As glibc's malloc.h numbers them.
_TRIM_THRESHOLD, _MMAP_MAX = -1, -4


def reuse_large_blocks() -> None:
    """Keep all freed memory for the next arrays, in place of fresh pages that the system has to map and clear.

    It is for a command that has the process to itself. An exon model's tiles are too large for `keep_freed_memory`,
    and a scan with one takes a tenth longer without this.
    """
    if platform.libc_ver()[0] == "glibc":
        library = ctypes.CDLL(None)
        library.mallopt(_MMAP_MAX, 0)
        library.mallopt(_TRIM_THRESHOLD, 1 << 30)


def keep_freed_memory() -> None:
    """Spare a loop over arrays of a few megabytes from asking the system for fresh pages at each turn.

    glibc's allocator keeps freed blocks up to the size of the largest that it has freed, to a limit of 32 MB. This
    block is never touched, so it takes no memory.
    """
    np.empty(16 << 20, np.uint8)
