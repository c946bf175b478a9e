"""The names of `hgvs_names`, for many alleles at once. The few that are long or unusual are left to that module."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from splicesite.features.alphabet import AMBIGUOUS, TRANSLATION
from splicesite.formats.columns import Cell, choice, integer, join_rows
from splicesite.formats.spans import Spans
from splicesite.hgvs.writing import SEPARATION, hgvs_name
from splicesite.reference.reference import Reference
from splicesite.reference.transcripts import TranscriptTable
from splicesite.support.arrays import Bools, Codes, Ints, Texts

# Alleles of up to _LONGEST bases that slide less than _REACH are named as arrays.
_LONGEST, _REACH = 32, 64
_AHEAD = _REACH + _LONGEST
_ALLELES_AT_ONCE = 1 << 14
_ROW_STRIDE = 1 << 40
_CODES = np.frombuffer(TRANSLATION, np.uint8)
_LETTERS = np.frombuffer(b"ACGT".ljust(256, b"N"), np.uint8)
_WORDS = ("A>", "C>", "G>", "T>", "del", "dup", "ins", "delins")
_DEL, _DUP, _INS, _DELINS = range(4, 8)


class _Changes(NamedTuple):
    """One entry an allele. Places count along the transcript's strand from the allele's first base."""

    first: Ints
    last: Ints
    word: Ints
    bases: Texts
    is_named: Bools


class HgvsColumns:
    """Make one for a reference, and keep it. `rows` are rows of its transcript table, one for each allele."""

    def __init__(self, reference: Reference) -> None:
        assert reference.transcripts is not None
        self._reference, self._table = reference, reference.transcripts
        self._numbering = _TableNumbering(self._table)

    def snvs(self, rows: Ints, places: Ints, refs: Codes, alts: Codes) -> Cell:
        """`places` count from 0. `refs` and `alts` are codes on the plus strand, and differ."""
        flip = self._table.is_minus[rows] * np.uint8(3)
        ref, alt = (_LETTERS.take(codes ^ flip).view("S1") for codes in (refs, alts))
        along = np.where(flip, -1 - places, places)
        return [*self._numbering.prefixes(rows), *self._numbering.positions(rows, along), ref, b">", alt]

    def alleles(self, rows: Ints, starts: Ints, ends: Ints, alts: Spans) -> Texts:
        """Any alleles in any spelling: `alts` are the letters that replace the contig's from `starts` to `ends`."""
        names = [np.empty(0, "S1")]
        for first in range(0, len(rows), _ALLELES_AT_ONCE):
            some = slice(first, first + _ALLELES_AT_ONCE)
            names.append(self._some_alleles(rows[some], starts[some], ends[some], alts.take(some)))
        return np.concatenate(names)

    def _some_alleles(self, rows: Ints, starts: Ints, ends: Ints, alts: Spans) -> Texts:
        is_minus = self._table.is_minus[rows]
        n_old, n_new = np.minimum(ends - starts, _LONGEST), np.minimum(alts.lengths, _LONGEST)
        changes = _changes(self._windows(rows, starts, ends), n_old, _new_bases(alts, n_new, is_minus), n_new)
        origins = np.where(is_minus, -ends, starts)
        is_range = changes.last > changes.first
        range_ends = [b"_", *self._numbering.positions(rows, origins + changes.last)]
        cell = [
            *self._numbering.prefixes(rows),
            *self._numbering.positions(rows, origins + changes.first),
            *(np.where(is_range, piece, b"") for piece in range_ends),
            *choice(_WORDS, changes.word),
            changes.bases,
        ]
        lines = Spans.of_lines(join_rows([cell], len(rows)))
        names = lines.padded()
        others = np.flatnonzero(~changes.is_named | (ends - starts > _LONGEST) | (alts.lengths > _LONGEST))
        one_by_one = [self._one(rows[n], starts[n], ends[n], alts.text(n)) for n in others.tolist()]
        names = names.astype(f"S{max([names.itemsize, *map(len, one_by_one)])}")
        names[others] = one_by_one
        return names

    def _one(self, row: int, start: int, end: int, alt: bytes) -> bytes:
        return hgvs_name(self._reference, self._table[row], int(start), int(end), alt.decode()).encode()

    def _windows(self, rows: Ints, starts: Ints, ends: Ints) -> Codes:
        """Along the transcript's strand, with each allele's first base in column _LONGEST."""
        width = _LONGEST + _LONGEST + _AHEAD
        is_minus, contigs = self._table.is_minus[rows], self._table.contig[rows]
        firsts = np.where(is_minus, ends + _LONGEST - width, starts - _LONGEST)
        windows = np.empty((len(rows), width), np.uint8)
        for contig in np.unique(contigs).tolist():
            own = contigs == contig
            windows[own] = self._reference.gather(self._table.contigs[contig], firsts[own], width)
        windows[is_minus] = windows[is_minus, ::-1] ^ np.uint8(3)
        return windows


def _new_bases(alts: Spans, lengths: Ints, is_minus: Bools) -> Codes:
    """(alleles, _LONGEST), along the transcript's strand. Each allele ends in the last column, after some padding."""
    buffer = np.pad(alts.buffer[alts.starts.min() : alts.ends.max()], _LONGEST, constant_values=ord("A"))
    firsts = alts.starts - alts.starts.min() + np.where(is_minus, _LONGEST, lengths)
    codes = sliding_window_view(_CODES.take(buffer), _LONGEST)[firsts]
    codes[is_minus] = codes[is_minus, ::-1] ^ np.uint8(3)
    return codes


