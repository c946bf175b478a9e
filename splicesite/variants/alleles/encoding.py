"""A batch's alleles as numbers, with a status for those whose text or position can't be used."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from splicesite.features.alphabet import INVALID, TRANSLATION
from splicesite.formats.pieces import concatenated, replaced
from splicesite.formats.spans import Spans, expand_ranges
from splicesite.formats.vcf.info import info_value
from splicesite.formats.vcf.records import Records
from splicesite.reference.coordinates import Coordinates
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Bools, Codes, Ints
from splicesite.variants.alleles.statuses import OK, STATUS
from splicesite.variants.alleles.symbolic import PLACEHOLDERS, find_extents, spell_out
from splicesite.variants.defaults import MAX_ALLELE


@dataclass(frozen=True)
class Sequences:
    """One sequence an allele, laid end to end: the k-th is `codes[offsets[k] : offsets[k + 1]]`."""

    codes: Codes
    offsets: Ints

    def lengths(self, alleles: Ints) -> Ints:
        return self.offsets[alleles + 1] - self.offsets[alleles]

    def bases(self, alleles: Ints) -> tuple[Ints, Ints, Codes]:
        """For each base of these alleles: its allele's rank among them, its place in that allele, and its code."""
        ranks, places = expand_ranges(self.offsets[alleles], self.offsets[alleles + 1])
        return ranks, places - self.offsets[alleles][ranks], self.codes[places]


class ValidAlleles(NamedTuple):
    """The alleles that change the genome in a known way, as plain arrays with one entry each."""

    # The allele's number in its batch.
    number: Ints
    contig: Ints
    # The bases that are replaced, counted from 0. The spelling is the record's: nothing is trimmed or moved.
    start: Ints
    ref_length: Ints
    # The k-th allele's ALT is `alt_codes[alt_offsets[k] : alt_offsets[k + 1]]`.
    alt_codes: Codes
    alt_offsets: Ints


@dataclass(frozen=True)
class Alleles:
    """Each array has one entry an allele. A <DEL> or <DUP> is spelt out. Judging completes `status` and `is_sound`."""

    # The contig's number in `Coordinates`, or −1.
    contig: Ints
    # The bases that the allele covers, counted from 0: those of REF, or up to a symbolic allele's end.
    start: Ints
    end: Ints
    ref: Sequences
    alt: Sequences
    status: Ints
    # Whether REF and ALT are plain bases that differ, and REF is what the genome has.
    is_sound: Bools
    # Whether the allele was spelt out from ends that are only approximate.
    is_imprecise: Bools

    def sound(self) -> ValidAlleles:
        numbers = np.flatnonzero(self.is_sound)
        alt_offsets = np.concatenate([[0], np.cumsum(self.alt.lengths(numbers))])
        _, _, alt_codes = self.alt.bases(numbers)
        return ValidAlleles(
            numbers, self.contig[numbers], self.start[numbers], self.ref.lengths(numbers), alt_codes, alt_offsets
        )


def encode_alleles(variants: Records, reference: Reference, coordinates: Coordinates) -> Alleles:
    contig = coordinates.contig_numbers(variants.contigs)[variants.contig]
    start = variants.pos - 1
    # An absurdly long REF must not reach every gene on its contig, since each row of a table repeats it.
    end = start + np.where(variants.ref.lengths > MAX_ALLELE, 1, variants.ref.lengths)
    extents = find_extents(variants)
    for allele, extent in extents.items():
        end[allele] = max(end[allele], start[allele] + 1 + extent.length)
    is_outside = (start < 0) | (end > coordinates.lengths[contig])

    # Where several reasons hold, the last one set stands.
    status = np.full(len(start), OK)
    is_imprecise = np.zeros(len(start), bool)
    spelt: dict[int, tuple[bytes, bytes]] = {}
    unspelt: dict[int, str] = {}
    for allele, extent in extents.items():
        if extent.kind is None or contig[allele] < 0:
            continue
        if is_outside[allele] or extent.length >= MAX_ALLELE:
            unspelt[allele] = "outside_contig" if is_outside[allele] else "allele_too_long"
            continue
        bases = reference.fetch(coordinates.names[contig[allele]], int(start[allele]), int(end[allele]))
        spelt[allele] = spell_out(extent, variants.ref.text(allele), bases)
        is_imprecise[allele] = not extent.is_exact
    ref_texts = replaced(variants.ref, np.array(list(spelt)), [ref for ref, _ in spelt.values()])
    alt_texts = replaced(variants.alt, np.array(list(spelt)), [alt for _, alt in spelt.values()])
    ref, alt = _encode(ref_texts, status), _encode(alt_texts, status)
    _name_special_notations(variants, alt_texts, status)
    is_placeholder = status == STATUS["placeholder"]
    status[is_outside & (status == OK)] = STATUS["outside_contig"]
    status[contig < 0] = STATUS["unknown_contig"]
    for allele, name in {**unspelt, **variants.preset}.items():
        status[allele] = STATUS[name]
    status[is_placeholder] = STATUS["placeholder"]  # it claims nothing, so it can't be wrong
    return Alleles(contig, start, end, ref, alt, status, np.zeros(len(start), bool), is_imprecise)


def _encode(texts: Spans, status: Ints) -> Sequences:
    """Sets the status of the texts that are not plain DNA. Those that are too long are not read."""
    is_too_long = texts.lengths > MAX_ALLELE
    texts = Spans(texts.buffer, texts.starts, np.where(is_too_long, texts.starts, texts.ends))
    offsets = np.concatenate([[0], np.cumsum(texts.lengths)])
    codes = np.frombuffer(concatenated(texts).translate(TRANSLATION), np.uint8)
    not_bases = np.flatnonzero(codes > 3)
    owners = np.searchsorted(offsets[1:], not_bases, "right")
    status[owners[status[owners] == OK]] = STATUS["ambiguous_allele"]
    status[owners[codes[not_bases] == INVALID]] = STATUS["invalid_allele"]
    status[texts.lengths == 0] = STATUS["invalid_allele"]
    status[is_too_long] = STATUS["allele_too_long"]
    return Sequences(codes, offsets)


def _name_special_notations(variants: Records, alts: Spans, status: Ints) -> None:
    """Gives a status of their own to the ALTs that are written in one of VCF's notations other than bases."""
    odd = np.flatnonzero((status != OK) & (alts.lengths <= MAX_ALLELE))
    if not len(odd):
        return
    for allele, alt in zip(odd.tolist(), alts.take(odd).listed(), strict=True):
        if alt in PLACEHOLDERS:
            status[allele] = STATUS["placeholder"]
        elif alt == b".":
            is_reference_block = info_value(variants.info.text(variants.record[allele]), b"END") is not None
            status[allele] = STATUS["placeholder" if is_reference_block else "no_alt"]
        elif alt == b"*":
            status[allele] = STATUS["spanning_deletion"]
        elif b"[" in alt or b"]" in alt or alt.startswith(b".") or alt.endswith(b"."):
            status[allele] = STATUS["breakend"]
        elif b"<" in alt:
            status[allele] = STATUS["symbolic_allele"]
