"""What the text in the box is: sequences, variants, or some of each."""

import io
import os
import re
from collections.abc import Iterable
from typing import NamedTuple

from splicesite.formats.files.text import Source
from splicesite.hgvs.placing import place
from splicesite.reference.reference import Reference
from splicesite.support.errors import InputError
from splicesite.variants.alleles.named import NamedVariant, check_assembly, read_named_variants
from splicesite.variants.alleles.tables.headers import n_known_headers

MOST_CHARACTERS, MOST_ENTRIES, MOST_ALLELE_BASES = 50_000, 500, 300_000
_BASES = r"[ACGTUN|/^]{5,}"
# A sequence, perhaps after a label, and perhaps followed by the same with a variant in it.
_SEQUENCE = re.compile(
    rf"(?:(?P<label>[^\s,;]{{1,100}})[\s,;]+)??(?P<bases>{_BASES})(?:[\s>→]+(?P<alt>{_BASES}))?", re.I
)
_STATES_ASSEMBLY = re.compile(r"## ?(assembly|reference)\b", re.I)


class TooLarge(Exception):
    """Its text says which limit was passed."""


class OtherAssembly(Exception):
    """Its text says why the variants seem to be on another assembly than the genome."""


class Candidate(NamedTuple):
    label: str
    bases: str
    alt: str | None = None

    @property
    def query(self) -> str:
        return f"{self.bases} {self.alt}" if self.alt else self.bases


class Query(NamedTuple):
    candidates: list[Candidate]
    # The lines that are not sequences.
    lines: list[str]


def read_query(text: str) -> Query:
    if len(text) > MOST_CHARACTERS:
        raise TooLarge(f"The box takes up to {MOST_CHARACTERS:,} characters, and this has {len(text):,}.")
    query, is_in_record = Query([], []), False
    for line in filter(None, map(str.strip, text.splitlines())):
        found = _SEQUENCE.fullmatch(line)
        if line.startswith(">"):
            query.candidates.append(Candidate(line[1:].strip()[:100], ""))
            is_in_record = True
        elif is_in_record and line.isalpha():
            query.candidates[-1] = query.candidates[-1]._replace(bases=query.candidates[-1].bases + line)
        elif found:
            query.candidates.append(Candidate(found["label"] or "", found["bases"], found["alt"]))
            is_in_record = False
        elif not line.startswith("##") or _STATES_ASSEMBLY.match(line):
            query.lines.append(line)
            is_in_record = False
    if (count := len(query.candidates) + len(query.lines)) > MOST_ENTRIES:
        raise TooLarge(f"The box takes up to {MOST_ENTRIES:,} lines, and this has {count:,}.")
    return query


def place_lines(lines: list[str], reference: Reference) -> list[NamedVariant]:
    rows = _as_list_or_table(lines, reference)
    try:
        check_assembly(rows, reference, "The box")
    except InputError as error:
        path = reference.genome.name  # the page never shows the server's folders
        raise OtherAssembly(str(error).replace(path, os.path.basename(path))) from None
    return rows


def _as_list_or_table(lines: list[str], reference: Reference) -> list[NamedVariant]:
    """One name a line or, if more of them can be placed that way, a table with or without its header."""
    names = _within_limits(_place_line(number, line, reference) for number, line in enumerate(lines, 1))
    if all(row.placed.status != "unreadable_name" for row in names):
        return names
    text = "\n".join(lines).replace("#CHROM", "CHROM", 1).encode(errors="replace")
    try:
        rows = _within_limits(read_named_variants(Source(io.BytesIO(text), "the box"), reference))
    except InputError:
        return names
    if any(row.placed.status == "other_assembly" for row in rows):  # a title or a header may have said so
        return rows
    has_header = n_known_headers(re.split(r"[\s,;#]+", lines[0])) > 0 or lines[0].startswith("##")
    return rows if _n_placed(rows) + has_header > _n_placed(names) else names


def _place_line(number: int, line: str, reference: Reference) -> NamedVariant:
    """Of cells pasted from a spreadsheet, the first is an id unless it names a contig, a gene or a transcript."""
    first, tab, rest = line.partition("\t")
    is_known = reference.match_contig(first) or (reference.transcripts and reference.transcripts.named(first))
    if tab and not is_known and (placed := place(rest, reference)).status not in ("unreadable_name", "no_transcript"):
        return NamedVariant(number, first, placed)
    return NamedVariant(number, "", place(line, reference))


def _n_placed(rows: list[NamedVariant]) -> int:
    """One whose REF differs counts too, or a table on the wrong assembly would pass for lines that can't be read."""
    return sum(row.placed.status in ("ok", "ref_mismatch") for row in rows)


def _within_limits(rows: Iterable[NamedVariant]) -> list[NamedVariant]:
    kept, n_bases = [], 0
    for row in rows:
        kept.append(row)
        n_bases += len(row.placed.ref or "") + len(row.placed.alt or "")
        if n_bases > MOST_ALLELE_BASES or len(kept) > MOST_ENTRIES:
            raise TooLarge(f"The box takes up to {MOST_ENTRIES:,} alleles, of {MOST_ALLELE_BASES:,} bases in all.")
    return kept


def query_of(variant: NamedVariant, transcript: str | None, hgvs_c: str | None) -> str:
    """Text that names the same variant on its own, in the same transcript."""
    placed = variant.placed
    if placed.status != "ok" or (placed.transcript is not None and not variant.is_by_position):
        return placed.name
    if placed.transcript is not None and transcript and hgvs_c:
        return f"{transcript}:{hgvs_c}"
    return f"{placed.contig}:{placed.pos} {placed.ref}>{placed.alt}"
