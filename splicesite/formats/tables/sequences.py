"""Short sequences, with their ids and labels, from a list, FASTA, a delimited table or an Excel workbook."""

import csv
import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np

from splicesite.formats.files.text import Source, describe_format
from splicesite.formats.spans import Spans, places_of
from splicesite.formats.tables.delimited import BLANKS, is_comment
from splicesite.formats.tables.sequence_layout import (
    SequenceLayout,
    TableOptions,
    find_layout,
    looks_like_sequence,
    plain_label,
)
from splicesite.formats.tables.workbook import is_workbook, workbook_as_text
from splicesite.support.arrays import Ints, Texts
from splicesite.support.errors import InputError, quote

log = logging.getLogger(__name__)

MAX_CELL = 1 << 17
_HEAD_LINES, _MAX_HEAD_BYTES = 200, 4 << 20
_MAX_BATCH_BYTES = 8 << 20
_END_MARK = "\0"

Blocks = Iterator[tuple[int, bytes]]


@dataclass(frozen=True)
class Records:
    lines: Ints
    sequences: Texts
    ids: Texts | None = None
    labels: Texts | None = None


def read_records(source: Source, options: TableOptions, labelled: bool = False) -> Iterator[Records]:
    """Batches of records, in order. A FASTA record's label is the first word of its header, as in MEMset."""
    kind = describe_format(source.head)
    if kind not in (None, "FASTA"):
        raise InputError(f"this is {kind}, not a list, table or FASTA file of sequences", source.name, 1)
    if is_workbook(source):
        source = workbook_as_text(source, options.sheet)
    elif options.sheet is not None:
        log.warning("%s is not a workbook, so --sheet does not apply to it.", source.name)
    blocks = source.blocks()
    start, head = _opening(blocks)
    if not start or start.isspace():
        return
    first = next((n for n, line in enumerate(head) if line.lstrip().startswith(">")), None)
    if first is not None and _is_fasta(head, first):
        reader, n_skipped = _Reader(source.name), first
        reader.n_titles = sum(bool(_uncommented([line]).strip()) for line in head[:first])
        parse = reader.fasta
    else:
        layout = find_layout(head, source.name, options, labelled)
        reader, n_skipped = _Reader(source.name, layout), layout.n_skipped
        parse = reader.table
    start = start.split(b"\n", n_skipped)[-1]
    found = parse(chain([(n_skipped + 1, start)], blocks))
    yield from map(_with_plain_labels, found) if labelled else found
    if reader.n_titles or reader.n_comments:
        passed = f"{reader.n_titles:,} title or header lines and {reader.n_comments:,} comment lines"
        log.warning("%s: passed over %s.", source.name, passed)


def _with_plain_labels(records: Records) -> Records:
    texts = records.ids if records.labels is None else records.labels
    if texts is None or texts.itemsize == 1:
        return records
    distinct, which = np.unique(texts, return_inverse=True)
    plain = np.array([plain_label(text.decode()).encode() for text in distinct.tolist()], "S")
    return replace(records, labels=plain[which])


def _opening(blocks: Blocks) -> tuple[bytes, list[str]]:
    """Take enough blocks to tell the layout by. Returns their bytes, and their first lines, each cut short."""
    start = b""
    for _, block in blocks:
        start += block
        has_content = re.search(rb"(?m)^[ \t]*[^#\s]", start)
        if has_content and (start.count(b"\n") > _HEAD_LINES or len(start) > _MAX_HEAD_BYTES):
            break
    comments = re.match(rb"(?:[ \t]*(?:#.*)?\n)*+", start)
    n_lines = _HEAD_LINES + (comments[0].count(b"\n") if comments else 0)
    lines = islice(re.finditer(rb"(.{0,10000}).*\n", start), n_lines)
    return start, [line[1].decode(errors="ignore") for line in lines]


def _is_fasta(head: list[str], first_header: int) -> bool:
    """Not if rows come before that line, or if it is only the title of a table."""
    before, after = _uncommented(head[:first_header]), _uncommented(head[first_header + 1 :]).strip()
    is_title = re.match(r"[^>\n]*[\t,;]", after) and "\n>" not in after
    return not is_title and not any(map(looks_like_sequence, re.split(r"[\s,;]", before)))


