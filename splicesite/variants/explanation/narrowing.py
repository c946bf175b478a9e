"""A reference cut down to the genes around a few variants, so that nothing has to index a whole annotation."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from splicesite.hgvs.placing import Placed
from splicesite.reference.reference import Reference

# Room for an allele to slide along a repeat.
_MARGIN = 50_000


def narrowed(reference: Reference, placed: Sequence[Placed]) -> tuple[Reference, list[Placed]]:
    """Genes are kept whole. The variants come back with their transcripts' new rows."""
    table = reference.transcripts
    if table is None:
        return reference, list(placed)
    near = [0]  # a table is never empty
    for own in placed:
        if own.transcript is not None:
            near.append(own.transcript)
        if own.contig is not None and own.pos is not None:
            near += table.overlapping(own.contig, own.pos - _MARGIN, own.pos + len(own.ref or "") + _MARGIN)
    rows = np.flatnonzero(np.isin(table.gene, table.gene[near]))
    renumbered = [
        own if own.transcript is None else own._replace(transcript=int(rows.searchsorted(own.transcript)))
        for own in placed
    ]
    return replace(reference, transcripts=table.take(rows)), renumbered
