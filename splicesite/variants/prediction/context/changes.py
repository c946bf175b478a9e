"""Alleles with their spelling forgotten, and the genome's bases around them."""

from typing import NamedTuple

import numpy as np

from splicesite.reference.reference import Reference
from splicesite.support.arrays import Codes, Ints
from splicesite.support.compiled import kernel
from splicesite.variants.alleles.encoding import ValidAlleles

# Sites are looked for this far from a change, and their windows reach a little further.
SITE_REACH = 300
FLANK = SITE_REACH + 160
ROOM_TO_SLIDE = 200
_GAP_WORTH_A_SEEK = 4000

CHANGE = np.dtype(
    [
        # The contig's bases from `start` to `end` become `alt_codes[alt_start:alt_end]`. No base is common to both.
        ("start", np.int64),
        ("end", np.int64),
        ("alt_start", np.int64),
        ("alt_end", np.int64),
        # All that an insertion or deletion can slide over. Every spelling of an allele has the same.
        ("first", np.int64),
        ("last", np.int64),
        # The contig's base p is `bases[p + shift]`.
        ("shift", np.int64),
    ]
)


class Changes(NamedTuple):
    rows: Ints
    contig: Ints
    alt_codes: Codes
    bases: Codes

    def alt(self, number: int) -> Codes:
        return self.alt_codes[self.rows["alt_start"][number] : self.rows["alt_end"][number]]


def read_changes(reference: Reference, contigs: list[str], alleles: ValidAlleles, chosen: Ints) -> Changes:
    """One row for each of the `chosen` alleles. `contigs` are the genome's names."""
    rows = np.zeros(len(chosen), CHANGE)
    rows["start"], rows["end"] = alleles.start[chosen], (alleles.start + alleles.ref_length)[chosen]
    rows["alt_start"], rows["alt_end"] = alleles.alt_offsets[chosen], alleles.alt_offsets[chosen + 1]
    contig, parts = alleles.contig[chosen], [np.empty(0, np.uint8)]
    pending, room = np.arange(len(chosen)), ROOM_TO_SLIDE
    while len(pending):
        own = rows[pending]
        bases, own["shift"] = _fetch_around(reference, contigs, contig[pending], own, FLANK + room)
        _trim_and_slide(own, bases, alleles.alt_codes, room)
        own["shift"] += sum(map(len, parts))
        rows[pending] = own
        parts.append(bases)
        is_cramped = (own["start"] - own["first"] >= room) | (own["last"] - own["end"] >= room)
        pending, room = pending[is_cramped], 8 * room
    return Changes(rows, contig, alleles.alt_codes, np.concatenate(parts))


def _fetch_around(reference: Reference, contigs: list[str], contig: Ints, rows: Ints, reach: int) -> tuple[Codes, Ints]:
    """The bases within `reach` of the rows, and each row's shift into them. Neighbours share a read."""
    order = np.lexsort((rows["start"], contig))
    lane = contig[order].astype(np.int64) << 40
    starts, ends = lane + rows["start"][order] - reach, np.maximum.accumulate(lane + rows["end"][order] + reach)
    firsts = np.flatnonzero(np.append(True, starts[1:] - ends[:-1] > _GAP_WORTH_A_SEEK))
    shifts, parts, n_read = np.empty(len(rows), np.int64), [], 0
    for first, end in zip(firsts.tolist(), [*firsts[1:].tolist(), len(rows)], strict=True):
        start = int(starts[first] - lane[first])
        parts.append(reference.fetch(contigs[contig[order[first]]], start, int(ends[end - 1] - lane[first])))
        shifts[order[first:end]] = n_read - start
        n_read += len(parts[-1])
    return np.concatenate(parts), shifts


@kernel
def _trim_and_slide(rows: Ints, bases: Codes, alt_codes: Codes, room: int) -> None:
    for row in rows:
        shift = row["shift"]
        start, end, alt_start, alt_end = row["start"] + shift, row["end"] + shift, row["alt_start"], row["alt_end"]
        while start < end and alt_start < alt_end and bases[end - 1] == alt_codes[alt_end - 1]:
            end, alt_end = end - 1, alt_end - 1
        while start < end and alt_start < alt_end and bases[start] == alt_codes[alt_start]:
            start, alt_start = start + 1, alt_start + 1
        left = right = 0
        if start == end or alt_start == alt_end:
            moved = alt_codes[alt_start:alt_end] if start == end else bases[start:end]
            while left < room and bases[start - 1 - left] == moved[len(moved) - 1 - left % len(moved)]:
                left += 1
            while right < room and bases[end + right] == moved[right % len(moved)]:
                right += 1
        row["start"], row["end"], row["alt_start"], row["alt_end"] = start - shift, end - shift, alt_start, alt_end
        row["first"], row["last"] = start - left - shift, end + right - shift