def _uncommented(lines: list[str]) -> str:
    return "\n".join(line for line in lines if not line.lstrip().startswith(("#", ";")))


def batches(name: str | None, lines: Ints, *columns: Spans | None) -> Iterator[Records]:
    """Cut the cells out, in smaller batches where one long cell would make a batch's array huge."""
    if not len(lines):
        return
    lengths = np.max([spans.lengths for spans in filter(None, columns)], axis=0)
    if lengths.max() > MAX_CELL:
        cause = f"a sequence or id is longer than the limit of {MAX_CELL:,} characters; for a genome, use scan"
        raise InputError(cause, name, int(lines[lengths.argmax()]))
    step = max(_MAX_BATCH_BYTES // max(int(lengths.max()), 1), 1)
    for first in range(0, len(lines), step):
        rows = slice(first, first + step)
        cut = [None if spans is None else spans.take(rows).padded() for spans in columns]
        assert cut[0] is not None
        yield Records(lines[rows], cut[0], *cut[1:])


def _keep_inner_quotes(line: str, delimiter: str) -> str:
    """In a cell such as `"a" b` the marks are part of the text, but the csv module would drop them."""
    pattern = rf'(?<![^{delimiter}])(?:"(?:[^"]|"")*+" *(?![^{delimiter}\n])|("[^"{delimiter}]*"[^{delimiter}\n]+))'
    return re.sub(pattern, lambda cell: '"' + cell[1].replace('"', '""') + '"' if cell[1] else cell[0], line)


def _has_none(block: bytes, characters: bytes) -> bool:
    return block.isascii() and not any(character in block for character in characters)


class _Reader:
    """Each format has a quick way for blocks with nothing unusual in them, and a careful way for the rest."""

    def __init__(self, name: str, layout: SequenceLayout | None = None) -> None:
        self.name, self._layout = name, layout
        self.n_titles = layout.n_titles if layout else 0
        self.n_comments = 0

    def fasta(self, blocks: Blocks) -> Iterator[Records]:
        number, pending = 0, b""
        for first, block in blocks:
            if not pending:
                number = first
            block = pending + block
            cut = block.rfind(b"\n>") + 1
            yield from self._fasta_block(number, block[:cut])
            number, pending = number + block.count(b"\n", 0, cut), block[cut:]
            if len(pending) > 64 * MAX_CELL:
                raise InputError(
                    "this record is far too long to be one site; for a genome, use scan", self.name, number
                )
        yield from self._fasta_block(number, pending)

    def _fasta_block(self, first: int, block: bytes) -> Iterator[Records]:
        buffer, starts, ends = Spans.of_lines(block)
        is_header = buffer[starts] == ord(">")
        if len(starts) % 2 == 0 and is_header[::2].all() and not is_header[1::2].any() and _has_none(block, b"\t#;"):
            id_starts = starts[::2] + 1 + (buffer[starts[::2] + 1] == ord(" "))
            if not (buffer[id_starts] == ord(" ")).any():
                spaces = np.append(np.flatnonzero(buffer == ord(" ")), len(buffer))
                ids = Spans(buffer, id_starts, np.minimum(ends[::2], spaces[np.searchsorted(spaces, id_starts)]))
                lines = first + np.arange(0, len(starts), 2)
                yield from batches(self.name, lines, Spans(buffer, starts[1::2], ends[1::2]), ids)
                return
        numbers: list[int] = []
        names: list[bytes] = []
        parts: list[list[bytes]] = []
        for number, line in enumerate(map(str.strip, block.decode().split("\n")), first):
            if line.startswith(">"):
                numbers.append(number)
                names.append("".join(line[1:].split()[:1]).encode())
                parts.append([])
            elif line.startswith(("#", ";")):
                self.n_comments += 1
            elif line and not parts:
                raise InputError(f"{quote(line)} comes before the first '>' header", self.name, number)
            elif line:
                parts[-1].append(line.encode())
        yield from batches(self.name, np.array(numbers), Spans.of([b"".join(p) for p in parts]), Spans.of(names))

    def table(self, blocks: Blocks) -> Iterator[Records]:
        assert self._layout is not None
        number, pending = 0, b""
        for first, block in blocks:
            if not pending:
                number = first
            block, pending = pending + block, b""
            found = self._regular_block(self._layout, number, block)
            if found is None:
                found, n_whole_lines = self._careful_block(self._layout, number, block)
                if n_whole_lines is not None:  # the rest is a quoted cell that goes on in the next block
                    pending = block.split(b"\n", n_whole_lines)[-1]
                    number += n_whole_lines
            yield from batches(self.name, *found)
        if pending:
            raise InputError("a quotation mark is never closed", self.name, number)

    def _regular_block(self, layout: SequenceLayout, first: int, block: bytes) -> tuple | None:
        unusual = b'"# \t'.replace((layout.delimiter or "\0").encode(), b"")
        if layout.delimiter == BLANKS or not block or not _has_none(block, unusual):
            return None
        buffer, starts, ends = Spans.of_lines(block)
        edges = np.empty((len(starts), 0), np.int64)
        if layout.delimiter:
            marks = places_of(buffer, layout.delimiter)
            if len(marks) != len(starts) * (layout.n_columns - 1) or not len(marks):
                return None
            edges = marks.reshape(len(starts), -1)
            if (edges[:, 0] < starts).any() or (edges[:, -1] > ends).any():
                return None
        cell_starts, cell_ends = [starts, *(edges.T + 1)], [*edges.T, ends]
        wanted = (layout.sequence, layout.id, layout.label)
        if (ends - starts < layout.n_columns).any() or max(column or 0 for column in wanted) >= len(cell_ends):
            return None
        spans = [None if column is None else Spans(buffer, cell_starts[column], cell_ends[column]) for column in wanted]
        return first + np.arange(len(starts)), *spans

    def _careful_block(self, layout: SequenceLayout, first: int, block: bytes) -> tuple[tuple, int | None]:
        """The block's rows and, if it ends inside a quoted cell, how many lines they took."""
        lines = [line + "\n" for line in block.decode().split("\n")[:-1]]
        taken, row_starts, finished = 0, 0, False

        def feed() -> Iterator[str]:
            nonlocal taken, row_starts
            for line in lines:
                taken += 1
                if taken == row_starts + 1 and is_comment(line):
                    self.n_comments += 1
                    row_starts = taken
                elif '"' in line and taken == row_starts + 1 and layout.delimiter != BLANKS:
                    yield _keep_inner_quotes(line, layout.delimiter or "\x1f")
                else:
                    yield line
            yield _END_MARK

        parsed: Iterator[list[str]] = map(str.split, feed())
        if layout.delimiter != BLANKS:
            parsed = csv.reader(feed(), delimiter=layout.delimiter or "\x1f", skipinitialspace=True)
        wanted = (layout.sequence, layout.id, layout.label)
        numbers: list[int] = []
        cells: list[list[bytes]] = [[], [], []]
        try:
            for row in parsed:
                finished = row == [_END_MARK]
                if row and row[-1].endswith(_END_MARK):
                    break
                if taken > row_starts + 1:
                    self._refuse_swallowed_rows(row, layout, first + row_starts)
                if "".join(row).strip():
                    numbers.append(first + row_starts)
                    for column, kept in zip(wanted, cells, strict=True):
                        if column is not None:
                            kept.append(row[column].strip().encode() if column < len(row) else b"")
                row_starts = taken
        except csv.Error:
            cause = f"a cell is longer than the limit of {MAX_CELL:,} characters, or a quotation mark is never closed"
            raise InputError(cause, self.name, first + row_starts) from None
        spans = [None if column is None else Spans.of(kept) for column, kept in zip(wanted, cells, strict=True)]
        return (np.array(numbers), *spans), None if finished else row_starts

    def _refuse_swallowed_rows(self, row: list[str], layout: SequenceLayout, number: int) -> None:
        """A line break in a quoted note is fine; two stray quotation marks around other rows are not."""
        for cell in row:
            pieces = cell.replace(layout.delimiter or "\n", "\n").split("\n")
            if "\n" in cell and len(pieces) > cell.count("\n") + 1 and any(map(looks_like_sequence, pieces)):
                raise InputError("a quotation mark opens here and takes in the rows below", self.name, number)
