"""Reading a file at any offset, from several threads or forked processes at once."""

import os
import threading
from collections.abc import Callable
from typing import IO

# Takes an offset and a size, and gives fewer bytes only at the end of the file.
ReadAt = Callable[[int, int], bytes]


def reader_of(stream: IO[bytes]) -> ReadAt:
    """For a file that is no longer written to. Forked processes share a file's position, so that is avoided."""
    size_of_file = os.fstat(stream.fileno()).st_size
    lock = threading.Lock()

    def read_at(offset: int, size: int) -> bytes:
        size = min(size, size_of_file - offset)
        if size <= 0:
            return b""
        if not hasattr(os, "pread"):
            with lock:
                stream.seek(offset)
                return stream.read(size)
        data = os.pread(stream.fileno(), size, offset)
        while len(data) < size and (more := os.pread(stream.fileno(), size - len(data), offset + len(data))):
            data += more
        return data

    return read_at
