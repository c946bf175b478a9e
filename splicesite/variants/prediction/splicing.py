"""The mRNA that an outcome makes."""

from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from splicesite.formats.annotation.transcript import Difference
from splicesite.reference.differences import with_differences
from splicesite.variants.defaults import FLANK
from splicesite.variants.prediction.context.variant_context import SHORTEST_INTRON, VariantContext
from splicesite.variants.prediction.mrna import AllelePlace, Mrna, Spliced
from splicesite.variants.prediction.outcomes.outcome import NORMAL, Outcome


def splice(mrna: Mrna, context: VariantContext, pair: int, outcome: Outcome) -> Spliced:
    exons, (starts, ends) = context.exons, context.alt_exons
    rows = range(*np.searchsorted(exons.pair, [pair, pair + 1]))
    pieces: list[tuple[int, int]] = []
    parts: list[bytes] = []
    # The exons that run on into the next, and those that they run into.
    unspliced = {
        row for row in rows if context.is_joined[row] or (outcome.kind, outcome.exon) == ("intron_retained", row)
    }
    run_into = {context.next_exon[row] for row in unspliced}
    # A broken core may still work now and then, but no altered outcome counts on that.
    is_missing = context.is_deleted if outcome == NORMAL else context.is_lost
    for row in rows:
        start, end, number = int(starts[row]), int(ends[row]), int(exons.number[row])
        is_altered = row == outcome.exon
        new_start = outcome.start if is_altered and outcome.kind == "cryptic_acceptor" else None
        new_end = outcome.end if is_altered and outcome.kind == "cryptic_donor" else None
        if row in unspliced:
            new_end = max(int(starts[context.next_exon[row]]), start)
        if row in run_into:
            new_start = start
        lacks_acceptor = is_missing["acceptor"][row] and new_start is None
        lacks_donor = is_missing["donor"][row] and new_end is None
        is_skipped = (is_altered and outcome.kind == "exon_skipped") or lacks_acceptor or lacks_donor
        piece = start if new_start is None else new_start, end if new_end is None else new_end
        if not is_skipped and piece[0] < piece[1]:
            is_as_ever = piece == (start, end) and not context.changes_exon[row]
            usual = mrna.bases[mrna.offsets[number] : mrna.offsets[number + 1]]
            pieces.append(piece)
            parts.append(usual if is_as_ever else _with_allele(mrna, context, pair, *piece))
        if is_altered and outcome.kind == "pseudoexon":
            assert outcome.start is not None and outcome.end is not None
            pieces.append((outcome.start, outcome.end))
            parts.append(_with_allele(mrna, context, pair, outcome.start, outcome.end))
    first, end = mrna.offsets[exons.number[rows[0]]], mrna.offsets[exons.number[rows[-1]] + 1]
    bases, indexes = mrna.bases[:first] + b"".join(parts) + mrna.bases[end:], accumulate(map(len, parts), initial=first)
    return Spliced(bases, pieces, list(indexes), _allele_place(context, pair))


def _allele_place(context: VariantContext, pair: int) -> AllelePlace:
    windows = context.windows
    start, end = int(windows.prefix_end[pair]), int(windows.alt_end[pair])
    return AllelePlace(int(windows.origin[pair]), start, end, end - int(windows.ref_end[pair]))


def _with_allele(mrna: Mrna, context: VariantContext, pair: int, start: int, end: int) -> bytes:
    """The bases between two places of the allele's window, either of which may lie outside it."""
    windows = context.windows
    at, length = int(windows.alt_at[pair]), int(windows.alt_end[pair]) + FLANK
    origin, growth = int(windows.origin[pair]), int(windows.alt_end[pair] - windows.ref_end[pair])
    parts = [windows.codes[at + min(max(start, 0), length) : at + min(max(end, 0), length)]]
    if start < 0:
        parts.insert(0, mrna.fetch(origin + start, origin + min(end, 0)))
    if end > length:
        parts.append(mrna.fetch(origin + max(start, length) - growth, origin + end - growth))
    return with_differences(b"".join(part.tobytes() for part in parts), start, _differences(mrna, context, pair))


def _differences(mrna: Mrna, context: VariantContext, pair: int) -> Iterator[Difference]:
    """Those between the transcript and the genome that the allele leaves, as places of its window."""
    windows = context.windows
    for first, last, n_bases in mrna.numbering.differences:
        origin, growth = int(windows.origin[pair]), int(windows.growth[pair])
        start, end = first - origin, last - origin
        if growth == n_bases - (end - start) and start >= FLANK and end <= windows.ref_end[pair] and growth:
            continue  # the allele gives the genome the transcript's length
        stays, moves = end <= windows.prefix_end[pair] or not growth, start >= windows.suffix_start[pair]
        if stays:
            yield Difference(start, end, n_bases)
        # A long duplication holds the difference twice.
        if moves and (not stays or growth >= SHORTEST_INTRON):
            yield Difference(start + growth, end + growth, n_bases)
