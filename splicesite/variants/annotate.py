"""The effect of each allele of a VCF on splice sites."""

import logging
import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from typing import NamedTuple

import numpy as np

from splicesite.features.strand import STRANDS
from splicesite.formats.contigs import some_names
from splicesite.formats.output import open_output
from splicesite.formats.text import Path, display_name, open_source
from splicesite.formats.vcf import Variants, VcfReader, escape
from splicesite.genes.coordinates import Coordinates
from splicesite.genes.defaults import MIN_INTRON
from splicesite.genes.index import GeneIndex
from splicesite.genes.reference import Reference, open_reference
from splicesite.model.file import as_model
from splicesite.model.model import Model
from splicesite.support.arrays import Ints
from splicesite.support.errors import InputError, UsageError
from splicesite.support.progress import Progress, silent
from splicesite.support.version import __version__
from splicesite.variants.defaults import MIN_DROP, MIN_GAIN, MIN_PERCENTILE
from splicesite.variants.effect_text import INFO_KEY, TSV_HEADER, Effect, EffectFormatter, Judged, info_definition
from splicesite.variants.effects import EFFECTS, NONE, Comparison, Cutoffs, blank_rows
from splicesite.variants.haplotypes import STATUS, STATUSES, build_haplotypes, gaps_nearby

log = logging.getLogger(__name__)

# The wrong assembly makes about three quarters of REF alleles differ.
_LEAST_MISMATCHES, _MOST_MISMATCH_SHARE = 10, 0.25
_INTRONS_TO_CHECK = 2000


def annotate(
    vcf: Path,
    *models: Model | Path,
    genome: Path,
    annotation: Path | None = None,
    min_drop: float = MIN_DROP,
    min_gain: float = MIN_GAIN,
    min_percentile: float = MIN_PERCENTILE,
    min_intron: int = MIN_INTRON,
    strict: bool = False,
    progress: Progress = silent,
) -> "VariantEffects":
    """Judge each ALT allele with a donor model, an acceptor model or, by default, the shipped pair."""
    loaded = [as_model(model) for model in models or ["donor", "acceptor"]]
    if len({model.site for model in loaded}) < len(loaded):
        raise UsageError("give at most one donor model and one acceptor model")
    if not (0 < min_drop < math.inf and 0 < min_gain < math.inf and 0 <= min_percentile <= 100):
        raise UsageError("the least drop and gain must be above 0, and the percentile from 0 to 100")
    cutoffs = Cutoffs(min_drop, min_gain, min_percentile)
    return VariantEffects(_Job(vcf, genome, annotation, loaded, cutoffs, min_intron, strict, progress))


class _Job(NamedTuple):
    vcf: Path
    genome: Path
    annotation: Path | None
    models: list[Model]
    cutoffs: Cutoffs
    min_intron: int
    strict: bool
    progress: Progress


class VariantEffects:
    """Iterate over it for `Effect` tuples, or `write` it. `counts` has the alleles with each status and effect."""

    def __init__(self, job: _Job) -> None:
        self._job = job
        self.counts: Counter[str] = Counter()

    def __iter__(self) -> Iterator[Effect]:
        with self._open() as (_, formatter, batches):
            for judged in batches:
                yield from formatter.tuples(judged)

    def write(self, path: Path, format: str = "vcf") -> None:
        """Write "vcf" or "tsv" to a file, or to "-". A name that ends in .gz gets bgzip."""
        if format not in ("vcf", "tsv"):
            raise UsageError("the format must be vcf or tsv")
        job = self._job
        with open_output(path, job[:3]) as write, self._open() as (reader, formatter, batches):
            made = f"splicesite {__version__}, models {' and '.join(escape(model.name) for model in job.models)}"
            header = TSV_HEADER if format == "tsv" else reader.header_with(info_definition(made))
            for judged in batches:
                write(header + (formatter.tsv(judged) if format == "tsv" else formatter.vcf(judged)))
                header = b""
            write(header)

    @contextmanager
    def _open(self) -> Iterator[tuple[VcfReader, EffectFormatter, Iterator[Judged]]]:
        job = self._job
        if [str(path) for path in job[:3]].count("-") > 1:
            raise UsageError("only one input can be standard input")
        with open_source(job.vcf) as source:
            reader = VcfReader(source, INFO_KEY)
            with open_reference(job.genome, job.annotation, job.min_intron) as reference:
                reference.check_introns(_INTRONS_TO_CHECK)
                if len(job.models) == 1:
                    log.info("Only %ss are judged. A second --model adds the other kind of site.", job.models[0].site)
                if reference.genes is None:
                    log.info("With no annotation, any site-like sequence counts, and most is never spliced.")
                judge = _Judge(job, reference)
                self.counts = judge.counts
                formatter = EffectFormatter(judge.index.names if judge.index else [], judge.coordinates)
                yield reader, formatter, judge.run(reader.batches())


