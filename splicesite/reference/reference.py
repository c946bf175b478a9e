"""A genome as codes, with the genes and introns that an annotation places on it."""

import logging
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from splicesite.features.alphabet import OUTSIDE, TRANSLATION, encode, reverse_complement
from splicesite.formats.annotation.flatfile import flat_format, read_flatfile
from splicesite.formats.annotation.notes import Notes
from splicesite.formats.annotation.reading import give_warnings
from splicesite.formats.annotation.transcript import Transcript
from splicesite.formats.annotation.transcript_columns import TranscriptColumns
from splicesite.formats.files.text import StrPath, display_name, open_source
from splicesite.formats.genome.contigs import ContigMatcher, contig_matcher, some_names
from splicesite.formats.genome.opening import Genome, has_usable_index, open_genome, read_sequences, spool_genome
from splicesite.reference.assemblies import assembly_of_length
from splicesite.reference.cache import cached_annotation
from splicesite.reference.coordinates import Coordinates, GeneSpans
from splicesite.reference.defaults import MIN_INTRON
from splicesite.reference.genes.differences import Doubts, as_spliced
from splicesite.reference.genes.strand_exons import Isoforms, StrandExons
from splicesite.reference.genes.transcripts import TranscriptTable
from splicesite.reference.intervals import in_lanes
from splicesite.reference.strands import Genes, distinct_rows, genes_by_strand
from splicesite.support.arrays import Codes, Ints
from splicesite.support.errors import InputError

log = logging.getLogger(__name__)

_LEAST_CANONICAL_SHARE = 0.5
_TILE = 1 << 22
_GAP_WORTH_A_SEEK = 1 << 14
# `read_around` keeps all that it reads, so it bridges only short gaps.
_GAP_WORTH_A_READ = 2000
# A sample of introns is taken at so many places, since neighbours share their reads of the genome.
_PLACES_TO_SAMPLE = 64


@dataclass(frozen=True)
class Reference:
    """Several threads may read one at once. `transcripts` is None without an annotation."""

    genome: Genome
    transcripts: TranscriptTable | None
    annotation_name: str
    # The genome's name for a contig as any file or user spells it, or None.
    match_contig: ContigMatcher
    min_intron: int = MIN_INTRON
    # The genes came in the same records as the sequence.
    has_own_genes: bool = False

    @cached_property
    def genes(self) -> dict[tuple[str, str], Genes] | None:
        """Keyed by contig and strand. None without an annotation."""
        return None if self.transcripts is None else genes_by_strand(self.transcripts, self.min_intron)

    @cached_property
    def coordinates(self) -> Coordinates:
        return Coordinates(self.genome.lengths, self.match_contig)

    @cached_property
    def gene_spans(self) -> GeneSpans | None:
        return None if self.transcripts is None else GeneSpans(self.transcripts, self.coordinates)

    @cached_property
    def strand_exons(self) -> StrandExons:
        assert self.transcripts is not None
        return StrandExons(self.transcripts, self.min_intron)

    @cached_property
    def doubts(self) -> Doubts:
        assert self.transcripts is not None
        is_grch38 = any(assembly_of_length(length) == "GRCh38" for length in self.genome.lengths.values())
        return Doubts(self.transcripts, self.min_intron, is_grch38)

    def transcript(self, row: int) -> Transcript:
        """As it is spliced and numbered. The table has its exons as the file lists them."""
        assert self.transcripts is not None
        return as_spliced(self.transcripts[row], self.min_intron)

    @cached_property
    def isoforms(self) -> Isoforms:
        assert self.transcripts is not None
        return Isoforms(self.transcripts, self.strand_exons)

    def fetch(self, contig: str, start: int, end: int) -> Codes:
        """Any range: what lies off the contig is OUTSIDE."""
        first, last = max(start, 0), min(end, self.genome.lengths[contig])
        codes = np.full(end - start, OUTSIDE, np.uint8)
        if first < last:
            codes[first - start : last - start] = np.frombuffer(self.genome.fetch(contig, first, last), np.uint8)
        return codes

    def read_around(self, contigs: Ints, starts: Ints, ends: Ints, flank: int) -> tuple[Codes, Ints]:
        """The bases within `flank` of some ranges, and for each a shift: its contig's base p is `bases[p + shift]`."""
        order = np.lexsort((starts, contigs))
        contigs, lanes = contigs[order], in_lanes(contigs[order], 0)
        starts, ends = starts[order] - flank, np.maximum.accumulate(lanes + ends[order]) - lanes + flank
        is_apart = (lanes + starts)[1:] - (lanes + ends)[:-1] > _GAP_WORTH_A_READ
        firsts = np.flatnonzero(np.append(True, is_apart)[: len(order)])
        counts = np.diff(firsts, append=len(order))
        read_starts, read_ends = starts[firsts], ends[firsts + counts - 1]
        reads = zip(contigs[firsts].tolist(), read_starts.tolist(), read_ends.tolist(), strict=True)
        parts = [self.fetch(self.coordinates.names[contig], start, end) for contig, start, end in reads]
        shifts = np.empty(len(order), np.int64)
        shifts[order] = np.repeat(np.cumsum(read_ends - read_starts) - read_ends, counts)
        return np.concatenate([np.empty(0, np.uint8), *parts]), shifts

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
        table = self.transcripts
        if table is None:
            return 0, 0
        rows, starts, ends = table.introns(_sample(table, most), self.min_intron)
        contigs, starts, ends, is_minus = distinct_rows(table.contig[rows], starts, ends, table.is_minus[rows]).T
        # (introns, 2, 2): the first two bases and the last two, on the plus strand.
        found = np.empty((len(starts), 2, 2), np.uint8)
        places = np.column_stack([starts, ends - 2])
        for first, last in pairwise([*np.flatnonzero(np.diff(contigs, prepend=-1)).tolist(), len(contigs)]):
            contig = table.contigs[contigs[first]]
            found[first:last] = self.gather(contig, places[first:last].ravel(), 2).reshape(-1, 2, 2)
        expected = np.array([encode("GTAG"), encode("CTAC")])[is_minus]
        canonical, total = int((found.reshape(-1, 4) == expected).all(axis=1).sum()), len(starts)
        if canonical < _LEAST_CANONICAL_SHARE * total:
            self._doubt_annotation(canonical, total)
        return canonical, total

    def _doubt_annotation(self, canonical: int, total: int) -> None:
        if self.has_own_genes:
            log.warning("%s: only %d of %d introns are GT..AG.", self.annotation_name, canonical, total)
        elif total < 5:
            log.warning(
                "%s: only %d of %d introns are GT..AG. Is it this genome's?", self.annotation_name, canonical, total
            )
        else:
            raise InputError(
                f"only {canonical:,} of {total:,} introns ({canonical / total:.0%}) are GT..AG in {self.genome.name}, "
                "where nearly all should be: the annotation seems to belong to another assembly",
                self.annotation_name,
            )


