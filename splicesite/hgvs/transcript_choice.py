"""The transcript that a name means, from the accessions and symbols before its "c."."""

import re

from splicesite.formats.genome.contigs import plain_name
from splicesite.hgvs.changes import Unplaced
from splicesite.reference.genes.name_index import mane_accessions
from splicesite.reference.genes.transcripts import PLUS_CLINICAL, TranscriptTable
from splicesite.reference.reference import Reference
from splicesite.support.errors import quote

# A list says this once, in place of the warning that `READ_ON_DEFAULT` finds in each row.
DEFAULT_RULE = (
    "A name with only a gene was read on its MANE Select transcript or, if the annotation has none, on its canonical "
    "or longest coding one."
)
READ_ON_DEFAULT = re.compile(r"'[^']*' has \d+ transcripts, and the name was read on '[^']*'\. ?")
_MOST_REFERENCES = 4
# In these, what follows the full stop is a version. In other ids, such as AT1G01010.2, it tells isoforms apart.
_ACCESSION = re.compile(r"([NX][MR]_\d+|ENS[A-Z]*T\d+|LRG_\d+t\d+)(?:\.(\d+)(?:_\w+)?)?", re.IGNORECASE)
_GENOMIC = re.compile(r"(?:N[CGTW]_\d+|LRG_\d+|GRC[a-z]\d+|hg\d+)(?:\.p?\d+)?", re.IGNORECASE)
_CHROMOSOME = re.compile(r"\d+[a-z]?|[ivx]+|[wz]|mt|nc_\d+")


def choose_transcript(references: list[str], reference: Reference) -> tuple[int, list[str]]:
    """A row of the transcript table, and warnings."""
    table = reference.transcripts
    if table is None:
        raise Unplaced("no_annotation", "A c. or n. name needs an annotation; give one, or give the position.")
    if len(references) > _MOST_REFERENCES:
        raise Unplaced("unreadable_name", "Too much comes before the change; give one transcript or gene, and a colon.")
    found = {word: table.named(word) for word in references}
    ids = [word for word, rows in found.items() if _ACCESSION.fullmatch(word) or _is_id(word, rows, table)]
    genes = [word for word, rows in found.items() if word not in ids and _is_gene(word, rows, table)]
    others = [word for word in found if word not in ids and word not in genes]
    unknown = [word for word in others if not _GENOMIC.fullmatch(word) and not reference.match_contig(word)]
    warnings = []
    for word in [word for word in ids if not found[word]]:
        found[word], warning = _mane_twin(word, table)
        warnings.append(warning)
    if ids:
        # An old symbol of the transcript's gene may be another gene's today.
        rows = found[ids[0]]
        genes = [word for word in genes if not _is_synonym(word, rows, table)]
        unknown = [word for word in unknown if not _is_synonym(word, rows, table)]
    else:
        for word in unknown:
            found[word], warning = _old_symbol(word, table)
            warnings.append(warning)
        genes, unknown = genes + unknown, []
    if not ids and not genes:
        raise Unplaced("no_transcript", "The name has no transcript; put one or a gene before it, as in GENE:c.88G>A.")

    rows = sorted(set.intersection(*(set(found[word]) for word in [*ids, *genes])))
    if not rows:
        listed = " and ".join(map(quote, [*ids, *genes]))
        raise Unplaced("gene_mismatch", f"{listed} do not go together in the annotation; give just the right one.")
    row, remarks = _best(rows, table, quote([*ids, *genes][0]), is_gene=not ids)
    warnings += remarks if ids else remarks + _mane_elsewhere(genes[0], row, table)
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


def _is_synonym(word: str, rows: list[int], table: TranscriptTable) -> bool:
    return any(word.casefold() in table[row].gene_synonyms.casefold().split(",") for row in rows)


def on_missing_contig(name: str, table: TranscriptTable) -> str:
    """Why a transcript or a gene of the annotation can't be used, and what to get; or nothing."""
    if not (left_out := table.left_out(name)):
        return ""
    contig = min((transcript.contig for transcript in left_out), key=_contig_rank)
    what = "that chromosome" if _contig_rank(contig) < 2 else "its assembly's patches and alternate haplotypes"
    return f"{quote(name)} lies on {quote(contig, 60)}, which the genome lacks; get a genome with {what}"


def _unknown(word: str, table: TranscriptTable, hint: str = "") -> Unplaced:
    cause = f"The annotation has no transcript or gene {quote(word)}{hint}; use an annotation that has it"
    return Unplaced("unknown_transcript", f"{on_missing_contig(word, table) or cause}, or give the position.")


