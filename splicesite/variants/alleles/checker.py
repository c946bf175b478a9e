"""From a batch as it was written to its valid alleles, and a status for every allele."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from splicesite.features.alphabet import AMBIGUOUS, OUTSIDE
from splicesite.features.strand import STRANDS
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Bools, Ints, is_among, unique_pairs
from splicesite.variants.alleles.batch import Batch
from splicesite.variants.alleles.encoding import EncodedAlleles, encode_alleles
from splicesite.variants.alleles.normalising import ValidAlleles, normalise
from splicesite.variants.alleles.statuses import OK, STATUS
from splicesite.variants.alleles.symbolic import UnspeltAlleles

# An allele with one of these has no place on this genome, or is no allele, and so lies in no gene.
_NOWHERE = [STATUS[name] for name in ("unknown_contig", "outside_contig", "placeholder")]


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
        written = encode_alleles(batch, self.reference)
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

    def _has_wrong_ref(self, written: EncodedAlleles) -> Bools:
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
