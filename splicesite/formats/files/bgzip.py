"""Blocked gzip, as the SAM specification defines it. ISA-L packs and unpacks several times faster than zlib."""

import struct
from bisect import bisect_right
from functools import lru_cache
from typing import IO

import numpy as np
from isal import isal_zlib

from splicesite.formats.files.random_access import ReadAt
from splicesite.formats.files.text import BGZF_END, is_bgzip

_BLOCK_SIZE = 0xFF00
_HEADER_SIZE = 18
_LARGEST_BLOCK = 1 << 16
_BLOCKS_TO_CHECK = 32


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
    """Reads at unpacked offsets. A .gzi saves walking along the blocks, and one that doesn't fit is passed over."""

    def __init__(self, read_packed: ReadAt, gzi: bytes = b"") -> None:
        self._read_packed = read_packed
        # Where each block starts in the file and in its content, with a last pair for the end.
        self._packed_starts, self._starts = self._listed_blocks(gzi)
        while header := read_packed(self._packed_starts[-1], _HEADER_SIZE):
            packed_size, size = self._sizes(self._packed_starts[-1], header)
            self._packed_starts.append(self._packed_starts[-1] + packed_size)
            self._starts.append(self._starts[-1] + size)
        if read_packed(self._packed_starts[-1] - 4, 4) != bytes(4):
            raise ValueError("the compressed file is cut short")
        self._block = lru_cache(16)(self._unpack)

    def _sizes(self, offset: int, header: bytes) -> tuple[int, int]:
        """Of the block at an offset, packed and unpacked."""
        if len(header) < _HEADER_SIZE or not is_bgzip(header):
            raise ValueError("a bgzip block is damaged")
        packed_size = int.from_bytes(header[16:], "little") + 1
        return packed_size, int.from_bytes(self._read_packed(offset + max(packed_size - 4, 0), 4), "little")

    def _listed_blocks(self, gzi: bytes) -> tuple[list[int], list[int]]:
        count = int.from_bytes(gzi[:8], "little")
        if not count or len(gzi) != 8 + 16 * count:
            return [0], [0]
        # (blocks, 2), with the first block, which the file leaves out.
        places = np.append([0, 0], np.frombuffer(gzi, "<i8", offset=8)).reshape(-1, 2)
        steps = np.diff(places, axis=0)
        if steps.min() <= 0 or steps.max() > _LARGEST_BLOCK:
            return [0], [0]
        for number in {*range(0, count, count // _BLOCKS_TO_CHECK + 1), count - 1}:
            offset = int(places[number, 0])
            header = self._read_packed(offset, _HEADER_SIZE)
            if not is_bgzip(header) or self._sizes(offset, header) != tuple(steps[number]):
                return [0], [0]
        return places[:, 0].tolist(), places[:, 1].tolist()

    def _unpack(self, number: int) -> bytes:
        offset, end = self._packed_starts[number : number + 2]
        try:
            block = isal_zlib.decompress(self._read_packed(offset, end - offset), 31, _LARGEST_BLOCK)
        except Exception:  # ISA-L's error class is not exported as a type
            raise ValueError("a bgzip block is damaged") from None
        if len(block) != self._starts[number + 1] - self._starts[number]:
            raise ValueError("a bgzip block is not as its .gzi says; delete that or run samtools faidx again")
        return block

    def read_at(self, offset: int, size: int) -> bytes:
        first = bisect_right(self._starts, offset) - 1
        last = min(bisect_right(self._starts, offset + size - 1), len(self._starts) - 1)
        skip = offset - self._starts[first]
        return b"".join(map(self._block, range(first, last)))[skip : skip + size]
