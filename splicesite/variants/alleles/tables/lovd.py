"""LOVD's downloads. A full one has a section for each of the database's tables, which are joined here."""

import re
from collections import defaultdict
from collections.abc import Iterator

from splicesite.formats.files.text import Source
from splicesite.formats.tables.workbook import Row
from splicesite.support.errors import InputError

_SECTION = re.compile(r"##\s(\w+)\s##\sDo\snot\sremove", re.IGNORECASE)
_VARIANTS, _ON_TRANSCRIPTS = "Variants_On_Genome", "Variants_On_Transcripts"
# A line's number, and its cells by their headers.
_Entry = tuple[int, dict[str, str]]


def is_lovd(head: bytes) -> bool:
    return bool(re.match(rb"[^#]{0,20}###.{1,2}LOVD-version", head))


def lovd_rows(source: Source) -> Iterator[Row]:
    """A header, and then a row for each variant and transcript, at the variant's line."""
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
    yield variants[0][0] - 1, header
    for line, cells in joined:
        yield line, [cells.get(name, "") for name in header]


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
        if found := _SECTION.match(cells[0]):
            section, header = found[1], []
        elif not any(cells) or cells[0].startswith("#"):
            continue
        elif not header:
            header = [cell.strip("{}") for cell in cells]
        else:
            sections[section].append((number, dict(zip(header, cells, strict=False))))
    return sections
