"""A setting of the C library's allocator, for a command that has the process to itself."""

import ctypes
import platform

# As glibc's malloc.h numbers them.
_TRIM_THRESHOLD, _MMAP_MAX = -1, -4


def reuse_large_blocks() -> None:
    """Keep all freed memory for the next arrays, in place of fresh pages that the system has to map and clear.

    An exon model's tiles are too large for `keep_freed_memory`, and a scan with one takes a tenth longer without this.
    """
    if platform.libc_ver()[0] == "glibc":
        library = ctypes.CDLL(None)
        library.mallopt(_MMAP_MAX, 0)
        library.mallopt(_TRIM_THRESHOLD, 1 << 30)
