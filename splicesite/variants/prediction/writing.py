"""Rows of predictions as a summary table, as VCF INFO and as Python tuples."""

from collections import namedtuple
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from splicesite.formats.columns import decimal, join_rows, safe_cell
from splicesite.formats.files.output import Table
from splicesite.formats.pieces import glued, repeated, replaced
from splicesite.formats.spans import Spans
from splicesite.formats.typed_columns import (
    IN_TSV,
    PLAIN_BYTES,
    Column,
    DecimalColumn,
    FlagColumn,
    IntegerColumn,
    TextColumn,
    WordColumn,
    as_lines,
    as_rows,
)
from splicesite.formats.vcf.info import InfoEntries, info_definition
from splicesite.hgvs.writing_columns import HgvsColumns
from splicesite.reference.reference import Reference
from splicesite.support.public import public
from splicesite.variants.allele_columns import (
    KeyReader,
    allele_columns,
    as_info_entries,
    info_column,
    kept_columns,
    kept_titles,
)
from splicesite.variants.alleles.statuses import STATUSES
from splicesite.variants.prediction.verdicts import (
    CALLS,
    FRAMES,
    MECHANISMS,
    MODEL_VERSION,
    NO_NUMBER,
    OUTCOMES,
    REGIONS,
    STRENGTHS,
    Predicted,
    Products,
)

PROBABILITY_KEY, TRANSCRIPTS_KEY = b"SPLICESITE_P", b"SPLICESITE_TX"
# In a name that we write, only ; and = mean something to any format.
_IN_NAMES = PLAIN_BYTES + b"+-*>[]"


class _Fields(NamedTuple):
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


class _LaterColumns:
    """They are attributes, as in `os.stat_result`, so that a row still unpacks as it always did."""

    line: int | None = None
    region: str | None = None
    evidence: str | None = None
    likelihood_ratio: float | None = None
    hgvs_r: str | None = None
    hgvs_p: str | None = None
    decay: bool | None = None
    protein_lost: float | None = None
    probability_decay: float | None = None
    variant_model: str | None = None


LATER_COLUMNS = tuple(_LaterColumns.__annotations__)


@public
class Prediction(_Fields, _LaterColumns):
    """What one allele does to one transcript: a row of `annotate --format summary`.

    A field that doesn't apply is None. Those after `note` are attributes only, and no part of the tuple.

    Attributes
    ----------
    chrom : str
        The contig.
    pos : int
        The position of `ref`, counted from 1 as in a VCF.
    ref : str
        The reference allele.
    alt : str
        The other allele.
    id : str
        The variant's id in the input or, with none, its name as it was given.
    gene : str
        The gene's name.
    transcript : str
        The transcript's id.
    hgvs_c : str
        The variant's HGVS name on that transcript.
    exon : int
        The nearest exon's number.
    distance : int
        To that exon's nearer end: 1 at an intron's end base, −1 at an exon's, and 0 across the junction.
    probability : float
        The chance that the transcript's splicing is altered.
    call : str
        "likely", "uncertain" or "unlikely".
    mechanism : str
        The leading way in which the variant acts, such as "donor_loss".
    outcome : str
        The likeliest altered product, such as "exon_skipped", or "normal" if the call is "unlikely".
    length_change : int
        The bases that the mRNA gains or, if negative, loses under that outcome.
    frame : str
        "in_frame", "frameshift" or "stop_gained".
    status : str
        "ok", or why there is no verdict.
    outcomes : str
        Up to four altered products, each as outcome/length_change/frame/probability, joined by &.
    nearby : str
        Another allele that is close enough to act with this one.
    probability_together : float
        The probability with both.
    note : str
        Anything else that a reader should know, in words.
    line : int
        The line of the input that the row came from, or its row in a workbook.
    region : str
        Where the change lies: "core", "donor", "acceptor", "exon", "intron" or "deep".
    evidence : str
        The strength of the evidence for or against altered splicing, such as "moderate". None in the core.
    likelihood_ratio : float
        The cautious estimate for that strength and region.
    hgvs_r : str
        The HGVS name of the likeliest altered mRNA, unless the call is "unlikely".
    hgvs_p : str
        The HGVS name of its protein.
    decay : bool
        Whether that mRNA should be destroyed by nonsense-mediated decay.
    protein_lost : float
        The share of the protein that it lacks.
    probability_decay : float
        The probability of an altered mRNA that should decay.
    variant_model : str
        The version of the variant model.
    """

    # With `keep_columns`, the cells of its row in the input, by their headers.
    columns: Mapping[str, str] = MappingProxyType({})


