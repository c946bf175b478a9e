"""The counts of a run, and the checks that its variants belong to its genome and annotation."""

import logging
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from splicesite.formats.genome.contigs import ContigMatcher, some_names
from splicesite.reference.assemblies import assembly_of_genome
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Ints
from splicesite.support.errors import InputError, quote
from splicesite.variants.alleles.batch import AS_WRITTEN, BY_POSITION, Batch
from splicesite.variants.alleles.checker import CheckedAlleles
from splicesite.variants.alleles.statuses import HARMLESS, OK, STATUS, STATUSES

log = logging.getLogger(__name__)

_DIFFERING = [STATUS[name] for name in ("ref_mismatch", "outside_contig")]
_MATCHING = [STATUS[name] for name in ("ok", "no_gene", "contig_end", "same_as_ref", "no_change")]

# The wrong assembly makes about three quarters of REF alleles differ.
_LEAST_MISMATCHES, _MOST_MISMATCH_SHARE = 10, 0.25
# A table that gives each variant on two assemblies, as ClinVar's does, has half of its rows on the other one.
_MOST_OTHER_SHARE = 0.9
_ASSEMBLY_HINT = "are both from the same assembly (GRCh37 or GRCh38, say)?"


class AssemblySigns(NamedTuple):
    """What some alleles, each given by its position, say of whether the genome is theirs."""

    n_matching: int = 0
    n_differing: int = 0
    # Those that are said to be on another assembly.
    n_other: int = 0
    # Where the first REF differs, or "".
    first_differing: str = ""

    def plus(self, later: "AssemblySigns") -> "AssemblySigns":
        return AssemblySigns(
            self.n_matching + later.n_matching,
            self.n_differing + later.n_differing,
            self.n_other + later.n_other,
            self.first_differing or later.first_differing,
        )


class BatchCounts(NamedTuple):
    """What the checks need to know of a batch. It is small, so that a worker can send it back."""

    n_records: int
    # The alleles in all, and with each status.
    counts: Counter[str]
    n_imprecise: int
    # Of a VCF's alleles. A list's have been counted as they were admitted.
    signs: AssemblySigns
    # "" if there is none.
    first_unjudged: str


def count_alleles(alleles: CheckedAlleles) -> BatchCounts:
    batch, status = alleles.batch, alleles.status
    counts = Counter(dict(zip(STATUSES, np.bincount(status).tolist(), strict=False)))
    counts["alleles"] = len(status)
    unjudged = np.flatnonzero(~np.isin(status, [STATUS[name] for name in HARMLESS]))
    # A symbolic allele whose REF fits speaks for the assembly as much as one whose REF differs speaks against it.
    with_fitting_refs = status.copy()
    with_fitting_refs[alleles.unspelt.number] = STATUS["ok"]
    return BatchCounts(
        batch.records.n_records,
        +counts,
        int((alleles.is_imprecise & alleles.is_valid).sum()),
        assembly_signs(batch, with_fitting_refs, AS_WRITTEN),
        _why_unjudged(batch, unjudged[0], status[unjudged[0]]) if len(unjudged) else "",
    )


def assembly_signs(batch: Batch, status: Ints, placed_by: int) -> AssemblySigns:
    """Of the alleles that were placed in one way. A wrong c. name says nothing of the assembly."""
    is_counted = batch.placed_by == placed_by
    differing = np.flatnonzero(is_counted & np.isin(status, _DIFFERING))
    return AssemblySigns(
        int((is_counted & np.isin(status, _MATCHING)).sum()),
        len(differing),
        int((is_counted & (status == STATUS["other_assembly"])).sum()),
        _place(batch, differing[0]) if len(differing) else "",
    )


def _why_unjudged(batch: Batch, allele: int, status: int) -> str:
    return f"the allele at {_place(batch, allele)} has no score: {STATUSES[status]}"


def _place(batch: Batch, allele: int) -> str:
    records = batch.records
    if batch.placed_by[allele] != AS_WRITTEN and not records.pos[allele]:
        return f"line {batch.line[allele]}"
    return f"{records.contigs[records.contig[allele]][:60]}:{records.pos[allele]}"


