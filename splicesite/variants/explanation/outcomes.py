"""An outcome in full: its exons and names, its protein, and the other transcripts and reads that speak for it."""

from collections import Counter
from itertools import pairwise

import numpy as np

from splicesite.features.window import CORES
from splicesite.reference.junction_counts import JunctionCounts
from splicesite.variants.defaults import FLANK
from splicesite.variants.explanation.facts import Coverage, ListedOutcome, Protein, Span, SplicedAs
from splicesite.variants.explanation.sites import new_end_name
from splicesite.variants.explanation.view import View
from splicesite.variants.prediction.assessment import Event
from splicesite.variants.prediction.judge import Judge
from splicesite.variants.prediction.mrna import NORMAL, Outcome, Spliced
from splicesite.variants.prediction.outcomes.stand_ins import without_allele
from splicesite.variants.prediction.product import AlteredProduct, Product, listed, product_of, rounded_parts
from splicesite.variants.prediction.splicing import Splicer


def describe_outcome(view: View, outcome: Outcome, product: Product, probability: float) -> SplicedAs:
    ends = {"acceptor": outcome.start, "donor": outcome.end}
    return SplicedAs(
        outcome=outcome.kind,
        probability=round(probability, 4),
        exon=None if outcome.exon < 0 else view.exon_number(outcome.exon),
        new_ends={site: new_end_name(view, site, place) for site, place in ends.items() if place is not None},
        length_change=product.length_change,
        frame=product.frame,
        lost_end=product.spliced.lost_end,
        hgvs_r=product.hgvs_r,
        protein=_protein(product),
        exons=_spans(view, product.spliced),
        skipped_exons=_skipped_exons(view, outcome, product.spliced),
    )


def list_outcomes(view: View, altered: list[AlteredProduct], judge: Judge) -> list[ListedOutcome]:
    """The altered ones that are worth telling, and then splicing as usual."""
    shown, context = listed(altered), view.context
    outcomes: list[ListedOutcome] = []
    for one, probability in zip(shown, rounded_parts(shown, view.probability, 4), strict=True):
        described = describe_outcome(view, one.outcome, one.product, probability)
        isoforms, reads = _support(view, one, judge)
        outcomes.append(ListedOutcome(**vars(described), isoforms=isoforms, reads=reads, share=round(one.share, 4)))
    # With a site deleted, there is no splicing as usual.
    if not (context.is_deleted["donor"] | context.is_deleted["acceptor"])[view.exon_rows].any() or not shown:
        usual = describe_outcome(view, NORMAL, view.usual_product(), 1 - view.probability)
        outcomes.append(ListedOutcome(**vars(usual), isoforms=[], reads=None, share=None))
    return outcomes


def if_intron_retained(view: View, outcomes: list[ListedOutcome]) -> SplicedAs | None:
    """The assays report too few kept introns to rank them, so beside one broken site the product is told anyway."""
    context = view.context
    lost = [(site, row) for site in CORES for row in view.exon_rows if context.is_lost[site][row]]
    if len(lost) != 1 or any(outcome.outcome == "intron_retained" for outcome in outcomes):
        return None
    site, row = lost[0]
    if view.pair in context.lost_ends or context.is_erased[row]:
        return None
    outcome = Outcome("intron_retained", row if site == "donor" else row - 1)
    return describe_outcome(view, outcome, product_of(view.mrna, Splicer(view.mrna, context, view.pair)(outcome)), 0.0)


def coverage(view: View, junctions: JunctionCounts, cause: Event | None) -> Coverage:
    """Of the intron whose splicing is in doubt."""
    exons = np.array(view.mrna.numbering.exons)
    strands = np.full(len(exons) - 1, view.context.windows.strand[view.pair])
    reads = junctions.reads(strands, exons[:-1, 1], exons[1:, 0]).astype(int)
    exon = view.exon_number(cause.exon if cause else view.context.nearest_exons[0][view.pair])
    intron = min(exon - 1 if cause and cause.submodel.site == "acceptor" else exon, len(reads))
    return Coverage(intron, int(reads[intron - 1]), int(reads.sum()))


