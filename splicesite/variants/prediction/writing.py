"""Rows of predictions as a summary table, as VCF INFO and as Python tuples."""

from collections import namedtuple
from collections.abc import Callable, Iterator, Mapping, Sequence
from string import ascii_letters, digits
from typing import Any, NamedTuple
from urllib.parse import unquote

import numpy as np

from splicesite.formats.columns import Cell, choice, decimal, integer, join_rows, plain_cell, safe_cell
from splicesite.formats.files.output import Table
from splicesite.formats.pieces import repeated, replaced, rewritten, side_by_side
from splicesite.formats.spans import Spans
from splicesite.formats.vcf.info import InfoEntries, escape, escaped_alleles, info_definition, info_values
from splicesite.hgvs.writing_columns import HgvsColumns
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Ints
from splicesite.variants.alleles.statuses import STATUSES
from splicesite.variants.prediction.rows import NO_NUMBER, Predicted
from splicesite.variants.prediction.verdicts import CALLS, FRAMES, MECHANISMS, OUTCOMES
from splicesite.variants.site_effects.rows import SiteEffects

PROBABILITY_KEY, TRANSCRIPTS_KEY = b"SPLICESITE_P", b"SPLICESITE_TX"
_LONGEST_NAME = 200
_PLAIN = (ascii_letters + digits + "._").encode()
_LETTERS = np.frombuffer(b"ACGT".ljust(256, b"N"), np.uint8)


class Prediction(NamedTuple):
    """One row of `annotate --format summary`. A field that doesn't apply is None."""

    chrom: str | None
    pos: int | None
    ref: str | None
    alt: str | None
    id: str
    gene: str | None
    transcript: str | None
    hgvs_c: str | None
    exon: int | None
    distance: int | None
    probability: float | None
    call: str | None
    mechanism: str | None
    outcome: str | None
    length_change: int | None
    frame: str | None
    status: str
    outcomes: str | None
    nearby: str | None
    probability_together: float | None
    note: str | None


_NUMBERS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("pos", "exon", "distance", "length_change"), int),
    **dict.fromkeys(("probability", "probability_together"), float),
}
SUMMARY_TABLE = Table("predictions", tuple(_NUMBERS))
# bcftools +split-vep asks for a Consequence. It is the outcome or, if there is none, the status.
_IN_INFO = ("Allele", "Consequence", *Prediction._fields[Prediction._fields.index("gene") :])
_CONSEQUENCES = Spans.of([word.encode() for word in (*OUTCOMES, *STATUSES)])


class _Style(NamedTuple):
    separator: bytes
    absent: str
    # Makes a user's text inert.
    safe: Callable[[str], str]


_IN_VCF = _Style(b"|", "", escape)
_IN_TSV = _Style(b"\t", "NA", safe_cell)
# Python's rows are parsed from these lines, so that they are the table's. No cell can hold the mark of absence.
_FOR_PYTHON = _Style(b"\t", "\x01", safe_cell)


def prediction_definitions(made_by: str) -> list[bytes]:
    highest = "The highest probability, over the transcripts, that the allele alters splicing"
    entries = f"Splicing of each transcript, from {made_by}. Format: {'|'.join(_IN_INFO)}"
    return [
        info_definition(PROBABILITY_KEY, "A", "Float", highest),
        info_definition(TRANSCRIPTS_KEY, ".", "String", entries),
    ]


