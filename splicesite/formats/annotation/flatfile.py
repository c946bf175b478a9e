"""Sequence and transcripts from one GenBank or EMBL file."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

from splicesite.formats.annotation.flat_features import record_transcripts
from splicesite.formats.annotation.notes import Notes, numbered_lines, utf8_blocks
from splicesite.formats.annotation.transcript import Transcript
from splicesite.formats.files.text import Source
from splicesite.formats.genome.fasta import INVALID, Piece
from splicesite.support.errors import InputError, quote

_FIRST_LINES = {"genbank": r"LOCUS\s.*\d+ +bp", "embl": r"ID   .*; +\d+ BP"}


def flat_format(source: Source) -> str | None:
    """Biopython's name for the format, if it is one of the two. A title may come first, as in GenBank's releases."""
    # Without its zeros and its mark, the start of UTF-16 reads as ASCII does.
    head = source.head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff").decode("latin-1")
    if head.lstrip().startswith((">", "#")):
        return None
    return next((form for form, sign in _FIRST_LINES.items() if re.search(rf"(?:^|[\r\n])\s*{sign}", head)), None)


def read_flatfile(source: Source, translation: bytes, transcripts: list[Transcript], notes: Notes) -> Iterator[Piece]:
    """Yields the sequence, and appends to `transcripts` on the way."""
    for line, record in _records(source, notes):
        if not record.seq.defined:
            cause = f"the record {quote(record.id)} holds no sequence; give it as the annotation of a FASTA genome"
            raise InputError(cause, source.name, line)
        bases = bytes(record.seq).translate(translation)
        if INVALID in bases:
            raise InputError(f"the record {quote(record.id)} is not DNA", source.name, line)
        transcripts += record_transcripts(record, line, notes)
        yield Piece(record.id, 0, b"")
        yield Piece(record.id, 0, bases)


def read_features(source: Source, notes: Notes) -> list[Transcript]:
    """For a file that annotates a genome given apart."""
    found = [
        transcript for line, record in _records(source, notes) for transcript in record_transcripts(record, line, notes)
    ]
    notes.refuse_if_unusable(len(found), len(found), "there are no RNA or CDS features in this file")
    return found


def _records(source: Source, notes: Notes) -> Iterator[tuple[int, Any]]:
    form = flat_format(source) or "genbank"
    lines: list[str] = []
    first, seen = 0, set()
    for number, line in numbered_lines(utf8_blocks(source, notes)):
        if not line.strip():
            continue
        if not lines and not line.lstrip().startswith(("LOCUS", "ID ")):
            notes.add("passed over {} line(s) outside any record", f"line {number}")
            continue
        if not lines:
            first, line = number, line.lstrip()
        elif re.match(_FIRST_LINES[form], line):
            break
        lines.append(line.rstrip() if len(line) > 12 else line)
        if line.startswith("//"):
            record = _parse(lines, form, source.name, first)
            if record.id in seen:
                raise InputError(f"the record {quote(record.id)} is repeated", source.name, first)
            seen.add(record.id)
            yield first, record
            lines = []
    if lines:
        raise InputError("this record is cut short: it has no closing //", source.name, first)
    if not seen:
        raise InputError("there is no record in this file", source.name)


def _parse(lines: list[str], form: str, name: str, first: int) -> Any:
    from Bio import BiopythonParserWarning, SeqIO

    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", BiopythonParserWarning)
            record = SeqIO.read(io.StringIO("\n".join(lines) + "\n"), form)
        for warning in caught:
            if "Expected sequence length" in str(warning.message):
                raise ValueError(warning.message)
    except Exception as error:  # Biopython's parser fails in many ways on damaged records
        raise InputError(f"this record cannot be read ({quote(str(error), 120)})", name, first) from None
    # Editors of plasmids write a stand-in where there is no accession.
    if record.id.strip(".").lower() in ("", "unknown", "<unknown", "<unknown id>", "xxx") and record.name:
        record.id = record.name
    return record
