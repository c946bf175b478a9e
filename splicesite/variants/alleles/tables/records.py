"""What one row of a table says of its variant."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from splicesite.hgvs.changes import Unplaced
from splicesite.hgvs.names import WrittenAlleles, plain_text, read_position
from splicesite.reference.assemblies import assembly_in
from splicesite.support.errors import quote
from splicesite.variants.alleles.tables.cells import (
    Location,
    accessions_in,
    allele_or_empty,
    as_location,
    holds_variant,
    is_on_transcript,
    only_accession,
    text_or_empty,
)
from splicesite.variants.alleles.tables.columns import VariantColumns
from splicesite.variants.alleles.tables.headers import groups_of, key_of
from splicesite.variants.alleles.tables.layout import VariantLayout
from splicesite.variants.alleles.tables.vep import extra_fields, vep_variant

_PLACE = ("contig", "pos", "location")
_SUBSTITUTIONS = ("SNP", "SNV", "DNP", "TNP", "ONP", "MNP", "MNV")
# COSMIC writes GENE_ENST00000269305 for a lesser transcript, and LOVD's ids are GENE_000123.
_AFTER_GENE = re.compile(r"_(ENST\d+|\d{6})$")
# VEP's features include regulatory regions and motifs.
_NO_TRANSCRIPT = re.compile(r"ENS[A-Z]*[RM]\d+|MA\d{4}\.\d+")
_STRUCTURAL = re.compile(r"deletion|(tandem.)?duplication|inversion|copy.number.(loss|gain)", re.IGNORECASE)
_NAME_WITHOUT_C = re.compile(r"[-*]?\d[-+*_\d]*(del|dup|ins|inv|[ACGT]>)")

# Its alleles, or its g. name; a place with no alleles; or why the cells give none of these.
GivenPosition = WrittenAlleles | str | Location | Unplaced


class VariantRecord(NamedTuple):
    """A text is "" where the row has none."""

    line: int
    cells: list[str]
    # Each name, the best first, and the assembly that is stated for it.
    names: list[tuple[str, str | None]]
    id: str = ""
    sample: str = ""
    position: GivenPosition | None = None
    assembly: str | None = None
    # Whether the row has other alleles too, so that its name may be of one of those.
    has_other_alleles: bool = False
    contig: str = ""
    gene: str = ""
    # For each column of transcripts that the row fills, those that it lists.
    transcripts: tuple[tuple[str, ...], ...] = ()
    # The transcript that the table's title or the names' header gives for all rows.
    table_transcript: str = ""
    # Whether the names' header says that they are the row's own, and not a partner's or those of an old assembly.
    has_headed_names: bool = True
    # Whether the name gives only the alleles, which the row is about in a transcript of its own.
    is_vep_input: bool = False


class RecordReader:
    def __init__(self, layout: VariantLayout, columns: VariantColumns) -> None:
        self._layout, self._positions, self._roles = layout, columns.positions, columns.roles
        self._labels = {column: assembly_in(layout.title(column)) for column in range(layout.width)}
        self._keys = [key_of(layout.title(column)) for column in range(layout.width)]
        names = self._roles.get("name", [])
        self._transcript = only_accession(" ".join(map(layout.title, names))) or layout.transcript
        self._has_headed_names = not names or any(self._promises_name(self._keys[column]) for column in names)

    @staticmethod
    def _promises_name(key: str) -> bool:
        return key.startswith("hgvs") or any(key in group for group in groups_of("name"))

    def records(self, line: int, cells: list[str]) -> Iterator[VariantRecord]:
        """One for each allele of the row, however bad it is."""
        if len(cells) == 1:  # a list's, or a name on a line of its own among the rows of a table
            label = self._labels[0] if self._layout.width == 1 else None
            names = [(cells[0], label or self._layout.assembly)]
            yield VariantRecord(line, cells, names, table_transcript=self._transcript)
            return
        row = cells + [""] * (self._layout.width - len(cells))
        extra = extra_fields(self._first(row, "vep_extra"))
        assembly = assembly_in(self._first(row, "assembly"), is_expected=True) or self._layout.assembly
        names = [(row[column], self._labels[column] or assembly) for column in self._roles.get("name", ())]
        names += [(extra[key], assembly) for key in ("HGVSc", "HGVSg") if key in extra]
        record = VariantRecord(
            line,
            cells,
            [(_with_its_c(name), stated) for name, stated in names if text_or_empty(name)],
            id=self._first(row, "id"),
            sample=" ".join(self._filled(row, "sample")) or extra.get("IND", ""),
            contig=_contig(self._first(row, "contig")),
            gene=_AFTER_GENE.sub("", self._first(row, "gene")),
            transcripts=self._transcripts(row),
            table_transcript=self._transcript,
            has_headed_names=self._has_headed_names,
        )
        # Given a c. name, VEP writes the allele on that transcript's strand, so only the name says what it is.
        if uploaded := next(filter(is_on_transcript, self._filled(row, "vep_input")), ""):
            location = as_location(row[self._positions[-1]["location"]])
            yield record._replace(names=[(uploaded, assembly)], position=location, assembly=assembly, is_vep_input=True)
            return
        columns = self._position_columns(row, has_name=bool(record.names))
        if columns is None:
            yield record
            return
        label = self._labels[columns["pos" if "pos" in columns else "location"]]
        label = label or self._labels.get(columns.get("contig", -1))
        positions = self._given(row, columns, extra)
        for position in positions:
            yield record._replace(position=position, assembly=label or assembly, has_other_alleles=len(positions) > 1)

    def _filled(self, row: list[str], role: str) -> list[str]:
        return [row[column] for column in self._roles.get(role, ()) if text_or_empty(row[column])]

    def _first(self, row: list[str], role: str) -> str:
        return next(iter(self._filled(row, role)), "")

    def _transcripts(self, row: list[str]) -> tuple[tuple[str, ...], ...]:
        cells = [cell for cell in self._filled(row, "transcript") if not _NO_TRANSCRIPT.fullmatch(cell)]
        cells += filter(accessions_in, self._filled(row, "empty"))
        return tuple(accessions_in(cell) or (cell,) for cell in cells)

    def _position_columns(self, row: list[str], has_name: bool) -> dict[str, int] | None:
        """The first that give a place and alleles, or else a place. ClinVar writes −1 for no position."""
        placed = [
            columns
            for columns in self._positions
            if all(text_or_empty(row[columns[role]]) not in ("", "-1") for role in _PLACE if role in columns)
        ]
        whole = [columns for columns in placed if "ref" in columns and allele_or_empty(row[columns["ref"]])]
        return next(iter(whole or placed or ([] if has_name else self._positions)), None)

    def _given(self, row: list[str], columns: dict[str, int], extra: dict[str, str]) -> list[GivenPosition]:
        cell = {role: allele_or_empty(row[column]) for role, column in columns.items()}
        if "location" in cell:
            location = as_location(cell["location"]) or Location("", cell["location"], "")
        else:
            location = Location(cell["contig"], cell["pos"], text_or_empty(cell.get("end", "")))
        location = location._replace(contig=_contig(location.contig))
        alt = cell.get("alt") or cell.get("vep_allele") or ("" if cell.get("ref") else self._first(row, "type"))
        if ("alt" in cell or "vep_allele" in cell) and _STRUCTURAL.fullmatch(alt):
            return [_without_bases(alt, location)]
        if "vep_allele" in cell:
            ref = cell.get("ref") or extra.get("REF_ALLELE") or extra.get("GIVEN_REF", "")
            uploaded = [extra.get("UPLOADED_ALLELE", ""), *self._filled(row, "vep_input")]
            kind = self._first(row, "type") or extra.get("VARIANT_CLASS", "")
            try:
                return [vep_variant(location, ref, cell["vep_allele"], uploaded, kind)]
            except Unplaced as failure:
                return [failure]
        if "alt" not in cell:
            return [location]
        contig, pos, end = location
        ref, alts, header = cell["ref"], self._alts(row, columns, cell), self._keys[columns["alt"]]
        if header.startswith("genomicmutallele") and bool(ref) != bool(alts[0]):  # COSMIC leaves no bases empty
            ref, alts = ref or "-", [alts[0] or "-"]
        after = read_position(pos)
        if header == "mutatedtoallele" and ref == "-" and end in (pos, "") and after:  # ICGC gives the base after
            end = str(after - 1)
        return [WrittenAlleles(contig, pos, ref, alt, end) for alt in alts]

    def _alts(self, row: list[str], columns: dict[str, int], cell: dict[str, str]) -> list[str]:
        if "other_alt" in cell:
            # A MAF has both of the tumour's alleles, and either may be the reference.
            both = dict.fromkeys(filter(None, (cell["other_alt"].upper(), cell["alt"].upper())))
            changed = [alt for alt in both if alt != cell["ref"].upper()]
            if len(changed) == 2 and "-" in changed and self._first(row, "type").upper() in _SUBSTITUTIONS:
                changed.remove("-")  # it stands for no second allele
            listed = changed or [cell["alt"]]
        else:
            listed = [cell["alt"]]
        alts = [alt.strip() for text in listed for alt in text.split(",")]
        n_headed = len(self._layout.header)
        if columns["alt"] == n_headed - 1:  # A,T with no quotation marks runs on past the header
            alts += [text for text in row[n_headed:] if re.fullmatch("[ACGT]+", text)]
        return alts


def _without_bases(kind: str, location: Location) -> Unplaced:
    """A table doesn't say how exact such a range is, so it is not judged as if it were."""
    ending = next((ending for ending in ("dup", "inv") if ending in kind.lower().replace("gain", "dup")), "del")
    name = quote(f"{location.contig}:g.{location.pos}_{location.end or 'END'}{ending}")
    return Unplaced(
        "unsupported_name", f"The row gives no bases for its {quote(kind)}; if its ends are exact, write {name}."
    )


def _contig(cell: str) -> str:
    """1.0 comes from a column of numbers."""
    return re.sub(r"^(\d{1,2})\.0$", r"\1", cell)


def _with_its_c(name: str) -> str:
    return f"c.{name}" if _NAME_WITHOUT_C.match(plain_text(name)) and not holds_variant([name]) else name
