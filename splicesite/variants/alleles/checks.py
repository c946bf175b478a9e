"""The counts of a run, and the checks that its variants belong to its genome and annotation."""

import logging
from collections import Counter
from dataclasses import replace

import numpy as np

from splicesite.formats.genome.contigs import ContigMatcher, some_names
from splicesite.reference.reference import Reference
from splicesite.support.errors import InputError, quote
from splicesite.variants.alleles.batch import Batch
from splicesite.variants.alleles.counts import BatchCounts
from splicesite.variants.alleles.statuses import OK, STATUS

log = logging.getLogger(__name__)

# The wrong assembly makes about three quarters of REF alleles differ.
_LEAST_MISMATCHES, _MOST_MISMATCH_SHARE = 10, 0.25
_ASSEMBLY_HINT = "are both from the same assembly (GRCh37 or GRCh38, say)?"


class RunChecks:
    """Give it `check_lengths` if the input states any, each batch to `admit` and its counts to `add`, then `finish`.

    `counts` has the alleles with each status.
    """

    def __init__(self, name: str, reference: Reference, strict: bool) -> None:
        self._name, self._reference, self._coordinates, self._strict = name, reference, reference.coordinates, strict
        self.counts: Counter[str] = Counter()
        self._known_contigs: set[int] = set()
        self._unknown_contigs: dict[str, None] = {}  # a set that keeps its order
        self._first_mismatch = ""
        self._n_imprecise = self._n_mismatches = 0
        self._match_stated = ContigMatcher([])
        # The stated names of the contigs that have another length in the genome.
        self._other_lengths: set[str] = set()

    def check_lengths(self, stated: dict[str, int]) -> None:
        """Stop if the contigs whose lengths differ hold most of the bases compared. If they hold fewer, warn."""
        genome = self._reference.genome
        found = {name: genome.lengths[contig] for name in stated if (contig := self._reference.match_contig(name))}
        differing = [name for name, length in found.items() if length != stated[name]]
        if not differing:
            return
        first = differing[0]
        example = f"{quote(first)} has {stated[first]:,} bases in the header and {found[first]:,} in {genome.name}"
        if 2 * sum(found[name] for name in differing) > sum(found.values()):
            count = f"{len(differing):,} of {len(found):,} contigs differ in length"
            raise InputError(f"the assemblies differ: {example} ({count}); {_ASSEMBLY_HINT}", self._name)
        log.warning("%s: %s. Variants on %s are not judged.", self._name, example, some_names(differing))
        self._match_stated, self._other_lengths = ContigMatcher(stated), set(differing)

    def admit(self, batch: Batch) -> Batch:
        """Note the batch's contigs, and give a status to the alleles on those that have another length."""
        records = batch.records
        self._note_contigs([records.contigs[number] for number in np.unique(records.contig[batch.status == OK])])
        if not self._other_lengths:
            return batch
        differs = np.array([self._match_stated(name.strip()) in self._other_lengths for name in records.contigs])
        is_mismatched = differs[records.contig] & (batch.status == OK)
        return replace(batch, status=np.where(is_mismatched, STATUS["contig_mismatch"], batch.status))

    def add(self, batch: BatchCounts) -> None:
        self.counts.update(batch.counts)
        self._n_imprecise += batch.n_imprecise
        self._n_mismatches += batch.n_mismatches
        self._first_mismatch = self._first_mismatch or batch.first_mismatch
        self._check_ref_alleles()
        if self._strict and batch.first_unjudged:
            raise InputError(batch.first_unjudged, self._name)

    def finish(self) -> None:
        self._check_genome_contigs()
        self._check_annotation_contigs()
        if self._first_mismatch:
            log.warning("%s: some REF alleles differ from the genome, first at %s.", self._name, self._first_mismatch)
        if self._n_imprecise:
            log.warning(
                "%s: %s deletions or duplications are IMPRECISE, or their END and SVLEN disagree. Each is judged at "
                "its stated ends, so what is said of sites near those is uncertain.",
                self._name,
                f"{self._n_imprecise:,}",
            )

    def _note_contigs(self, names: list[str]) -> None:
        for name, number in zip(names, self._coordinates.contig_numbers(names).tolist(), strict=True):
            if number < 0:
                self._unknown_contigs[name] = None
            else:
                self._known_contigs.add(number)

    def _check_ref_alleles(self) -> None:
        wrong = self._n_mismatches
        checked = wrong + sum(self.counts[name] for name in ("ok", "no_gene", "contig_end", "same_as_ref"))
        if wrong >= _LEAST_MISMATCHES and wrong > _MOST_MISMATCH_SHARE * checked:
            cause = f"{wrong:,} of {checked:,} REF alleles differ from {self._reference.genome.name}"
            raise InputError(f"{cause}, first at {self._first_mismatch}; {_ASSEMBLY_HINT}", self._name)

    def _check_genome_contigs(self) -> None:
        genome, unknown = self._reference.genome, self._unknown_contigs
        if unknown and not self._known_contigs:
            found = f"it has {some_names(unknown)}, and {genome.name} has {some_names(genome.lengths)}"
            raise InputError(f"no contig matches the genome: {found}", self._name)
        if unknown:
            log.warning("%s: contigs not in the genome: %s.", self._name, some_names(unknown))

    def _check_annotation_contigs(self) -> None:
        table = self._reference.transcripts
        if table is None:
            return
        annotation = self._reference.annotation_name
        with_genes = dict.fromkeys(table.contigs[contig] for contig in np.unique(table.contig).tolist())
        with_variants = [self._coordinates.names[number] for number in sorted(self._known_contigs)]
        without_genes = [name for name in with_variants if name not in with_genes]
        if without_genes and len(without_genes) == len(with_variants):
            found = f"it has {some_names(without_genes)}, and {annotation} has {some_names(with_genes)}"
            raise InputError(f"no contig matches the annotation: {found}", self._name)
        if without_genes:
            log.warning(
                "%s has no genes on %s, so variants there are not judged.", annotation, some_names(without_genes)
            )
