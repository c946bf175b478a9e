"""What speaks for an outcome besides the sequence: the gene's other transcripts, and RNA-seq."""

from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np

from splicesite.reference.junction_counts import JunctionCounts
from splicesite.reference.reference import Reference
from splicesite.variants.explanation.view import View
from splicesite.variants.prediction.outcomes.outcome import NORMAL, Outcome
from splicesite.variants.prediction.outcomes.stand_ins import without_allele
from splicesite.variants.prediction.splicing import splice


def describe_support(
    view: View, outcome: Outcome, reference: Reference, transcript: int, junctions: JunctionCounts | None
) -> dict[str, Any]:
    """`isoforms` have every junction that the outcome makes, and `reads` are those of its least seen one."""
    assert reference.transcripts is not None
    introns = _new_introns(view, outcome)
    if not introns:
        return {"isoforms": _keeping_intron(view, outcome, reference, transcript), "reads": None}
    exons = np.full(len(introns), outcome.exon)
    donors, acceptors = (without_allele(view.context, exons, places) for places in np.array(introns).T)
    _, rows = reference.isoforms.with_intron(np.full(len(introns), transcript), donors, acceptors)
    strands = np.full(len(introns), view.context.windows.strand[view.pair])
    return {
        "isoforms": [
            reference.transcripts.ids[row] for row, count in Counter(rows.tolist()).items() if count == len(introns)
        ],
        "reads": None if junctions is None else int(junctions.reads(strands, donors, acceptors).min()),
    }


def _new_introns(view: View, outcome: Outcome) -> list[tuple[int, int]]:
    """As places of the allele's window."""
    if outcome == NORMAL:
        return []
    starts, ends = (edges[view.exon_rows].tolist() for edges in view.context.alt_exons)
    pieces = splice(view.mrna, view.context, view.pair, outcome).pieces
    introns = [(left[1], right[0]) for left, right in pairwise(pieces) if left[1] < right[0]]
    return [intron for intron in introns if intron not in zip(ends, starts[1:], strict=False)]


def _keeping_intron(view: View, outcome: Outcome, reference: Reference, transcript: int) -> list[str]:
    if outcome.kind != "intron_retained":
        return []
    assert reference.transcripts is not None
    table, exons = reference.isoforms.exons, view.context.exons
    start = view.context.windows.origin[view.pair] + exons.end[[outcome.exon]]
    end = start + exons.intron_after[outcome.exon]
    _, found = reference.isoforms.overlapping(np.array([transcript]), start, end)
    found = found[(table.starts[found] < start) & (table.ends[found] > end)]
    return [reference.transcripts.ids[row] for row in table.transcript[found].tolist()]
