"""A reference cut down to the genes around a few variants, so that nothing has to index a whole annotation.

With the 200,000 transcripts of a human annotation, that spares `variant` nearly a third of its time.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from splicesite.hgvs.placing import Placed
from splicesite.reference.intervals import in_lanes
from splicesite.reference.reference import Reference

# Room for an allele to slide along a repeat.
_MARGIN = 50_000


def narrowed(reference: Reference, placed: Sequence[Placed]) -> tuple[Reference, list[Placed]]:
    """Genes are kept whole. The variants come back with their transcripts' new rows."""
    table = reference.transcripts
    if table is None:
        return reference, list(placed)
    located = [variant for variant in placed if variant.contig is not None and variant.pos is not None]
    contigs = np.array([reference.coordinates.numbers[str(variant.contig)] for variant in located], np.int64)
    starts = in_lanes(contigs, np.array([variant.pos for variant in located], np.int64))
    ends = starts + np.array([len(variant.ref or "") for variant in located], np.int64)
    _, near = table.spans(np.arange(len(table))).overlapping(starts - _MARGIN, ends + _MARGIN)
    named = [variant.transcript for variant in placed if variant.transcript is not None]
    rows = np.flatnonzero(np.isin(table.gene, table.gene[[0, *named, *near]]))  # a table is never empty
    renumbered = [
        variant
        if variant.transcript is None
        else variant._replace(transcript=int(rows.searchsorted(variant.transcript)))
        for variant in placed
    ]
    return replace(reference, transcripts=table.take(rows)), renumbered
