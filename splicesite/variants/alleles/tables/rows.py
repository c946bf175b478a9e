"""A list, a delimited table, a workbook or a download of LOVD's as rows of cells, with its header and headings."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from splicesite.formats.files.text import Source, describe_format
from splicesite.formats.tables.delimited import HEAD_ROWS, CellTest, Contents, Layout, Row, TextTable, with_row_names
from splicesite.reference.assemblies import assembly_in
from splicesite.support.errors import InputError
from splicesite.variants.alleles.tables.cells import (
    ASSEMBLY_WORD,
    CONTENT,
    KEYS,
    NUMBERED_PERSON,
    KnownNames,
    accessions_among,
    as_name,
    holds_variant,
    is_number,
    key_of,
    n_known_headers,
)

_VCF = re.compile(
    rb"\ABCF|^##fileformat=VCF|^##(INFO|FORMAT|FILTER|contig)=<|^#CHROM(\s+POS\s+ID\s+REF\s+ALT\s+QUAL\s|\s*$)",
    re.IGNORECASE | re.MULTILINE,
)
_LOVD_SECTION = re.compile(r"##\s(\w+)\s##\sDo\snot\sremove", re.IGNORECASE)
_VARIANTS, _ON_TRANSCRIPTS = "Variants_On_Genome", "Variants_On_Transcripts"
# A line's number, and its cells by their headers.
_Entry = tuple[int, dict[str, str]]


def is_vcf(head: bytes) -> bool:
    """Whether a source's first bytes are those of a VCF, and not of a list or table."""
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \r\n").replace(b"\r", b"\n")
    if head.startswith(b"PK\x03\x04"):
        return False
    is_all_header = len(text) > 1000 and all(line.startswith(b"##") for line in text.split(b"\n")[:-1] if line)
    # VEP and LOVD open their tables with many such lines too, but not with a key=value.
    return bool(_VCF.search(text)) or (bool(re.match(rb"##[^\s=]+=", text)) and is_all_header)


def read_rows(source: Source, sheet: str | None, stated: Collection[str]) -> tuple[list[Row], Iterator[Row]]:
    """The first rows that hold anything, comments included, and then all of them. `stated` are the user's headers."""
    if is_vcf(source.head):
        raise InputError("this is a VCF, not a list or table of variants", source.name, 1)
    # A table headed #CHROM POS REF ALT passes for a VCF there.
    if (kind := describe_format(source.head)) not in (None, "a VCF"):
        raise InputError(f"this is {kind}, not a list or table of variants", source.name, 1)
    if re.match(rb"[^#]{0,20}###.{1,2}LOVD-version", source.head):
        rows = list(_lovd_rows(source))
        return rows[:HEAD_ROWS], iter(rows)
    table = TextTable(source, sheet, Contents(holds_variant, lambda cells: n_known_headers(cells, stated)))
    return table.head(), table.rows(table.blocks())


def find_layout(rows: list[Row], stated: Collection[str], file: str) -> Layout:
    """`rows` are the first that hold anything, comments included, since a header may start with #."""
    if not rows:
        raise InputError("the file is empty", file)
    start = next((n for n, row in enumerate(rows) if not row.is_comment and holds_variant(row.cells)), len(rows))
    at = _header_row(rows, start, stated)
    body = [row.cells for row in rows[0 if at is None else at + 1 :] if not row.is_comment]
    header = [] if at is None else with_row_names(rows[at].cells, body, _promised)
    line = rows[start if at is None and start < len(rows) else at or 0].line
    return Layout(file, line, header, body, max(1, *map(len, [header, *body])))


def _promised(title: str) -> CellTest | None:
    return next((test for role, test in CONTENT.items() if key_of(title) in KEYS[role]), None)


def _header_row(rows: list[Row], start: int, stated: Collection[str]) -> int | None:
    """Of the rows before the first variant: the one with most known headers, or else the fullest made of words."""

    def is_wordy(cells: list[str]) -> bool:
        cells = [ASSEMBLY_WORD.sub("", cell.lower()) for cell in cells]
        return not any(is_number(cell) or re.search(r"\d\d|^rs\d|>", cell) for cell in cells)

    width = len(rows[min(start, len(rows) - 1)].cells)
    candidates = [n for n in range(start) if not rows[n].is_comment or len(rows[n].cells) >= width]
    if known := [n for n in candidates if n_known_headers(rows[n].cells, stated)]:
        return max(known, key=lambda n: (n_known_headers(rows[n].cells, stated), not rows[n].is_comment, n))
    n_filled = {n: sum(map(bool, rows[n].cells)) for n in candidates if not rows[n].is_comment and start < len(rows)}
    # Several columns of names may be headed by their transcripts, which are no words.
    of_names = {n for row in rows[start:] if not row.is_comment for n, cell in enumerate(row.cells) if as_name(cell)}
    heads_names = {n: all(cell for at, cell in enumerate(rows[n].cells) if at in of_names) for n in n_filled}
    wordy = [n for n in n_filled if is_wordy(rows[n].cells) or (heads_names[n] and n_filled[n] >= len(of_names) > 1)]
    if width == 1:  # in a plain list, a later line of words is more likely a bad name than a header
        return wordy[0] if wordy and wordy[0] == candidates[0] else None
    return max(reversed(wordy), key=n_filled.__getitem__, default=None)