class PredictionFormatter:
    """`kept` has the Number of each INFO key that becomes a column. Several threads may use it at once."""

    def __init__(self, reference: Reference, kept: Mapping[str, str]) -> None:
        assert reference.transcripts is not None
        self._table, self._hgvs, self._kept = reference.transcripts, HgvsColumns(reference), kept
        self.header = "\t".join([*Prediction._fields, *map(safe_cell, kept)]).encode() + b"\n"

    def summary(self, judged: SiteEffects, predicted: Predicted) -> bytes:
        return self._lines(judged, predicted, _IN_TSV)

    def cells(self, judged: SiteEffects, predicted: Predicted) -> bytes:
        """For `as_tuples`."""
        return self._lines(judged, predicted, _FOR_PYTHON)

    def info(self, judged: SiteEffects, predicted: Predicted) -> list[InfoEntries]:
        variants, rows = judged.variants, predicted.rows[predicted.rows["transcript"] >= 0]
        highest = np.full(len(variants.pos), np.nan)
        np.fmax.at(highest, rows["allele"], rows["probability"])
        has_one = np.bincount(variants.record, ~np.isnan(highest), variants.n_records)[variants.record] > 0
        probabilities = Spans.of_lines(join_rows([decimal(highest[has_one], 4, b".")], int(has_one.sum())))
        entries = [escaped_alleles(variants.alt).take(rows["allele"])]
        if len(rows):
            consequences = _CONSEQUENCES.take(
                np.where(rows["outcome"] < 0, len(OUTCOMES) + rows["status"], rows["outcome"])
            )
            entries += _separated(
                [consequences, *self._fields(judged, Predicted(rows, predicted.texts), _IN_VCF)], b"|"
            )
        return [
            InfoEntries(PROBABILITY_KEY, variants.record[has_one], [probabilities]),
            InfoEntries(TRANSCRIPTS_KEY, variants.record[rows["allele"]], entries),
        ]

    def _lines(self, judged: SiteEffects, predicted: Predicted, style: _Style) -> bytes:
        variants, alleles = judged.variants, predicted.rows["allele"]
        contigs = Spans.of([style.safe(name).encode() for name in variants.contigs]).take(variants.contig)
        positions = Spans.of_lines(join_rows([integer(variants.pos)], len(variants.pos)))
        ref, alt, name = (rewritten(own, _PLAIN, style.safe) for own in (variants.ref, variants.alt, variants.id))
        unplaced = np.array([allele for allele in variants.preset if variants.pos[allele] == 0], np.int64)
        absent = [style.absent.encode()] * len(unplaced)
        placing = [replaced(own, unplaced, absent) for own in (contigs, positions, ref, alt)]
        kept = [
            Spans.of([_kept_cell(value, style) for value in info_values(variants, key.encode(), number)])
            for key, number in self._kept.items()
        ]
        columns = [own.take(alleles) for own in (*placing, name)]
        columns += [*self._fields(judged, predicted, style), *(own.take(alleles) for own in kept)]
        return side_by_side([*_separated(columns, style.separator)[1:], repeated(b"\n", len(alleles))])

    def _fields(self, judged: SiteEffects, predicted: Predicted, style: _Style) -> list[Spans]:
        """From `gene` to `note`. One of the columns holds several fields, with their separators."""
        rows, extras = predicted.rows, judged.variants.extras
        texts = Spans.of([own.encode() for own in (*map(style.safe, predicted.texts), style.absent)])
        notes = texts.take(rows["note"])
        if "remark" in extras:
            remarks = extras["remark"][rows["allele"]]
            told, own_notes = np.flatnonzero(remarks != ""), [*predicted.texts, ""]
            joined = [f"{remarks[row]} {own_notes[rows['note'][row]]}".strip() for row in told.tolist()]
            notes = replaced(notes, told, [style.safe(text).encode(errors="replace") for text in joined])
        return [
            _names(self._table.gene_names, rows["gene"], style),
            _names(self._table.ids, rows["transcript"], style),
            self._hgvs_names(judged, rows, style),
            _verdicts(rows, style),
            texts.take(rows["outcomes"]),
            _neighbours(extras["neighbour"][rows["allele"]], rows, style),
            notes,
        ]

    def _hgvs_names(self, judged: SiteEffects, rows: Ints, style: _Style) -> Spans:
        alleles, names = judged.alleles, repeated(style.absent.encode(), len(rows))
        named = np.flatnonzero(rows["transcript"] >= 0)
        numbers, transcripts = rows["allele"][named], rows["transcript"][named]
        starts, n_ref, alt_at = alleles.start[numbers], alleles.ref.lengths(numbers), alleles.alt.offsets[numbers]
        is_snv = (n_ref == 1) & (alleles.alt.lengths(numbers) == 1)
        cells = []
        if is_snv.any():
            ref, alt = alleles.ref.codes[alleles.ref.offsets[numbers[is_snv]]], alleles.alt.codes[alt_at[is_snv]]
            cells.append((is_snv, self._hgvs.snvs(transcripts[is_snv], starts[is_snv], ref, alt)))
        if (is_other := ~is_snv).any():
            alts = Spans(_LETTERS[alleles.alt.codes], alt_at, alleles.alt.offsets[numbers + 1]).take(is_other)
            ends = (starts + n_ref)[is_other]
            cells.append((is_other, [self._hgvs.alleles(transcripts[is_other], starts[is_other], ends, alts)]))
        for is_own, cell in cells:
            lines = join_rows([cell], int(is_own.sum())).replace(b";", style.safe(";").encode())
            names = replaced(names, named[is_own], Spans.of_lines(lines))
        return names


