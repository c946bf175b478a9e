"""An outcome in full: its exons, its HGVS r. description, and what becomes of the protein."""

from itertools import accumulate, pairwise
from typing import Any

from splicesite.hgvs.products import protein_name, rna_name
from splicesite.variants.explanation.view import View
from splicesite.variants.prediction.mrna import Consequence, Spliced, consequence, first_stop
from splicesite.variants.prediction.outcomes import Outcome
from splicesite.variants.prediction.splicing import splice

# A stop codon further than this before the last junction usually sets off nonsense-mediated decay.
_DECAY_DISTANCE = 50


def describe_outcome(view: View, outcome: Outcome, probability: float) -> dict[str, Any]:
    spliced = splice(view.mrna, view.context, view.pair, outcome)
    found = consequence(view.mrna, spliced.bases)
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
        "length_change": found.length_change,
        "frame": found.frame,
        "hgvs_r": rna_name(view.mrna.bases, spliced.bases, view.mrna_position),
        "protein": _protein(view, spliced, found),
        "exons": _spans(view, spliced),
        "skipped_exons": [view.exon_number(row) for row in view.exon_rows if _is_left_out(view, row, spliced)],
    }


def _protein(view: View, spliced: Spliced, found: Consequence) -> dict[str, Any]:
    """`reach` is what the change touches. Codons count from 1, and the new stop is given only if it is a new one."""
    protein: dict[str, Any] = {"reach": found.reach} | dict.fromkeys(
        ("hgvs_p", "first_codon", "new_stop_codon", "decay")
    )
    if view.mrna.coding is None or found.reach not in ("codons", "stop codon"):
        return protein
    first = view.mrna.coding[0]
    protein["first_codon"] = max(found.prefix - first, 0) // 3 + 1
    if found.frame is not None:
        protein["hgvs_p"] = protein_name(view.mrna.bases[first:], spliced.bases[first:], found.frame == "frameshift")
    stop = first_stop(spliced.bases, first, found.prefix)
    if found.frame in ("frameshift", "stop_gained") and stop is not None:
        protein["new_stop_codon"] = (stop - first) // 3 + 1
        protein["decay"] = _last_junction(view, spliced) - (stop + 3) > _DECAY_DISTANCE
    return protein


def _last_junction(view: View, spliced: Spliced) -> int:
    """Its index in the new mRNA, or 0 if there is none."""
    offsets = view.mrna.offsets
    if view.exon_number(view.exon_rows[-1]) < len(view.transcript.exons):
        return len(spliced.bases) - (offsets[-1] - offsets[-2])
    ends = accumulate((end - start for start, end in spliced.pieces), initial=spliced.offset)
    is_junction = [True, *(left[1] < right[0] for left, right in pairwise(spliced.pieces))]
    return max(index for index, is_spliced in zip(ends, is_junction, strict=False) if is_spliced)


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
