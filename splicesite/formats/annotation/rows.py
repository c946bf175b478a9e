"""The first eight columns of GTF or GFF, a block of lines at a time. A human annotation has three million."""

from collections.abc import Callable
from typing import NamedTuple
from urllib.parse import unquote

import numpy as np

from splicesite.formats.annotation.kinds import IGNORED, STOP, kind_of
from splicesite.formats.annotation.notes import Notes, is_comment
from splicesite.formats.annotation.transcript import MAX_POSITION
from splicesite.formats.spans import Spans
from splicesite.support.arrays import Bools, Codes, Ints, rows_of
from splicesite.support.errors import quote

PLUS, MINUS, UNSTRANDED, _NOT_A_STRAND = range(4)
_STRANDS = np.full(256, _NOT_A_STRAND, np.int8)
_STRANDS[list(b"+-.?")] = PLUS, MINUS, UNSTRANDED, UNSTRANDED
_PHASES = np.zeros(256, np.int8)
_PHASES[list(b"12")] = 1, 2
_LONGEST_NAME = 1000
_MOST_DIGITS = 12


class GffRows(NamedTuple):
    """One entry a row. `tab` and `newline` are the places in the block on either side of the row's attributes."""

    line: Ints
    contig: Ints
    kind: Ints
    # Whether its type says so, as "pseudogene" and "pseudogenic_exon" do.
    is_pseudogenic: Bools
    start: Ints
    end: Ints
    strand: Ints
    phase: Ints
    tab: Ints
    newline: Ints

    def take(self, chosen: Ints) -> "GffRows":
        return rows_of(self, chosen)


class _Meanings(dict[bytes, int]):
    """Works out what a word means the first time that it is seen."""

    def __init__(self, meaning: Callable[[str], int]) -> None:
        self._meaning = meaning

    def __missing__(self, word: bytes) -> int:
        self[word] = self._meaning(word.decode())
        return self[word]

    def of(self, words: Spans) -> Ints:
        """Only one of each set of like words is looked up, in order of first appearance."""
        _, firsts, which = np.unique(words.padded(), return_index=True, return_inverse=True)
        meanings = {first: self[words.text(first)] for first in sorted(firsts.tolist())}
        return np.array([meanings[first] for first in firsts.tolist()], np.int32)[which]


