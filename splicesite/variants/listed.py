"""Variants that come as a list or a table, each placed on the genome or given a status."""

from collections.abc import Iterator
from typing import NamedTuple

from splicesite.formats.text import Source
from splicesite.formats.variant_table import is_vcf, read_variant_table
from splicesite.genes.placing import Placed, place, place_alleles
from splicesite.genes.reference import Reference

__all__ = ["Listed", "is_vcf", "read_listed"]


class Listed(NamedTuple):
    """`line` is the row's number in a workbook, and `id` is "" if the row has none."""

    line: int
    id: str
    placed: Placed


def read_listed(source: Source, reference: Reference, sheet: str | None = None) -> Iterator[Listed]:
    """In the file's order. A bad row gets a status; only a file that can't be read as a table is an InputError."""
    for line, identity, variant in read_variant_table(source, sheet):
        placed = place(variant, reference) if isinstance(variant, str) else place_alleles(variant, reference)
        yield Listed(line, identity, placed)
