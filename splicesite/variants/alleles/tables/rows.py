"""A list, a delimited table, a workbook or a download of LOVD's as rows of cells."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator

from splicesite.formats.files.text import Source, describe_format
from splicesite.formats.tables.delimited import Contents, Row, TextTable, numbered_lines
from splicesite.support.errors import InputError
from splicesite.variants.alleles.tables.cells import holds_variant
from splicesite.variants.alleles.tables.headers import n_known_headers

_VCF = re.compile(
    rb"\ABCF|^##fileformat=VCF|^##(INFO|FORMAT|FILTER|contig)=<|^#CHROM(\s+POS\s+ID\s+REF\s+ALT\s+QUAL\s|\s*$)",
    re.IGNORECASE | re.MULTILINE,
)
# Commas and semicolons that belong to a name, as in 1,234,567 and [a;b].
_INNER_MARKS = re.compile(r"(?<=[:.\-_ ])\d{1,3}(?:,\d{3})+(?![\d,])|\[[^\[\]]*\]|\(;\)|&gt;")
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
        return rows[:200], iter(rows)
    contents = Contents(holds_variant, lambda cells: n_known_headers(cells, stated), _without_inner_marks)
    table = TextTable(source, sheet, contents)
    return table.head(), (row for row in table.split(numbered_lines(table.blocks())) if "".join(row.cells).strip(",;"))


def _without_inner_marks(line: str) -> str:
    return _INNER_MARKS.sub(lambda found: re.sub("[,;]", "", found[0]), line)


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
