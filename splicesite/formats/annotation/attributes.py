"""The ninth column of GTF and GFF."""

import re
from functools import lru_cache

# Keys are compared in lower case. Only these are kept.
_SINGLE = {"id", "parent", "name", "gene", "gene_name", "gene_id", "geneid", "locus", "locus_tag", "exception"}
_SINGLE |= {"transcript_id", "transcript", "cds", "transcript_version", "version", "note"}
_SINGLE |= {"gene_biotype", "gene_type", "biotype", "pseudo"}
# The keys that give a transcript's accessions in other databases, or in the annotation that it was lifted from.
TWIN_KEYS = ("mane_refseq", "mane_ensembl", "db_xref", "dbxref", "source_transcript", "alias")
_LISTED = {"tag", "gene_synonym", *TWIN_KEYS}

_IS_GFF3 = re.compile(r'(?:[\s;]*|[^\s=;"]+;)[^\s=;"]+\s*=')


def parse_attributes(text: str) -> tuple[dict[str, str], bool]:
    """The values by key, and whether they are written as in GFF3, whose escapes are left in.

    The values of a key that may be repeated are joined by commas. A lone word, as in GFF1, has the key "group".
    """
    text = text.strip()
    if text.startswith('"') and text.endswith('"'):  # a spreadsheet's quoting
        text = text[1:-1].replace('""', '"')
    if _IS_GFF3.match(text):
        return _gff3_values(text), True
    return _gtf_values(text), False


def _gff3_values(text: str) -> dict[str, str]:
    values: dict[str, str] = {}
    for pair in text.split(";"):
        spelling, _, value = pair.partition("=")
        if key := _known_key(spelling):
            value = value.strip(' "')
            values[key] = f"{values[key]},{value}" if key in values and (key in _LISTED or key == "parent") else value
    return values


@lru_cache(1024)
def _known_key(spelling: str) -> str:
    key = spelling.strip().lower()
    return key if key in _SINGLE or key in _LISTED else ""


def _gtf_values(text: str) -> dict[str, str]:
    if "\\" in text:
        text = re.sub(r'\\"(?!;|$)', "'", text)
    # Odd pieces are inside quotes, where a semicolon means nothing.
    pieces = text.split('"')
    unquoted, places = _gtf_layout('"'.join(pieces[::2]), len(pieces) // 2)
    values = unquoted.copy()
    for key, place in places:
        values[key] = f"{values[key]},{pieces[place]}" if key in values else pieces[place].strip()
    return values


@lru_cache(4096)
def _gtf_layout(outside_quotes: str, n_quoted: int) -> tuple[dict[str, str], list[tuple[str, int]]]:
    """The values that have no quotes, and which piece holds each of the others. Most rows of a file share a layout."""
    unquoted: dict[str, str] = {}
    places: list[tuple[str, int]] = []
    if not n_quoted and len(words := outside_quotes.partition("#")[0].replace(";", " ").split()) == 1:
        return {"group": words[0]} if words[0] != "." else {}, places
    seen = set()
    for number, piece in enumerate(outside_quotes.split('"')):
        piece, *comment = re.split(r"(?:^|(?<=[\s;]))#", piece, maxsplit=1)
        statements = [statement.split() for statement in piece.split(";")]
        if number < n_quoted and statements[-1] and not comment:
            key = _known_key(statements[-1].pop())
            if key in _LISTED or (key and key not in seen):
                places.append((key, 2 * number + 1))
                seen.add(key)
        for words in statements:
            if len(words) > 1 and (key := _known_key(words[0])):
                value = words[1].strip("'")
                if key not in seen:
                    unquoted[key] = value
                    seen.add(key)
                elif key in _LISTED and key in unquoted:
                    unquoted[key] += f",{value}"
        if comment:
            break
    return unquoted, places
