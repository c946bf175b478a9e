"""Queries to try with one click. Those of variants are made up from the user's own annotation."""

from typing import NamedTuple

import numpy as np

from splicesite.features.alphabet import decode
from splicesite.hgvs.writing import hgvs_name
from splicesite.reference.reference import Reference

_LEAST_EXONS = 3


class Example(NamedTuple):
    title: str
    query: str


SEQUENCES = [
    Example("A donor", "CAGGTAAGT"),
    Example("A change to it", "CAGGTAAGT CAGGTAAAT"),
    Example("An acceptor", "TTCCAAACGAACTTTTGTAGGGA"),
]


def variant_examples(reference: Reference) -> list[Example]:
    """Changes around one donor of a transcript, a coding one with several exons if there is any."""
    table = reference.transcripts
    assert table is not None
    n_exons = np.diff(table.exon_offsets)
    row = int(np.argmax((n_exons > 1) * (1 + (n_exons >= _LEAST_EXONS) + (table.cds_start >= 0) + table.is_default)))
    transcript = reference.transcript(row)
    if len(transcript.exons) < 2:
        return []
    is_plus = transcript.strand == "+"
    exon = (
        transcript.exons[min(1, len(transcript.exons) - 2)]
        if is_plus
        else transcript.exons[max(len(transcript.exons) - 2, 1)]
    )

    def change(into_intron: int) -> str:
        place = exon[1] + into_intron - 1 if is_plus else exon[0] - into_intron
        ref = decode(reference.fetch(transcript.contig, place, place + 1))
        alt = {"G": "A", "C": "T"}.get(ref, "C")
        name = hgvs_name(reference, transcript, place, place + 1, alt)
        return f"{transcript.id}:{name}" if transcript.id else f"{transcript.contig}:{place + 1} {ref}>{alt}"

    listed = "\n".join(map(change, (1, 5, 15, -10)))
    return [Example(f"A variant in {transcript.gene_name}", change(5)), Example("A list of variants", listed)]
