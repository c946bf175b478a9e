"""What one row of a table says of its variant."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import unquote

from splicesite.formats.tables.delimited import Layout
from splicesite.hgvs.changes import Unplaced
from splicesite.hgvs.edits import other_strand
from splicesite.hgvs.names import HgvsName, WrittenAlleles, plain_text, read_position
from splicesite.reference.assemblies import assembly_in
from splicesite.support.errors import quote
from splicesite.variants.alleles.tables.cells import (
    NAME_WITHOUT_C,
    KnownNames,
    Location,
    accessions_in,
    allele_or_empty,
    as_location,
    as_name,
    is_allele,
    is_on_transcript,
    key_of,
    split_alleles,
    text_or_empty,
)
from splicesite.variants.alleles.tables.columns import VariantColumns
from splicesite.variants.alleles.tables.rows import Heading

_PLACE = ("chrom", "pos", "location")
_SUBSTITUTIONS = ("SNP", "SNV", "DNP", "TNP", "ONP", "MNP", "MNV")
# COSMIC writes GENE_ENST00000269305 for a lesser transcript, and LOVD's ids are GENE_000123.
_AFTER_GENE = re.compile(r"_(ENST\d+|\d{6})$")
# VEP's features include regulatory regions and motifs.
_NO_TRANSCRIPT = re.compile(r"ENS[A-Z]*[RM]\d+|MA\d{4}\.\d+")
_STRUCTURAL = re.compile(r"deletion|(tandem.)?duplication|inversion|copy.number.(loss|gain)", re.IGNORECASE)
_MINUS = re.compile(r"-(1(\.0)?)?|minus|neg(ative)?|r(ev(erse)?)?", re.IGNORECASE)
_WITHOUT_C = 'The name has no "c.", and was read as if it had.'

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
    # The alleles as they would be on the genome if they are written on the minus strand, where the row may say so.
    if_on_minus: WrittenAlleles | None = None
    note: str = ""
    has_headed_names: bool = True
    # Whether the name gives only the alleles, which the row is about in a transcript of its own.
    is_vep_input: bool = False


class RecordReader:
    def __init__(self, layout: Layout, columns: VariantColumns, known: KnownNames) -> None:
        self._layout, self._columns, self._roles, self._known = layout, columns, columns.roles, known
        self._labels = {column: assembly_in(layout.title(column)) for column in range(layout.width)}
        self._keys = [key_of(layout.title(column)) for column in range(layout.width)]
        self.header_of_names = " ".join(map(layout.title, columns.roles["variant"]))

    def records(self, line: int, cells: list[str], heading: Heading) -> list[VariantRecord]:
        """One for each allele of the row, however bad it is."""
        return [self._under(heading, record) for record in self._records(line, cells, heading.assembly)]

    def _under(self, heading: Heading, record: VariantRecord) -> VariantRecord:
        """A heading's transcript serves a c. name that has none, unless the row is of another gene."""
        name = (
            as_name(record.names[0][0])
            if record.names and (heading.transcript or heading.gene or heading.note)
            else None
        )
        if record.transcripts or not isinstance(name, HgvsName) or name.kind in "gm":
            return record
        if heading.note and not (name.references or record.gene):
            record = record._replace(note=f"{record.note} {heading.note}".strip())
        gene = [*name.references, record.gene or heading.gene][0]
        if gene is None or not all(map(self._known.is_gene, name.references)):
            return record
        ours, of_gene = self._known.rows(heading.transcript), self._known.rows(gene)
        if not heading.transcript or (ours and of_gene and ours[0] not in of_gene):
            return record if name.references else record._replace(gene=gene)
        return record._replace(transcripts=((heading.transcript,),))

    def _records(self, line: int, cells: list[str], stated_assembly: str | None) -> Iterator[VariantRecord]:
        if len(cells) == 1:  # a list's, or a name on a line of its own among the rows of a table
            label = self._labels[0] if self._layout.width == 1 else None
            yield VariantRecord(line, cells, [(cells[0], label or stated_assembly)])
            return
        row = cells + [""] * (self._layout.width - len(cells))
        # VEP's default format has in one cell what --tab has in columns of their own.
        fields = (field.partition("=") for field in self._first(row, "vep_extra").split(";"))
        extra = {key: unquote(value) for key, _, value in fields}
        assembly = assembly_in(self._first(row, "assembly"), is_expected=True) or stated_assembly
        names = [(row[column], self._labels[column] or assembly) for column in self._roles.get("variant", ())]
        names += [(extra[key], assembly) for key in ("HGVSc", "HGVSg") if key in extra]
        record = VariantRecord(
            line,
            cells,
            [(f"c.{name}" if _lacks_its_c(name) else name, stated) for name, stated in names if text_or_empty(name)],
            id=self._first(row, "id"),
            sample=" ".join(self._filled(row, "sample")) or extra.get("IND", ""),
            contig=_contig(self._first(row, "chrom")),
            gene=_AFTER_GENE.sub("", self._first(row, "gene")),
            transcripts=self._transcripts(row),
            note=_WITHOUT_C if any(_lacks_its_c(name) for name, _ in names) else "",
            has_headed_names=self._columns.has_headed_names,
        )
        # Given a c. name, VEP writes the allele on that transcript's strand, so only the name says what it is.
        if uploaded := next(filter(is_on_transcript, self._filled(row, "vep_input")), ""):
            location = as_location(row[self._columns.positions[-1]["location"]])
            yield record._replace(names=[(uploaded, assembly)], position=location, assembly=assembly, is_vep_input=True)
            return
        columns = self._position_columns(row, has_name=bool(record.names))
        if columns is None:
            yield record
            return
        label = self._labels[columns["pos" if "pos" in columns else "location"]]
        label = label or self._labels.get(columns.get("chrom", -1))
        positions = self._given(row, columns, extra)
        record = record._replace(assembly=label or assembly, has_other_alleles=len(positions) > 1)
        is_minus = any(_MINUS.fullmatch(plain_text(row[column])) for column in self._roles.get("strand", ()))
        for position in positions:
            turned = _turned(position) if is_minus and self._columns.is_on_rows_strand is not False else None
            position, turned = (turned, None) if turned and self._columns.is_on_rows_strand else (position, turned)
            yield record._replace(position=position, if_on_minus=turned)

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
            for columns in self._columns.positions
            if all(text_or_empty(row[columns[role]]) not in ("", "-1") for role in _PLACE if role in columns)
        ]
        whole = [columns for columns in placed if "ref" in columns and allele_or_empty(row[columns["ref"]])]
        return next(iter(whole or placed or ([] if has_name else self._columns.positions)), None)

    def _given(self, row: list[str], columns: dict[str, int], extra: dict[str, str]) -> list[GivenPosition]:
        cell = {role: allele_or_empty(row[column]) for role, column in columns.items()}
        if "location" in cell:
            location = as_location(cell["location"]) or Location("", cell["location"], "")
        else:
            location = Location(cell["chrom"], cell["pos"], text_or_empty(cell.get("end", "")))
        location = location._replace(contig=_contig(location.contig))
        if "alt" in columns and columns["alt"] == columns["ref"]:
            cell["ref"], *alts = split_alleles(cell["ref"])
            cell["alt"] = ",".join(alts)
        alt = cell.get("alt") or cell.get("vep_allele") or ("" if cell.get("ref") else self._first(row, "type"))
        if ("alt" in cell or "vep_allele" in cell) and _STRUCTURAL.fullmatch(alt):
            return [_without_bases(alt, location)]
        if "vep_allele" in cell:
            ref = cell.get("ref") or extra.get("REF_ALLELE") or extra.get("GIVEN_REF", "")
            uploaded = [extra.get("UPLOADED_ALLELE", ""), *self._filled(row, "vep_input")]
            kind = self._first(row, "type") or extra.get("VARIANT_CLASS", "")
            return [_vep_variant(location, ref, cell["vep_allele"], uploaded, kind)]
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


