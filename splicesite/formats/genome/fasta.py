"""FASTA of any size: streamed in pieces whatever its line length, or read at any place by its .fai.

An indexed file is plain or bgzip. The index is checked against it before it is trusted.
"""

import os
import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from splicesite.formats.files.random_access import ReadAt
from splicesite.formats.files.text import Source, StrPath, describe_format, display_name, open_source
from splicesite.support.errors import InputError, quote

INVALID = 255
SPACES = b"\n\r \t\x1a"
_MAX_HEADER = 1 << 20
_ROW = re.compile(r"([^\t]+)" + r"\t([0-9]{1,15})" * 4)
# samtools leaves an empty record out of the index, so other headers may come before a contig's.
_HEADER = re.compile(rb"(?:\s*>[^\n]*\n)*\s*>[ \t]*(\S+)[^\n]*\n")
# About so many contigs are checked on opening, and the others when they are first read.
_CHECKED_AT_ONCE = 50
_LONG_LINE = 1000


class Piece(NamedTuple):
    """A stretch of a contig. Every contig opens with an empty piece at 0, and no other piece is empty."""

    contig: str
    start: int
    bases: bytes


def read_fasta(source: Source, translation: bytes) -> Iterator[Piece]:
    """`translation` maps each byte of sequence to what is yielded for it, or to INVALID."""
    kind = describe_format(source.head)
    if kind not in (None, "FASTA"):
        raise InputError(f"this is {kind}, not FASTA", source.name, 1)
    seen: set[str] = set()
    contig, start = None, 0
    for line, is_header, text in _sections(source):
        if is_header:
            contig, start = "".join(source.decode(text).split()[:1]), 0
            if not contig or contig in seen:
                cause = f"a second sequence is named {quote(contig)}" if contig else "a '>' header has no name"
                raise InputError(cause, source.name, line)
            seen.add(contig)
            yield Piece(contig, 0, b"")
        elif bases := text.translate(translation, SPACES):
            if contig is None or INVALID in bases:
                raise _not_sequence(source, line, text, None if contig is None else translation)
            yield Piece(contig, start, bases)
            start += len(bases)
    if contig is None:
        raise InputError("there is no sequence in this file", source.name)


def _not_sequence(source: Source, line: int, text: bytes, translation: bytes | None) -> InputError:
    """With no `translation`, no header has come yet, and any text is out of place."""
    if translation is None:
        at, cause = len(text) - len(text.lstrip(SPACES)), "FASTA must start with '>'"
    else:
        at = next(index for index, byte in enumerate(text) if translation[byte] == INVALID and byte not in SPACES)
        cause = f"{quote(text[at : at + 1])} is not a base or an IUPAC code"
    return InputError(cause, source.name, line + text.count(b"\n", 0, at))


def _sections(source: Source) -> Iterator[tuple[int, bool, bytes]]:
    """Whole header lines, and runs of anything else but comments, each with its line number."""
    line, pending, at_line_start = 1, b"", True
    for chunk in chain(source.chunks(), [b"\n"]):
        chunk, pending = pending + chunk, b""
        done = 0
        for mark in _marks(chunk):
            if mark < done:
                continue
            line_start = chunk.rfind(b"\n", 0, mark) + 1
            if not (line_start or at_line_start) or chunk[line_start:mark].strip(b" \t\xef\xbb\xbf"):
                break  # in the middle of a line of sequence, where it will be reported
            yield line, False, chunk[done:line_start]
            line += chunk.count(b"\n", done, line_start)
            done = chunk.find(b"\n", mark) + 1
            if not done:
                pending, done = chunk[mark:], len(chunk)
                if len(pending) > _MAX_HEADER:
                    raise InputError(f"a header is longer than the limit of {_MAX_HEADER >> 20} MB", source.name, line)
                break
            if chunk[mark] == ord(">"):
                yield line, True, chunk[mark + 1 : done]
            line += 1
        yield line, False, chunk[done:]
        line += chunk.count(b"\n", done)
        last_line = chunk.rfind(b"\n") + 1
        at_line_start = bool(pending) or ((last_line > 0 or at_line_start) and not chunk[last_line:].strip())


def _marks(chunk: bytes) -> list[int]:
    """Where a header or a comment could begin. Three searches for a byte are far quicker than one pattern."""
    found = []
    for sign in b">;#":
        at = chunk.find(sign)
        while at >= 0:
            found.append(at)
            at = chunk.find(sign, at + 1)
    return sorted(found)


