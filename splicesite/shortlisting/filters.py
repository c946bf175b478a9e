"""The filters that come before any prediction, the cheapest first: FILTER, the panel, frequency and genotype."""

import io
import math
import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from splicesite.formats.files.text import Source, StrPath, describe_format, display_name, open_source
from splicesite.formats.genome.contigs import some_names
from splicesite.formats.spans import Spans
from splicesite.formats.tables.delimited import header_key, split_line
from splicesite.formats.tables.workbook import is_workbook, workbook_as_text
from splicesite.formats.vcf.genotypes import SampleColumns
from splicesite.formats.vcf.reader import VcfReader
from splicesite.formats.vcf.records import VcfRecords
from splicesite.reference.intervals import Intervals, in_lanes
from splicesite.reference.reference import Reference
from splicesite.shortlisting.annotations import Classifications, VcfAnnotations, is_pathogenic
from splicesite.shortlisting.family import Family
from splicesite.support.arrays import Bools, Ints, is_among
from splicesite.support.errors import InputError, quote
from splicesite.variants.alleles.batch import Batch
from splicesite.variants.alleles.checks import RunChecks
from splicesite.variants.alleles.symbolic import find_extents

# The best first. PanelApp's is "Gene Symbol".
_GENE_HEADERS = ("genesymbol", "hgncsymbol", "approvedsymbol", "symbol", "genename", "gene", "genes")
_MOST_TITLE_LINES = 10
_BED_LINE = re.compile(r"(\S+)\s+(\d{1,12})\s+(\d{1,12})(\s|$)")
# An indel that is written this far outside a gene may slide into it.
_GENE_MARGIN = 50
# What is left of many batches is predicted together, since each call of the predictor has a fixed cost.
_RECORDS_AT_ONCE, _BYTES_AT_ONCE = 5000, 8 << 20


class Panel:
    """Genes and regions. Places are as `in_lanes` gives them, for a contig's number and a position from 0."""

    def __init__(self, given: Sequence[StrPath], reference: Reference) -> None:
        self._reference = reference
        self.genes: set[str] = set()
        self.regions: list[tuple[int, int, int]] = []
        self._gene_spans: list[tuple[int, int, int]] = []
        self._missing: list[str] = []
        self.warnings: list[str] = []
        for item in given:
            is_file = not isinstance(item, str) or os.path.isfile(item) or re.search(r"^-$|/|\.[a-z]{2,4}$", item)
            for name in dict.fromkeys(self._read(item) if is_file else _words(str(item))):
                self._add_gene(name)
        if not self.genes and not self.regions:
            cause = f"nothing in the panel is in {reference.annotation_name}; its names are {some_names(self._missing)}"
            raise InputError(cause, display_name(given[0]) if len(given) == 1 else None)
        if self._missing:
            names = ", ".join(dict.fromkeys(self._missing))
            self.warnings.append(f"The reference lacks these of the panel, which were not searched: {names}.")
        self._regions, self._all = _intervals(self.regions), _intervals(self.regions + self._gene_spans)
        self._genes_of_regions = self._whole_genes(self._regions)

    def overlaps(self, starts: Ints, ends: Ints) -> list[Bools]:
        """Whether each range touches the panel at all, one of its regions, and a gene that a region touches."""
        parts = self._all, self._regions, self._genes_of_regions
        return [is_among(spans.overlapping(starts, ends)[0], len(starts)) for spans in parts]

    def _whole_genes(self, regions: Intervals) -> Intervals:
        table = self._reference.transcripts
        assert table is not None
        starts, ends = in_lanes(table.contig, table.start), in_lanes(table.contig, table.end)
        is_touched = np.isin(table.gene, table.gene[regions.overlapping(starts, ends)[0]])
        return Intervals(starts[is_touched], ends[is_touched])

    def _read(self, path: StrPath) -> list[str]:
        """The names in a file. A BED file has none, and adds its regions."""
        with open_source(path) as source:
            if kind := describe_format(source.head):
                raise InputError(f"this is {kind}, not a list of genes or a BED file", source.name)
            text = workbook_as_text(source) if is_workbook(source) else source
            lines = {number: line for number, line in text.lines() if line.strip(" \t,;")}
        found = (_BED_LINE.match(line) for line in lines.values())
        if not any(bed and self._reference.coordinates.contig_named(bed[1]) for bed in found):
            return _gene_names(list(lines.values()))
        for number, line in lines.items():
            if not re.match(r"#|track\s|browser\s", line):
                self._add_region(line, source.name, number)
        return []

    def _add_region(self, line: str, file: str, number: int) -> None:
        found = _BED_LINE.match(line)
        if not found or int(found[2]) > int(found[3]):
            raise InputError(f"{quote(line)} is not a contig, a start and an end, as in BED", file, number)
        if (contig := self._reference.coordinates.contig_numbers([found[1]])[0]) < 0:
            self._missing.append(found[1])
        else:
            self.regions.append((contig, int(found[2]), int(found[3])))

    def _add_gene(self, name: str) -> None:
        table = self._reference.transcripts
        assert table is not None
        rows = table.named(name)
        if not rows and not table.left_out(name) and (rows := table.with_synonym(name)):
            symbols = ", ".join(sorted({table.gene_names[table.gene[row]] for row in rows}))
            self.warnings.append(f"The panel's {name} was read as a synonym of {symbols}.")
        if not rows:
            self._missing.append(name)
        for row in rows:
            self.genes.add(table.gene_names[table.gene[row]])
            self._gene_spans.append((table.contig[row], table.start[row] - _GENE_MARGIN, table.end[row] + _GENE_MARGIN))


