"""Variants that come as a list or a table, each placed on the genome or given a status."""

import logging
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from splicesite.formats.files.text import Source
from splicesite.formats.spans import Spans
from splicesite.formats.vcf.records import VcfRecords
from splicesite.hgvs.placing import Placed
from splicesite.hgvs.transcript_choice import DEFAULT_RULE, READ_ON_DEFAULT
from splicesite.reference.reference import Reference
from splicesite.support.errors import InputError, quote
from splicesite.variants.alleles.batch import BY_POSITION, BY_TRANSCRIPT, NO_TRANSCRIPT, Batch
from splicesite.variants.alleles.checks import RunChecks
from splicesite.variants.alleles.statuses import STATUS
from splicesite.variants.alleles.tables.reconciling import Reconciler
from splicesite.variants.alleles.tables.table import VariantTable

log = logging.getLogger(__name__)

_ROWS_AT_ONCE = 5000
_MOST_WARNINGS = 5
_LONGEST_ID = 1000
_COLUMNS = b"#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO"


class NamedVariant(NamedTuple):
    """`line` is the row's number in a workbook, and `id` is "" if the row has none."""

    line: int
    id: str
    placed: Placed
    sample: str = ""
    # Whether it was placed along a contig. That goes without saying for one with no transcript.
    is_by_position: bool = False
    cells: Sequence[str] = ()


def read_named_variants(source: Source, reference: Reference, sheet: str | None = None) -> Iterator[NamedVariant]:
    """In the file's order. A bad row gets a status; only a file that can't be read as a table is an InputError."""
    return place_rows(VariantTable(source, reference, sheet), reference)


def place_rows(table: VariantTable, reference: Reference, follows_transcripts: bool = True) -> Iterator[NamedVariant]:
    reconcile = Reconciler(reference, follows_transcripts)
    for record in table.records():
        placed, is_by_position = reconcile(record)
        yield NamedVariant(record.line, record.id, placed, record.sample, is_by_position, record.cells)


def check_assembly(rows: Sequence[NamedVariant], reference: Reference, name: str) -> None:
    """Stop as a run does, for variants that are told one by one."""
    if rows:
        checks = RunChecks(name, reference, strict=False)
        checks.admit(as_batch(rows))
        checks.check_stated_assemblies()


def as_batch(rows: Sequence[NamedVariant], n_kept_columns: int = 0) -> Batch:
    """A name stands in for no id. A variant that has no place gets "." and 0 for one, as in a VCF."""
    placed = [row.placed for row in rows]
    ids = [(row.id or row.placed.name)[:_LONGEST_ID] for row in rows]
    contigs, positions = [variant.contig or "." for variant in placed], [variant.pos or 0 for variant in placed]
    refs, alts = [variant.ref or "." for variant in placed], [variant.alt or "." for variant in placed]
    return Batch(
        VcfRecords.of([row.line for row in rows], contigs, positions, ids, refs, alts),
        np.array([STATUS[variant.status] for variant in placed]),
        np.array([NO_TRANSCRIPT if variant.transcript is None else variant.transcript for variant in placed]),
        Spans.of_texts([_note(row) for row in rows]),
        Spans.of_texts([row.sample for row in rows]),
        np.where([row.is_by_position or row.placed.transcript is None for row in rows], BY_POSITION, BY_TRANSCRIPT),
        tuple(map(Spans.of_texts, zip(*(_fitted(row.cells, n_kept_columns) for row in rows), strict=True))),
    )


def _fitted(cells: Sequence[str], width: int) -> list[str]:
    """The last column takes what runs on past it."""
    if not width:
        return []
    return [*cells[: width - 1], " ".join(cells[width - 1 :]).strip(), *[""] * width][:width]


def _remark(placed: Placed) -> str:
    return f"{placed.message} {placed.warning}".strip()


def _note(row: NamedVariant) -> str:
    """A row that has an id and no place would otherwise not show which variant it was."""
    name = f"{quote(row.placed.name, 100)}: " if row.id and row.placed.status != "ok" else ""
    return name + _remark(row.placed)


class ListReader:
    """Reads a list or a table as `VcfReader` reads a VCF."""

    def __init__(
        self,
        name: str,
        rows: Iterator[NamedVariant],
        reference: Reference,
        *,
        strict: bool,
        kept_titles: Sequence[str],
        is_for_vcf: bool,
    ) -> None:
        """`kept_titles` has the header of each column, if the cells are to be kept.

        A VCF has no record for a variant with no place, so for one of those each gets a warning.
        """
        self.name, self._rows, self._reference, self._strict = name, rows, reference, strict
        self.kept_titles, self._is_for_vcf = kept_titles, is_for_vcf
        self.n_placed = 0

    def header_with(self, definitions: Sequence[bytes]) -> bytes:
        lengths = self._reference.genome.lengths
        contigs = (f"##contig=<ID={name},length={length}>".encode() for name, length in lengths.items())
        return b"\n".join(chain([b"##fileformat=VCFv4.2"], contigs, definitions, [_COLUMNS, b""]))

    def batches(self) -> Iterator[Batch]:
        n_remarks = n_unplaced = n_on_default = 0
        while rows := list(islice(self._rows, _ROWS_AT_ONCE)):
            for line, _, placed, *_ in rows:
                if self._strict and placed.status != "ok":
                    raise InputError(f"{quote(placed.name)}: {placed.message}", self.name, line)
                self.n_placed += placed.status == "ok"
                remark, is_on_default = READ_ON_DEFAULT.subn("", _remark(placed))
                n_on_default += is_on_default
                if self._is_for_vcf and placed.status != "ok":
                    n_unplaced += 1
                    log.warning("%s, line %d: %s: %s", self.name, line, quote(placed.name, _LONGEST_ID), remark)
                elif remark:
                    n_remarks += 1
                    if n_remarks <= _MOST_WARNINGS:
                        log.warning("%s, line %d: %s: %s", self.name, line, quote(placed.name), remark)
            yield as_batch(rows, len(self.kept_titles))
        if n_on_default:
            log.warning("%s: %s", self.name, DEFAULT_RULE)
        if n_unplaced:
            log.warning(
                "%s: variants with no place, told above and left out of the VCF: %s.", self.name, f"{n_unplaced:,}"
            )
        if n_remarks > _MOST_WARNINGS:
            more = f"{n_remarks - _MOST_WARNINGS:,}"
            log.warning("%s: %s more rows have a remark. The summary's note column has them all.", self.name, more)