class RowReader:
    def __init__(self, notes: Notes) -> None:
        self._notes = notes
        self.contigs: dict[str, int] = {}
        self._contigs = _Meanings(lambda name: self.contigs.setdefault(unquote(name.strip(' "')), len(self.contigs)))
        # Twice the kind, plus 1 for a pseudogene or a part of one.
        self._types = _Meanings(lambda name: 2 * kind_of(name) + ("pseudogen" in name.lower()))
        self._in_fasta = False

    def read(self, first_line: int, block: bytes) -> GffRows | None:
        """The rows that are sound, and of a kind that matters."""
        if self._in_fasta and b"\t" not in block:
            return None
        buffer = np.frombuffer(block, np.uint8)
        lines, edges = self._split(first_line, block, buffer)
        if not len(lines):
            return None

        def column(number: int) -> Spans:
            return Spans(buffer, edges[number] + 1, edges[number + 1])

        strands = np.where(column(6).lengths == 1, _STRANDS[buffer[column(6).starts]], _NOT_A_STRAND)
        kinds, is_pseudogenic = np.divmod(self._types.of(column(2)).astype(np.int8), 2)
        rows = GffRows(
            line=first_line + lines,
            contig=self._contigs.of(column(0)),
            kind=kinds,
            is_pseudogenic=is_pseudogenic > 0,
            start=column(3).whole_numbers(_MOST_DIGITS) - 1,
            end=column(4).whole_numbers(_MOST_DIGITS),
            strand=strands,
            phase=_PHASES[buffer[column(7).starts]],
            tab=edges[8],
            newline=edges[9],
        )
        is_wanted = rows.kind != IGNORED
        is_plain = (rows.start >= 0) & (rows.start < rows.end) & (strands != _NOT_A_STRAND) & (column(7).lengths == 1)
        for row in np.flatnonzero(is_wanted & ~is_plain).tolist():
            is_wanted[row] = self._read_slowly(rows, row, block[edges[0, row] + 1 : edges[8, row]].decode())
        return rows.take(np.flatnonzero(is_wanted)) if is_wanted.any() else None

    def _split(self, first_line: int, block: bytes, buffer: Codes) -> tuple[Ints, Ints]:
        """The lines that have nine columns, and the places of the ten separators around those: (10, lines)."""
        marks = np.flatnonzero(buffer <= ord("\n"))
        signs = buffer[marks]
        if signs.min() < ord("\t"):
            marks, signs = marks[signs >= ord("\t")], signs[signs >= ord("\t")]
        # The block is taken to follow a line feed. Line i lies between the marks breaks[i] and breaks[i + 1].
        marks, breaks = np.append(-1, marks), np.append(0, np.flatnonzero(signs == ord("\n")) + 1)
        starts, ends = marks[breaks[:-1]] + 1, marks[breaks[1:]]
        is_row = np.diff(breaks) >= 9
        third_tabs = marks[np.minimum(breaks[:-1] + 3, len(marks) - 1)]
        is_row &= third_tabs - starts < _LONGEST_NAME
        # A comment starts with "#", a space, a tab or a quote, which all come before the letters and digits.
        for line in np.flatnonzero(is_row & (buffer[starts] <= ord("#"))).tolist():
            is_row[line] = not is_comment(block[starts[line] : ends[line]].decode())
        others = np.flatnonzero(~is_row)
        for line, start, end in zip(others.tolist(), starts[others].tolist(), ends[others].tolist(), strict=True):
            # Rows can follow the sequence where files have been joined.
            self._in_fasta &= not (line and is_row[line - 1])
            self._pass_over(first_line + line, block[start:end].decode())
        self._in_fasta &= not is_row[-1]
        lines = np.flatnonzero(is_row)
        return lines, np.vstack([marks[breaks[lines] + np.arange(9)[:, None]], ends[lines]])

    def _pass_over(self, line: int, text: str) -> None:
        self._in_fasta |= text.startswith(("##FASTA", ">"))
        if self._in_fasta or is_comment(text):
            return
        fields = text.split("\t")
        if len(fields) >= 9:
            self._notes.fault(line, f"the first three columns are longer than {_LONGEST_NAME:,} characters")
        elif len(fields) < 8 or kind_of(fields[2]) <= STOP:  # GFF2 lets a row leave out its attributes
            cause = f"expected the 9 tab-separated columns of GTF or GFF3, but found {len(fields)} in {quote(text)}"
            self._notes.fault(line, cause)

    def _read_slowly(self, rows: GffRows, row: int, text: str) -> bool:
        """Fills in a row whose fields are padded, or notes its fault. Returns whether to keep it."""
        first, last, _, strand, phase = (field.strip(' "\xa0') for field in text.split("\t")[3:])
        try:
            start, end = int(first) - 1, int(last)
        except ValueError:
            start = end = -1
        if not 0 <= start < end < MAX_POSITION:
            cause = f"start {quote(first)} and end {quote(last)} are not whole numbers with 1 ≤ start ≤ end"
        elif strand not in ("+", "-", ".", "?"):
            cause = f"the strand is {quote(strand)}, not +, - or a dot"
        else:
            rows.start[row], rows.end[row], rows.strand[row] = start, end, _STRANDS[ord(strand)]
            rows.phase[row] = int(phase) if phase in ("1", "2") else 0
            return True
        if rows.kind[row] <= STOP:
            self._notes.fault(int(rows.line[row]), cause)
            return False
        # A gene or a transcript is wanted for its name. Its exons say where it is.
        rows.strand[row] = UNSTRANDED
        return True
