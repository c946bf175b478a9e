"""The reference and alternative sequence around each allele, and where the two really differ.

An allele's spelling is forgotten here. What is left are the two sequences' longest common prefix and suffix, which
overlap when an insertion or deletion can slide along a repeat.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from splicesite.features.alphabet import INVALID, OUTSIDE, TRANSLATION
from splicesite.formats.spans import Spans
from splicesite.formats.vcf import Variants
from splicesite.genes.coordinates import Coordinates
from splicesite.genes.reference import Reference
from splicesite.support.arrays import Bools, Codes, Ints

STATUSES = (
    "ok",
    "no_gene",
    "ambiguous_base",
    "contig_end",
    "ref_mismatch",
    "outside_contig",
    "unknown_contig",
    "no_alt",
    "spanning_deletion",
    "symbolic_allele",
    "breakend",
    "ambiguous_allele",
    "invalid_allele",
    "same_as_ref",
    "allele_too_long",
)
STATUS = {name: number for number, name in enumerate(STATUSES)}
MAX_ALLELE = 1_000_000
_ROOM_TO_SLIDE = 16
_BYTES_AT_ONCE = 1 << 21


@dataclass(frozen=True)
class Haplotypes:
    """One row an allele. The rows of `ref` and `alt` agree before `prefix`, and from `ref_end` and `alt_end` on.

    `start` is where the change begins when it is moved as far left as it goes. Column 0 lies at `origin`.
    """

    alleles: Ints
    origin: Ints
    ref: Codes
    alt: Codes
    start: Ints
    prefix: Ints
    ref_end: Ints
    alt_end: Ints

    @property
    def growth(self) -> int:
        return self.alt.shape[1] - self.ref.shape[1]

    def take(self, rows: Ints) -> "Haplotypes":
        return Haplotypes(*(values[rows] for values in vars(self).values()))


def build_haplotypes(
    variants: Variants, contigs: Ints, reference: Reference, coordinates: Coordinates, reach: int, status: Ints
) -> Iterator[Haplotypes]:
    """Groups of alleles with the same lengths. `status` is filled in for those that can't be built."""
    (ref_codes, ref_starts, ref_lengths), (alt_codes, alt_starts, alt_lengths) = (
        _encode(texts, status) for texts in (variants.ref, variants.alt)
    )
    for allele in np.flatnonzero(status).tolist():
        status[allele] = STATUS[_kind_of_oddity(variants.alt.text(allele)) or STATUSES[status[allele]]]
    is_outside = (variants.pos < 1) | (variants.pos + ref_lengths - 1 > coordinates.lengths[contigs])
    status[is_outside & (status == 0)] = STATUS["outside_contig"]
    status[contigs < 0] = STATUS["unknown_contig"]
    usable = np.flatnonzero(status == 0)
    shapes = ref_lengths[usable] * (MAX_ALLELE + 1) + alt_lengths[usable]
    order = np.argsort(shapes, kind="stable")
    groups = np.split(usable[order], np.flatnonzero(np.diff(shapes[order])) + 1)
    work = [
        (rows, reach + _ROOM_TO_SLIDE * (ref_lengths[rows[0]] != alt_lengths[rows[0]])) for rows in groups if len(rows)
    ]
    while work:
        rows, flank = work.pop()
        n_ref, n_alt = int(ref_lengths[rows[0]]), int(alt_lengths[rows[0]])
        most = max(_BYTES_AT_ONCE // (max(n_ref, n_alt) + 2 * flank), 1)
        if len(rows) > most:
            work += [(rows[first : first + most], flank) for first in range(0, len(rows), most)]
            continue
        lefts = variants.pos[rows] - 1 - flank
        ref = np.empty((len(rows), n_ref + 2 * flank), np.uint8)
        for contig in np.flatnonzero(np.bincount(contigs[rows])).tolist():
            own = contigs[rows] == contig
            ref[own] = reference.gather(coordinates.names[contig], lefts[own], ref.shape[1])
        found, stated = ref[:, flank:-flank], ref_codes[ref_starts[rows, None] + np.arange(n_ref)]
        alt = np.hstack([ref[:, :flank], alt_codes[alt_starts[rows, None] + np.arange(n_alt)], ref[:, -flank:]])
        shorter = min(ref.shape[1], alt.shape[1])
        prefix = flank + _run_of_equals(ref[:, flank:shorter], alt[:, flank:shorter])
        suffix = flank + _run_of_equals(ref[:, ::-1][:, flank:shorter], alt[:, ::-1][:, flank:shorter])
        status[rows[(prefix == shorter) & (n_ref == n_alt)]] = STATUS["same_as_ref"]
        status[rows[(found > 3).any(axis=1)]] = STATUS["ambiguous_base"]
        status[rows[((found != stated) & (found < 4)).any(axis=1)]] = STATUS["ref_mismatch"]
        has_room: Bools = np.maximum(prefix, suffix) <= shorter - reach
        is_sound = status[rows] == 0
        if (is_sound & ~has_room).any():  # a repeat longer than the flank
            work.append((rows[is_sound & ~has_room], 4 * flank))
        origin = coordinates.offsets[contigs[rows]] + lefts
        ends = ref.shape[1] - suffix, alt.shape[1] - suffix
        built = Haplotypes(rows, origin, ref, alt, np.minimum(prefix, shorter - suffix), prefix, *ends)
        yield built if (is_sound & has_room).all() else built.take(np.flatnonzero(is_sound & has_room))


def gaps_nearby(haplotypes: Haplotypes, reach: int) -> Ints:
    """For each allele, the status that says what is not a base within `reach` of the change, or "ok"."""
    status = np.zeros(len(haplotypes.alleles), np.int64)
    if haplotypes.ref.max(initial=0) > 3:
        rows, columns = np.nonzero(haplotypes.ref > 3)
        is_near = (columns >= haplotypes.prefix[rows] - reach) & (columns < haplotypes.ref_end[rows] + reach)
        status[rows[is_near]] = STATUS["ambiguous_base"]
        status[rows[is_near & (haplotypes.ref[rows, columns] == OUTSIDE)]] = STATUS["contig_end"]
    return status


def _run_of_equals(first: Codes, second: Codes) -> Ints:
    differs = first != second
    run = differs.argmax(axis=1)
    return np.where(differs[np.arange(len(run)), run], run, differs.shape[1])


def _encode(texts: Spans, status: Ints) -> tuple[Codes, Ints, Ints]:
    ends = np.cumsum(texts.lengths)
    starts = ends - texts.lengths
    codes = np.frombuffer(texts.joined().tobytes().translate(TRANSLATION), np.uint8)
    odd = np.flatnonzero(codes > 3)
    owners = np.searchsorted(ends, odd, "right")
    status[owners] = np.maximum(status[owners], STATUS["ambiguous_allele"])
    status[owners[codes[odd] == INVALID]] = status[ends == starts] = STATUS["invalid_allele"]
    status[ends - starts > MAX_ALLELE] = STATUS["allele_too_long"]
    return codes, starts, ends - starts


def _kind_of_oddity(alt: bytes) -> str | None:
    if alt in (b".", b"*"):
        return "no_alt" if alt == b"." else "spanning_deletion"
    if b"[" in alt or b"]" in alt or alt.startswith(b".") or alt.endswith(b"."):
        return "breakend"
    return "symbolic_allele" if b"<" in alt else None