class _Judge:
    def __init__(self, job: _Job, reference: Reference) -> None:
        self._job, self._reference, self._name = job, reference, display_name(job.vcf)
        self.coordinates = Coordinates(reference)
        self.index = None if reference.genes is None else GeneIndex(reference.genes, self.coordinates)
        self._reach = max(model.window.length for model in job.models) - 1
        self.counts: Counter[str] = Counter()
        self._unknown: dict[str, None] = {}
        self._seen: set[int] = set()
        self._first_mismatch = ""

    def run(self, batches: Iterator[Variants]) -> Iterator[Judged]:
        """Each batch is held until the next is read, so that a short file that must be refused writes nothing."""
        held = None
        with self._job.progress("Annotating", None) as advance:
            for variants in chain(batches, [None]):
                if variants is None:
                    self._check_contigs()
                if held:
                    yield held
                    advance(len(held.variants.info.starts))
                held = None if variants is None else self._judge(variants)
        if self._first_mismatch:
            log.warning("%s: some REF alleles differ from the genome, first at %s.", self._name, self._first_mismatch)

    def _check_contigs(self) -> None:
        genome, annotation = self._reference.genome, self._reference.annotation_name
        if self._unknown and not self._seen:
            found = f"it has {some_names(self._unknown)}, and {genome.name} has {some_names(genome.lengths)}"
            raise InputError(f"no contig matches the genome: {found}", self._name)
        if self._unknown:
            log.warning("%s: contigs not in the genome: %s.", self._name, some_names(self._unknown))
        with_genes = dict.fromkeys(contig for contig, _ in self._reference.genes or ())
        bare = [name for number in sorted(self._seen) if (name := self.coordinates.names[number]) not in with_genes]
        if with_genes and bare and len(bare) == len(self._seen):
            found = f"it has {some_names(bare)}, and {annotation} has {some_names(with_genes)}"
            raise InputError(f"no contig matches the annotation: {found}", self._name)
        if with_genes and bare:
            log.warning("%s has no genes on %s, so variants there are not judged.", annotation, some_names(bare))

    def _judge(self, variants: Variants) -> Judged:
        numbers = self.coordinates.contig_numbers(variants.contigs)
        self._seen.update(numbers[numbers >= 0].tolist())
        self._unknown |= dict.fromkeys(name for name, n in zip(variants.contigs, numbers, strict=True) if n < 0)
        contigs = numbers[variants.contig]
        status = np.zeros(len(contigs), np.int64)
        windows: list[bytes] = []
        parts = [blank_rows(np.empty(0, np.int64))]
        for built in build_haplotypes(variants, contigs, self._reference, self.coordinates, self._reach, status):
            stretch = (
                built.origin + built.start - self._reach,
                built.origin + np.maximum(built.prefix, built.ref_end) + self._reach,
            )
            is_relevant = np.zeros(len(built.alleles), bool)
            for strand in STRANDS:
                wanted = self.index.touches_gene(strand, *stretch) if self.index else np.ones_like(is_relevant)
                if wanted.any():
                    comparison = Comparison(
                        built.take(np.flatnonzero(wanted)), strand, self.index, self._job.cutoffs, windows
                    )
                    parts += map(comparison.rows, self._job.models)
                is_relevant |= wanted
            status[built.alleles] = np.where(is_relevant, gaps_nearby(built, self._reach), STATUS["no_gene"])
        sites = np.concatenate(parts)
        sites = sites[np.lexsort([sites[name] for name in ("gene", "inserted", "strand", "place", "site", "allele")])]
        # An allele gets a row of its own if it has no site, or a reason that none of its sites' rows gives.
        needs_row = np.ones(len(status), bool)
        needs_row[sites["allele"][sites["status"] == status[sites["allele"]]]] = False
        self._count(variants, status, sites)
        own = np.flatnonzero(needs_row)
        rows = np.concatenate([sites, blank_rows(own, status=status[own])])
        return Judged(variants, rows.take(np.argsort(rows["allele"], kind="stable")), [*windows, b""])

    def _count(self, variants: Variants, status: Ints, sites: Ints) -> None:
        def place(allele: int) -> str:
            return f"{variants.contigs[variants.contig[allele]][:60]}:{variants.pos[allele]}"

        counts = self.counts
        counts.update({name: n for name, n in zip(STATUSES, np.bincount(status).tolist(), strict=False) if n})
        counts["alleles"] += len(status)
        for effect in set(np.unique(sites["effect"]).tolist()) - {NONE}:
            counts[EFFECTS[effect]] += len(np.unique(sites["allele"][sites["effect"] == effect]))
        differs = (status == STATUS["ref_mismatch"]) | (status == STATUS["outside_contig"])
        self._first_mismatch = self._first_mismatch or (place(int(differs.argmax())) if differs.any() else "")
        wrong = counts["ref_mismatch"] + counts["outside_contig"]
        checked = wrong + sum(counts[name] for name in ("ok", "no_gene", "contig_end", "same_as_ref"))
        if wrong >= _LEAST_MISMATCHES and wrong > _MOST_MISMATCH_SHARE * checked:
            cause = f"{wrong:,} of {checked:,} REF alleles differ from {self._reference.genome.name}"
            hint = "are both from the same assembly (GRCh37 or GRCh38, say)?"
            raise InputError(f"{cause}, first at {self._first_mismatch}; {hint}", self._name)
        for allele in np.flatnonzero(status > STATUS["no_gene"])[: self._job.strict].tolist():
            raise InputError(f"the allele at {place(allele)} has no score: {STATUSES[status[allele]]}", self._name)