def _sample(table: TranscriptTable, most: int | None) -> Ints:
    """Rows that hold about `most` introns, in runs that are spread evenly among them all."""
    counts = np.diff(table.exon_offsets) - 1
    totals = np.cumsum(counts)
    if not most or totals[-1] < 2 * most:
        return np.flatnonzero(counts)
    n_places = min(_PLACES_TO_SAMPLE, most)
    firsts = np.arange(n_places) * totals[-1] // n_places
    return np.unique(totals.searchsorted(firsts[:, None] + np.arange(most // n_places), "right"))


@contextmanager
def open_reference(
    genome: StrPath, annotation: StrPath | None = None, min_intron: int = MIN_INTRON, aliases: StrPath | None = None
) -> Iterator[Reference]:
    """`genome` is FASTA or 2bit; or GenBank or EMBL, whose features serve when there is no `annotation`."""
    name = display_name(annotation or genome)
    features: list[Transcript] = []
    notes = Notes(name)
    with ExitStack() as stack:
        # The annotation is opened first, so that a wrong path is reported before a genome is unpacked.
        listed = None if annotation is None else stack.enter_context(open_source(annotation))
        opened = _open_sequence(genome, features, notes, stack)
        match = contig_matcher(opened.lengths, aliases)
        has_own_genes = bool(features) and (annotation is None or _are_one_file(genome, annotation))
        if annotation is None or listed is None:
            columns, warnings = TranscriptColumns.of(features), notes.messages()
        else:
            columns, warnings = cached_annotation(annotation, listed)
        give_warnings(name, warnings)
        table = _place(columns, opened, match, name) if columns.ids else None
        yield Reference(opened, table, name, match, min_intron, has_own_genes)


def _open_sequence(path: StrPath, features: list[Transcript], notes: Notes, stack: ExitStack) -> Genome:
    """The transcripts of a GenBank or EMBL file are added to `features`."""
    if has_usable_index(path):
        return stack.enter_context(open_genome(path, TRANSLATION))
    with open_source(path) as source:
        if flat_format(source):
            pieces = read_flatfile(source, TRANSLATION, features, notes)
        else:
            pieces = read_sequences(source, TRANSLATION)
        return stack.enter_context(spool_genome(source.name, pieces))


def _are_one_file(first: StrPath, second: StrPath) -> bool:
    return os.path.realpath(first) == os.path.realpath(second)


def _place(columns: TranscriptColumns, genome: Genome, match: ContigMatcher, name: str) -> TranscriptTable:
    names = [match(contig) for contig in columns.contigs]
    table = TranscriptTable(columns, list(genome.lengths), names)
    unknown = some_names(columns.contigs[number] for number in np.unique(columns.contig) if names[number] is None)
    if not len(table):
        found = f"it has {unknown}, and {genome.name} has {some_names(genome.lengths)}"
        raise InputError(f"no contig matches the genome: {found}", name)
    if n_left_out := len(columns.ids) - len(table):
        log.warning(
            "%s: passed over %s transcripts on contigs not in the genome (%s).", name, f"{n_left_out:,}", unknown
        )
    lengths = np.fromiter(genome.lengths.values(), np.int64)
    if n_overhanging := np.count_nonzero(table.end > lengths[table.contig]):
        log.warning("%s: %s transcripts run past the end of their contig.", name, f"{n_overhanging:,}")
    return table