SUMMARY_TABLE = Table(
    "predictions",
    (
        "pos",
        "exon",
        "distance",
        "length_change",
        "probability",
        "probability_together",
        "line",
        "likelihood_ratio",
        "protein_lost",
        "probability_decay",
    ),
)
# bcftools +split-vep asks for a Consequence. It is the outcome or, if there is none, the status.
_IN_INFO = (
    "Allele",
    "Consequence",
    *Prediction._fields[Prediction._fields.index("gene") :],
    "region",
    "evidence",
    "decay",
)


def prediction_definitions(made_by: str) -> list[bytes]:
    highest = "The highest probability, over the transcripts, that the allele alters splicing"
    entries = (
        f"Splicing of each transcript, from {made_by}, variant model {MODEL_VERSION}. Format: {'|'.join(_IN_INFO)}"
    )
    return [
        info_definition(PROBABILITY_KEY, "A", "Float", highest),
        info_definition(TRANSCRIPTS_KEY, ".", "String", entries),
    ]


class PredictionWriter:
    """`kept` reads each INFO key that becomes a column, and `titles` has the headers of a table that is kept.

    Several threads may use it at once.
    """

    def __init__(self, reference: Reference, kept: Mapping[str, KeyReader], titles: Sequence[str] = ()) -> None:
        assert reference.transcripts is not None
        self._table, self._hgvs, self._kept = reference.transcripts, HgvsColumns(reference), kept
        self._later = [name for name in LATER_COLUMNS if name not in kept]
        self.names = [*Prediction._fields, *kept, *self._later]
        self._titles = kept_titles(titles, self.names)
        self.names += self._titles
        self.header = "\t".join(map(safe_cell, self.names)).encode() + b"\n"
        fields = namedtuple("Prediction", [*Prediction._fields, *kept], rename=True)  # type: ignore[misc]
        self._kind: Any = type("Prediction", (fields, _LaterColumns), {}) if kept else Prediction

    def row(self, values: tuple[Any, ...]) -> Prediction:
        n_fields = len(self._kind._fields)
        row = self._kind._make(values[:n_fields])
        n_ours = n_fields + len(self._later)
        vars(row).update(zip(self._later, values[n_fields:n_ours], strict=True))
        if self._titles:
            row.columns = dict(zip(self._titles, values[n_ours:], strict=True))
        return row

    def summary(self, predicted: Predicted) -> bytes:
        return as_lines(self._summary_columns(predicted), len(predicted.verdicts), IN_TSV)

    def values(self, predicted: Predicted) -> list[tuple[Any, ...]]:
        """Plain tuples, which a worker can send back. `row` gives one its names."""
        return list(as_rows(self._summary_columns(predicted)))

    def info(self, predicted: Predicted) -> list[InfoEntries]:
        records, verdicts = predicted.alleles.batch.records, predicted.verdicts.take(predicted.verdicts.transcript >= 0)
        highest = np.full(len(records.pos), np.nan)
        np.fmax.at(highest, verdicts.allele, verdicts.probability)
        has_one = np.bincount(records.record, ~np.isnan(highest), records.n_records)[records.record] > 0
        probabilities = Spans.of_lines(join_rows([decimal(highest[has_one], 4, b".")], int(has_one.sum())))
        consequences = np.where(verdicts.outcome < 0, len(OUTCOMES) + verdicts.status, verdicts.outcome)
        by_name = self._columns_of_info(predicted._replace(verdicts=verdicts), Products(verdicts))
        columns = [WordColumn((*OUTCOMES, *STATUSES), consequences), *(by_name[name] for name in _IN_INFO[2:])]
        return [
            InfoEntries(PROBABILITY_KEY, records.record[has_one], [probabilities]),
            as_info_entries(TRANSCRIPTS_KEY, records, verdicts.allele, columns, ""),
        ]

    def _summary_columns(self, predicted: Predicted) -> list[Column]:
        batch, verdicts, products = predicted.alleles.batch, predicted.verdicts, Products(predicted.verdicts)
        columns: dict[str, Column] = {
            **allele_columns(batch, verdicts.allele, blank_unplaced=True),
            **self._columns_of_info(predicted, products),
            "line": IntegerColumn(batch.line[verdicts.allele], np.zeros(len(verdicts), bool)),
            "likelihood_ratio": DecimalColumn(verdicts.likelihood_ratio, 2),
            "hgvs_r": TextColumn.unless_empty(products.hgvs_r()),
            "hgvs_p": TextColumn.unless_empty(products.hgvs_p()),
            "protein_lost": DecimalColumn(products.protein_lost()),
            "probability_decay": DecimalColumn(products.probability_decay()),
            "variant_model": WordColumn([MODEL_VERSION], np.zeros(len(verdicts), np.int64)),
        }
        kept = [info_column(batch.records, read, verdicts.allele) for read in self._kept.values()]
        ours = [*(columns[name] for name in Prediction._fields), *kept, *(columns[name] for name in self._later)]
        return ours + kept_columns(batch, verdicts.allele)

    def _columns_of_info(self, predicted: Predicted, products: Products) -> dict[str, Column]:
        """Those that a VCF has too."""
        verdicts = predicted.verdicts
        return {
            "gene": WordColumn(self._table.gene_names, verdicts.gene),
            "transcript": WordColumn(self._table.ids, verdicts.transcript),
            "hgvs_c": TextColumn.unless_empty(self._hgvs_names(predicted), _IN_NAMES),
            "exon": IntegerColumn(verdicts.exon, verdicts.exon == NO_NUMBER),
            "distance": IntegerColumn(verdicts.distance, verdicts.distance == NO_NUMBER),
            "probability": DecimalColumn(verdicts.probability),
            "call": WordColumn(CALLS, verdicts.call),
            "mechanism": WordColumn(MECHANISMS, verdicts.mechanism),
            "outcome": WordColumn(OUTCOMES, verdicts.outcome),
            "length_change": IntegerColumn(verdicts.length_change, verdicts.length_change == NO_NUMBER),
            "frame": WordColumn(FRAMES, verdicts.frame),
            "status": WordColumn(STATUSES, verdicts.status),
            "outcomes": TextColumn.unless_empty(products.outcomes()),
            "nearby": TextColumn.unless_empty(_neighbour_names(predicted), _IN_NAMES),
            "probability_together": DecimalColumn(verdicts.probability_together),
            "note": TextColumn.unless_empty(_notes(predicted)),
            "region": WordColumn(REGIONS, verdicts.region),
            "evidence": WordColumn(STRENGTHS, verdicts.evidence),
            "decay": FlagColumn(products.decay()),
        }

    def _hgvs_names(self, predicted: Predicted) -> Spans:
        verdicts, valid = predicted.verdicts, predicted.alleles.valid
        named = np.flatnonzero((verdicts.transcript >= 0) & predicted.alleles.is_valid[verdicts.allele])
        alleles = valid.take(np.searchsorted(valid.number, verdicts.allele[named]))
        names = self._hgvs.names(verdicts.transcript[named], alleles.start, alleles.ref, alleles.alt, alleles.slide)
        return replaced(repeated(b"", len(verdicts)), named, names)


def _notes(predicted: Predicted) -> Spans:
    """What was said of the allele as it was read, and then the verdict's own note."""
    verdicts, noted = predicted.verdicts, np.flatnonzero(predicted.verdicts.note)
    first = predicted.alleles.batch.remarks.take(verdicts.allele)
    second = replaced(repeated(b"", len(verdicts)), noted, Spans.of_texts(verdicts.note[noted].tolist()))
    space = Spans.of([b"", b" "]).take(((first.lengths > 0) & (second.lengths > 0)).astype(np.intp))
    return glued(first, space, second) if first.lengths.any() else second


def _neighbour_names(predicted: Predicted) -> Spans:
    nearby = predicted.verdicts.nearby
    return replaced(
        repeated(b"", len(nearby)), np.flatnonzero(nearby >= 0), predicted.neighbours.take(nearby[nearby >= 0])
    )
