"""Where a transcript's own sequence differs in length from the genome's, as a few of RefSeq's do.

An annotation shows this with an alignment or, failing that, with a gap between exons that is too short for an intron.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from splicesite.features.alphabet import encode
from splicesite.formats.annotation.transcript import Difference, Transcript

_UNKNOWN_BASE = encode("N").tobytes()


def as_spliced(transcript: Transcript, min_intron: int) -> Transcript:
    """With an intron between every two exons, and with its `differences`."""
    exons, gaps = transcript.exons[:1], []
    for start, end in transcript.exons[1:]:
        if start - exons[-1][1] < min_intron:
            gaps.append(Difference(exons[-1][1], start, 0))
            exons[-1] = exons[-1][0], end
        else:
            exons.append((start, end))
    if not gaps and not transcript.alignment:
        return transcript
    joined = transcript._replace(exons=exons)
    if not transcript.alignment:
        return joined._replace(differences=tuple(gaps))
    if not all(any(start <= one.start and one.end <= end for start, end in exons) for one in transcript.alignment):
        exception = transcript.exception or "its alignment does not fit its exons"
        return joined._replace(differences=tuple(gaps), alignment=(), exception=exception)
    found = list(_from_alignment(joined))
    return joined._replace(differences=tuple(found if transcript.strand == "+" else mirrored(found)))


def mirrored(differences: Iterable[Difference]) -> list[Difference]:
    """On the other strand, where place p is −1 − p."""
    return sorted(Difference(-end, -start, n_bases) for start, end, n_bases in differences)


def _from_alignment(transcript: Transcript) -> Iterator[Difference]:
    """Along the transcript's strand."""
    exons, matches = transcript.exons, [tuple(match) for match in transcript.alignment]
    if transcript.strand == "-":
        exons = sorted((-end, -start) for start, end in exons)
        matches = sorted((-end, -start, index) for start, end, index in matches)
    origin = exons[0][0]
    for (last_start, start, last_index), (end, _, index) in pairwise([(origin, origin, 0), *matches]):
        n_bases = index - last_index - (start - last_start)
        unmatched = [(max(start, first), min(end, last)) for first, last in exons if first <= end and start <= last]
        if n_bases == sum(last - first for first, last in unmatched):
            continue
        # Bases that are missing at an intron are counted with the exon before it.
        for first, last in unmatched:
            if first < last or n_bases:
                yield Difference(first, last, n_bases)
            n_bases = 0


def with_differences(codes: bytes, start: int, differences: Iterable[Difference]) -> bytes:
    """A transcript's bases for the genome's, which begin at `start`. Those that the genome lacks are N."""
    for first, last, n_bases in sorted(differences, reverse=True):
        if start <= last and first <= start + len(codes):
            codes = codes[: max(first - start, 0)] + _UNKNOWN_BASE * n_bases + codes[last - start :]
    return codes
