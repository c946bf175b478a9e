"""Annotations with one transcript a line: BED12, and genePred with its kin refGene, refFlat and knownGene."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

from splicesite.formats.annotation.notes import NO_STRAND, Notes, is_comment
from splicesite.formats.annotation.transcript import MAX_POSITION, Transcript, merged, without_copy_number
from splicesite.support.errors import quote

ReadRow = Callable[[list[str]], Transcript]

_STRANDS = ("+", "-", ".")
_CDS_STATES = ("none", "unk", "incmpl", "cmpl")


def split_row(line: str) -> list[str]:
    """BED may be separated by spaces. A spreadsheet puts quotes around the lists."""
    return [field.strip(' "') for field in line.split("\t")] if "\t" in line.strip() else line.split()


def row_reader(line: str) -> ReadRow | None:
    """How to read a table that has such a line. None if it is of neither kind."""
    fields = split_row(line)
    is_number = [field.isdigit() for field in fields] + [False] * 9
    for strand in (2, 3):
        if all(is_number[strand + 1 : strand + 6]) and fields[strand] in _STRANDS:
            return _read_gene_pred if strand == 2 else _read_prefixed_gene_pred
    is_gff = is_number[3] and is_number[4] and len(fields) > 6 and fields[6] in _STRANDS
    return _read_bed if is_number[1] and is_number[2] and not is_gff else None


def read_table(lines: Iterable[tuple[int, str]], read_row: ReadRow, notes: Notes) -> Iterator[Transcript]:
    n_read, is_first = 0, True
    for number, line in lines:
        if is_comment(line):
            continue
        fields = split_row(line)
        is_header, is_first = is_first and bool({"chromStart", "txStart"} & set(fields)), False
        if is_header:
            continue
        try:
            transcript = read_row(fields)
        except ValueError as error:
            notes.fault(number, str(error))
            continue
        if transcript.strand == ".":
            notes.add(NO_STRAND, f"line {number}")
        else:
            n_read += 1
            yield transcript
    notes.refuse_if_unusable(n_read, n_read, "there are no transcripts in this annotation")


def _read_bed(fields: list[str]) -> Transcript:
    if len(fields) < 12:
        raise ValueError(f"BED needs 12 columns to give a transcript's exons, and this row has {len(fields)}")
    start, end, count = _numbers([fields[1], fields[2], fields[9]])
    thick_start, thick_end = (0, 0) if fields[6] == fields[7] else _numbers(fields[6:8])
    sizes, offsets = _listed(fields[10], count), _listed(fields[11], count)
    exons = [(start + offset, start + offset + size) for offset, size in zip(offsets, sizes, strict=True)]
    gene, frames = "", ""
    if len(fields) >= 19 and fields[13] in _CDS_STATES:  # bigGenePred
        gene, frames = fields[18] or fields[12], fields[15]
    return _transcript(fields[3], gene, fields[0], fields[5], (start, end), (thick_start, thick_end), exons, frames)


def _read_gene_pred(fields: list[str], gene: str = "") -> Transcript:
    if len(fields) < 10:
        raise ValueError("this row of genePred ends before its exonEnds")
    start, end, cds_start, cds_end, count = _numbers(fields[3:8])
    exons = list(zip(_listed(fields[8], count), _listed(fields[9], count), strict=True))
    # The extended form goes on with a score and the gene. In knownGene those columns hold other ids.
    if len(fields) > 11 and re.fullmatch(r"-?\d+", fields[10]):
        gene = fields[11] or gene
    frames = fields[14] if len(fields) > 14 and fields[12] in _CDS_STATES else ""
    return _transcript(fields[0], gene, fields[1], fields[2], (start, end), (cds_start, cds_end), exons, frames)


def _read_prefixed_gene_pred(fields: list[str]) -> Transcript:
    """refGene starts with the number of a bin, and refFlat with the gene."""
    return _read_gene_pred(fields[1:], "" if fields[0].isdigit() else fields[0])


def _transcript(
    name: str,
    gene: str,
    contig: str,
    strand: str,
    span: tuple[int, int],
    cds: tuple[int, int],
    exons: list[tuple[int, int]],
    frames: str,
) -> Transcript:
    if strand not in _STRANDS:
        raise ValueError(f"the strand is {quote(strand)}, not +, - or a dot")
    ordered = sorted(exons)
    if any(start >= end for start, end in exons) or any(a[1] > b[0] for a, b in pairwise(ordered)):
        raise ValueError("its exons are empty or overlap")
    if (ordered[0][0], ordered[-1][1]) != span or span[1] >= MAX_POSITION:
        raise ValueError(f"its exons run from {ordered[0][0]} to {ordered[-1][1]}, and not {span[0]} to {span[1]}")
    name = name if name.strip(".") else f"{contig}:{span[0] + 1}-{span[1]}"
    transcript = Transcript(contig, strand, gene or name, gene or name, merged(ordered), without_copy_number(name))
    first, last = max(cds[0], span[0]), min(cds[1], span[1])
    if first >= last:
        return transcript
    # A frame counts the bases of the codon that came before, and a phase those that are left.
    coding = [frame for frame in frames.split(",") if frame in ("0", "1", "2")]
    phase = -int(coding[0 if strand == "+" else -1]) % 3 if coding else 0
    return transcript._replace(cds=(first, last), cds_phase=phase)


def _numbers(fields: list[str]) -> list[int]:
    for field in fields:
        if not (field.isdecimal() and len(field) < 20):
            raise ValueError(f"{quote(field)} is not a whole number")
    return list(map(int, fields))


def _listed(field: str, count: int) -> list[int]:
    numbers = _numbers(field.replace(" ", "").rstrip(",").split(","))
    if len(numbers) != count:
        raise ValueError(f"it should have {count} exons, but lists {len(numbers)} in {quote(field)}")
    return numbers
