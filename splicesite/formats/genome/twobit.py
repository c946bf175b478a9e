"""UCSC's 2bit genomes.

They are read in either byte order, and with 32-bit or 64-bit offsets. They are written with no masks, and with N for
every IUPAC code but the four bases.
"""

import shutil
import struct
import tempfile
from collections.abc import Iterable
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from typing import IO

import numpy as np

from splicesite.formats.files.random_access import ReadAt
from splicesite.formats.genome.fasta import INVALID, Piece
from splicesite.support.arrays import Ints
from splicesite.support.errors import InputError, quote

_BYTE_ORDERS = {b"\x43\x27\x41\x1a": "<", b"\x1a\x41\x27\x43": ">"}
_HEADER_SIZE = 16
_SIGNATURE = 0x1A412743
_N = 4
_CODES = {"T": 0, "U": 0, "C": 1, "A": 2, "G": 3} | dict.fromkeys("NRYSWKMBDHVX", _N)
# The translation with which the pieces must be read.
TWOBIT_CODES = bytes(_CODES.get(chr(byte).upper(), INVALID) for byte in range(256))
# A length has 32 bits, and so has an offset unless the file is of version 1.
_LIMIT_OF_32_BITS = 1 << 32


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


def write_twobit(pieces: Iterable[Piece], stream: IO[bytes], scratch_folder: Path, source_name: str) -> None:
    """The index comes first and needs every record's size, so the records wait in a temporary file."""
    offsets: dict[bytes, int] = {}
    with tempfile.TemporaryFile(dir=scratch_folder) as records:
        for contig, contigs_pieces in groupby(pieces, lambda piece: piece.contig):
            record = _Record()
            for piece in contigs_pieces:
                record.add(piece.bases)
            if len(contig.encode()) > 255 or record.length >= _LIMIT_OF_32_BITS:
                cause = f"{quote(contig)} or its name is too long for 2bit; index the file with samtools faidx"
                raise InputError(cause, source_name)
            offsets[contig.encode()] = records.tell()
            record.write(records)
        stream.write(_index(offsets, records.tell()))
        records.seek(0)
        shutil.copyfileobj(records, stream)


def _index(offsets: dict[bytes, int], size_of_records: int) -> bytes:
    size_but_offsets = 16 + sum(1 + len(name) for name in offsets)
    version = int(size_but_offsets + 4 * len(offsets) + size_of_records >= _LIMIT_OF_32_BITS)
    offset_format = struct.Struct("<Q" if version else "<I")
    first = size_but_offsets + offset_format.size * len(offsets)
    entries = (bytes([len(name)]) + name + offset_format.pack(first + offset) for name, offset in offsets.items())
    return struct.pack("<4I", _SIGNATURE, version, len(offsets), 0) + b"".join(entries)


class _Record:
    """One contig, held at four bases a byte."""

    def __init__(self) -> None:
        self.length = 0
        self._packed = bytearray()
        self._unpacked_tail = b""
        # The start and then the end of each run of N.
        self._gap_edges: list[int] = []

    def add(self, codes: bytes) -> None:
        if _N in codes:
            is_unknown = np.frombuffer(codes, np.uint8) == _N
            edges = (self.length + np.flatnonzero(np.diff(is_unknown, prepend=False, append=False))).tolist()
            if self._gap_edges[-1:] == edges[:1]:  # a run goes on from the piece before
                del self._gap_edges[-1], edges[0]
            self._gap_edges += edges
        self.length += len(codes)
        codes = self._unpacked_tail + codes
        whole = len(codes) - len(codes) % 4
        self._packed += _packed(codes[:whole])
        self._unpacked_tail = codes[whole:]

    def write(self, stream: IO[bytes]) -> None:
        starts, ends = np.array(self._gap_edges, np.int64).reshape(-1, 2).T
        n_masks = reserved = 0
        numbers = np.concatenate([[self.length, len(starts)], starts, ends - starts, [n_masks, reserved]])
        stream.write(numbers.astype("<u4").tobytes())
        stream.write(self._packed)
        if self._unpacked_tail:
            stream.write(_packed(self._unpacked_tail.ljust(4, b"\0")))


def _packed(codes: bytes) -> bytes:
    """The first of four bases takes the highest bits. An N is stored as T."""
    first, second, third, fourth = (np.frombuffer(codes, np.uint8) & 3).reshape(-1, 4).T
    return (first << 6 | second << 4 | third << 2 | fourth).tobytes()
