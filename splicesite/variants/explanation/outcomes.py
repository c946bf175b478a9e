"""An outcome in full: its exons, its HGVS r. description, and what becomes of the protein."""

from typing import Any

from splicesite.variants.explanation.view import View
from splicesite.variants.prediction.mrna import Spliced
from splicesite.variants.prediction.outcomes.outcome import Outcome
from splicesite.variants.prediction.product import Product, product_of
from splicesite.variants.prediction.splicing import splice


def describe_outcome(view: View, outcome: Outcome, probability: float) -> dict[str, Any]:
    spliced = splice(view.mrna, view.context, view.pair, outcome)
    product = product_of(view.mrna, spliced)
    ends = {"acceptor": outcome.start, "donor": None if outcome.end is None else outcome.end - 1}
    return {
        "outcome": outcome.kind,
        "probability": round(probability, 4),
        "exon": None if outcome.exon < 0 else view.exon_number(outcome.exon),
        "new_ends": {
            site: view.name(view.position(view.on_reference(place)))
            for site, place in ends.items()
            if place is not None
        },
        "length_change": product.length_change,
        "frame": product.frame,
        "lost_end": spliced.lost_end,
        "hgvs_r": product.hgvs_r,
        "protein": _protein(product),
        "exons": _spans(view, spliced),
        "skipped_exons": [view.exon_number(row) for row in view.exon_rows if _is_left_out(view, row, spliced)],
    }


def _protein(product: Product) -> dict[str, Any]:
    return {
        "reach": product.reach,
        "hgvs_p": product.hgvs_p,
        "first_codon": product.first_codon,
        "new_stop_codon": product.new_stop_codon,
        "residue_change": product.residue_change,
        "decay": product.decay,
        "protein_lost": None if product.protein_lost is None else round(product.protein_lost, 4),
        "consequence": product.consequence,
    }


def _is_left_out(view: View, row: int, spliced: Spliced) -> bool:
    start, end = (edges[row] for edges in view.context.alt_exons)
    return start >= end or not any(first < end and start < last for first, last in spliced.pieces)


def _spans(view: View, spliced: Spliced) -> list[list[int]]:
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
