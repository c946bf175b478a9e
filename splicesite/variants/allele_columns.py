"""The columns that say which allele a row is about, as the input gave them."""

import logging
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from urllib.parse import unquote

import numpy as np

from splicesite.formats.pieces import repeated
from splicesite.formats.spans import Spans
from splicesite.formats.typed_columns import Column, IntegerColumn, TextColumn, TextStyle, as_lines
from splicesite.formats.vcf.info import InfoEntries, entry_keys, escape, escaped_alleles, info_values
from splicesite.formats.vcf.reader import VcfReader
from splicesite.formats.vcf.records import VcfRecords
from splicesite.support.arrays import Ints
from splicesite.variants.alleles.batch import Batch
from splicesite.variants.alleles.statuses import OK

log = logging.getLogger(__name__)

# It gives each allele of some records its own value of one INFO key.
KeyReader = Callable[[VcfRecords], list[bytes | None]]


def allele_columns(batch: Batch, alleles: Ints, blank_unplaced: bool) -> dict[str, Column]:
    """For one row an entry of `alleles`. A name that could not be placed has "." and 0, or else blanks."""
    records = batch.records
    is_blank = ((records.pos == 0) & (batch.status != OK) & blank_unplaced)[alleles]
    contigs = Spans.of([name.encode() for name in records.contigs])
    return {
        "chrom": TextColumn(contigs.take(records.contig[alleles]), is_blank),
        "pos": IntegerColumn(records.pos[alleles], is_blank),
        "ref": TextColumn(records.ref.take(alleles), is_blank),
        "alt": TextColumn(records.alt.take(alleles), is_blank),
        "id": TextColumn(records.id.take(alleles), np.zeros(len(alleles), bool)),
    }


def kept_titles(titles: Sequence[str], ours: Sequence[str]) -> list[str]:
    """The headers of a table's own columns in the summary, where no two may be the same."""
    taken = list(ours)
    for number, title in enumerate(titles, 1):
        title = title or f"column_{number}"
        while title in taken:
            title = f"input_{title}"
        taken.append(title)
    return taken[len(ours) :]


def kept_columns(batch: Batch, alleles: Ints) -> list[Column]:
    """An empty cell stays empty."""
    return [TextColumn(cells.take(alleles), np.zeros(len(alleles), bool)) for cells in batch.cells]


def key_readers(vcf: VcfReader, keys: Sequence[str]) -> dict[str, KeyReader]:
    """For the INFO keys that are to be kept. One that the header doesn't declare is taken whole."""
    numbers, with_entries = vcf.info_numbers(), entry_keys(vcf.header)
    readers: dict[str, KeyReader] = {}
    for name in keys:
        key = name.encode()
        if key not in numbers:
            log.warning("%s: the header doesn't declare the INFO key %s.", vcf.name, name)
        if key in with_entries:
            readers[name] = with_entries[key].values
        else:
            readers[name] = partial(info_values, key=key, number=numbers.get(key, "."))
    return readers


def info_column(records: VcfRecords, read: KeyReader, alleles: Ints) -> TextColumn:
    texts = Spans.of_texts([unquote((value or b"").decode(errors="replace")) for value in read(records)])
    return TextColumn.unless_empty(texts.take(alleles))


def as_info_entries(
    key: bytes, records: VcfRecords, alleles: Ints, columns: Iterable[Column], absent: str
) -> InfoEntries:
    """An entry for each row: its ALT, and then the columns, joined by |."""
    fields = Spans.of_lines(as_lines(columns, len(alleles), TextStyle(b"|", absent, escape)))
    parts = [escaped_alleles(records.alt).take(alleles), repeated(b"|", len(alleles)), fields]
    return InfoEntries(key, records.record[alleles], parts)