def _mane_twin(word: str, table: TranscriptTable) -> tuple[list[int], str]:
    """RefSeq's and Ensembl's records of a MANE transcript are one sequence, but only at MANE's versions."""
    accessions = mane_accessions(word)
    if accessions is None or table.left_out(word) or not (rows := table.named(accessions[1])):
        raise _unknown(word, table)
    accession, twin = accessions
    if not (exact := [row for row in rows if re.match(rf"{re.escape(twin)}(_|$)", table[row].id)]):
        raise _unknown(word, table, f", only {quote(table[rows[0]].id)}, another version of its MANE twin {twin}")
    warning = f"{quote(word)} is not in the annotation, and was read on {twin}, the MANE twin of {accession}."
    return exact, warning + (" Its numbering may differ." if _other_version(word, [accession]) else "")


def _old_symbol(word: str, table: TranscriptTable) -> tuple[list[int], str]:
    rows = [] if table.left_out(word) else table.with_synonym(word)
    symbols = sorted({table.gene_names[table.gene[row]] for row in rows})
    if not symbols:
        raise _unknown(word, table)
    if len(symbols) > 1:
        cause = f"{quote(word)} is a synonym of {' and '.join(map(quote, symbols[:4]))}"
        raise Unplaced("ambiguous_name", f"{cause}; give the gene's present symbol, or a transcript.")
    return rows, f"{quote(word)} was read as a synonym of {quote(symbols[0])}."


def _contig_rank(contig: str) -> int:
    """A chromosome comes first; then Y, whose ends are copies of X's; then haplotypes, patches and scaffolds."""
    name = plain_name(contig)
    return 1 if name == "y" else 0 if _CHROMOSOME.fullmatch(name) else 2


def _best(rows: list[int], table: TranscriptTable, name: str, is_gene: bool) -> tuple[int, list[str]]:
    """Of copies on several contigs, the one that ranks first, and then the first in the genome."""
    ranks = [_contig_rank(table.contigs[table.contig[row]]) for row in rows]
    n_places = len(set(table.gene[rows].tolist()))
    rows = [row for row, rank in zip(rows, ranks, strict=True) if rank == min(ranks)]
    defaults = [row for row in rows if table.is_default[row]] or rows
    main = [row for row in defaults if PLUS_CLINICAL.isdisjoint(table[row].tags)] or defaults
    chosen = [row for row in defaults if "MANE_Select" in table[row].tags] or main
    first = table[chosen[0]]
    if len({(table[row].id or str(row)).partition(".")[0] for row in chosen}) > 1 and is_gene:
        cause = f"{len(chosen)} genes of the annotation are called {name}"
        raise Unplaced("ambiguous_name", f"{cause}; give a transcript, such as {quote(first.id)}.")
    warnings = []
    if is_gene and len(rows) > len(chosen):
        warnings.append(f"{name} has {len(rows)} transcripts, and the name was read on {quote(first.id)}.")
    if len(chosen) > 1:
        warnings.append(f"{name} is in {len(chosen)} places, and the first, on {quote(first.contig)}, was used.")
    elif max(ranks) > min(ranks):
        warnings.append(f"{name} is in {n_places} places, and the one on {quote(first.contig)} was used.")
    return chosen[0], warnings


def _mane_elsewhere(symbol: str, row: int, table: TranscriptTable) -> list[str]:
    """Where the chromosome has an error, MANE's transcript lies on the patch that mends it."""
    if table.is_mane[row]:
        return []
    in_genome = [table[other] for other in table.named(symbol) if table.is_mane[other]]
    left_out = [other for other in table.left_out(symbol) if table.counts_as_mane(other)]
    if not in_genome and not left_out:
        return []
    mane = min(in_genome or left_out, key=lambda other: "MANE_Select" not in other.tags)
    where = quote(mane.contig, 60) + ("" if in_genome else ", which the genome lacks")
    advice = " To read the name on MANE's, give that accession." if in_genome else ""
    return [f"Its MANE transcript {quote(mane.id)} lies on {where}, so {quote(table[row].id)} was used.{advice}"]


def _other_version(word: str, known_ids: list[str]) -> list[str]:
    """The transcript's own id comes first, and decides."""
    asked = _ACCESSION.fullmatch(word)
    for known in filter(None, map(_ACCESSION.fullmatch, known_ids)):
        if asked and asked[1].upper() == known[1].upper() and asked[2] and known[2]:
            warning = f"The annotation has {known[0]}, not version {asked[2]}, and its numbering may differ."
            return [] if asked[2] == known[2] else [warning]
    return []
