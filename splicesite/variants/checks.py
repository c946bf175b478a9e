"""The counts of a run, and the checks that its variants belong to its genome and annotation."""

import logging
from collections import Counter

import numpy as np

from splicesite.formats.contigs import some_names
from splicesite.formats.vcf import Variants
from splicesite.genes.coordinates import Coordinates
from splicesite.genes.reference import Reference
from splicesite.support.errors import InputError
from splicesite.variants.rows import EFFECTS, GAIN, LOSS, WEAKENED, Judged
from splicesite.variants.statuses import OK, STATUS, STATUSES

log = logging.getLogger(__name__)

# The wrong assembly makes about three quarters of REF alleles differ.
_LEAST_MISMATCHES, _MOST_MISMATCH_SHARE = 10, 0.25


class RunChecks:
    """Give it each batch in order, then `finish`. `counts` has the alleles with each status and each effect."""

    def __init__(self, name: str, reference: Reference, coordinates: Coordinates, strict: bool) -> None:
        self._name, self._reference, self._coordinates, self._strict = name, reference, coordinates, strict
        self.counts: Counter[str] = Counter()
        self._known_contigs: set[int] = set()
        self._unknown_contigs: dict[str, None] = {}  # a set that keeps its order
        self._first_mismatch = ""

    def add(self, judged: Judged) -> None:
        self._note_contigs(judged.variants.contigs)
        self._count(judged)
        self._check_ref_alleles(judged)
        if self._strict:
            self._refuse_unjudged(judged)

    def finish(self) -> None:
        self._check_genome_contigs()
        self._check_annotation_contigs()
        if self._first_mismatch:
            log.warning("%s: some REF alleles differ from the genome, first at %s.", self._name, self._first_mismatch)

    def _note_contigs(self, names: list[str]) -> None:
        for name, number in zip(names, self._coordinates.contig_numbers(names).tolist(), strict=True):
            if number < 0:
                self._unknown_contigs[name] = None
            else:
                self._known_contigs.add(number)

    def _count(self, judged: Judged) -> None:
        for status, count in enumerate(np.bincount(judged.status).tolist()):
            if count:
                self.counts[STATUSES[status]] += count
        self.counts["alleles"] += len(judged.status)
        for effect in (LOSS, WEAKENED, GAIN):
            alleles = np.unique(judged.rows["allele"][judged.rows["effect"] == effect])
            if len(alleles):
                self.counts[EFFECTS[effect]] += len(alleles)

    def _check_ref_alleles(self, judged: Judged) -> None:
        differs = (judged.status == STATUS["ref_mismatch"]) | (judged.status == STATUS["outside_contig"])
        if differs.any() and not self._first_mismatch:
            self._first_mismatch = _place(judged.variants, int(differs.argmax()))
        wrong = self.counts["ref_mismatch"] + self.counts["outside_contig"]
        checked = wrong + sum(self.counts[name] for name in ("ok", "no_gene", "contig_end", "same_as_ref"))
        if wrong >= _LEAST_MISMATCHES and wrong > _MOST_MISMATCH_SHARE * checked:
            cause = f"{wrong:,} of {checked:,} REF alleles differ from {self._reference.genome.name}"
            hint = "are both from the same assembly (GRCh37 or GRCh38, say)?"
            raise InputError(f"{cause}, first at {self._first_mismatch}; {hint}", self._name)

    def _refuse_unjudged(self, judged: Judged) -> None:
        is_refused = (judged.status != OK) & (judged.status != STATUS["no_gene"])
        if is_refused.any():
            allele = int(is_refused.argmax())
            reason = STATUSES[judged.status[allele]]
            raise InputError(f"the allele at {_place(judged.variants, allele)} has no score: {reason}", self._name)

    def _check_genome_contigs(self) -> None:
        genome, unknown = self._reference.genome, self._unknown_contigs
        if unknown and not self._known_contigs:
            found = f"it has {some_names(unknown)}, and {genome.name} has {some_names(genome.lengths)}"
            raise InputError(f"no contig matches the genome: {found}", self._name)
        if unknown:
            log.warning("%s: contigs not in the genome: %s.", self._name, some_names(unknown))

    def _check_annotation_contigs(self) -> None:
        if not self._reference.genes:
            return
        annotation = self._reference.annotation_name
        with_genes = dict.fromkeys(contig for contig, _ in self._reference.genes)
        with_variants = [self._coordinates.names[number] for number in sorted(self._known_contigs)]
        without_genes = [name for name in with_variants if name not in with_genes]
        if without_genes and len(without_genes) == len(with_variants):
            found = f"it has {some_names(without_genes)}, and {annotation} has {some_names(with_genes)}"
            raise InputError(f"no contig matches the annotation: {found}", self._name)
        if without_genes:
            log.warning(
                "%s has no genes on %s, so variants there are not judged.", annotation, some_names(without_genes)
            )


def _place(variants: Variants, allele: int) -> str:
    return f"{variants.contigs[variants.contig[allele]][:60]}:{variants.pos[allele]}"