class StaleIndexError(InputError):
    """The file is not laid out as its index says."""


class Entry(NamedTuple):
    length: int
    offset: int
    line_bases: int
    line_bytes: int

    def place(self, position: int) -> int:
        return self.offset + position // self.line_bases * self.line_bytes + position % self.line_bases

    @property
    def end(self) -> int:
        return self.place(self.length - 1) + 1 if self.length else self.offset


class IndexedGenome:
    def __init__(self, path: StrPath, read_at: ReadAt, translation: bytes) -> None:
        self.name, self._read_at, self._translation = display_name(path), read_at, translation
        self._entries = _read_index(f"{os.fspath(path)}.fai")
        self.lengths = {contig: entry.length for contig, entry in self._entries.items()}
        self._in_file_order = sorted(self._entries, key=lambda contig: self._entries[contig].offset)
        self._unchecked = {contig: rank for rank, contig in enumerate(self._in_file_order)}

    def check(self, every_contig: bool) -> None:
        if not self._entries:
            raise self._stale("it lists no sequence")
        step = 1 if every_contig else len(self._entries) // _CHECKED_AT_ONCE + 1
        for contig in [*self._in_file_order[::step], self._in_file_order[-1]]:
            self._check_contig(contig)

    def _check_contig(self, contig: str) -> None:
        """Its header, its last line and what follows must be where the index says."""
        rank = self._unchecked.get(contig)
        if rank is None:
            return
        entry = self._entries[contig]
        self._check_header(rank)
        if entry.length:
            self._fetch(contig, entry.length - 1, entry.length)
        if rank + 1 < len(self._entries):
            self._check_header(rank + 1)
        elif self._read(entry.end, 1 << 12).strip(SPACES):
            raise self._stale("the file goes on past its last sequence")
        self._unchecked.pop(contig, None)

    def _check_header(self, rank: int) -> None:
        contig = self._in_file_order[rank]
        start = self._entries[self._in_file_order[rank - 1]].end if rank else 0
        size = self._entries[contig].offset - start
        header = _HEADER.fullmatch(self._read(start, size)) if 0 < size < 1 << 20 else None
        if not header or contig not in (header[1].decode(errors="replace"), header[1].decode("cp1252", "replace")):
            raise self._stale(f"{quote(contig)} is not where it says")

    def _stale(self, sign: str) -> StaleIndexError:
        cause = f"this index is stale ({sign}); delete it or run samtools faidx again"
        return StaleIndexError(cause, f"{self.name}.fai")

    def _read(self, offset: int, size: int) -> bytes:
        try:
            return self._read_at(offset, size)
        except ValueError as error:
            raise InputError(str(error), self.name) from None

    def fetch(self, contig: str, start: int, end: int) -> bytes:
        self._check_contig(contig)
        return self._fetch(contig, start, end)

    def _fetch(self, contig: str, start: int, end: int) -> bytes:
        entry, first, last = self._entries[contig], start, end
        # Reading from a line's start to the next one's lets the line breaks vouch for the index.
        if entry.line_bases < _LONG_LINE:
            first, last = start - start % entry.line_bases, min(end + entry.line_bases, entry.length)
        offset = entry.place(first)
        text = self._read(offset, entry.place(last - 1) + 1 - offset)
        bases = text.translate(self._translation, SPACES)
        first_break = entry.line_bytes - 1 - first % entry.line_bases
        if len(bases) != last - first or text[first_break :: entry.line_bytes].strip(b"\n") or b">" in text:
            raise self._stale(f"the lines of {quote(contig)} are not as it says")
        if INVALID in bases:
            position = first + bases.index(INVALID) + 1
            raise InputError(f"{contig}:{position} is not a base or an IUPAC code", self.name)
        return bases[start - first : end - first]


def _read_index(path: str) -> dict[str, Entry]:
    entries = {}
    with open_source(path) as source:
        for number, line in source.lines():
            if not line.strip():
                continue
            fields = _ROW.fullmatch(line.strip())
            entry = Entry(*map(int, fields.groups()[1:])) if fields else None
            if not fields or not entry or (entry.length and not 0 < entry.line_bases <= entry.line_bytes):
                raise InputError("not a FASTA index; delete it or run samtools faidx again", source.name, number)
            entries[fields[1]] = entry
    return entries
