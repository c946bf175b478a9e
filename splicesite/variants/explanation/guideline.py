"""The facts that ClinGen's recommendations on splicing ask for.

docs/how-to/acmg-codes.md has the rules and their sources.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from splicesite.exon_model.sites import AG, GC, GT
from splicesite.exon_model.strand import dinucleotide_at
from splicesite.reference.genes.transcripts import TranscriptTable
from splicesite.variants.defaults import FLANK
from splicesite.variants.explanation.facts import (
    Bp4Facts,
    Bp7Facts,
    Guideline,
    Pvs1Facts,
    RescueSite,
    SiteOfExon,
)
from splicesite.variants.explanation.sites import scored
from splicesite.variants.explanation.view import View
from splicesite.variants.prediction.context.variant_context import PARTNER
from splicesite.variants.prediction.product import CONSEQUENCES, AlteredProduct, Product

# The recommendations' splice regions, counted from each junction with the end left out.
SPLICE_REGIONS = {"donor": (-3, 6), "acceptor": (-20, 1)}
# A stop among the first so many codons may escape decay, as translation starts again after it.
EARLY_STOP = 50
# The PVS1 tree asks for any site this near that would keep the frame.
_RESCUE_REACH = 20


class SpliceRegion(NamedTuple):
    """A site's splice region that a change reaches. `junction` is a place of the reference's window."""

    site: str
    exon: int
    junction: int
    is_in_core: bool


def reaches(view: View, junction: int, extent: tuple[int, int]) -> bool:
    """Whether the change, wherever it can slide, alters those bases or comes between them."""
    return junction + extent[0] < view.context.windows.ref_end[view.pair] and junction + extent[1] > FLANK


def regions_reached(view: View) -> list[SpliceRegion]:
    exons, regions = view.context.exons, []
    for row in view.exon_rows:
        ends = ("acceptor", exons.start, exons.intron_before), ("donor", exons.end, exons.intron_after)
        for site, junctions, introns in ends:
            junction = int(junctions[row])
            if introns[row] and reaches(view, junction, SPLICE_REGIONS[site]):
                regions.append(SpliceRegion(site, view.exon_number(row), junction, _changes_core(view, site, row)))
    return regions


def _changes_core(view: View, site: str, exon: int) -> bool:
    known = view.context.known[site]
    return bool((known.alt_core != known.ref_core)[known.exon == exon].any())


def describe_guideline(view: View, table: TranscriptTable, altered: list[AlteredProduct]) -> Guideline:
    regions, as_usual = regions_reached(view), view.usual_product()
    return Guideline(
        Bp4Facts(as_usual.changes_protein),
        _bp7(view, regions, as_usual),
        _pvs1(view, table, regions, altered),
    )


def _bp7(view: View, regions: list[SpliceRegion], product: Product) -> Bp7Facts:
    """`product` is that of splicing as usual."""
    kind = None
    if not view.context.changes_exon[view.exon_rows].any():
        kind = "intronic"
    elif product.consequence == "protein_unchanged" and product.reach != "non-coding" and not product.length_change:
        kind = "silent"
    return Bp7Facts(kind, [SiteOfExon(region.site, region.exon) for region in regions])


def _pvs1(view: View, table: TranscriptTable, regions: list[SpliceRegion], altered: list[AlteredProduct]) -> Pvs1Facts:
    sums: dict[str | None, float] = defaultdict(float)
    for one in altered:
        sums[one.product.consequence] += one.share * view.probability
    # The rarest outcomes get no mRNA.
    if (rest := view.probability - sum(sums.values())) >= 5e-5:
        sums[None] += rest
    cores = [region for region in regions if region.is_in_core]
    exon = cores[0].exon if cores else view.exon_number(view.context.nearest_exons[0][view.pair])
    row, numbering = view.transcript_row, view.mrna.numbering
    start, end = numbering.along(*numbering.exons[exon - 1])
    others = [table[other] for other in np.flatnonzero(table.gene == table.gene[row]).tolist() if other != row]
    # A transcript lacks the exon if it has none of its bases.
    lacking = [other.id for other in others if not any(first < end and start < last for first, last in other.exons)]
    return Pvs1Facts(
        is_in_core=bool(cores),
        consequences={name or "unknown": round(sums[name], 4) for name in (*CONSEQUENCES, None) if name in sums},
        exon=exon,
        n_other_transcripts=len(others),
        transcripts_without_exon=sorted(lacking),
        cautions=_cautions(view, altered[0].product if altered else None),
    )


def _cautions(view: View, likeliest: Product | None) -> list[str]:
    donors = view.context.known["donor"]
    cores = set(
        zip(*(codes[donors.pair == view.pair].tolist() for codes in (donors.ref_core, donors.alt_core)), strict=True)
    )
    stop = likeliest.new_stop_codon if likeliest else None
    applies = {
        "donor_becomes_gc": (GT, GC) in cores,
        "donor_becomes_gt": (GC, GT) in cores,
        "stop_near_start": likeliest is not None and likeliest.decay and stop is not None and stop <= EARLY_STOP,
        "untranslated": likeliest is not None and likeliest.reach == "non-coding" and view.mrna.coding is not None,
        "no_cds": view.mrna.coding is None,
        "unsound_cds": view.mrna.coding is not None and not view.mrna.has_sound_cds,
    }
    return [caution for caution, is_so in applies.items() if is_so]


def rescue_sites(view: View) -> list[RescueSite]:
    """For each site whose core changes: the other GTs or AGs nearby with which its exon would keep the frame."""
    context, windows, found = view.context, view.context.windows, []
    alt_at = int(windows.alt_at[view.pair])
    for site, known in context.known.items():
        sign, (core, offset) = (1, (GT, 0)) if site == "donor" else (-1, (AG, -2))
        for row in np.flatnonzero((known.pair == view.pair) & (known.alt_core != known.ref_core)).tolist():
            exon = known.exon[row]
            if context.is_erased[exon] or context.is_deleted[PARTNER[site]][exon]:
                continue
            other_end, own_end = [int(edges[exon]) for edges in context.alt_exons][::sign]
            length = int(context.exons.end[exon] - context.exons.start[exon])
            for step in range(-_RESCUE_REACH, _RESCUE_REACH + 1):
                place = own_end + sign * step
                change, at = sign * (place - other_end) - length, alt_at + place + offset
                is_other = change % 3 == 0 and length + change > 0 and place != known.alt_place[row]
                if is_other and windows.known[at] >= 2 and dinucleotide_at(windows.words, at) == core:
                    score = scored(view, context.weights.site(site).signal, "alt", place)
                    found.append(RescueSite(change, score.bits))
    return found
