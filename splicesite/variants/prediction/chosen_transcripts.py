"""The transcripts that alleles are judged in."""

import logging
import os

import numpy as np

from splicesite.formats.files.text import StrPath, open_source
from splicesite.formats.genome.contigs import some_names
from splicesite.hgvs.transcript_choice import on_missing_contig
from splicesite.reference.genes.transcripts import TranscriptTable
from splicesite.support.arrays import Ints
from splicesite.support.errors import InputError, quote

log = logging.getLogger(__name__)

_MOST_EXPLAINED = 20


def choose_transcripts(table: TranscriptTable, choice: StrPath) -> Ints:
    """Rising rows of the table. `choice` is "mane", "all", one name, or a file of ids and genes' names."""
    if choice == "all":
        return np.arange(len(table))
    if choice == "mane":
        return np.flatnonzero(table.is_default)
    if isinstance(choice, str) and not os.path.exists(choice):
        if rows := _rows_named(table, choice)[0]:
            return np.array(rows)
        if cause := on_missing_contig(choice, table):
            raise InputError(cause)
    with open_source(choice) as source:
        lines = [line.decode(errors="replace") for _, block in source.blocks() for line in block.split(b"\n")]
    found: set[int] = set()
    unknown = []
    for line in lines:
        words = line.partition("#")[0].replace(",", " ").replace(";", " ").replace('"', " ").split()
        meant = [_rows_named(table, word) for word in words]
        # A line such as "BRCA1 NM_007294.4" asks for that transcript, and not for the gene's usual one too.
        ids = [row for rows, is_gene in meant for row in rows if not is_gene]
        found.update(ids or (row for rows, _ in meant for row in rows))
        unknown += [word for word, (rows, _) in zip(words, meant, strict=True) if not rows]
    for word in unknown[:_MOST_EXPLAINED]:
        if cause := on_missing_contig(word, table):
            log.warning("%s: %s.", source.name, cause)
    if not found:
        cause = f"the annotation has none of its transcripts or genes ({some_names(unknown)})"
        raise InputError(cause, source.name)
    if unknown:
        log.warning("%s: not in the annotation: %s.", source.name, some_names(unknown))
    return np.array(sorted(found))


def _rows_named(table: TranscriptTable, name: str) -> tuple[list[int], bool]:
    """The rows, and whether the name is a gene's. A gene stands for its default transcripts."""
    rows = table.named(name)
    if not rows and not table.left_out(name):
        rows = table.with_synonym(name)
        if len(symbols := {table[row].gene_name for row in rows}) != 1:
            return [], False
        log.warning("%s was read as a synonym of %s.", quote(name), quote(symbols.pop()))
        return [row for row in rows if table.is_default[row]], True
    genes = {gene.casefold() for row in rows for gene in (table[row].gene_name, table[row].gene_id)}
    is_gene = name.casefold() in genes or name.upper().startswith("ENSG")
    return [row for row in rows if table.is_default[row] or not is_gene], is_gene
