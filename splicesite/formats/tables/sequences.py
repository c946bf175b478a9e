"""Short sequences, with their ids and labels, from a list, FASTA, a delimited table or an Excel workbook."""

import logging
import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from splicesite.formats.files.text import Source, describe_format, numbered_lines
from splicesite.formats.spans import Spans, places_of
from splicesite.formats.tables.delimited import BLANKS, NO_DELIMITER, Blocks, Lines, TextTable
from splicesite.formats.tables.sequence_layout import (
    SEQUENCES,
    SequenceLayout,
    TableOptions,
    find_layout,
    looks_like_sequence,
)
from splicesite.formats.tables.workbook import is_workbook
from splicesite.support.arrays import Ints, Texts
from splicesite.support.errors import InputError, quote

log = logging.getLogger(__name__)

MAX_CELL = 1 << 17
_MAX_BATCH_BYTES = 8 << 20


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
    if options.sheet is not None and not is_workbook(source):
        log.warning("%s is not a workbook, so --sheet does not apply to it.", source.name)
    table = TextTable(source, options.sheet, SEQUENCES)
    reader, lines = _Reader(table), [line[:10_000] for _, line in table.first_lines]
    first = next((n for n, line in enumerate(lines) if line.lstrip().startswith(">")), None)
    if first is not None and _is_fasta(lines, first):
        reader.n_titles = sum(bool(_uncommented([line])) for line in lines[:first])
        yield from reader.fasta(table.blocks(table.first_lines[first][0]))
    elif head := table.head():
        layout = find_layout(head, source.name, options, labelled)
        reader.n_titles = layout.n_titles
        yield from reader.table(layout)
    if reader.n_titles or reader.n_comments:
        passed = f"{reader.n_titles:,} title or header lines and {reader.n_comments:,} comment lines"
        log.warning("%s: passed over %s.", source.name, passed)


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


def _has_none(block: bytes, characters: bytes) -> bool:
    return block.isascii() and not any(character in block for character in characters)


class _Reader:
    """Each format has a quick way for blocks with nothing unusual in them, and a careful way for the rest."""

    def __init__(self, table: TextTable) -> None:
        self.name, self._table = table.name, table
        self.n_titles = self.n_comments = 0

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

    def table(self, layout: SequenceLayout) -> Iterator[Records]:
        blocks = self._table.blocks(layout.first_line)
        for first, block in blocks:
            found = self._regular_block(layout, first, block)
            yield from batches(self.name, *(found or self._careful_block(layout, first, block, blocks)))

    def _regular_block(self, layout: SequenceLayout, first: int, block: bytes) -> tuple | None:
        delimiter = self._table.delimiter
        if delimiter == BLANKS or not block or not _has_none(block, b'"# \t'.replace(delimiter.encode(), b"")):
            return None
        buffer, starts, ends = Spans.of_lines(block)
        edges: Ints = np.empty((len(starts), 0), np.int64)
        if delimiter != NO_DELIMITER:
            marks = places_of(buffer, delimiter)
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

    def _careful_block(self, layout: SequenceLayout, first: int, block: bytes, later: Blocks) -> tuple:
        """The block's rows. If a quoted cell goes on in the next block, then that one's too."""
        waiting = deque(numbered_lines([(first, block)]))

        def lines() -> Lines:
            while waiting:
                yield waiting.popleft()
                if not waiting:
                    waiting.extend(numbered_lines(islice(later, 1)))

        wanted = (layout.sequence, layout.id, layout.label)
        numbers: list[int] = []
        kept: dict[int, list[bytes]] = {column: [] for column in wanted if column is not None}
        for number, cells, is_comment in self._table.split(lines()):
            self.n_comments += is_comment
            if any(cells) and not is_comment:
                numbers.append(number)
                for column, texts in kept.items():
                    texts.append(cells[column].encode() if column < len(cells) else b"")
            if not waiting:
                break
        return np.array(numbers), *(None if column is None else Spans.of(kept[column]) for column in wanted)
