"""The exons and the CDS of every transcript at once, from their parts."""

from typing import NamedTuple

import numpy as np

from splicesite.formats.annotation.kinds import CDS, EXON, EXON_OF_A_KIND, STOP
from splicesite.formats.annotation.notes import Notes
from splicesite.formats.annotation.transcript import merge_sorted
from splicesite.support.arrays import Bools, Ints
from splicesite.support.errors import quote


class Parts(NamedTuple):
    """One entry a part, in any order. Every transcript from 0 up has one at least."""

    transcript: Ints
    start: Ints
    end: Ints
    kind: Ints
    phase: Ints

    def take(self, chosen: Ints | Bools) -> "Parts":
        places = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        return Parts(*(column[places] for column in self))


class Shapes(NamedTuple):
    """As in `TranscriptColumns`."""

    exon_offsets: Ints
    exon_starts: Ints
    exon_ends: Ints
    cds_start: Ints
    cds_end: Ints
    cds_phase: Ints


def shapes_of(parts: Parts, is_minus: Bools, ids: list[str], notes: Notes) -> Shapes:
    def note(what: str, transcripts: Ints) -> None:
        if len(transcripts):
            notes.add(what, quote(ids[transcripts[0]]), len(transcripts))

    # With the transcripts laid end to end, one pass over the places serves them all.
    origins = np.arange(len(is_minus) + 1) * (int(parts.end.max()) + 1)
    shifts = origins[parts.transcript]
    parts = parts._replace(start=shifts + parts.start, end=shifts + parts.end)
    parts = parts.take(np.argsort(parts.start, kind="stable"))

    is_exon = parts.kind <= EXON_OF_A_KIND
    note("joined the exons that overlap in {} transcript(s)", _with_overlaps(parts.take(parts.kind == EXON)))
    starts, ends = merge_sorted(parts.start[is_exon], parts.end[is_exon])
    # A CDS, a UTR or a stop codon adds to the exons where there is none.
    others = np.flatnonzero(~is_exon)
    following = np.append(starts, origins[-1])[ends.searchsorted(parts.start[others], "right")]
    if len(uncovered := others[following >= parts.end[others]]):
        is_stray = _find_strays(parts, uncovered, starts, ends, origins)
        note("passed over {} CDS or UTR row(s) beyond a transcript's exons", parts.transcript[is_stray])
        is_exon[uncovered] = True
        parts, is_exon = parts.take(~is_stray), is_exon[~is_stray]
        starts, ends = merge_sorted(parts.start[is_exon], parts.end[is_exon])

    offsets = starts.searchsorted(origins)
    shifts = np.repeat(origins[:-1], np.diff(offsets))
    starts, ends = starts - shifts, ends - shifts
    cds_start, cds_end, cds_phase = _coding(parts, is_minus, origins)
    cds_start = np.where(cds_start < 0, -1, np.maximum(cds_start, starts[offsets[:-1]]))
    return Shapes(offsets, starts, ends, cds_start, np.minimum(cds_end, ends[offsets[1:] - 1]), cds_phase)


def _with_overlaps(exons: Parts) -> Ints:
    """The transcripts in which two exons overlap. A repeated row is no overlap."""
    is_repeat = (exons.start[1:] == exons.start[:-1]) & (exons.end[1:] == exons.end[:-1])
    return np.unique(exons.transcript[1:][(exons.start[1:] < exons.end[:-1]) & ~is_repeat])


def _find_strays(parts: Parts, chosen: Ints, starts: Ints, ends: Ints, origins: Ints) -> Bools:
    """Which parts, of those chosen, lie clear of either end of a transcript that lists its exons."""
    has_exons = np.bincount(parts.transcript[parts.kind == EXON], minlength=len(origins)) > 0
    chosen = chosen[has_exons[parts.transcript[chosen]]]
    offsets, transcript = starts.searchsorted(origins), parts.transcript[chosen]
    is_stray = np.zeros(len(parts.kind), bool)
    is_stray[chosen] = (parts.end[chosen] < starts[offsets[transcript]]) | (
        parts.start[chosen] > ends[offsets[transcript + 1] - 1]
    )
    return is_stray


def _coding(parts: Parts, is_minus: Bools, origins: Ints) -> tuple[Ints, Ints, Ints]:
    """Each transcript's CDS, from its own origin: the start, the end and the phase."""
    start, end, phase = (np.full(len(is_minus), value) for value in (-1, -1, 0))
    pieces = parts.take(parts.kind == CDS)
    bounds = pieces.start.searchsorted(origins)
    coding = np.flatnonzero(np.diff(bounds))
    phase[coding] = pieces.phase[np.where(is_minus[coding], bounds[coding + 1] - 1, bounds[coding])]
    # GTF leaves the stop codon out of the CDS.
    pieces = parts.take((parts.kind == CDS) | (parts.kind == STOP))
    bounds = pieces.start.searchsorted(origins)
    start[coding] = pieces.start[bounds[coding]] - origins[coding]
    end[coding] = np.maximum.accumulate(pieces.end)[bounds[coding + 1] - 1] - origins[coding]
    return start, end, phase
