"""The transcript that a name means, from the accessions and symbols before its "c."."""

import re

from splicesite.hgvs.changes import Unplaced
from splicesite.reference.reference import Reference
from splicesite.reference.transcripts import TranscriptTable
from splicesite.support.errors import quote

_MOST_REFERENCES = 4
# In these, what follows the full stop is a version. In other ids, such as AT1G01010.2, it tells isoforms apart.
_ACCESSION = re.compile(r"([NX][MR]_\d+|ENS[A-Z]*T\d+|LRG_\d+t\d+)(?:\.(\d+)(?:_\w+)?)?", re.IGNORECASE)
_GENOMIC = re.compile(r"(?:N[CGTW]_\d+|LRG_\d+|GRC[a-z]\d+|hg\d+)(?:\.p?\d+)?", re.IGNORECASE)


def choose_transcript(references: list[str], reference: Reference) -> tuple[int, list[str]]:
    """A row of the transcript table, and warnings."""
    table = reference.transcripts
    if table is None:
        raise Unplaced("no_annotation", "A c. or n. name needs an annotation; give one, or give the position.")
    if len(references) > _MOST_REFERENCES:
        raise Unplaced("unreadable_name", "Too much comes before the change; give one transcript or gene, and a colon.")
    found = {word: table.named(word) for word in references}
    ids = [word for word, rows in found.items() if _ACCESSION.fullmatch(word) or _is_id(word, rows, table)]
    genes = {word: rows for word, rows in found.items() if word not in ids and _is_gene(word, rows, table)}
    others = [word for word in found if word not in ids and word not in genes]
    unknown = [word for word in others if not _GENOMIC.fullmatch(word) and not reference.match_contig(word)]
    missing = [word for word in ids if not found[word]] or ([] if ids else unknown)
    if missing:
        cause = f"The annotation has no transcript or gene {quote(missing[0])}"
        raise Unplaced("unknown_transcript", f"{cause}; use an annotation that has it, or give the position.")
    if not ids and not genes:
        raise Unplaced("no_transcript", "The name has no transcript; put one or a gene before it, as in GENE:c.88G>A.")

    rows = sorted(set.intersection(*(set(found[word]) for word in [*ids, *genes])))
    if not rows:
        listed = " and ".join(map(quote, [*ids, *genes]))
        raise Unplaced("gene_mismatch", f"{listed} do not go together in the annotation; give just the right one.")
    row, warnings = _best(rows, table, quote([*ids, *genes][0]), is_gene=not ids)
    warnings += [f"{quote(word)} is not in the annotation, and was passed over." for word in unknown]
    for word in ids:
        warnings += _other_version(word, [table[row].id, *table[row].other_ids])
    return row, warnings


def _is_id(word: str, rows: list[int], table: TranscriptTable) -> bool:
    ids = {known.casefold() for row in rows for known in (table[row].id, *table[row].other_ids)}
    return word.casefold() in ids


def _is_gene(word: str, rows: list[int], table: TranscriptTable) -> bool:
    """The table also answers for an id with another ending, which would be another isoform."""
    names = {known.casefold() for row in rows for known in (table[row].gene_name, table[row].gene_id)}
    is_versioned = "." in word and not word.upper().startswith("ENS")
    return bool(rows) and (word.casefold() in names or not is_versioned)


def _best(rows: list[int], table: TranscriptTable, name: str, is_gene: bool) -> tuple[int, list[str]]:
    """Of copies on several contigs, such as X and Y or a chromosome and its patch, the first in the genome."""
    defaults = [row for row in rows if table.is_default[row]] or rows
    chosen = [row for row in defaults if "MANE_Select" in table[row].tags] or defaults
    first = table[chosen[0]]
    if len({(table[row].id or str(row)).partition(".")[0] for row in chosen}) > 1 and is_gene:
        cause = f"{len(chosen)} genes of the annotation are called {name}"
        raise Unplaced("ambiguous_name", f"{cause}; give a transcript, such as {quote(first.id)}.")
    warnings = []
    if is_gene and len(rows) > len(chosen):
        warnings.append(f"{name} has {len(rows)} transcripts, and the name was read on {quote(first.id)}.")
    if len(chosen) > 1:
        warnings.append(f"{name} is in {len(chosen)} places, and the first, on {quote(first.contig)}, was used.")
    return chosen[0], warnings


def _other_version(word: str, known_ids: list[str]) -> list[str]:
    asked = _ACCESSION.fullmatch(word)
    for known in filter(None, map(_ACCESSION.fullmatch, known_ids)):
        if asked and asked[1].upper() == known[1].upper() and asked[2] and known[2] and asked[2] != known[2]:
            return [f"The annotation has {known[0]}, not version {asked[2]}, and its numbering may differ."]
    return []
