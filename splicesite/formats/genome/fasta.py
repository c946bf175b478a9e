"""FASTA of any size, streamed in pieces whatever its line length."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from splicesite.formats.files.text import Source, describe_format
from splicesite.support.errors import InputError, quote

INVALID = 255
SPACES = b"\n\r \t\x1a"
_MAX_HEADER = 1 << 20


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
