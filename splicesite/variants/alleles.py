"""A batch's alleles as numbers, with a status for those whose text or position can't be used."""

from dataclasses import dataclass

import numpy as np

from splicesite.features.alphabet import INVALID, TRANSLATION
from splicesite.formats.spans import Spans
from splicesite.formats.vcf import Variants
from splicesite.genes.coordinates import Coordinates
from splicesite.support.arrays import Codes, Ints
from splicesite.variants.statuses import OK, STATUS

MAX_ALLELE = 1_000_000


@dataclass(frozen=True)
class Sequences:
    """One sequence an allele, laid end to end: the k-th is `codes[offsets[k] : offsets[k + 1]]`."""

    codes: Codes
    offsets: Ints

    @property
    def lengths(self) -> Ints:
        return np.diff(self.offsets)

    def matrix(self, alleles: Ints, length: int) -> Codes:
        """(alleles, length), for sequences that all have this length."""
        return self.codes[self.offsets[alleles, None] + np.arange(length)]


@dataclass(frozen=True)
class Alleles:
    """Each array has one entry an allele. The others can be trusted only where `status` is OK."""

    # The contig's number in `Coordinates`.
    contig: Ints
    # REF's first base, counted from 0.
    start: Ints
    ref: Sequences
    alt: Sequences
    status: Ints


def encode_alleles(variants: Variants, coordinates: Coordinates) -> Alleles:
    contig = coordinates.contig_numbers(variants.contigs)[variants.contig]
    start = variants.pos - 1
    status = np.full(len(start), OK)
    ref = _encode(variants.ref, status)
    alt = _encode(variants.alt, status)
    for allele in np.flatnonzero(status != OK).tolist():
        if notation := _special_notation(variants.alt.text(allele)):
            status[allele] = STATUS[notation]
    is_outside = (start < 0) | (start + ref.lengths > coordinates.lengths[contig])
    status[is_outside & (status == OK)] = STATUS["outside_contig"]
    status[contig < 0] = STATUS["unknown_contig"]
    return Alleles(contig, start, ref, alt, status)


def _encode(texts: Spans, status: Ints) -> Sequences:
    """Sets the status of the texts that are not plain DNA."""
    lengths = texts.lengths
    offsets = np.concatenate([[0], np.cumsum(lengths)])
    codes = np.frombuffer(texts.joined().tobytes().translate(TRANSLATION), np.uint8)
    not_bases = np.flatnonzero(codes > 3)
    owners = np.searchsorted(offsets[1:], not_bases, "right")
    status[owners[status[owners] == OK]] = STATUS["ambiguous_allele"]
    status[owners[codes[not_bases] == INVALID]] = STATUS["invalid_allele"]
    status[lengths == 0] = STATUS["invalid_allele"]
    status[lengths > MAX_ALLELE] = STATUS["allele_too_long"]
    return Sequences(codes, offsets)


def _special_notation(alt: bytes) -> str | None:
    """The status of an ALT that is written in one of VCF's notations other than bases."""
    if alt == b".":
        return "no_alt"
    if alt == b"*":
        return "spanning_deletion"
    if b"[" in alt or b"]" in alt or alt.startswith(b".") or alt.endswith(b"."):
        return "breakend"
    return "symbolic_allele" if b"<" in alt else None
