"""From a batch as it was written to its valid alleles, and a status for every allele."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from splicesite.features.alphabet import AMBIGUOUS, INVALID, OUTSIDE, TRANSLATION
from splicesite.features.strand import STRANDS
from splicesite.formats.pieces import concatenated, replaced
from splicesite.formats.spans import Spans
from splicesite.formats.vcf.info import info_value
from splicesite.formats.vcf.records import VcfRecords
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Bools, Ints, is_among, unique_pairs
from splicesite.variants.alleles.batch import Batch
from splicesite.variants.alleles.normalising import ValidAlleles, normalise
from splicesite.variants.alleles.statuses import OK, STATUS
from splicesite.variants.alleles.symbolic import PLACEHOLDERS, UnspeltAlleles, find_extents, spell_out
from splicesite.variants.defaults import MAX_ALLELE

# An allele with one of these has no place on this genome, or is no allele, and so lies in no gene.
_NOWHERE = [STATUS[name] for name in ("unknown_contig", "outside_contig", "placeholder")]


class _EncodedAlleles(NamedTuple):
    """Each array has one entry an allele, spelt as it was written. A symbolic one is spelt out, if it can be."""

    # The contig's number in `Coordinates`, or −1.
    contig: Ints
    # The bases that the allele covers, counted from 0: those of REF, or up to a symbolic allele's end.
    start: Ints
    end: Ints
    ref: Spans
    alt: Spans
    status: Ints
    # Whether the allele was spelt out from ends that are only approximate.
    is_imprecise: Bools
    unspelt: UnspeltAlleles


@dataclass(frozen=True)
class CheckedAlleles:
    batch: Batch
    # One entry for each allele of the batch.
    status: Ints
    is_imprecise: Bools
    valid: ValidAlleles
    # For each strand, and each valid allele: whether a gene is within a site's window of it.
    is_near_gene: dict[str, Bools]
    # Distinct pairs of an allele's number and a gene that it lies in.
    in_genes: tuple[Ints, Ints]
    unspelt: UnspeltAlleles

    @cached_property
    def is_valid(self) -> Bools:
        return is_among(self.valid.number, len(self.status))


class AlleleChecker:
    """Keeps nothing from one batch to the next, so several threads may call it at once."""

    def __init__(self, reference: Reference, reach: int, flank: int) -> None:
        """A site's window holds bases up to `reach` apart. The engines will read `flank` bases around an allele."""
        self.reference, self._reach, self._flank = reference, reach, max(reach, flank)

    def __call__(self, batch: Batch) -> CheckedAlleles:
        written = _encode_alleles(batch, self.reference)
        status, usable = written.status, np.flatnonzero(written.status == OK)
        status[usable], valid = normalise(
            self.reference,
            written.contig[usable],
            written.start[usable],
            written.ref.take(usable),
            written.alt.take(usable),
            self._flank,
        )
        valid = valid._replace(number=usable[valid.number])
        is_wrong = self._has_wrong_ref(written)
        status[written.unspelt.number[is_wrong]], unspelt = STATUS["ref_mismatch"], written.unspelt.take(~is_wrong)

        # A valid allele is taken to lie where its change does, and any other where it is written.
        starts, ends = written.start.copy(), written.end.copy()
        starts[valid.number], ends[valid.number] = valid.start, np.maximum(valid.end, valid.start + valid.slide)
        offsets = self.reference.coordinates.offsets[written.contig]
        starts, ends = starts + offsets, ends + offsets
        is_near_gene = self._near_genes(starts[valid.number], ends[valid.number])
        is_near_any = is_near_gene["+"] | is_near_gene["-"]
        status[valid.number] = np.where(is_near_any, self._gaps_nearby(valid), STATUS["no_gene"])
        placed = np.flatnonzero(~np.isin(status, _NOWHERE) & (batch.status == OK))
        in_genes = self._genes_of(placed, starts[placed], ends[placed])
        return CheckedAlleles(batch, status, written.is_imprecise, valid, is_near_gene, in_genes, unspelt)

    def _has_wrong_ref(self, written: _EncodedAlleles) -> Bools:
        """For each allele that is not spelt out. Its REF is the base before it, unless that is given as N."""
        numbers = written.unspelt.number
        is_wrong, ref = np.zeros(len(numbers), bool), written.ref.take(numbers)
        stated = np.flatnonzero(ref.lengths == 1)
        stated = stated[ref.buffer[ref.starts[stated]] < AMBIGUOUS]
        if len(stated):
            contig, start, ref = written.contig[numbers[stated]], written.start[numbers[stated]], ref.take(stated)
            is_wrong[stated] = normalise(self.reference, contig, start, ref, ref, 0)[0] == STATUS["ref_mismatch"]
        return is_wrong

    def _near_genes(self, starts: Ints, ends: Ints) -> dict[str, Bools]:
        """With no annotation, a gene may be anywhere."""
        spans = self.reference.gene_spans
        if spans is None:
            return dict.fromkeys(STRANDS, np.ones(len(starts), bool))
        alleles, genes = spans.overlapping(starts - self._reach, ends + self._reach)
        return {strand: is_among(alleles[spans.is_minus[genes] == (strand == "-")], len(starts)) for strand in STRANDS}

    def _genes_of(self, alleles: Ints, starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
        spans = self.reference.gene_spans
        if spans is None:
            return alleles[:0], alleles[:0]
        ranks, genes = spans.overlapping(starts, ends)
        return unique_pairs(alleles[ranks], spans.first_of_name[genes])

    def _gaps_nearby(self, valid: ValidAlleles) -> Ints:
        """The status that says what is not a base, among those that share a window with each change; or OK."""
        status = np.full(len(valid.number), OK)
        if valid.bases.max(initial=0) >= AMBIGUOUS:
            near = valid.genome(valid.start + valid.slide - self._reach, valid.end + self._reach)
            for name, is_gap in (("ambiguous_base", valid.bases >= AMBIGUOUS), ("contig_end", valid.bases == OUTSIDE)):
                gaps = np.flatnonzero(is_gap)
                status[gaps.searchsorted(near.starts) < gaps.searchsorted(near.ends)] = STATUS[name]
        return status


def _encode_alleles(batch: Batch, reference: Reference) -> _EncodedAlleles:
    records, coordinates = batch.records, reference.coordinates
    contig = coordinates.contig_numbers(records.contigs)[records.contig]
    start = records.pos - 1
    # An absurdly long REF must not reach every gene on its contig, since each row of a table repeats it.
    end = start + np.where(records.ref.lengths > MAX_ALLELE, 1, records.ref.lengths)
    extents = {allele: extent for allele, extent in find_extents(records).items() if batch.status[allele] == OK}
    for allele, extent in extents.items():
        end[allele] = max(end[allele], start[allele] + 1 + extent.length)
    is_outside = (start < 0) | (end > coordinates.lengths[contig])

    # Where several reasons hold, the last one set stands.
    status = np.full(len(start), OK)
    is_imprecise = np.zeros(len(start), bool)
    spelt: dict[int, tuple[bytes, bytes]] = {}
    refused: dict[int, str] = {}
    for allele, extent in extents.items():
        if not (extent.can_be_spelt or extent.kind == "COPY") or contig[allele] < 0:
            continue
        if extent.kind == "COPY" and not is_outside[allele]:
            refused[allele] = "unplaced_copy"
            continue
        if is_outside[allele] or extent.length >= MAX_ALLELE:
            refused[allele] = "outside_contig" if is_outside[allele] else "allele_too_long"
            continue
        bases = reference.fetch(coordinates.names[contig[allele]], int(start[allele]), int(end[allele]))
        spelt[allele] = spell_out(extent, records.ref.text(allele), bases)
        is_imprecise[allele] = not extent.is_exact
    ref_texts = replaced(records.ref, np.array(list(spelt)), [ref for ref, _ in spelt.values()])
    alt_texts = replaced(records.alt, np.array(list(spelt)), [alt for _, alt in spelt.values()])
    status[(ref_texts.lengths == 0) | (alt_texts.lengths == 0)] = STATUS["invalid_allele"]
    n_padding = _unknown_padding(ref_texts, alt_texts)
    ref, alt = (_encode(texts._replace(starts=texts.starts + n_padding), status) for texts in (ref_texts, alt_texts))
    _name_special_notations(records, alt_texts, status)
    is_placeholder = status == STATUS["placeholder"]
    status[is_outside & (status == OK)] = STATUS["outside_contig"]
    status[contig < 0] = STATUS["unknown_contig"]
    for allele, name in refused.items():
        status[allele] = STATUS[name]
    status = np.where(batch.status == OK, status, batch.status)
    status[is_placeholder] = STATUS["placeholder"]  # it claims nothing, so it can't be wrong
    is_placed = (contig >= 0) & ~is_outside
    placed = {allele: extent for allele, extent in extents.items() if allele not in spelt and is_placed[allele]}
    unspelt = UnspeltAlleles.of(placed, contig, records.pos)
    return _EncodedAlleles(contig, start + n_padding, end, ref, alt, status, is_imprecise, unspelt)


def _unknown_padding(ref: Spans, alt: Spans) -> Ints:
    """1 where REF and ALT open with an N and one goes on. That base takes no part, so it need not be known."""
    is_padded = (np.minimum(ref.lengths, alt.lengths) > 0) & (np.maximum(ref.lengths, alt.lengths) > 1)
    for texts in (ref, alt):
        is_padded[is_padded] = np.isin(texts.buffer[texts.starts[is_padded]], list(b"Nn"))
    return is_padded.astype(np.int64)


def _encode(texts: Spans, status: Ints) -> Spans:
    """Sets the status of the texts that are not plain DNA. Those that are too long are not read."""
    is_too_long = texts.lengths > MAX_ALLELE
    texts = Spans(texts.buffer, texts.starts, np.where(is_too_long, texts.starts, texts.ends))
    offsets = np.concatenate([[0], np.cumsum(texts.lengths)])
    codes = np.frombuffer(concatenated(texts).translate(TRANSLATION), np.uint8)
    not_bases = np.flatnonzero(codes >= AMBIGUOUS)
    owners = np.searchsorted(offsets[1:], not_bases, "right")
    status[owners[status[owners] == OK]] = STATUS["ambiguous_allele"]
    status[owners[codes[not_bases] == INVALID]] = STATUS["invalid_allele"]
    status[is_too_long] = STATUS["allele_too_long"]
    return Spans(codes, offsets[:-1], offsets[1:])


def _name_special_notations(records: VcfRecords, alts: Spans, status: Ints) -> None:
    """Gives a status of their own to the ALTs that are written in one of VCF's notations other than bases."""
    odd = np.flatnonzero((status != OK) & (alts.lengths <= MAX_ALLELE))
    if not len(odd):
        return
    for allele, alt in zip(odd.tolist(), alts.take(odd).listed(), strict=True):
        if alt in PLACEHOLDERS:
            status[allele] = STATUS["placeholder"]
        elif alt == b".":
            is_reference_block = info_value(records.info.text(records.record[allele]), b"END") is not None
            status[allele] = STATUS["placeholder" if is_reference_block else "no_alt"]
        elif alt == b"*":
            status[allele] = STATUS["spanning_deletion"]
        elif b"[" in alt or b"]" in alt or alt.startswith(b".") or alt.endswith(b"."):
            status[allele] = STATUS["breakend"]
        elif b"<" in alt:
            status[allele] = STATUS["symbolic_allele"]