class RunChecks:
    """Give it a VCF's header to `check_header`, each batch to `admit` and its counts to `add`, then `finish`.

    `counts` has the alleles with each status.
    """

    def __init__(self, name: str, reference: Reference, strict: bool) -> None:
        self._name, self._reference, self._coordinates, self._strict = name, reference, reference.coordinates, strict
        self.counts: Counter[str] = Counter()
        self._known_contigs: set[int] = set()
        self._unknown_contigs: dict[str, None] = {}  # a set that keeps its order
        self._n_imprecise = 0
        self._signs = AssemblySigns()
        # The assembly that the header names, while it is in doubt.
        self._doubted: str | None = None
        self._is_list = False
        self._match_stated = ContigMatcher([])
        # The stated names of the contigs that have another length in the genome.
        self._other_lengths: set[str] = set()

    def check_header(self, lengths: dict[str, int], assembly: str | None) -> None:
        """Lengths count for more than a name, which a lifted file may have kept from before."""
        self._check_lengths(lengths)
        ours = assembly_of_genome(self._reference.genome.lengths)
        if ours and assembly not in (None, ours) and assembly_of_genome(lengths) != ours:
            self._doubted = assembly

    def _check_lengths(self, stated: dict[str, int]) -> None:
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
        if (batch.placed_by == BY_POSITION).any():
            # Here, since a row that could not be placed lies in no region, and `add` may never hear of it.
            self._signs, self._is_list = self._signs.plus(assembly_signs(batch, batch.status, BY_POSITION)), True
            self._check_ref_alleles()
        self._note_contigs([records.contigs[number] for number in np.unique(records.contig[batch.status == OK])])
        if not self._other_lengths:
            return batch
        differs = np.array([self._match_stated(name.strip()) in self._other_lengths for name in records.contigs])
        is_mismatched = differs[records.contig] & (batch.status == OK)
        return replace(batch, status=np.where(is_mismatched, STATUS["contig_mismatch"], batch.status))

    def add(self, batch: BatchCounts) -> None:
        self.counts.update(batch.counts)
        self._n_imprecise += batch.n_imprecise
        self._signs = self._signs.plus(batch.signs)
        self._check_ref_alleles()
        if self._signs.n_matching + self._signs.n_differing:
            self._check_named_assembly()
        if self._strict and batch.first_unjudged:
            raise InputError(batch.first_unjudged, self._name)

    def finish(self) -> None:
        self._check_genome_contigs()
        self._check_annotation_contigs()
        self._check_named_assembly()
        self.check_stated_assemblies()
        signs = self._signs
        if signs.n_differing and not self._is_list:  # a list's rows have had their own warnings
            log.warning("%s: some REF alleles differ from the genome, first at %s.", self._name, signs.first_differing)
        if signs.n_differing > max(signs.n_matching, 1):
            log.warning("%s: most REF alleles differ from the genome; %s", self._name, _ASSEMBLY_HINT)
        if self._n_imprecise:
            log.warning(
                "%s: %s symbolic alleles are IMPRECISE, or their END, SVLEN and inserted bases don't give one allele. "
                "Each is judged at its stated ends, so what is said of sites near those is uncertain.",
                self._name,
                f"{self._n_imprecise:,}",
            )

    def check_stated_assemblies(self) -> None:
        """For when all rows have been admitted, since those of one assembly may come first."""
        n_other, genome = self._signs.n_other, self._reference.genome
        n_rows = n_other + self._signs.n_matching + self._signs.n_differing
        if n_other >= _LEAST_MISMATCHES and n_other > _MOST_OTHER_SHARE * n_rows:
            cause = f"{n_other:,} of {n_rows:,} positions are said to be on another assembly"
            ours = f"{genome.name}, which is {assembly_of_genome(genome.lengths)}"
            raise InputError(f"the assemblies differ: {cause} than {ours}; use their own genome", self._name)

    def _check_named_assembly(self) -> None:
        """A header that names another assembly is believed, unless enough REF alleles speak against it."""
        if self._doubted is None:
            return
        signs, genome = self._signs, self._reference.genome
        cause = f"the header names {self._doubted}, and {genome.name} is {assembly_of_genome(genome.lengths)}"
        if signs.n_matching < _LEAST_MISMATCHES or signs.n_differing > _MOST_MISMATCH_SHARE * signs.n_matching:
            raise InputError(f"the assemblies differ: {cause}; use that genome, or correct ##reference", self._name)
        log.warning("%s: %s. The REF alleles fit the genome, so they were judged.", self._name, cause)
        self._doubted = None

    def _note_contigs(self, names: list[str]) -> None:
        for name, number in zip(names, self._coordinates.contig_numbers(names).tolist(), strict=True):
            if number < 0:
                self._unknown_contigs[name] = None
            else:
                self._known_contigs.add(number)

    def _check_ref_alleles(self) -> None:
        wrong, checked = self._signs.n_differing, self._signs.n_differing + self._signs.n_matching
        if wrong >= _LEAST_MISMATCHES and wrong > _MOST_MISMATCH_SHARE * checked:
            cause = f"{wrong:,} of {checked:,} REF alleles differ from {self._reference.genome.name}"
            raise InputError(f"{cause}, first at {self._signs.first_differing}; {_ASSEMBLY_HINT}", self._name)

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
