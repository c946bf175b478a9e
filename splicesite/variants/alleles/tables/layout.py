"""Working out, from a table's first rows, its header and the columns that hold its variants."""

import re
from collections.abc import Callable
from typing import NamedTuple

from splicesite.formats.tables.delimited import header_key, is_comment, is_header_shifted
from splicesite.formats.tables.workbook import Row
from splicesite.hgvs.changes import Unplaced
from splicesite.hgvs.names import HgvsName, WrittenAlleles, plain_text, read_name, read_position
from splicesite.support.errors import InputError, quote

# For each role, headers without case or punctuation. One of an earlier group is preferred; those of a group are rivals.
_HEADERS = {
    "contig": ["chrom chr chromosome chromosomename chrname contig seqname seqnames"],
    "pos": ["positionvcf vcfpos", "pos position genomicposition coordinate", "start startposition startpos", "bp"],
    "end": ["end endposition endpos stop"],
    "ref": ["referenceallelevcf vcfref", "ref reference refallele referenceallele refbase referencebase"],
    "alt": [
        "alternateallelevcf vcfalt",
        "alt alternate alternative altallele alternateallele alternativeallele altbase alternatebase tumorseqallele2",
        "variantallele varallele mutantallele tumorallele observedallele obs var mut",
    ],
    "other_alt": ["tumorseqallele1"],
    "name": [
        "hgvs hgvsname hgvsnomenclature",
        "hgvsc hgvscdna chgvs cdna cdnachange cdot cchange cnomen cdschange codingchange nucleotidechange dnachange",
        "hgvsg ghgvs genomicchange",
        "variant variants variantname variation mutation mutations",
        "name names variantid",
    ],
    "transcript": ["transcript transcriptid refseqtranscript", "refseq refseqid accession", "feature"],
    "gene": ["genesymbol symbol hugosymbol genename hgncsymbol", "gene genes", "geneid"],
    "id": ["id ids identifier", "variantid", "name", "rsid", "sample sampleid tumorsamplebarcode", "patient patientid"],
}
_KNOWN = {key for groups in _HEADERS.values() for group in groups for key in group.split()}
_COORDINATES = {"contig": "CHROM", "pos": "POS", "ref": "REF", "alt": "ALT"}
_ASSEMBLY = re.compile(r"grch\d\d|hg\d\d|b3[78]")


class VariantLayout(NamedTuple):
    """`columns` has the column of each role that was found. The first `n_skipped` rows are titles and the header."""

    columns: dict[str, int]
    header: list[str]
    n_skipped: int


def find_layout(rows: list[Row], file: str) -> VariantLayout:
    """`rows` are the first that hold anything, comments included, since a header may start with #."""
    table = [cells for _, cells in rows]
    start = next((n for n, cells in enumerate(table) if not is_remark(cells) and holds_variant(cells)), len(table))
    at = _header_row(table, start)
    header = [] if at is None else table[at]
    n_skipped = 0 if at is None else at + 1
    body = [cells for cells in table[n_skipped:] if not is_remark(cells) and any(cells)]
    if header and body and all(len(cells) == len(header) + 1 and cells[-1] for cells in body):
        references = [column for column, cell in enumerate(header) if _key(cell) in " ".join(_HEADERS["ref"]).split()]
        header = ["", *header] if is_header_shifted(body, references, _is_allele) else header
    line = rows[start if at is None and start < len(rows) else at or 0][0]
    return VariantLayout(_VariantColumns(header, body, file, line).roles(), header, n_skipped)


def is_remark(cells: list[str]) -> bool:
    return is_comment(cells[0] + "\t")


def n_known_headers(cells: list[str]) -> int:
    return sum(_key(cell) in _KNOWN for cell in cells)


def holds_variant(cells: list[str]) -> bool:
    has_alleles = sum(map(_is_allele, cells)) > 1 and any(map(_is_number, cells))
    return has_alleles or any(map(_as_name, cells))


def lacks_transcript(cell: str) -> bool:
    name = _as_name(cell)
    return isinstance(name, HgvsName) and not name.references


def _as_name(cell: str) -> HgvsName | WrittenAlleles | None:
    try:
        name = read_name(cell)
    except Unplaced:
        return None
    return name if isinstance(name, WrittenAlleles) or re.match(r"[-*(\[]*\d", name.description) else None


def _is_allele(cell: str) -> bool:
    return bool(re.fullmatch(r"[ACGTN]+(,[ACGTN]+)*|-", plain_text(cell).upper())) and cell != "NA"


def _is_number(cell: str) -> bool:
    return read_position(cell) is not None


def _key(cell: str) -> str:
    """Position (hg19) and POS_hg38 are both positions, and so are rivals."""
    return _ASSEMBLY.sub("", header_key(plain_text(cell)))


def _header_row(table: list[list[str]], start: int) -> int | None:
    """Of the rows before the first variant: the one with most known headers, or else the last made only of words."""

    def is_wordy(cells: list[str]) -> bool:
        return not any(
            _is_number(cell) or re.search(r"\d\d|^rs\d|>", _ASSEMBLY.sub("", cell.lower())) for cell in cells
        )

    width = len(table[min(start, len(table) - 1)])
    candidates = [n for n in range(start) if not is_remark(table[n]) or len(table[n]) >= width]
    known = [n for n in candidates if n_known_headers(table[n])]
    if known:
        return max(known, key=lambda n: (n_known_headers(table[n]), n))
    wordy = [n for n in candidates if not is_remark(table[n]) and is_wordy(table[n]) and start < len(table)]
    # In a plain list, a later line of words is more likely a bad name than a header.
    return (wordy[0] if width == 1 else wordy[-1]) if wordy and (width > 1 or wordy[0] == candidates[0]) else None