def _gene_names(lines: list[str]) -> list[str]:
    """Those of a table's column of genes, or else every word."""
    for rank, line in enumerate(lines[:_MOST_TITLE_LINES]):
        delimiter = "\t" if "\t" in line else max(",;", key=line.count)
        titles = [header_key(cell) for cell in split_line(line, delimiter)]
        columns = [titles.index(title) for title in _GENE_HEADERS if title in titles]
        if columns and len(titles) > 1:
            rows = [split_line(row, delimiter) + [""] * len(titles) for row in lines[rank + 1 :] if row[0] != "#"]
            # PanelApp's regions have no symbol. By their first cell, they are named as not searched.
            return [name for row in rows for name in _words(row[columns[0]] or row[0])]
    return [name for line in lines if header_key(line) not in _GENE_HEADERS for name in _words(line)]


def _words(line: str) -> list[str]:
    """Without a comment, or the numbers of a numbered list."""
    return [word for word in re.findall(r"\w[\w.@-]*\w|\w", line.partition("#")[0]) if not word.isdigit()]


def _intervals(spans: list[tuple[int, int, int]]) -> Intervals:
    contigs, starts, ends = np.array(spans, np.int64).reshape(-1, 3).T
    return Intervals(in_lanes(contigs, starts), in_lanes(contigs, ends))


@dataclass(frozen=True, slots=True)
class RareAllele:
    """One that has passed every filter, with its record's text."""

    # The genome's name, if it has the contig.
    contig: str
    before_info: bytes
    info: bytes
    after_info: bytes
    # Among the record's ALTs, from 0.
    rank: int
    carriers: list[int]
    frequency: float | None
    known: str | None
    # One outside the panel is kept only as a second allele, in a gene that a region touches.
    is_in_panel: bool
    is_in_region: bool


