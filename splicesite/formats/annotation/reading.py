"""Transcripts from GTF, GFF3, BED12, genePred, GenBank or EMBL, whichever a file turns out to be."""

import gc
import logging
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice

from splicesite.formats.annotation.flatfile import flat_format, read_features
from splicesite.formats.annotation.gff import read_gff
from splicesite.formats.annotation.notes import Notes, is_comment, utf8_blocks
from splicesite.formats.annotation.tables import ReadRow, read_table, row_reader
from splicesite.formats.annotation.transcript import Transcript
from splicesite.formats.annotation.transcript_columns import TranscriptColumns
from splicesite.formats.files.text import Source, describe_format, numbered_lines
from splicesite.support.errors import InputError

log = logging.getLogger(__name__)

MAX_COMMENTS = 64 << 20
_ROWS_TO_JUDGE_BY = 20
_BIG_BED = (b"\xeb\xf2\x89\x87", b"\x87\x89\xf2\xeb")


def parse_annotation(source: Source) -> tuple[TranscriptColumns, list[str]]:
    """The transcripts, and the warnings to give about them."""
    notes = Notes(source.name)
    if flat_format(source):
        return TranscriptColumns.of(read_features(source, notes)), notes.messages()
    if source.head.startswith(_BIG_BED):
        raise InputError("this is bigBed; turn it into BED with bigBedToBed", source.name)
    kind = describe_format(source.head)
    if kind and "GTF" not in kind and "BED" not in kind:
        raise InputError(f"this is {kind}, not a GTF or GFF3 annotation, BED12 or genePred", source.name, 1)
    blocks = utf8_blocks(source, notes)
    opening = []
    rows: list[str] = []
    for block in blocks:
        opening.append(block)
        rows += islice((line for _, line in numbered_lines([block]) if not is_comment(line)), _ROWS_TO_JUDGE_BY)
        is_long = sum(len(text) for _, text in opening) > MAX_COMMENTS
        if is_long and not rows:
            raise InputError(f"it opens with more than the limit of {MAX_COMMENTS >> 20} MB of comments", source.name)
        if is_long or len(rows) >= _ROWS_TO_JUDGE_BY:
            break
    blocks = chain(opening, blocks)
    if read_row := _table_reader(rows):
        return TranscriptColumns.of(read_table(numbered_lines(blocks), read_row, notes)), notes.messages()
    with _no_garbage_collection():
        return read_gff(blocks, notes), notes.messages()


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """A human annotation makes a million objects with no cycles, which the collector would search again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _table_reader(rows: list[str]) -> ReadRow | None:
    """A vote, so that neither a title nor one odd row decides. None stands for GTF and GFF."""
    readers = [row_reader(row) for row in rows]
    votes = Counter(filter(None, readers))
    n_gff = sum(row.count("\t") >= 8 and not reader for row, reader in zip(rows, readers, strict=True))
    return votes.most_common(1)[0][0] if votes and votes.total() >= n_gff else None


def give_warnings(name: str, messages: list[str]) -> None:
    for message in messages:
        log.warning("%s: %s.", name, message)


def read_annotation(source: Source) -> Iterator[Transcript]:
    columns, messages = parse_annotation(source)
    give_warnings(source.name, messages)
    return map(columns.row, range(len(columns.ids)))
