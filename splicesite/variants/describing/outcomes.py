"""An outcome in full: its exons, its HGVS r. description, and what becomes of the protein."""

from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from splicesite.features.alphabet import decode
from splicesite.variants.describing.view import View
from splicesite.variants.messenger import Consequence, Spliced, consequence, first_stop, splice
from splicesite.variants.outcomes import Outcome

_MOST_BASES_SHOWN = 50
# A stop codon further than this before the last junction usually sets off nonsense-mediated decay.
_DECAY_DISTANCE = 50


def describe_outcome(view: View, outcome: Outcome, probability: float) -> dict[str, Any]:
    spliced = splice(view.messenger, view.scene, view.pair, outcome)
    found = consequence(view.messenger, spliced.bases)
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
        "hgvs_r": _rna_name(view, spliced.bases, found),
        "protein": _protein(view, spliced, found),
        "exons": _spans(view, spliced),
    }


def _rna_name(view: View, new: bytes, found: Consequence) -> str:
    """In brackets, since it is predicted. The change goes as far 3′ as it can."""
    old, start = view.messenger.bases, found.prefix
    suffix = min(found.suffix, len(old) - start, len(new) - start)
    end, added = len(old) - suffix, new[start : len(new) - suffix]

    def span(first: int, end: int) -> str:
        along = (view.messenger.place(index) for index in dict.fromkeys((first, end - 1)))
        return "_".join(
            str(view.numbering.position(own if view.transcript.strand == "+" else -1 - own)) for own in along
        )

    def letters(bases: bytes) -> str:
        if len(bases) > _MOST_BASES_SHOWN:
            return f"n[{len(bases)}]"
        return decode(np.frombuffer(bases, np.uint8)).lower().replace("t", "u")

    if not added:
        change = "=" if start == end else f"{span(start, end)}del"
    elif start == end and old[:start].endswith(added):
        change = f"{span(start - len(added), start)}dup"
    elif start == end:
        change = f"{span(start - 1, start + 1)}ins{letters(added)}"
    elif end - start == len(added) == 1:
        change = f"{span(start, end)}{letters(old[start:end])}>{letters(added)}"
    else:
        change = f"{span(start, end)}delins{letters(added)}"
    return f"r.({change})"


def _protein(view: View, spliced: Spliced, found: Consequence) -> dict[str, Any]:
    """`reach` is what the change touches. Codons count from 1, and the new stop is given only if it is a new one."""
    protein: dict[str, Any] = {"reach": found.reach, "first_codon": None, "new_stop_codon": None, "decay": None}
    if view.messenger.coding is None or found.reach not in ("codons", "stop codon"):
        return protein
    first = view.messenger.coding[0]
    protein["first_codon"] = (found.prefix - first) // 3 + 1
    stop = first_stop(spliced.bases, first, found.prefix)
    if found.frame in ("frameshift", "stop_gained") and stop is not None:
        protein["new_stop_codon"] = (stop - first) // 3 + 1
        protein["decay"] = _last_junction(view, spliced) - (stop + 3) > _DECAY_DISTANCE
    return protein


def _last_junction(view: View, spliced: Spliced) -> int:
    """Its index in the new mRNA, or 0 if there is none."""
    offsets = view.messenger.offsets
    if view.exon_number(view.exon_rows[-1]) < len(view.transcript.exons):
        return len(spliced.bases) - (offsets[-1] - offsets[-2])
    ends = accumulate((end - start for start, end in spliced.pieces), initial=spliced.offset)
    is_junction = [True, *(left[1] < right[0] for left, right in pairwise(spliced.pieces))]
    return max(index for index, own in zip(ends, is_junction, strict=False) if own)


def _spans(view: View, spliced: Spliced) -> list[list[int]]:
    """The new mRNA's exons near the variant, on the reference. A kept intron joins two into one."""
    exons, (alt_starts, alt_ends), rows = view.scene.exons, view.scene.alt_exons, view.exon_rows
    starts = {int(alt_starts[row]): int(exons.start[row]) for row in rows if not view.scene.is_deleted["acceptor"][row]}
    ends = {int(alt_ends[row]): int(exons.end[row]) for row in rows if not view.scene.is_deleted["donor"][row]}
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
