"""Blocked gzip, as the SAM specification defines it. ISA-L packs and unpacks several times faster than zlib."""

import struct
from bisect import bisect_right
from functools import lru_cache
from typing import IO

from isal import isal_zlib

from splicesite.formats.text import BGZF_END, is_bgzip

_BLOCK_SIZE = 0xFF00
_HEADER_SIZE = 18


class BgzipWriter:
    def __init__(self, stream: IO[bytes]) -> None:
        self._stream, self._pending = stream, b""

    def write(self, data: bytes) -> None:
        data = self._pending + data
        whole = len(data) // _BLOCK_SIZE * _BLOCK_SIZE
        for start in range(0, whole, _BLOCK_SIZE):
            self._write_block(data[start : start + _BLOCK_SIZE])
        self._pending = data[whole:]

    def finish(self) -> None:
        if self._pending:
            self._write_block(self._pending)
        self._stream.write(BGZF_END)

    def _write_block(self, data: bytes) -> None:
        packed = isal_zlib.compress(data, wbits=-15)
        header = BGZF_END[:16] + struct.pack("<H", len(packed) + _HEADER_SIZE + 7)
        self._stream.write(header + packed + struct.pack("<II", isal_zlib.crc32(data), len(data)))


class BgzipReader:
    """Reads at unpacked offsets. The blocks' own headers and trailers say where they lie, so no .gzi is needed."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        self._packed_starts, self._starts = [0], [0]
        stream.seek(0)
        header = stream.read(_HEADER_SIZE)
        while header:
            if len(header) < _HEADER_SIZE or not is_bgzip(header):
                raise ValueError("a bgzip block is damaged")
            self._packed_starts.append(self._packed_starts[-1] + int.from_bytes(header[16:], "little") + 1)
            stream.seek(self._packed_starts[-1] - 4)
            seam = stream.read(4 + _HEADER_SIZE)
            self._starts.append(self._starts[-1] + int.from_bytes(seam[:4], "little"))
            header = seam[4:]
            if not header and seam != bytes(4):
                raise ValueError("the compressed file is cut short")
        self._block = lru_cache(8)(self._unpack)

    def _unpack(self, number: int) -> bytes:
        self._stream.seek(self._packed_starts[number])
        try:
            return isal_zlib.decompress(self._stream.read(self._packed_starts[number + 1] - self._stream.tell()), 31)
        except Exception:  # ISA-L's error class is not exported as a type
            raise ValueError("a bgzip block is damaged") from None

    def read_at(self, offset: int, size: int) -> bytes:
        first = bisect_right(self._starts, offset) - 1
        last = min(bisect_right(self._starts, offset + size - 1), len(self._starts) - 1)
        skip = offset - self._starts[first]
        return b"".join(map(self._block, range(first, last)))[skip : skip + size]
