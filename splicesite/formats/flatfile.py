"""Sequence and transcripts from one GenBank or EMBL file."""

import io
import warnings
from collections.abc import Iterator
from typing import Any

from splicesite.formats.fasta import INVALID, Piece
from splicesite.formats.text import Source, describe_format
from splicesite.formats.transcript import Transcript, merged
from splicesite.support.errors import InputError, quote

FLAT_FORMATS = {"a GenBank file": "genbank", "an EMBL file": "embl"}
_RNAS = ("mRNA", "ncRNA", "misc_RNA", "precursor_RNA")


def read_flatfile(source: Source, translation: bytes, transcripts: list[Transcript]) -> Iterator[Piece]:
    """Yields the sequence, and appends to `transcripts` on the way."""
    seen = set()
    for line, record, text in _records(source):
        bases = text.translate(translation)
        if INVALID in bases or record.id in seen:
            raise InputError(f"the record {quote(record.id)} is repeated, or is not DNA", source.name, line)
        seen.add(record.id)
        transcripts.extend(_transcripts(record))
        yield Piece(record.id, 0, b"")
        yield Piece(record.id, 0, bases)


def _records(source: Source) -> Iterator[tuple[int, Any, bytes]]:
    from Bio import BiopythonParserWarning, SeqIO

    form = FLAT_FORMATS[describe_format(source.head) or ""]
    text, first = io.StringIO(), 0
    for number, line in source.lines():
        first = first or (number if line.strip() else 0)
        text.write(line + "\n")
        if line.startswith("//"):
            text.seek(0)
            try:
                with warnings.catch_warnings(record=True) as caught:
                    warnings.simplefilter("always", BiopythonParserWarning)
                    record = SeqIO.read(text, form)
                    bases = bytes(record.seq)
                for warning in caught:
                    if "Expected sequence length" in str(warning.message) or "feature location" in str(warning.message):
                        raise ValueError(warning.message)
            except Exception as error:  # Biopython's parser fails in many ways on damaged records
                raise InputError(f"this record cannot be read ({quote(str(error), 120)})", source.name, first) from None
            yield first, record, bases
            text, first = io.StringIO(), 0
    if first:
        raise InputError("this record is cut short: it has no closing //", source.name, first)


def _transcripts(record: Any) -> Iterator[Transcript]:
    def gene_of(feature: Any) -> str:
        return (feature.qualifiers.get("gene") or feature.qualifiers.get("locus_tag") or [""])[0]

    with_rna = {gene_of(feature) for feature in record.features if feature.type in _RNAS} - {""}
    for feature in record.features:
        gene, place = gene_of(feature), feature.location
        if feature.type not in _RNAS and (feature.type != "CDS" or gene in with_rna):
            continue
        # Trans-spliced parts, and parts in other records, are not separated by introns of this one.
        if place is None or place.strand not in (1, -1) or any(part.ref for part in place.parts):
            continue
        exons = merged((int(part.start), int(part.end)) for part in place.parts)
        gene = gene or f"{feature.type}_{exons[0][0] + 1}"
        if "trans_splicing" not in feature.qualifiers:
            yield Transcript(record.id, "+" if place.strand == 1 else "-", gene, gene, exons)
