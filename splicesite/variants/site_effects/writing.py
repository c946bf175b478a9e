"""Rows of effects as VCF INFO, as TSV and as Python tuples."""

from typing import NamedTuple

import numpy as np

from splicesite.features.strand import STRANDS
from splicesite.formats.files.output import Table
from splicesite.formats.spans import Spans
from splicesite.formats.typed_columns import (
    IN_TSV,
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
from splicesite.reference.reference import Reference
from splicesite.support.public import public
from splicesite.variants.allele_columns import allele_columns, as_info_entries
from splicesite.variants.alleles.statuses import OK, STATUSES
from splicesite.variants.site_effects.rows import EFFECTS, MISSING, NONE, SITES, EffectRows, SiteEffects

INFO_KEY = b"SPLICESITE"


@public
class Effect(NamedTuple):
    """What one allele does to one site: a row of `annotate --format tsv`. A field that doesn't apply is None.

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
    site : str
        "donor" or "acceptor".
    strand : str
        "+" or "-".
    position : int
        The intron's end base, which is the G of its GT or AG, counted from 1.
    gene : str
        The gene's name, or else its id.
    ref_score : float
        The site's score without the allele, in bits.
    alt_score : float
        Its score with the allele.
    delta : float
        `alt_score` less `ref_score`.
    effect : str
        Such as "loss", "weakened", "gain" or "none".
    status : str
        "ok", or why the allele could not be judged.
    annotated : bool
        Whether the annotation has this site in this gene.
    inserted : int
        0, or k if the site's G is the k-th inserted base after `position`.
    id : str
        The variant's id in the input.
    ref_window : str
        The bases that were scored without the allele, read along the strand.
    alt_window : str
        Those that were scored with it.
    """

    chrom: str
    pos: int
    ref: str
    alt: str
    site: str | None
    strand: str | None
    position: int | None
    gene: str | None
    ref_score: float | None
    alt_score: float | None
    delta: float | None
    effect: str | None
    status: str
    annotated: bool | None
    inserted: int | None
    id: str
    ref_window: str | None
    alt_window: str | None


EFFECTS_TABLE = Table("effects", ("pos", "position", "ref_score", "alt_score", "delta", "inserted"))
TSV_HEADER = "\t".join(Effect._fields).encode() + b"\n"


_IN_INFO = Effect._fields[Effect._fields.index("site") : Effect._fields.index("id")]


def effects_definition(made_by: str) -> bytes:
    description = f"Effects on splice sites, from {made_by}. Format: {'|'.join(['alt', *_IN_INFO])}"
    return info_definition(INFO_KEY, ".", "String", description)


class EffectWriter:
    """Keeps nothing from one batch to the next, so several threads may use it at once."""

    def __init__(self, reference: Reference) -> None:
        self._coordinates = reference.coordinates
        self._genes = reference.transcripts.gene_names if reference.transcripts else []

    def info(self, effects: SiteEffects) -> InfoEntries:
        columns = self._site_columns(effects.rows)
        return as_info_entries(INFO_KEY, effects.batch.records, effects.rows.allele, columns.values(), ".")

    def tsv(self, effects: SiteEffects) -> bytes:
        return as_lines(self._columns(effects), len(effects.rows.allele), IN_TSV)

    def tuples(self, effects: SiteEffects) -> list[Effect]:
        return list(map(Effect._make, as_rows(self._columns(effects))))

    def _columns(self, effects: SiteEffects) -> list[Column]:
        rows, windows = effects.rows, Spans.of(effects.windows)
        columns = allele_columns(effects.batch, rows.allele, blank_unplaced=False) | self._site_columns(rows)
        columns["ref_window"] = TextColumn.unless_empty(windows.take(rows.ref_window))
        columns["alt_window"] = TextColumn.unless_empty(windows.take(rows.alt_window))
        return [columns[name] for name in Effect._fields]

    def _site_columns(self, rows: EffectRows) -> dict[str, Column]:
        has_no_site = rows.site == MISSING
        # The effect "none" is a finding, so a row that was not judged has no effect at all.
        is_unjudged = (rows.status != OK) & (rows.effect == NONE)
        return {
            "site": WordColumn(SITES, rows.site),
            "strand": WordColumn(STRANDS, rows.strand),
            "position": IntegerColumn(self._coordinates.on_contigs(rows.place)[1] + 1, has_no_site),
            "gene": WordColumn(self._genes, rows.gene),
            "ref_score": DecimalColumn(rows.ref_score),
            "alt_score": DecimalColumn(rows.alt_score),
            "delta": DecimalColumn(rows.alt_score - rows.ref_score),
            "effect": WordColumn(EFFECTS, np.where(is_unjudged, MISSING, rows.effect)),
            "status": WordColumn(STATUSES, rows.status),
            "annotated": FlagColumn(rows.annotated),
            "inserted": IntegerColumn(rows.inserted, has_no_site),
        }
