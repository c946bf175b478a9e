"""Writing UCSC's 2bit, with no masks. Every IUPAC code but the four bases becomes N."""

import shutil
import struct
import tempfile
from collections.abc import Iterable
from itertools import groupby
from pathlib import Path
from typing import IO

import numpy as np

from splicesite.formats.genome.fasta import INVALID, Piece
from splicesite.support.errors import InputError, quote

_SIGNATURE = 0x1A412743
_N = 4
_CODES = {"T": 0, "U": 0, "C": 1, "A": 2, "G": 3} | dict.fromkeys("NRYSWKMBDHVX", _N)
# The translation with which the pieces must be read.
TWOBIT_CODES = bytes(_CODES.get(chr(byte).upper(), INVALID) for byte in range(256))
# A length has 32 bits, and so has an offset unless the file is of version 1.
_LIMIT_OF_32_BITS = 1 << 32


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