class Heading(NamedTuple):
    """What the titles, comments and headers so far state. `gene` is None if they leave it in doubt."""

    transcript: str = ""
    gene: str | None = ""
    assembly: str | None = None
    # For the names that depend on it, if a row above them could have been read another way.
    note: str = ""

    def after(self, lines: list[str], known: KnownNames) -> "Heading":
        """The same below some more such lines."""
        if accessions := accessions_among(" ".join(lines)):
            return Heading(accessions[0] if len(accessions) == 1 else "", "", self.assembly)
        genes = known.genes_among(NUMBERED_PERSON.sub("", " ".join(lines)))
        alone = [gene for line in lines for gene in known.gene_alone(line)]
        if len(genes) == 1 and set(alone) == set(genes):
            return self._replace(gene=genes[0], note="")
        # A sentence that names another gene may be a heading, or only a remark. So may a word such as "rest".
        return self._replace(gene=None, note="") if self.others_among(genes + alone, known) else self

    def others_among(self, names: list[str], known: KnownNames) -> list[str]:
        """The genes and transcripts that are not this heading's."""
        return [name for name in names if name not in (self.transcript, self.gene or known.gene_of(self.transcript))]

    def on_assembly_of(self, lines: list[str]) -> "Heading":
        """A line that is about the assembly counts first. One that tells of a conversion may name the old assembly."""
        lines = [line for line in lines if not re.search(r"lift|convert|remap|\bfrom\b|\bnot\b", line, re.IGNORECASE)]
        about = [line for line in lines if re.match(r"\W*(ncbi.?|genome.?)?(assembly|build|reference)", line, re.I)]
        return self._replace(assembly=assembly_in(" ".join(about)) or assembly_in(" ".join(lines)) or self.assembly)


def _lovd_rows(source: Source) -> Iterator[Row]:
    """A full download has a section for each of the database's tables. Each variant and transcript gets a row."""
    sections = _sections(source)
    variants = sections.get(_VARIANTS) or sections.get("")
    if not variants:
        raise InputError(f"this download of LOVD's has no variants, which come in the section {_VARIANTS}", source.name)
    transcripts = {_id(cells, "id"): cells for _, cells in sections.get("Transcripts", [])}
    on_transcripts = defaultdict(list)
    for _, cells in sections.get(_ON_TRANSCRIPTS, []):
        transcript = transcripts.get(_id(cells, "transcriptid"), {})
        described = {name: cell for name, cell in cells.items() if name.startswith("VariantOnTranscript/")}
        named = {"gene": transcript.get("geneid", ""), "transcript": transcript.get("id_ncbi", "")}
        on_transcripts[_id(cells, "id")].append(named | described)
    screened = {_id(cells, "id"): cells.get("individualid", "") for _, cells in sections.get("Screenings", [])}
    individuals = {
        _id(cells, "variantid"): {"individual": screened.get(_id(cells, "screeningid"), "")}
        for _, cells in sections.get("Screenings_To_Variants", [])
    }
    joined = [
        (line, cells | on_transcript | individuals.get(_id(cells, "id"), {}))
        for line, cells in variants
        for on_transcript in on_transcripts.get(_id(cells, "id"), [{}])
    ]
    header = list(dict.fromkeys(name for _, cells in joined for name in cells))
    yield Row(variants[0][0] - 1, header)
    for line, cells in joined:
        yield Row(line, [cells.get(name, "").strip() for name in header])


def _id(cells: dict[str, str], name: str) -> str:
    """A spreadsheet drops the zeros that LOVD pads its ids with."""
    return cells.get(name, "").lstrip("0")


def _sections(source: Source) -> dict[str, list[_Entry]]:
    """The download of a single view has one section, with no name."""
    sections: dict[str, list[_Entry]] = defaultdict(list)
    section = ""
    header: list[str] = []
    for number, line in source.lines():
        # LOVD writes a tab inside a cell as \t, and a quotation mark as \".
        cells = [cell.strip().removeprefix('"').removesuffix('"').replace('\\"', '"') for cell in line.split("\t")]
        if found := _LOVD_SECTION.match(cells[0]):
            section, header = found[1], []
        elif not any(cells) or cells[0].startswith("#"):
            continue
        elif not header:
            header = [cell.strip("{}") for cell in cells]
        else:
            sections[section].append((number, dict(zip(header, cells, strict=False))))
    return sections
