"""A transcript, as every reader of annotations gives it."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from splicesite.support.arrays import Ints

MAX_POSITION = 10**12
# The tag that a reader gives to a pseudogene's transcripts, however the file marks them.
PSEUDOGENE = "pseudogene"
_COPY = re.compile(r"([NX][MR]_\d+(?:\.\d+)?)(?:_|_dup|-)\d+")
_COMPARISON = re.compile(r"The RefSeq (?:transcript|protein) (?:has )?(.{1,200}?) compared to this genomic sequence")


class Match(NamedTuple):
    """A stretch of the contig that is aligned with no gap, and how many of the transcript's bases are 5′ of it."""

    start: int
    end: int
    bases_before: int


class Difference(NamedTuple):
    """The transcript has `n_bases` of its own for the contig's from `start` to `end`. Either number may be none."""

    start: int
    end: int
    n_bases: int


class Transcript(NamedTuple):
    """Intervals are (start, end) on the contig, counted from 0, with the end left out, whatever the strand."""

    contig: str
    strand: str
    gene_id: str
    gene_name: str
    # In order along the contig.
    exons: list[tuple[int, int]]
    # With its version, where the file gives one.
    id: str = ""
    # From the first coding base to the last, the stop codon included.
    cds: tuple[int, int] | None = None
    # Bases before the first whole codon: above 0 only if the CDS is cut at its 5' end.
    cds_phase: int = 0
    tags: frozenset[str] = frozenset()
    # What other databases call the same transcript, such as its MANE twin.
    other_ids: tuple[str, ...] = ()
    # Of the transcript's own sequence, in order along the contig, where the file has one.
    alignment: tuple[Match, ...] = ()
    # What the file says of how that sequence differs from the genome.
    exception: str = ""
    # Its gene's other symbols, separated by commas.
    gene_synonyms: str = ""
    # No reader gives these: `reference.differences` works them out.
    differences: tuple[Difference, ...] = ()


def without_copy_number(transcript_id: str) -> str:
    """UCSC and NCBI add _2 or _dup1 to an accession that they place twice, even to the chromosome's copy."""
    found = _COPY.fullmatch(transcript_id)
    return found[1] if found else transcript_id


def exception_text(exception: str, note: str) -> str:
    """From NCBI's two qualifiers. The note is the more exact, as in "1 substitution, 1 frameshift"."""
    exception, note = " ".join(exception.split()), " ".join(note.split())
    if found := _COMPARISON.search(note):
        return found[1]
    return "" if exception == "alternative start codon" else exception


def merged(intervals: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """Sorted, with those that overlap or touch made one."""
    result: list[tuple[int, int]] = []
    for start, end in sorted(intervals):
        if result and start <= result[-1][1]:
            result[-1] = result[-1][0], max(end, result[-1][1])
        else:
            result.append((start, end))
    return result


def merge_sorted(starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """As `merged`, for many intervals that are in order of start."""
    if not len(starts):
        return starts, ends
    reached = np.maximum.accumulate(ends)
    is_gap = starts[1:] > reached[:-1]
    return starts[np.append(True, is_gap)], reached[np.append(is_gap, True)]