def _protein(product: Product) -> Protein:
    return Protein(
        reach=product.reach,
        hgvs_p=product.hgvs_p,
        first_codon=product.first_codon,
        new_stop_codon=product.new_stop_codon,
        residue_change=product.residue_change,
        decay=product.decay,
        protein_lost=None if product.protein_lost is None else round(product.protein_lost, 4),
        consequence=product.consequence,
        next_start_codon=product.next_start_codon,
    )


def _skipped_exons(view: View, outcome: Outcome, spliced: Spliced) -> list[int]:
    numbers = {view.exon_number(row) for row in view.exon_rows if _is_left_out(view, row, spliced)}
    if outcome.n_before or outcome.n_after:
        number = view.exon_number(outcome.exon)
        numbers.update(range(number - outcome.n_before, number + outcome.n_after + 1))
    return sorted(numbers)


def _is_left_out(view: View, row: int, spliced: Spliced) -> bool:
    start, end = (edges[row] for edges in view.context.alt_exons)
    return start >= end or not any(first < end and start < last for first, last in spliced.pieces)


def _spans(view: View, spliced: Spliced) -> list[Span]:
    """The new mRNA's exons near the variant, on the reference. A kept intron joins two into one."""
    exons, (alt_starts, alt_ends), rows = view.context.exons, view.context.alt_exons, view.exon_rows
    starts = {
        int(alt_starts[row]): int(exons.start[row]) for row in rows if not view.context.is_deleted["acceptor"][row]
    }
    ends = {int(alt_ends[row]): int(exons.end[row]) for row in rows if not view.context.is_deleted["donor"][row]}
    joined: list[list[int]] = []
    for start, end in spliced.pieces:
        if joined and joined[-1][1] >= start:
            joined[-1][1] = end
        else:
            joined.append([start, end])
    placed = (
        (starts.get(start, view.on_reference(start)), ends.get(end, view.on_reference(end))) for start, end in joined
    )
    return [view.span(start, max(end, start + 1)) for start, end in placed]


def _support(view: View, altered: AlteredProduct, judge: Judge) -> tuple[list[str], int | None]:
    """The isoforms that have every junction that an outcome makes, and the reads of its least seen one."""
    windows, introns = view.context.windows, _new_introns(view, altered.spliced)
    # A site that is inserted, copied or shifted has no counterpart in the reference.
    places = [place for place in (altered.outcome.start, altered.outcome.end) if place is not None]
    if windows.growth[view.pair] and any(FLANK <= place <= windows.alt_end[view.pair] for place in places):
        return [], None
    if not introns:
        return _keeping_intron(view, altered.outcome, judge), None
    exons = np.full(len(introns), altered.outcome.exon)
    donors, acceptors = (without_allele(view.context, exons, places) for places in np.array(introns).T)
    _, rows = judge.reference.isoforms.with_intron(np.full(len(introns), view.transcript_row), donors, acceptors)
    isoforms = [judge.table.ids[row] for row, count in Counter(rows.tolist()).items() if count == len(introns)]
    strands = np.full(len(introns), windows.strand[view.pair])
    return isoforms, None if judge.junctions is None else int(judge.junctions.reads(strands, donors, acceptors).min())


def _new_introns(view: View, spliced: Spliced) -> list[tuple[int, int]]:
    """As places of the allele's window."""
    starts, ends = (edges[view.exon_rows].tolist() for edges in view.context.alt_exons)
    introns = [(left[1], right[0]) for left, right in pairwise(spliced.pieces) if left[1] < right[0]]
    return [intron for intron in introns if intron not in zip(ends, starts[1:], strict=False)]


def _keeping_intron(view: View, outcome: Outcome, judge: Judge) -> list[str]:
    if outcome.kind != "intron_retained":
        return []
    isoforms, exons = judge.reference.isoforms, view.context.exons
    start = view.context.windows.origin[view.pair] + exons.end[[outcome.exon]]
    end = start + exons.intron_after[outcome.exon]
    _, found = isoforms.overlapping(np.array([view.transcript_row]), start, end)
    found = found[(isoforms.exons.starts[found] < start) & (isoforms.exons.ends[found] > end)]
    return [judge.table.ids[row] for row in isoforms.exons.transcript[found].tolist()]
