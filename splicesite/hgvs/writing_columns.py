"""The names of `writing`, for many normalised alleles at once. The few that are long or unusual are left to it."""

import numpy as np

from splicesite.features.alphabet import complement
from splicesite.formats.columns import Cell, choice, integer, join_rows
from splicesite.formats.pieces import replaced
from splicesite.formats.spans import Spans, expand_ranges
from splicesite.hgvs.edits import LETTERS
from splicesite.hgvs.writing import SEPARATION, hgvs_name
from splicesite.reference.genes.strand_exons import StrandExons
from splicesite.reference.genes.transcripts import TranscriptTable
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Bools, Ints, Texts

_MOST_NEW_BASES = 32
_LETTERS = np.frombuffer(LETTERS, np.uint8)
_WORDS = ("A>", "C>", "G>", "T>", "del", "dup", "ins", "delins")
_DEL, _DUP, _INS, _DELINS = range(4, 8)


class HgvsColumns:
    """Make one for a reference, and keep it."""

    def __init__(self, reference: Reference) -> None:
        assert reference.transcripts is not None
        self._reference, self._table = reference, reference.transcripts
        self._numbering = _TableNumbering(self._table, reference.strand_exons)

    def names(self, transcripts: Ints, starts: Ints, ref: Spans, alt: Spans, slides: Ints) -> Spans:
        """For alleles that are trimmed and left-aligned, and could slide so far. `ref` and `alt` are codes."""
        is_minus, n_old, n_new = self._table.is_minus[transcripts], ref.lengths, alt.lengths
        is_copy = (n_old == 0) & (slides >= n_new)
        is_snv = (n_old == 1) & (n_new == 1)
        first_old, last_old = (ref.buffer.take(at, mode="clip") for at in (ref.starts, ref.ends - 1))
        replaced_base = np.where(is_minus, complement(first_old), first_old).astype(int)
        words = np.select([is_snv, n_new == 0, is_copy, n_old == 0], [replaced_base, _DEL, _DUP, _INS], _DELINS)

        # The change goes as far 3′ as it can, and places count along the transcript's strand.
        along = np.where(is_minus, -(starts + n_old), starts + slides)
        first = along - np.select([words == _DUP, words == _INS], [n_new, 1])
        last = np.where(words == _INS, along, along + n_old - 1)
        n_shown = np.where(is_copy, 0, n_new)
        cell = [*self._numbering.prefixes(transcripts), *self._numbering.positions(transcripts, first)]
        if (last > first).any():
            range_ends = [b"_", *self._numbering.positions(transcripts, last)]
            cell += [np.where(last > first, piece, b"") for piece in range_ends]
        cell += [*choice(_WORDS, words), _new_letters(alt, np.minimum(n_shown, _MOST_NEW_BASES), slides, is_minus)]
        names = Spans.of_lines(join_rows([cell], len(starts)))

        first_new = alt.buffer.take(alt.starts, mode="clip") if len(alt.buffer) else last_old
        may_be_inverted = (words == _DELINS) & (n_old == n_new) & (first_new == complement(last_old))
        may_have_parts = np.minimum(n_old, n_new) >= SEPARATION
        at_difference = self._reference.strand_exons.differ_within(transcripts, first - slides, last + 1)
        unusual = np.flatnonzero(may_be_inverted | may_have_parts | at_difference | (n_shown > _MOST_NEW_BASES))
        one_by_one = [self._name(transcripts[n], int(starts[n]), int(n_old[n]), alt.text(n)) for n in unusual.tolist()]
        return replaced(names, unusual, Spans.of_texts(one_by_one))

    def _name(self, transcript: int, start: int, n_old: int, alt: bytes) -> str:
        return hgvs_name(
            self._reference, self._table[transcript], start, start + n_old, alt.translate(LETTERS).decode()
        )


def _new_letters(alt: Spans, n_shown: Ints, slides: Ints, is_minus: Bools) -> Texts:
    """Along the transcript's strand. An insertion that slides 3′ on the plus strand turns as it goes."""
    letters = np.zeros((len(n_shown), max(n_shown.max(initial=0), 1)), np.uint8)
    rows, columns = expand_ranges(np.zeros_like(n_shown), n_shown)
    lengths = alt.lengths[rows]
    codes = alt.buffer[
        alt.starts[rows] + np.where(is_minus[rows], lengths - 1 - columns, (columns + slides[rows]) % lengths)
    ]
    letters[rows, columns] = _LETTERS[np.where(is_minus[rows], complement(codes), codes)]
    return letters.view(f"S{letters.shape[1]}")[:, 0]


class _TableNumbering:
    """`Numbering` for every transcript of a table, with places and exons along each one's strand."""

    def __init__(self, table: TranscriptTable, exons: StrandExons) -> None:
        self._starts, self._ends, self._last_exon, self._exon = exons.starts, exons.ends, exons.last, exons.at_or_before
        self._gained_before = exons.gained_before
        # Exonic bases are counted on from one transcript to the next, since only differences are used.
        self._bases_before = np.concatenate([[0], np.cumsum(self._ends - self._starts)])
        self._is_coding = table.cds_start >= 0
        low = np.where(self._is_coding, table.cds_start, table.start)
        high = np.where(self._is_coding, table.cds_end, table.end)
        self._first = self._exonic_before(np.where(table.is_minus, -high, low))
        # n.1 is the transcript's first base, even if the genome lacks it.
        rows = np.flatnonzero(~self._is_coding)
        before = exons.starts[exons.first[rows]] - 1
        self._first[rows] = self._bases_before[exons.first[rows]] + exons.gained_before(rows, before)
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
        index += self._gained_before(rows, places)
        first, end = self._first[rows], self._end[rows]
        base = np.where(index >= end, index - end + 1, np.where(index < first, first - index, index - first + 1))
        return [
            *choice(["", "-", "*"], (index < first) + 2 * (index >= end)),
            *integer(base),
            *choice(["-", "", "+"], np.sign(offset) + 1),
            *integer(np.where(is_intronic, np.abs(offset), -1)),
        ]

    def _exonic_before(self, places: Ints) -> Ints:
        rows = np.arange(len(places))
        exon = self._exon(rows, places)
        places = np.clip(places, self._starts[exon], self._ends[exon])
        return self._bases_before[exon] + places - self._starts[exon] + self._gained_before(rows, places)