def _cut(matrix: Codes, firsts: Ints, width: int) -> Codes:
    """From each row, `width` columns from its own first."""
    return sliding_window_view(matrix, width, axis=1)[np.arange(len(matrix)), firsts]


def _n_alike(one: Codes, other: Codes) -> Ints:
    """For each row, the columns before the first difference."""
    differs = one != other
    first = differs.argmax(axis=1)
    return np.where(differs[np.arange(len(first)), first], first, one.shape[1])


def _changes(windows: Codes, n_old: Ints, new: Codes, n_new: Ints) -> _Changes:
    """The first base at which the two sequences part is where the 3′ rule puts the change."""
    everyone = np.arange(len(windows))
    mutated = _cut(np.hstack([new, _cut(windows, _LONGEST + n_old, _AHEAD)]), _LONGEST - n_new, _AHEAD)
    before = _n_alike(windows[:, _LONGEST : _LONGEST + _REACH], mutated[:, :_REACH])
    after = _n_alike(_cut(windows, n_old, _LONGEST)[:, ::-1], new[:, ::-1])
    n_kept = np.minimum(before + after, np.minimum(n_old, n_new))
    n_deleted, n_inserted = n_old - n_kept, n_new - n_kept
    inserted = _cut(mutated, before, _LONGEST)
    is_copy = _n_alike(inserted, _cut(windows, _LONGEST + before - n_inserted, _LONGEST)) >= n_inserted

    word = np.select(
        [n_inserted == 0, (n_deleted == 0) & is_copy, n_deleted == 0, (n_deleted == 1) & (n_inserted == 1)],
        [_DEL, _DUP, _INS, windows[everyone, _LONGEST + before].astype(int) & 3],
        _DELINS,
    )
    first = before - np.select([word == _DUP, word == _INS], [n_inserted, 1])
    last = np.where(word == _INS, before, before + n_deleted - 1)
    n_shown = np.where(word == _DUP, 0, n_inserted)
    width = max(int(n_shown.max()), 1)
    letters = _LETTERS.take(inserted[:, :width]) * (np.arange(width) < n_shown[:, None])

    last_deleted = windows[everyone, _LONGEST + before + n_deleted - 1]
    may_be_inverted = (word == _DELINS) & (n_deleted == n_inserted) & (inserted[:, 0] == last_deleted ^ 3)
    may_have_parts = np.minimum(n_deleted, n_inserted) >= SEPARATION
    is_unknown = np.maximum(windows.max(axis=1), mutated.max(axis=1)) >= AMBIGUOUS
    is_named = (before < _REACH) & ~may_be_inverted & ~may_have_parts & ~is_unknown
    return _Changes(first, last, word, letters.view(f"S{width}")[:, 0], is_named)


class _TableNumbering:
    """`Numbering` for every transcript of a table, with places and exons along each one's strand."""

    def __init__(self, table: TranscriptTable) -> None:
        self._first_exon, self._last_exon = table.exon_offsets[:-1], table.exon_offsets[1:] - 1
        owners = np.repeat(np.arange(len(table)), np.diff(table.exon_offsets))
        is_minus, exons = table.is_minus[owners], np.arange(len(owners))
        mirror = self._first_exon[owners] + self._last_exon[owners] - exons
        self._starts = np.where(is_minus, -table.exon_ends[mirror], table.exon_starts)
        self._ends = np.where(is_minus, -table.exon_starts[mirror], table.exon_ends)
        self._keys = owners * _ROW_STRIDE + self._starts
        # Exonic bases are counted on from one transcript to the next, since only differences are used.
        self._bases_before = np.concatenate([[0], np.cumsum(self._ends - self._starts)])
        self._is_coding = table.cds_start >= 0
        low = np.where(self._is_coding, table.cds_start, table.start)
        high = np.where(self._is_coding, table.cds_end, table.end)
        self._first = self._exonic_before(np.where(table.is_minus, -high, low))
        self._end = self._exonic_before(np.where(table.is_minus, -low, high))

    def prefixes(self, rows: Ints) -> Cell:
        return choice(["n.", "c."], self._is_coding[rows].astype(np.intp))

    def positions(self, rows: Ints, places: Ints) -> Cell:
        exon = self._exon(rows, places)
        following = np.minimum(exon + 1, self._last_exon[rows])
        after, before = places - self._ends[exon] + 1, self._starts[following] - places
        is_intronic = (after > 0) & (following > exon)
        offset = np.where(after <= before, after, -before) * is_intronic
        exonic = self._bases_before[exon] + places - self._starts[exon]
        index = np.where(is_intronic, self._bases_before[following] - (offset > 0), exonic)
        first, end = self._first[rows], self._end[rows]
        base = np.where(index >= end, index - end + 1, np.where(index < first, first - index, index - first + 1))
        return [
            *choice(["", "-", "*"], (index < first) + 2 * (index >= end)),
            *integer(base),
            *choice(["-", "", "+"], np.sign(offset) + 1),
            *integer(np.where(is_intronic, np.abs(offset), -1)),
        ]

    def _exon(self, rows: Ints, places: Ints) -> Ints:
        """The last that starts at or before each place, or else the transcript's first."""
        found = np.searchsorted(self._keys, rows * _ROW_STRIDE + places, side="right") - 1
        return np.maximum(found, self._first_exon[rows])

    def _exonic_before(self, places: Ints) -> Ints:
        exon = self._exon(np.arange(len(places)), places)
        return self._bases_before[exon] + np.clip(places, self._starts[exon], self._ends[exon]) - self._starts[exon]
