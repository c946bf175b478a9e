"""UCSC's 2bit genomes, in either byte order and with 32-bit or 64-bit offsets."""

import struct
from functools import lru_cache

import numpy as np

from splicesite.formats.files.random_access import ReadAt
from splicesite.support.arrays import Ints
from splicesite.support.errors import InputError, quote

_BYTE_ORDERS = {b"\x43\x27\x41\x1a": "<", b"\x1a\x41\x27\x43": ">"}
_HEADER_SIZE = 16


def is_twobit(head: bytes) -> bool:
    return head[:4] in _BYTE_ORDERS


class TwoBitGenome:
    def __init__(self, name: str, read_at: ReadAt, translation: bytes) -> None:
        self.name, self._read_at = name, read_at
        self._order = _BYTE_ORDERS[self._read(0, 4)]
        # Each byte holds four bases, the first in its highest bits. Viewed as one number, they are copied together.
        codes = np.frombuffer(b"TCAG".translate(translation), np.uint8)
        self._unpacked = codes[np.arange(256)[:, None] >> np.array([6, 4, 2, 0]) & 3].view(np.uint32)[:, 0]
        self._unknown = translation[ord("N")]
        self.lengths: dict[str, int] = {}
        # For each contig: where its runs of N are listed, how many there are, and where its bases start.
        self._places: dict[str, tuple[int, int, int]] = {}
        self._read_index()
        self._gaps = lru_cache(64)(self._read_gaps)

    def _read(self, offset: int, size: int) -> bytes:
        data = self._read_at(offset, size)
        if len(data) < size:
            raise InputError("this 2bit file is cut short or damaged; fetch or write it again", self.name)
        return data

    def _numbers(self, offset: int, layout: str) -> tuple[int, ...]:
        return struct.unpack(self._order + layout, self._read(offset, struct.calcsize(self._order + layout)))

    def _read_index(self) -> None:
        version, count = self._numbers(4, "II")
        if version > 1:
            raise InputError(f"this is version {version} of 2bit, and only 0 and 1 are known", self.name)
        if not count:
            raise InputError("there is no sequence in this file", self.name)
        at, layout = _HEADER_SIZE, "Q" if version else "I"
        for _ in range(count):
            size = self._read(at, 1)[0]
            contig = self._read(at + 1, size).decode(errors="replace")
            if contig.split() != [contig] or not contig.isprintable() or contig in self.lengths:
                raise InputError(f"the name {quote(contig)} is repeated or damaged", self.name)
            (record,) = self._numbers(at + 1 + size, layout)
            at += 1 + size + struct.calcsize(self._order + layout)
            length, n_gaps = self._numbers(record, "II")
            masks = record + 8 + 8 * n_gaps
            bases = masks + 4 + 8 * self._numbers(masks, "I")[0] + 4
            self._read(bases + (length + 3) // 4 - 1, 1)  # so that a cut file is refused now
            self.lengths[contig], self._places[contig] = length, (record + 8, n_gaps, bases)

    def _read_gaps(self, contig: str) -> tuple[Ints, Ints]:
        """The starts and ends of the runs of N."""
        offset, count, _ = self._places[contig]
        starts, sizes = np.frombuffer(self._read(offset, 8 * count), f"{self._order}u4").astype(np.int64).reshape(2, -1)
        ends = starts + sizes
        if (starts[1:] < ends[:-1]).any() or (ends > self.lengths[contig]).any():
            raise InputError(f"the runs of N in {quote(contig)} are damaged", self.name)
        return starts, ends

    def fetch(self, contig: str, start: int, end: int) -> bytes:
        packed = self._read(self._places[contig][2] + start // 4, (end + 3) // 4 - start // 4)
        bases = self._unpacked[np.frombuffer(packed, np.uint8)].view(np.uint8)[start % 4 :][: end - start]
        starts, ends = self._gaps(contig)
        touching = slice(ends.searchsorted(start, "right"), starts.searchsorted(end))
        for first, last in zip(starts[touching].tolist(), ends[touching].tolist(), strict=True):
            bases[max(first - start, 0) : last - start] = self._unknown
        return bases.tobytes()
