"""An annotation's transcripts on one genome, as columns, and finding them by an accession, a gene or an old symbol."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from splicesite.formats.annotation.transcript import Transcript, without_copy_number
from splicesite.formats.annotation.transcript_columns import TranscriptColumns
from splicesite.formats.spans import expand_ranges
from splicesite.reference.genes.name_index import NameIndex, mane_likeness, unversioned
from splicesite.reference.intervals import Intervals, in_lanes
from splicesite.support.arrays import Bools, Ints

_MANE = {"MANE_Select", "MANE_Plus_Clinical"}
_CANONICAL = {"Ensembl_canonical", "RefSeq_Select"}
# These hold pathogenic variants that a gene's main transcript lacks. RefSeq uses the second tag on GRCh37.
PLUS_CLINICAL = {"MANE_Plus_Clinical", "RefSeq_Plus_Clinical"}


class _TranscriptNames:
    """Transcripts are known by their places in `columns`, and only those marked in `among` are found."""

    def __init__(self, columns: TranscriptColumns) -> None:
        self._columns = columns

    def named(self, name: str, among: Bools) -> list[int]:
        """Those with this id or other id, at this version or else at any; or else those of the gene so called.

        If there are none, case is ignored.
        """
        name = without_copy_number(name.strip())
        if not name:
            return []
        ids = [(known, place) for known, place in self._transcript_index.like(name) if among[place]]
        for spell in (str, str.casefold):
            wanted = spell(name)
            found = {place for known, place in ids if spell(known) == wanted}
            found = found or {place for known, place in ids if unversioned(spell(known)) == wanted}
            found = found or {place for known, place in ids if unversioned(spell(known)) == unversioned(wanted)}
            if places := list(found) or self._of_genes(self._genes(name, spell is not str), among):
                return places
        return []

    def with_synonym(self, name: str, among: Bools) -> list[int]:
        return self._of_genes(self._synonyms.get(name.strip().casefold(), []), among)

    def _genes(self, name: str, in_any_case: bool) -> list[int]:
        def spell(text: str) -> str:
            return text.casefold() if in_any_case else text

        symbols, ids = (index.like(name) for index in self._gene_indexes)
        genes = [gene for known, gene in symbols + ids if spell(known) == spell(name)]
        genes = genes or [gene for known, gene in ids if spell(name) == unversioned(spell(known))]
        if not genes and name.upper().startswith("ENS"):  # elsewhere, what follows a dot may tell genes apart
            genes = [gene for known, gene in ids if unversioned(spell(known)) == unversioned(spell(name))]
        return genes

    def _of_genes(self, genes: list[int], among: Bools) -> list[int]:
        return np.flatnonzero(np.isin(self._columns.gene, genes) & among).tolist() if genes else []

    @cached_property
    def _transcript_index(self) -> NameIndex:
        ids, other_ids = self._columns.ids, self._columns.other_ids
        others = [(other, place) for place, listed in enumerate(other_ids) if listed for other in listed.split()]
        places = np.append(np.arange(len(ids)), np.array([place for _, place in others], np.int64))
        return NameIndex(ids + [other for other, _ in others], places)

    @cached_property
    def _gene_indexes(self) -> tuple[NameIndex, NameIndex]:
        """By symbol and by id."""
        genes = np.arange(len(self._columns.gene_ids))
        return NameIndex(self._columns.gene_names, genes), NameIndex(self._columns.gene_ids, genes)

    @cached_property
    def _synonyms(self) -> dict[str, list[int]]:
        genes = defaultdict(list)
        for gene, listed in enumerate(self._columns.gene_synonyms):
            for synonym in filter(None, listed.casefold().split(",")):
                genes[synonym.strip()].append(gene)
        return dict(genes)


class TranscriptTable:
    """One row a transcript, in order of contig and start. Intervals count from 0 and leave out the end.

    `contig` indexes `contigs`, the genome's own names, and `gene` indexes `gene_names`. Genes are numbered by contig,
    then strand, then as the file lists them. `cds_start` and `cds_end` are −1 without a CDS. Row i has the exons from
    `exon_offsets[i]` to `exon_offsets[i + 1]`, in order along the contig. What few callers need is made on first use.
    """

    def __init__(
        self, columns: TranscriptColumns, contigs: Sequence[str], names: Sequence[str | None], only: Ints | None = None
    ) -> None:
        """`names` has the genome's name for each of `columns.contigs`, or None for one to leave out.

        `only` has the places in `columns` of the transcripts to keep, already in order.
        """
        self.contigs, self._columns, self._names = list(contigs), columns, names
        self._numbers = {name: number for number, name in enumerate(contigs)}
        contig = np.array([self._numbers.get(name or "", -1) for name in names], np.int64)[columns.contig]
        starts = columns.exon_starts[columns.exon_offsets[:-1]]
        order = np.lexsort((starts, contig)) if only is None else only
        # For each row, its place in `columns`.
        self._source = source = order[contig[order] >= 0]
        self.contig, self.is_minus, self.start = contig[source], columns.is_minus[source], starts[source]
        self.end = columns.exon_ends[columns.exon_offsets[source + 1] - 1]
        self.cds_start, self.cds_end = columns.cds_start[source], columns.cds_end[source]
        self.exon_offsets = np.append(0, np.cumsum(np.diff(columns.exon_offsets)[source]))
        strands = np.full(len(columns.gene_ids), -1)
        strands[columns.gene[source]] = 2 * self.contig + self.is_minus
        genes = np.argsort(strands, kind="stable")
        self._gene_source = genes[strands[genes] >= 0]
        renumbered = np.zeros(len(strands), np.int64)
        renumbered[self._gene_source] = np.arange(len(self._gene_source))
        self.gene = renumbered[columns.gene[source]]

    @classmethod
    def of(cls, transcripts: Iterable[Transcript], contigs: Sequence[str]) -> "TranscriptTable":
        """For transcripts whose contigs are among `contigs`."""
        columns = TranscriptColumns.of(transcripts)
        return cls(columns, contigs, columns.contigs)

    def take(self, rows: Ints) -> "TranscriptTable":
        """For rising rows."""
        return TranscriptTable(self._columns, self.contigs, self._names, self._source[rows])

    def __len__(self) -> int:
        return len(self._source)

    def __getitem__(self, row: int) -> Transcript:
        return self._columns.row(self._source[row])._replace(contig=self.contigs[self.contig[row]])

    def __iter__(self) -> Iterator[Transcript]:
        return map(self.__getitem__, range(len(self)))

    @cached_property
    def _exons(self) -> tuple[Ints, Ints]:
        shifts = self._columns.exon_offsets[self._source] - self.exon_offsets[:-1]
        places = np.repeat(shifts, np.diff(self.exon_offsets)) + np.arange(self.exon_offsets[-1])
        return self._columns.exon_starts[places], self._columns.exon_ends[places]

    @property
    def exon_starts(self) -> Ints:
        return self._exons[0]

    @property
    def exon_ends(self) -> Ints:
        return self._exons[1]

    @cached_property
    def ids(self) -> list[str]:
        return [self._columns.ids[number] for number in self._source.tolist()]

    @cached_property
    def is_aligned(self) -> Bools:
        return np.fromiter(map(bool, self._columns.alignments), bool, len(self._columns.ids))[self._source]

    @cached_property
    def is_remarked_on(self) -> Bools:
        """Whether the file gives each row an exception, or a CDS that starts within a codon."""
        has_exception = np.fromiter(map(bool, self._columns.exceptions), bool, len(self._columns.ids))
        return (has_exception | (self._columns.cds_phase > 0))[self._source]

    @cached_property
    def lists_exceptions(self) -> bool:
        """Whether the file is of a kind that says which transcripts differ from the genome."""
        return any(self._columns.exceptions) or any(self._columns.alignments)

    @cached_property
    def gene_names(self) -> list[str]:
        return [self._columns.gene_names[number] for number in self._gene_source.tolist()]

    def gene_spans(self) -> Ints:
        """(genes, 2): the start and the end of all of each gene's transcripts."""
        spans = np.tile([np.iinfo(np.int64).max, 0], (len(self._gene_source), 1))
        np.minimum.at(spans[:, 0], self.gene, self.start)
        np.maximum.at(spans[:, 1], self.gene, self.end)
        return spans

    def spans(self, rows: Ints) -> Intervals:
        """Of some rows, with places as `in_lanes` gives them for a contig's number and a position."""
        return Intervals(in_lanes(self.contig[rows], self.start[rows]), in_lanes(self.contig[rows], self.end[rows]))

    def introns(self, rows: Ints, min_length: int) -> tuple[Ints, Ints, Ints]:
        """For each intron of some transcripts: its transcript's row, its start and its end."""
        offsets, source = self._columns.exon_offsets, self._source[rows]
        owners, before = expand_ranges(offsets[source], offsets[source + 1] - 1)
        starts, ends = self._columns.exon_ends[before], self._columns.exon_starts[before + 1]
        is_long = ends - starts >= min_length
        return rows[owners[is_long]], starts[is_long], ends[is_long]

    @cached_property
    def coding_lengths(self) -> Ints:
        sizes = np.diff(self.exon_offsets)
        coding = np.minimum(self.exon_ends, np.repeat(self.cds_end, sizes))
        coding -= np.maximum(self.exon_starts, np.repeat(self.cds_start, sizes))
        return np.add.reduceat(np.maximum(coding, 0), self.exon_offsets[:-1])

    @cached_property
    def is_mane(self) -> Bools:
        return self.is_tagged(_MANE) | (self._mane_likeness > 0)

    def counts_as_mane(self, transcript: Transcript) -> bool:
        """As `is_mane`, for a transcript that has no row."""
        return not _MANE.isdisjoint(transcript.tags) if self._has_mane_tags else mane_likeness(transcript.id) > 0

    @cached_property
    def _has_mane_tags(self) -> bool:
        return any(not _MANE.isdisjoint(listed.split()) for listed in self._columns.tag_sets)

    @cached_property
    def _mane_likeness(self) -> Ints:
        """By accession, if the annotation has no MANE tags. Only a human one can have those accessions."""
        if self._has_mane_tags:
            return np.zeros(len(self), np.int64)
        return np.fromiter(map(mane_likeness, self.ids), np.int64, len(self))

    @cached_property
    def is_default(self) -> Bools:
        """Each gene's MANE transcripts or, failing those, its canonical, its longest coding or its longest one.

        Its Plus Clinical transcripts come on top of those.
        """
        if not len(self):
            return np.zeros(0, bool)
        lengths = np.add.reduceat(self.exon_ends - self.exon_starts, self.exon_offsets[:-1])
        chosen, is_canonical = self.is_tagged(_MANE), self.is_tagged(_CANONICAL)
        # The last key counts most, and the first row wins a tie.
        order = np.lexsort((-lengths, -self.coding_lengths, ~is_canonical, -self._mane_likeness, ~chosen, self.gene))
        chosen[order[np.diff(self.gene[order], prepend=-1) > 0]] = True
        return chosen | self.is_tagged(PLUS_CLINICAL)

    def is_tagged(self, tags: set[str]) -> Bools:
        has_one = np.array([not tags.isdisjoint(listed.split()) for listed in self._columns.tag_sets], bool)
        return has_one[self._columns.tag_set[self._source]]

    def named(self, name: str) -> list[int]:
        """The rows of the transcript with this id, or else of the gene so called. See `_TranscriptNames.named`."""
        return sorted(self._rows[self._by_name.named(name, self._is_kept)].tolist())

    def with_synonym(self, name: str) -> list[int]:
        """The rows of the genes that list this among their other symbols."""
        return sorted(self._rows[self._by_name.with_synonym(name, self._is_kept)].tolist())

    def left_out(self, name: str) -> list[Transcript]:
        """As `named`, of the transcripts on contigs that the genome lacks."""
        return list(map(self._columns.row, sorted(self._by_name.named(name, self._is_left_out))))

    @cached_property
    def _by_name(self) -> _TranscriptNames:
        return _TranscriptNames(self._columns)

    @cached_property
    def _rows(self) -> Ints:
        """For each place in `columns`, its row or −1."""
        rows = np.full(len(self._columns.ids), -1)
        rows[self._source] = np.arange(len(self))
        return rows

    @cached_property
    def _is_kept(self) -> Bools:
        return self._rows >= 0

    @cached_property
    def _is_left_out(self) -> Bools:
        return np.array([name is None for name in self._names], bool)[self._columns.contig]