def as_tuples(lines: bytes, kept: Sequence[str]) -> Iterator[Any]:
    """`Prediction`s or, if INFO keys are kept, tuples that have those fields too."""
    fields = [*Prediction._fields, *kept]
    kind: Any = namedtuple("Prediction", fields, rename=True) if kept else Prediction
    readers = [_NUMBERS.get(name, plain_cell) for name in Prediction._fields] + [plain_cell] * len(kept)
    for line in lines.decode(errors="replace").split("\n")[:-1]:
        cells = zip(readers, line.split("\t"), strict=True)
        yield kind._make(None if cell == _FOR_PYTHON.absent else read(cell) for read, cell in cells)


def _separated(columns: list[Spans], separator: bytes) -> list[Spans]:
    """With the separator before each."""
    between = repeated(separator, len(columns[0].starts))
    return [own for column in columns for own in (between, column)]


def _kept_cell(value: bytes | None, style: _Style) -> bytes:
    return (style.absent if value is None else style.safe(unquote(value.decode(errors="replace")))).encode()


def _names(names: Sequence[str], numbers: Ints, style: _Style) -> Spans:
    distinct, ranks = np.unique(numbers, return_inverse=True)
    texts = [names[number][:_LONGEST_NAME] if number >= 0 else "" for number in distinct.tolist()]
    return Spans.of([(style.safe(text) if text else style.absent).encode() for text in texts]).take(ranks)


def _verdicts(rows: Ints, style: _Style) -> Spans:
    """From `exon` to `status`."""

    def words(known: Sequence[str], name: str) -> Cell:
        return choice([*known, style.absent], rows[name])

    def number(name: str) -> Cell:
        is_absent = rows[name] == NO_NUMBER
        signs = choice(["", "-", style.absent], np.where(is_absent, 2, rows[name] < 0))
        return signs + integer(np.where(is_absent, -1, np.abs(rows[name])))

    cells = [
        number("exon"),
        number("distance"),
        decimal(rows["probability"], 4, style.absent.encode()),
        words(CALLS, "call"),
        words(MECHANISMS, "mechanism"),
        words(OUTCOMES, "outcome"),
        number("length_change"),
        words(FRAMES, "frame"),
        words(STATUSES, "status"),
    ]
    return Spans.of_lines(join_rows(cells, len(rows), style.separator))


def _neighbours(neighbours: Ints, rows: Ints, style: _Style) -> Spans:
    """`nearby`, as in 105G>A, and `probability_together`."""
    absent = style.absent.encode()
    near = np.flatnonzero(~np.isnan(rows["probability_together"]))
    own = neighbours["other"][near]
    name: Cell = [*integer(own["pos"]), own["ref"].copy(), b">", own["alt"].copy()]
    lines = join_rows([name, decimal(rows["probability_together"][near], 4)], len(near), style.separator)
    return replaced(repeated(absent + style.separator + absent, len(rows)), near, Spans.of_lines(lines))