class _VariantColumns:
    def __init__(self, header: list[str], body: list[list[str]], file: str, line: int) -> None:
        self._header, self._body, self._file, self._line = header, body, file, line
        self._keys = [_key(cell) for cell in header]
        self._width = max(map(len, [header, *body]))

    def roles(self) -> dict[str, int]:
        if self._width == 1:
            return {"name": 0}
        found = self._headed_coordinates() if sum(map(bool, self._header)) > 1 else self._bare_coordinates()
        if found:
            # Names are only a fallback here, so a doubt about them is no reason to stop.
            names = self._name_columns()
            if len(names) == 1 and max(len(self._headed("transcript")), len(self._headed("gene"))) < 2:
                found = self._names(names[0]) | found
        else:
            found = self._names(self._only(self._name_columns() or self._refuse(), "variants"))
        identity = found.get("id", self._id(found))
        return found if identity is None else found | {"id": identity}

    def _headed_coordinates(self) -> dict[str, int]:
        if not all(self._headed(role) for role in _COORDINATES):
            return {}
        found = {role: self._only(self._headed(role), title) for role, title in _COORDINATES.items()}
        if self._keys[found["pos"]].startswith("start") and self._headed("end"):
            found["end"] = self._only(self._headed("end"), "end")
        if self._headed("other_alt"):
            found["other_alt"] = self._headed("other_alt")[0]
        return found

    def _bare_coordinates(self) -> dict[str, int]:
        """With no header: CHROM POS REF ALT, or the same with ANNOVAR's end or a VCF's id before REF."""
        alleles, numbers = self._mostly(_is_allele), self._mostly(_is_number)
        ref = next((column for column in alleles if column + 1 in alleles and column >= 2), None)
        if ref is None:
            return {}

        def has_end(cells: list[str]) -> bool:
            start, end = (read_position(cell) for cell in [*cells[ref - 2 : ref], "", ""][:2])
            return bool(start and end and len(cells) > ref and abs(end - start) <= len(cells[ref]))

        if ref >= 3 and 2 * sum(map(has_end, self._body)) > len(self._body):
            roles = ["contig", "pos", "end"]
        elif ref - 1 in numbers:
            roles = ["contig", "pos"]
        elif ref >= 3 and ref - 2 in numbers:
            roles = ["contig", "pos", "id"]
        else:
            return {}
        return {role: column for column, role in enumerate([*roles, "ref", "alt"], ref - len(roles))}

    def _name_columns(self) -> list[int]:
        """Those that hold names, narrowed by their headers; or else the one whose header promises them."""
        holding = self._mostly(lambda cell: bool(_as_name(cell)))
        if not holding:
            return [column for column in self._headed("name") if not self._keys[column].startswith("name")]
        if not (self._headed("transcript") or self._headed("gene")):
            partial = self._mostly(lacks_transcript)
            holding = [column for column in holding if column not in partial] or holding
        return self._headed("name", among=holding) or holding

    def _names(self, name: int) -> dict[str, int]:
        found = {"name": name}
        is_partial = name in self._mostly(lacks_transcript)
        for role in ("transcript", "gene"):
            if headed := self._headed(role):
                found[role] = self._only(headed, role) if is_partial else headed[0]
        if is_partial and not self._header and name > 0:
            found["transcript"] = name - 1
        return found

    def _id(self, found: dict[str, int]) -> int | None:
        others = [column for column in range(self._width) if column not in found.values()]
        is_fallback = "pos" in found and "name" in found
        headed = self._headed("id", among=[*others, found["name"]] if is_fallback else others)
        if headed:
            return headed[0]
        return 0 if 0 in others and not any(self._keys[:1]) and any(self._cells(0)) else None

    def _headed(self, role: str, among: list[int] | None = None) -> list[int]:
        for group in _HEADERS[role]:
            found = [n for n, key in enumerate(self._keys) if key in group.split() and (among is None or n in among)]
            if found:
                return found
        return []

    def _cells(self, column: int) -> list[str]:
        return [cells[column] if column < len(cells) else "" for cells in self._body]

    def _mostly(self, test: Callable[[str], bool]) -> list[int]:
        """The columns in which at least half of the filled cells pass."""
        filled = (
            [cell for cell in self._cells(column) if cell not in ("", ".", "NA")] for column in range(self._width)
        )
        return [column for column, cells in enumerate(filled) if cells and 2 * sum(map(test, cells)) >= len(cells)]

    def _only(self, found: list[int], what: str) -> int:
        if all(self._cells(column) == self._cells(found[0]) for column in found):
            return found[0]
        titles = [
            quote(self._header[n]) if self._header[n : n + 1] not in ([], [""]) else str(n + 1) for n in found[:4]
        ]
        cause = f"columns {' and '.join(titles)} could each hold the {what}; keep one, and rename or remove the rest"
        raise InputError(cause, self._file, self._line)

    def _refuse(self) -> list[int]:
        missing = [title for role, title in _COORDINATES.items() if not self._headed(role)]
        cause = f"no column holds variants' names, and none is headed {' or '.join(missing)}"
        raise InputError(f"{cause}; a table needs names, or CHROM, POS, REF and ALT", self._file, self._line)
