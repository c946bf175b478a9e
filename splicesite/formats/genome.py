"""Random access to a genome. Nothing is ever written beside it, and it is never held in memory."""

import os
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, NamedTuple, Protocol

from splicesite.formats.fasta import INVALID, Piece, read_fasta
from splicesite.formats.text import Path, display_name, is_bgzip, open_source
from splicesite.support.errors import InputError, quote

ReadAt = Callable[[int, int], bytes]


class Genome(Protocol):
    name: str
    lengths: dict[str, int]

    def fetch(self, contig: str, start: int, end: int) -> bytes:
        """Translated bases, for 0 <= start < end <= the contig's length."""


class SpooledGenome:
    """A genome that could only be streamed, copied to a temporary file."""

    def __init__(self, name: str, pieces: Iterable[Piece], spool: IO[bytes]) -> None:
        self.name, self._spool = name, spool
        self.lengths: dict[str, int] = {}
        self._offsets: dict[str, int] = {}
        for contig, start, bases in pieces:
            self._offsets.setdefault(contig, spool.tell())
            self.lengths[contig] = start + len(bases)
            try:
                spool.write(bases)
            except OSError as error:
                cause = f"no room to unpack it in {tempfile.gettempdir()} ({error.strerror}); set TMPDIR, or index it"
                raise InputError(cause, name) from None

    def fetch(self, contig: str, start: int, end: int) -> bytes:
        return _read_at(self._spool, self._offsets[contig] + start, end - start)


class _Entry(NamedTuple):
    length: int
    offset: int
    line_bases: int
    line_bytes: int

    def place(self, position: int) -> int:
        return self.offset + position // self.line_bases * self.line_bytes + position % self.line_bases


class IndexedGenome:
    """Plain or bgzip FASTA with a .fai, which is checked against the file before it is trusted."""

    def __init__(self, path: Path, read_at: ReadAt, translation: bytes) -> None:
        self.name, self._read_at, self._translation = display_name(path), read_at, translation
        self._entries = _read_index(f"{os.fspath(path)}.fai")
        self.lengths = {contig: entry.length for contig, entry in self._entries.items()}
        end = 0
        for contig, entry in sorted(self._entries.items(), key=lambda item: item[1].offset):
            between = self._read(end, entry.offset - end) if 0 < entry.offset - end < 1 << 20 else b""
            header = re.fullmatch(rb"\s*>[ \t]*(\S+)[^\n]*\n", between)
            if not header or header[1].decode(errors="replace") != contig:
                raise self._stale(f"{quote(contig)} is not where it says")
            end = entry.place(entry.length - 1) + 1 if entry.length else entry.offset
            if entry.length:
                self.fetch(contig, entry.length - 1, entry.length)
        if self._read(end, 1 << 12).strip():
            raise self._stale("the file goes on past its last sequence")

    def _stale(self, sign: str) -> InputError:
        return InputError(f"this index is stale ({sign}); delete it or run samtools faidx again", f"{self.name}.fai")

    def _read(self, offset: int, size: int) -> bytes:
        try:
            return self._read_at(offset, size)
        except ValueError as error:
            raise InputError(str(error), self.name) from None

    def fetch(self, contig: str, start: int, end: int) -> bytes:
        entry = self._entries[contig]
        # Reading from a line's start to the next one's lets the line breaks vouch for the index.
        first = start - start % entry.line_bases if entry.line_bases < 1000 else start
        last = min(end + entry.line_bases, entry.length) if entry.line_bases < 1000 else end
        text = self._read(entry.place(first), entry.place(last - 1) + 1 - entry.place(first))
        bases = text.translate(self._translation, b"\r\n")
        first_break = entry.place(first - first % entry.line_bases) + entry.line_bytes - 1 - entry.place(first)
        if len(bases) != last - first or text[first_break :: entry.line_bytes].strip(b"\n") or b">" in text:
            raise self._stale(f"the lines of {quote(contig)} are not as it says")
        if INVALID in bases:
            position = first + bases.index(INVALID) + 1
            raise InputError(f"{contig}:{position} is not a base or an IUPAC code", self.name)
        return bases[start - first : end - first]


def _read_index(path: str) -> dict[str, _Entry]:
    entries = {}
    with open_source(path) as source:
        for number, line in source.lines():
            if not line.strip():
                continue
            fields = re.fullmatch(r"([^\t]+)" + r"\t([0-9]{1,15})" * 4, line)
            entry = _Entry(*map(int, fields.groups()[1:])) if fields else None
            if not fields or not entry or (entry.length and not 0 < entry.line_bases <= entry.line_bytes):
                raise InputError("not a FASTA index; delete it or run samtools faidx again", source.name, number)
            entries[fields[1]] = entry
    return entries


def _read_at(stream: IO[bytes], offset: int, size: int) -> bytes:
    stream.seek(offset)
    return stream.read(size)


def has_usable_index(path: Path) -> bool:
    if not (os.path.isfile(path) and os.path.isfile(f"{os.fspath(path)}.fai")):
        return False
    with open(path, "rb") as stream:
        head = stream.read(18)
    return is_bgzip(head) or head.startswith(b">")


@contextmanager
def spool_genome(name: str, pieces: Iterable[Piece]) -> Iterator[Genome]:
    with tempfile.TemporaryFile() as spool:
        yield SpooledGenome(name, pieces, spool)


@contextmanager
def open_genome(path: Path, translation: bytes) -> Iterator[Genome]:
    if not has_usable_index(path):
        with open_source(path) as source, spool_genome(source.name, read_fasta(source, translation)) as genome:
            yield genome
        return
    with open(path, "rb", buffering=0) as stream:
        read_at: ReadAt = partial(_read_at, stream)
        if is_bgzip(stream.read(18)):
            from splicesite.formats.bgzip import BgzipReader

            try:
                read_at = BgzipReader(stream).read_at
            except ValueError as error:
                raise InputError(str(error), display_name(path)) from None
        yield IndexedGenome(path, read_at, translation)
