"""A genome as codes, with the genes and introns that an annotation places on it."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from splicesite.features.alphabet import OUTSIDE, TRANSLATION, encode, reverse_complement
from splicesite.formats.aliases import contig_matcher
from splicesite.formats.annotation import read_annotation
from splicesite.formats.contigs import ContigMatcher, some_names
from splicesite.formats.fasta import read_fasta
from splicesite.formats.flatfile import FLAT_FORMATS, read_flatfile
from splicesite.formats.genome import Genome, has_usable_index, open_genome, spool_genome
from splicesite.formats.text import Path, describe_format, display_name, open_source
from splicesite.formats.transcript import Transcript, merged
from splicesite.genes.defaults import MIN_INTRON
from splicesite.genes.transcripts import TranscriptTable
from splicesite.support.arrays import Codes, Ints
from splicesite.support.errors import InputError

log = logging.getLogger(__name__)

_LEAST_CANONICAL_SHARE = 0.5
_TILE = 1 << 22
_GAP_WORTH_A_SEEK = 1 << 14


@dataclass(frozen=True)
class Genes:
    """The genes on one strand of one contig. Intervals are rows of (start, end), counted from 0."""

    names: list[str]
    spans: Ints
    # Distinct rows of (start, end, gene).
    introns: Ints
    # What multi-exon transcripts cover.
    spliced: Ints

    def cores(self, site: str, strand: str) -> Ints:
        """For each intron, the leftmost base of its donor's or acceptor's dinucleotide."""
        return self.introns[:, 0] if (site == "donor") == (strand == "+") else self.introns[:, 1] - 2


@dataclass(frozen=True)
class Reference:
    """`genes` is keyed by contig and strand. It and `transcripts` are None without an annotation."""

    genome: Genome
    genes: dict[tuple[str, str], Genes] | None
    annotation_name: str
    transcripts: TranscriptTable | None = None
    # The genome's name for a contig as any file or user spells it, or None.
    match_contig: ContigMatcher = field(kw_only=True)

    def fetch(self, contig: str, start: int, end: int) -> Codes:
        """Any range: what lies off the contig is OUTSIDE."""
        first, last = max(start, 0), min(end, self.genome.lengths[contig])
        codes = np.full(end - start, OUTSIDE, np.uint8)
        if first < last:
            codes[first - start : last - start] = np.frombuffer(self.genome.fetch(contig, first, last), np.uint8)
        return codes

    def gather(self, contig: str, starts: Ints, length: int) -> Codes:
        """One row of `length` bases for each start, in any order. Neighbours share a read."""
        rows = np.empty((len(starts), length), np.uint8)
        order = np.argsort(starts, kind="stable")
        ordered = starts[order]
        breaks = np.flatnonzero((np.diff(ordered) > _GAP_WORTH_A_SEEK + length) | (np.diff(ordered // _TILE) > 0)) + 1
        for first, end in zip([0, *breaks], [*breaks, len(starts)], strict=True):
            if first < end:
                codes = self.fetch(contig, int(ordered[first]), int(ordered[end - 1]) + length)
                rows[order[first:end]] = sliding_window_view(codes, length)[ordered[first:end] - ordered[first]]
        return rows

    def windows(self, contig: str, strand: str, cores: Ints, core_start: int, length: int) -> Codes:
        """The windows around cores, read along the strand."""
        if strand == "+":
            return self.gather(contig, cores - core_start, length)
        return reverse_complement(self.gather(contig, cores + 2 + core_start - length, length))

    def check_introns(self, most: int | None = None) -> tuple[int, int]:
        """How many distinct introns are GT..AG, and how many there are; stops if the annotation is not this genome's.

        With `most`, only about that many are looked at.
        """
        everything = self.genes or {}
        step = max(sum(len(genes.introns) for genes in everything.values()) // most, 1) if most else 1
        canonical = total = 0
        for (contig, strand), genes in everything.items():
            rows = np.unique(genes.introns[:, :2], axis=0, return_index=True)[1][::step]
            ends = [
                self.windows(contig, strand, genes.cores(site, strand)[rows], 0, 2) for site in ("donor", "acceptor")
            ]
            canonical += int((np.hstack(ends) == encode("GTAG")).all(axis=1).sum())
            total += len(rows)
        if total >= 5 and canonical < _LEAST_CANONICAL_SHARE * total:
            raise InputError(
                f"only {canonical:,} of {total:,} introns ({canonical / total:.0%}) are GT..AG in {self.genome.name}, "
                "where nearly all should be: the annotation seems to belong to another assembly",
                self.annotation_name,
            )
        if canonical < _LEAST_CANONICAL_SHARE * total:
            log.warning(
                "%s: only %d of %d introns are GT..AG. Is it this genome's?", self.annotation_name, canonical, total
            )
        return canonical, total


@contextmanager
def open_reference(
    genome: Path, annotation: Path | None = None, min_intron: int = MIN_INTRON, aliases: Path | None = None
) -> Iterator[Reference]:
    """`genome` is FASTA, or GenBank or EMBL, whose features serve when there is no `annotation`."""
    features: list[Transcript] = []
    with ExitStack() as stack:
        listed = None if annotation is None else stack.enter_context(open_source(annotation))
        if has_usable_index(genome):
            opened = stack.enter_context(open_genome(genome, TRANSLATION))
        else:
            source = stack.enter_context(open_source(genome))
            is_flat = describe_format(source.head) in FLAT_FORMATS
            pieces = read_flatfile(source, TRANSLATION, features) if is_flat else read_fasta(source, TRANSLATION)
            opened = stack.enter_context(spool_genome(source.name, pieces))
        name = display_name(annotation or genome)
        match = contig_matcher(opened.lengths, aliases)
        transcripts = list(read_annotation(listed)) if listed else features
        if not transcripts:
            yield Reference(opened, None, name, match_contig=match)
            return
        genes = _place(transcripts, opened, match, name, min_intron)
        placed = [found._replace(contig=contig) for found in transcripts if (contig := match(found.contig))]
        yield Reference(opened, genes, name, TranscriptTable.of(placed, list(opened.lengths)), match_contig=match)


def _place(
    transcripts: Iterable[Transcript], genome: Genome, match: ContigMatcher, name: str, min_intron: int
) -> dict[tuple[str, str], Genes]:
    numbers: dict[tuple[str, str], dict[tuple[str, str], int]] = defaultdict(dict)
    spans: dict[tuple[str, str], list[list[int]]] = defaultdict(list)
    introns: dict[tuple[str, str], set[tuple[int, int, int]]] = defaultdict(set)
    spliced: dict[tuple[str, str], list[tuple[int, int]]] = defaultdict(list)
    unknown: dict[str, int] = defaultdict(int)
    n_overhanging = 0
    for transcript in transcripts:
        contig = match(transcript.contig)
        if contig is None:
            unknown[transcript.contig] += 1
            continue
        key, exons = (contig, transcript.strand), transcript.exons
        start, end = exons[0][0], exons[-1][1]
        n_overhanging += end > genome.lengths[contig]
        gene = numbers[key].setdefault((transcript.gene_id, transcript.gene_name), len(numbers[key]))
        if gene == len(spans[key]):
            spans[key].append([start, end])
        spans[key][gene] = [min(start, spans[key][gene][0]), max(end, spans[key][gene][1])]
        introns[key].update((a[1], b[0], gene) for a, b in pairwise(exons) if b[0] - a[1] >= min_intron)
        if len(exons) > 1:
            spliced[key].append((start, end))
    if not numbers:
        found = f"it has {some_names(unknown)}, and {genome.name} has {some_names(genome.lengths)}"
        raise InputError(f"no contig matches the genome: {found}", name)
    if unknown:
        count = f"{sum(unknown.values()):,}"
        log.warning(
            "%s: passed over %s transcripts on contigs not in the genome (%s).", name, count, some_names(unknown)
        )
    if n_overhanging:
        log.warning("%s: %s transcripts run past the end of their contig.", name, f"{n_overhanging:,}")
    order = {contig: rank for rank, contig in enumerate(genome.lengths)}
    return {
        key: Genes(
            [gene_name for _, gene_name in numbers[key]],
            np.array(spans[key], np.int64),
            np.array(sorted(introns[key]), np.int64).reshape(-1, 3),
            np.array(merged(spliced[key]), np.int64).reshape(-1, 2),
        )
        for key in sorted(numbers, key=lambda key: (order[key[0]], key[1]))
    }