def _lacks_its_c(name: str) -> bool:
    return bool(NAME_WITHOUT_C.match(plain_text(name))) and not as_name(name)


def _turned(position: GivenPosition) -> WrittenAlleles | None:
    if not (isinstance(position, WrittenAlleles) and is_allele(position.ref) and is_allele(position.alt)):
        return None
    return position._replace(ref=other_strand(position.ref.upper()), alt=other_strand(position.alt.upper()))


def _vep_variant(location: Location, ref: str, alt: str, uploaded: list[str], kind: str) -> GivenPosition:
    """VEP gives a range and the new bases. If the old ones are nowhere, this is a g. name. `kind` is VARIANT_CLASS."""
    contig, pos, end = location.contig, location.pos, location.end or location.pos
    first, last = read_position(pos), read_position(end)
    if first is None or last is None or not is_allele(alt):
        return WrittenAlleles(contig, pos, ref or "N", alt, end)  # placing says what is wrong with it
    size = last - first + 1
    ref = ref or next(filter(None, (_uploaded_ref(text, alt, size) for text in uploaded)), "")
    if ref or kind == "insertion" or size == 0:
        return WrittenAlleles(contig, pos, ref or "-", alt, end)
    # An insertion's location is the two bases beside it.
    if size == 2 and alt != "-" and kind not in ("substitution", "indel"):
        cause = f"{alt[:20]} at {contig}:{pos}-{end} may be inserted between those bases, or replace them"
        return Unplaced("ambiguous_name", f"{cause}; run VEP with --show_ref_allele.")
    span = f"{first}_{last}" if size > 1 else str(first)
    return f"{contig}:g.{span}del" + ("" if alt == "-" else f"ins{alt}")


def _uploaded_ref(text: str, alt: str, size: int) -> str:
    """From G/A or 1_101_G/A/T. The base that a VCF puts before an indel may still be there."""
    found = re.search(r"(?:^|_\d+_)((?:[ACGTN]+|-)(?:/(?:[ACGTN]+|-))+)$", text)
    if not found:
        return ""
    alleles = found[1].split("/")
    unpadded = [allele[1:] or "-" for allele in alleles] if len({allele[0] for allele in alleles}) == 1 else alleles
    for ref, *alts in (unpadded, alleles):
        if alt in alts and (size in (0, 2) if ref == "-" else size == len(ref)):
            return ref
    return ""