@dataclass
class Filters:
    vcf: VcfReader
    reference: Reference
    family: Family
    annotations: VcfAnnotations
    panel: Panel | None
    known: Classifications | None
    max_frequency: float
    keep_filtered: bool

    def __post_init__(self) -> None:
        # The alleles that are left after each filter.
        self.counts: Counter[str] = Counter()
        self.has_frequencies = False
        # By line and ALT, the alleles that have been passed on. Whoever takes their predictions removes them.
        self.waiting: dict[tuple[int, str], RareAllele] = {}

    def batches(self, checks: RunChecks) -> Iterator[Batch]:
        """The records that have such an allele, without their samples."""
        lines: dict[int, bytes] = {}
        size = 0
        for records in self.vcf.batches():
            checks.admit(Batch.of(records))  # so that contigs of another genome are an error, and not an empty list
            for line, alt, allele in self._passing(records):
                self.waiting[line, alt] = allele
                # Only a symbolic allele needs INFO, for its end.
                lines[line] = allele.before_info + (allele.info if b"<" in allele.before_info else b"") + b"\n"
                size += len(allele.before_info) + len(allele.info) + len(allele.after_info)
            if len(lines) >= _RECORDS_AT_ONCE or size >= _BYTES_AT_ONCE:
                yield from self._as_batches(lines)
                lines, size = {}, 0
        yield from self._as_batches(lines)

    def _as_batches(self, lines: dict[int, bytes]) -> Iterator[Batch]:
        numbers, text = np.array(list(lines)), b"".join([b"#CHROM\n", *lines.values()])
        for records in VcfReader(Source(io.BytesIO(text), self.vcf.name)).batches():
            yield Batch.of(replace(records, line=numbers[records.line - 2]))

    def _passing(self, records: VcfRecords) -> Iterator[tuple[int, str, RareAllele]]:
        self.counts["alleles"] += len(records.pos)
        is_kept = (_passes_filter(records) | self.keep_filtered)[records.record]
        self.counts["passed"] += int(is_kept.sum())
        is_in_panel, is_in_region = np.ones_like(is_kept), np.zeros_like(is_kept)
        if self.panel:
            is_in_panel, is_in_region, is_in_regions_gene = self.panel.overlaps(*self._places(records))
            is_kept &= is_in_panel | is_in_regions_gene
        self.counts["in_panel"] += int((is_kept & is_in_panel).sum())

        contigs = [self.reference.coordinates.contig_named(name) or name for name in records.contigs]
        known = self.known.among(records, np.flatnonzero(is_kept), contigs) if self.known else {}
        is_spared = np.zeros(len(is_kept), bool)
        is_spared[[allele for allele, classification in known.items() if is_pathogenic(classification)]] = True
        is_common = self.annotations.are_surely_common(records, self.max_frequency)
        is_read = is_among(records.record[is_kept & (is_spared | ~is_common)], records.n_records)
        self.has_frequencies |= bool(is_common.any())
        is_read |= not self.has_frequencies  # until one is found, those of dropped records are looked at too
        frequencies = np.full(len(is_kept), np.nan)
        frequencies[is_read[records.record]] = self.annotations.frequencies(records.keep_records(is_read))
        self.has_frequencies |= not np.isnan(frequencies).all()
        is_kept &= is_spared | ~(is_common | (frequencies > self.max_frequency))
        self.counts["rare"] += int((is_kept & is_in_panel).sum())

        firsts = records.first_alleles().tolist()
        for allele, record in zip(np.flatnonzero(is_kept).tolist(), records.record[is_kept].tolist(), strict=True):
            rank, n_alts = allele - firsts[record], firsts[record + 1] - firsts[record]
            line, after_info = int(records.line[record]), records.after_info.text(record)
            if carriers := self.family.carriers(SampleColumns(after_info), rank + 1, n_alts, line):
                frequency = float(frequencies[allele])
                if is_in_panel[allele]:
                    self.counts["carried"] += 1
                    self.counts["without_frequency"] += math.isnan(frequency)
                rare = RareAllele(
                    contig=contigs[records.contig[allele]],
                    before_info=records.before_info.text(record),
                    info=records.info.text(record),
                    after_info=after_info,
                    rank=rank,
                    carriers=carriers,
                    frequency=None if math.isnan(frequency) else frequency,
                    known=known.get(allele),
                    is_in_panel=bool(is_in_panel[allele]),
                    is_in_region=bool(is_in_region[allele]),
                )
                yield line, records.alt.text(allele).decode(errors="replace"), rare

    def _places(self, records: VcfRecords) -> tuple[Ints, Ints]:
        """The start and the end of all that each allele covers."""
        lengths = records.ref.lengths
        for allele, extent in find_extents(records).items():
            lengths[allele] = 1 + extent.length
        starts = in_lanes(self.reference.coordinates.contig_numbers(records.contigs)[records.contig], records.pos - 1)
        return starts, starts + lengths


def _passes_filter(records: VcfRecords) -> Bools:
    """For each record. FILTER is the last column before INFO."""
    buffer, _, ends = records.before_info

    def ends_with(text: bytes) -> Bools:
        return Spans(buffer, ends - len(text), ends).padded() == text

    return ends_with(b"\tPASS\t") | ends_with(b"\t.\t")
