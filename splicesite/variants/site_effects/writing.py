"""Rows of effects as VCF INFO, as TSV and as Python tuples."""

import math
from collections.abc import Callable, Iterator, Sequence
from string import ascii_letters, digits
from typing import NamedTuple

import numpy as np

from splicesite.features.strand import STRANDS
from splicesite.formats.columns import Cell, choice, decimal, integer, join_rows, safe_cell
from splicesite.formats.files.output import Table
from splicesite.formats.pieces import repeated, rewritten, side_by_side
from splicesite.formats.spans import Spans
from splicesite.formats.vcf.info import InfoEntries, escape, escaped_alleles, info_definition
from splicesite.reference.coordinates import Coordinates
from splicesite.support.arrays import Ints
from splicesite.variants.alleles.statuses import OK, STATUSES
from splicesite.variants.site_effects.rows import EFFECTS, MISSING, NONE, SITES, SiteEffects, new_rows

INFO_KEY = b"SPLICESITE"
_LONGEST_NAME = 200
# A cell of these alone is safe in any spreadsheet.
_PLAIN_CELL = (ascii_letters + digits + "._:;<>").encode()


class Effect(NamedTuple):
    """One row of `annotate --format tsv`. A field that doesn't apply is None."""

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


class _Style(NamedTuple):
    separator: bytes
    absent: str
    # Makes a user's text inert.
    safe: Callable[[str], str]


_IN_VCF = _Style(b"|", ".", escape)
_IN_TSV = _Style(b"\t", "NA", safe_cell)
EFFECTS_TABLE = Table("effects", ("pos", "position", "ref_score", "alt_score", "delta", "inserted"))
TSV_HEADER = "\t".join(Effect._fields).encode() + b"\n"


def effects_definition(made_by: str) -> bytes:
    description = f"Effects on splice sites, from {made_by}. Format: {'|'.join(Effect._fields[3:-3])}"
    return info_definition(INFO_KEY, ".", "String", description)


class EffectFormatter:
    """Keeps nothing from one batch to the next, so several threads may use it at once."""

    def __init__(self, gene_names: Sequence[str], coordinates: Coordinates) -> None:
        self._genes, self._offsets = gene_names, coordinates.offsets

    def info(self, judged: SiteEffects) -> InfoEntries:
        variants, alleles = judged.variants, judged.rows["allele"]
        parts = [escaped_alleles(variants.alt).take(alleles), self._fields(judged.rows, _IN_VCF)]
        return InfoEntries(INFO_KEY, variants.record[alleles], parts)

    def tsv(self, judged: SiteEffects) -> bytes:
        variants, rows = judged.variants, judged.rows
        alleles = rows["allele"]
        contigs = Spans.of([safe_cell(name).encode() for name in variants.contigs])
        between_tabs: list[Cell] = [[b""], integer(variants.pos), [b""]]
        positions = Spans.of_lines(join_rows(between_tabs, len(variants.pos)))
        ref, alt, name = (rewritten(own, _PLAIN_CELL, safe_cell) for own in (variants.ref, variants.alt, variants.id))
        windows = Spans.of([b"\t" + (window or b"NA") for window in judged.windows])
        tab = repeated(b"\t", len(rows))
        return side_by_side(
            [
                contigs.take(variants.contig[alleles]),
                positions.take(alleles),
                ref.take(alleles),
                tab,
                alt.take(alleles),
                self._fields(rows, _IN_TSV),
                tab,
                name.take(alleles),
                windows.take(rows["ref_window"]),
                windows.take(rows["alt_window"]),
                repeated(b"\n", len(rows)),
            ]
        )

    def tuples(self, judged: SiteEffects) -> Iterator[Effect]:
        variants, rows, windows = judged.variants, judged.rows, judged.windows
        for row, position, effect in zip(rows, self._positions(rows).tolist(), _effects(rows).tolist(), strict=True):
            allele, has_site = row["allele"], row["site"] >= 0
            ref, alt = (spans.text(allele).decode(errors="replace") for spans in (variants.ref, variants.alt))
            scores = float(row["ref_score"]), float(row["alt_score"]), float(row["alt_score"] - row["ref_score"])
            ref_score, alt_score, delta = (None if math.isnan(value) else value for value in scores)
            yield Effect(
                variants.contigs[variants.contig[allele]],
                int(variants.pos[allele]),
                ref,
                alt,
                SITES[row["site"]] if has_site else None,
                STRANDS[row["strand"]] if has_site else None,
                position if has_site else None,
                self._genes[row["gene"]] if row["gene"] >= 0 else None,
                ref_score,
                alt_score,
                delta,
                EFFECTS[effect] if effect >= 0 else None,
                STATUSES[row["status"]],
                bool(row["annotated"]) if has_site else None,
                int(row["inserted"]) if has_site else None,
                variants.id.text(allele).decode(errors="replace"),
                windows[row["ref_window"]].decode() or None,
                windows[row["alt_window"]].decode() or None,
            )

    def _positions(self, rows: Ints) -> Ints:
        """On the contig, counted from 1. Bases inserted before a contig's first have the position 0."""
        places = rows["place"]
        contigs = np.searchsorted(self._offsets, places + 1, "right") - 1
        return np.where(places == MISSING, MISSING, places - self._offsets[contigs] + 1)

    def _fields(self, rows: Ints, style: _Style) -> Spans:
        """Each row from `site` to `inserted`, with a separator before each field."""
        # Most rows have no site, and differ only in their gene and status. Each such kind is written once.
        has_site = rows["site"] != MISSING
        kinds = (rows["gene"] * len(STATUSES) + rows["status"])[~has_site]
        distinct = np.unique(kinds)
        genes, statuses = np.divmod(distinct, len(STATUSES))
        written = np.concatenate([new_rows(distinct, gene=genes, status=statuses), rows[has_site]])
        lines = len(distinct) + np.cumsum(has_site) - 1
        lines[~has_site] = np.searchsorted(distinct, kinds)
        return self._lines(written, style).take(lines)

    def _lines(self, rows: Ints, style: _Style) -> Spans:
        def words(known: Sequence[str], index: Ints) -> Cell:
            return choice([*known, style.absent], index)

        def number(values: Ints) -> Cell:
            return words([""], np.where(values == MISSING, MISSING, 0)) + integer(values)

        genes, gene_ranks = np.unique(rows["gene"], return_inverse=True)
        names = [style.absent if gene == MISSING else style.safe(self._genes[gene][:_LONGEST_NAME]) for gene in genes]
        scores = rows["ref_score"], rows["alt_score"], rows["alt_score"] - rows["ref_score"]
        cells: list[Cell] = [
            [b""],
            words(SITES, rows["site"]),
            words(STRANDS, rows["strand"]),
            number(self._positions(rows)),
            choice(names, gene_ranks),
            *(decimal(values, 4, style.absent.encode()) for values in scores),
            words(EFFECTS, _effects(rows)),
            choice(STATUSES, rows["status"]),
            words(["false", "true"], rows["annotated"]),
            number(rows["inserted"]),
        ]
        return Spans.of_lines(join_rows(cells, len(rows), style.separator))


def _effects(rows: Ints) -> Ints:
    """The effect "none" is a finding, so a row that was not judged has no effect at all."""
    return np.where((rows["status"] != OK) & (rows["effect"] == NONE), MISSING, rows["effect"])
