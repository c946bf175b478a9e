"""Choosing the columns that tell of a table's variants, by their headers and by what they hold."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from splicesite.hgvs.names import HgvsName, read_position
from splicesite.hgvs.placing import place
from splicesite.reference.assemblies import assembly_in, assembly_named, assembly_of_genome
from splicesite.reference.reference import Reference
from splicesite.support.errors import InputError, quote
from splicesite.variants.alleles.tables.cells import (
    accessions_in,
    allele_or_empty,
    as_location,
    as_name,
    is_allele,
    is_genomic,
    is_number,
    lacks_reference,
    text_or_empty,
)
from splicesite.variants.alleles.tables.headers import groups_of, key_of
from splicesite.variants.alleles.tables.layout import VariantLayout

_COORDINATES = {"contig": "CHROM", "pos": "POS", "ref": "REF", "alt": "ALT"}
_CONTENT: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(("pos", "end", "vcf_pos"), is_number),
    **dict.fromkeys(("ref", "alt", "vcf_ref", "vcf_alt"), is_allele),
    "location": as_location,
}
_ROWS_TO_COMPARE = 20


class VariantColumns(NamedTuple):
    """A row uses the first of `positions` that it fills. Each has the columns of some of these:

    contig, pos and end, or location; ref; alt and other_alt, or vep_allele.

    `roles` has, best first, the columns of each of: name, transcript, gene, contig, assembly, type, id, sample,
    vep_input and vep_extra; and as "empty", those that hold nothing so far.
    """

    positions: list[dict[str, int]]
    roles: dict[str, list[int]]


def choose_columns(layout: VariantLayout, reference: Reference, file: str) -> VariantColumns:
    if layout.width == 1:
        return VariantColumns([], {"name": [0]})
    return _ColumnChoice(layout, reference, file).choose()


class _ColumnChoice:
    def __init__(self, layout: VariantLayout, reference: Reference, file: str) -> None:
        self._layout, self._reference, self._file = layout, reference, file
        self._keys = [key_of(layout.title(column)) for column in range(layout.width)]
        self._all = range(layout.width)
        self._assembly = assembly_of_genome(reference.genome.lengths)

    def choose(self) -> VariantColumns:
        roles: dict[str, list[int]] = {}
        if sum(map(bool, self._layout.header)) > 1:
            positions = self._headed_positions()
        else:
            positions = self._bare_positions()
            roles["id"] = [position.pop("id") for position in positions if "id" in position]
        has_alleles = any("alt" in position or "vep_allele" in position for position in positions)
        names = roles["name"] = self._names(is_needed=not has_alleles)
        used = {column for position in positions for column in position.values()}
        transcripts = roles["transcript"] = self._transcripts(used.union(names), is_needed=not has_alleles)
        roles["gene"] = self._genes(used.union(names, transcripts), is_needed=not has_alleles and not transcripts)
        if not self._layout.header and names and names[0] in self._mostly(lacks_reference) and names[0] > 0:
            roles["transcript"] = transcripts or [names[0] - 1]
        roles["contig"] = self._best("contig")[:1]
        roles["assembly"] = self._assemblies()
        roles |= {role: self._ranked(role) for role in ("type", "sample")}
        if any("vep_allele" in position for position in positions):
            roles |= {role: self._ranked(role) for role in ("vep_input", "vep_extra")}
        used.update(roles["transcript"], roles["gene"], [] if has_alleles else names[:1])
        roles["id"] = roles.get("id") or self._ids(used, names)
        roles["empty"] = [column for column in self._all if column not in used and self._is_empty(column)]
        return VariantColumns(positions, {role: columns for role, columns in roles.items() if columns})

    def _headed_positions(self) -> list[dict[str, int]]:
        """As a VCF spells them, then as the table does. Failing both, a place with no alleles can check a name."""
        found = []
        as_in_vcf = {role: self._best(role if role == "contig" else f"vcf_{role}") for role in _COORDINATES}
        usual = {role: self._best(role) for role in _COORDINATES}
        if all(as_in_vcf.values()):
            found.append(self._one_each(as_in_vcf))
        else:
            usual = {role: usual[role] or as_in_vcf[role] for role in _COORDINATES}
        place_columns = {role: usual[role] for role in ("contig", "pos")}
        has_numbers = usual["contig"] and self._mostly(is_number, usual["pos"])
        if not has_numbers and (locations := self._locations()):
            place_columns = {"location": locations}
        if not all(place_columns.values()):
            return found
        if usual["ref"] and usual["alt"]:
            is_maf = usual["alt"][0] in self._ranked("other_alt")
            others = [column for column in self._ranked("other_alt") if is_maf and column not in usual["alt"]]
            alleles = {"ref": usual["ref"], "alt": usual["alt"], "other_alt": others[:1]}
        elif "location" in place_columns and self._best("vep_allele"):
            alleles = {"ref": usual["ref"][:1], "vep_allele": self._best("vep_allele")}
        elif any(len(columns) > 1 for columns in place_columns.values()):
            return found
        else:
            alleles = {}
        if "pos" in place_columns and "start" in self._keys[place_columns["pos"][0]]:
            place_columns["end"] = self._best("end")
        if found and any(len(columns) > 1 for columns in (place_columns | alleles).values()):
            return found
        return [*found, self._one_each(place_columns | alleles)]

    def _locations(self) -> list[int]:
        holding = self._on_our_assembly(self._mostly(as_location))
        return self._best("location", holding) or [column for column in holding if not self._keys[column]]

    def _one_each(self, found: dict[str, list[int]]) -> dict[str, int]:
        return {role: self._only(columns, _COORDINATES.get(role, role)) for role, columns in found.items() if columns}

    def _bare_positions(self) -> list[dict[str, int]]:
        """With no header: CHROM POS REF ALT, or the same with ANNOVAR's end or a VCF's id before REF."""
        alleles, numbers, body = self._mostly(is_allele), self._mostly(is_number), self._layout.body
        ref = next((column for column in alleles if column + 1 in alleles and column >= 2), None)
        if ref is None:
            return []

        def has_end(cells: list[str]) -> bool:
            start, end = (read_position(cell) for cell in [*cells[ref - 2 : ref], "", ""][:2])
            return bool(start and end and len(cells) > ref and abs(end - start) <= len(cells[ref]))

        if ref >= 3 and 2 * sum(map(has_end, body)) > len(body):
            roles = ["contig", "pos", "end"]
        elif ref - 1 in numbers:
            roles = ["contig", "pos"]
        elif ref >= 3 and ref - 2 in numbers:
            roles = ["contig", "pos", "id"]
        else:
            return []
        return [{role: column for column, role in enumerate([*roles, "ref", "alt"], ref - len(roles))}]

    def _names(self, is_needed: bool) -> list[int]:
        """The best column of names on a transcript and the best of names on a contig, with the better first."""
        holding = self._mostly(as_name)
        if not is_needed:  # VEP makes up an id such as 1_101_G/A, whose alleles need not start at that position
            spelt = self._mostly(lambda cell: isinstance(as_name(cell), HgvsName))
            holding = [column for column in holding if column in spelt or self._keys[column] != "uploadedvariation"]
        if not holding:
            promised = [column for column in self._best("name") if not self._keys[column].startswith("name")]
            if is_needed:
                return [self._only(promised or self._refuse(), "variants")]
            return [column for column in promised[:1] if column not in self._ranked("id")]
        genomic = self._mostly(is_genomic, holding)
        on_transcript = [column for column in holding if column not in genomic]
        if not (self._best("transcript") or self._best("gene") or self._mostly(accessions_in)):
            partial = self._mostly(lacks_reference, on_transcript)
            on_transcript = [column for column in on_transcript if column not in partial] or on_transcript
        genomic = self._on_our_assembly(genomic)
        may_pass = not is_needed or bool(self._best("name", genomic))
        chosen = self._one_of(on_transcript, may_pass)
        if (chosen or not is_needed) and any(map(self._label, genomic)):
            chosen += genomic  # the genome's assembly may be unknown, and then one of these should agree
        else:
            chosen += self._one_of(genomic, may_pass=bool(chosen) or not is_needed)
        ranked = self._ranked("name", chosen)
        return ranked + [column for column in chosen if column not in ranked]

    def _one_of(self, columns: list[int], may_pass: bool) -> list[int]:
        """Of columns of names. Rivals are an error, unless the table can do without them and so `may_pass`."""
        best = self._best("name", columns) or columns
        if len(best) < 2 or self._name_the_same(best):
            return best[:1]
        return [] if may_pass else [self._only(best, "variants")]

    def _name_the_same(self, columns: list[int]) -> bool:
        """As RefSeq's and Ensembl's names of a variant do."""
        rows = zip(*(self._layout.cells(column)[:_ROWS_TO_COMPARE] for column in columns), strict=True)
        placed = [[place(cell, self._reference)[1:5] for cell in cells] for cells in rows]
        compared = [len(set(alleles)) == 1 for alleles in placed if all(contig for contig, *_ in alleles)]
        return bool(compared) and all(compared)

    def _transcripts(self, taken: set[int], is_needed: bool) -> list[int]:
        free = [column for column in self._all if column not in taken]
        holding = self._mostly(lambda cell: accessions_in(cell) or self._is_transcript(cell), free)
        # A column that is empty so far may fill up further down.
        headed = [column for column in self._ranked("transcript", free) if column in holding or self._is_empty(column)]
        found = headed + [column for column in holding if column not in headed]
        if is_needed and holding and self._mostly(lacks_reference, taken):
            best = self._best("transcript", holding) or holding
            self._only([column for column in best if self._series(column) == self._series(best[0])], "transcript")
        return found if holding else self._ranked("transcript", free)

    def _series(self, column: int) -> str:
        """RefSeq's accessions and Ensembl's are not rivals."""
        return next(filter(text_or_empty, self._layout.cells(column)))[:2].upper()

    def _is_transcript(self, cell: str) -> bool:
        table = self._reference.transcripts
        if table is None or is_number(cell) or not (rows := table.named(cell)):
            return False
        first = table[rows[0]]
        return cell.casefold() not in (first.gene_name.casefold(), first.gene_id.casefold()) and any(
            cell.partition(".")[0] == known.partition(".")[0] for known in (first.id, *first.other_ids)
        )

    def _genes(self, taken: set[int], is_needed: bool) -> list[int]:
        free, table = [column for column in self._all if column not in taken], self._reference.transcripts
        headed = self._ranked("gene", free)
        if not (is_needed and self._mostly(lacks_reference, taken)):
            return headed
        holding = self._mostly(lambda cell: table is not None and not is_number(cell) and table.named(cell), free)
        best = self._best("gene", holding) or holding or self._best("gene", free)
        return [self._only(best, "gene")] if best else []

    def _assemblies(self) -> list[int]:
        """One that tells what the variant was on before it was converted is not of its position."""
        headed = self._mostly(lambda cell: assembly_in(cell, is_expected=True), self._ranked("assembly"))
        alone = self._mostly(lambda cell: assembly_named(cell) and not cell.startswith("NC_"))
        past = ("orig", "old", "source", "lift", "prev", "sample", "patient", "id")
        others = [column for column in alone if not any(word in self._keys[column] for word in past)]
        return headed or others[:1] or [column for column in self._ranked("assembly") if self._is_empty(column)]

    def _ids(self, used: set[int], names: list[int]) -> list[int]:
        free = [column for column in self._all if column not in used]
        is_first_untitled = 0 in free and 0 not in names and not self._keys[0] and any(self._layout.cells(0))
        return self._ranked("id", free) or [0] * (is_first_untitled and not self._label(0))

    def _label(self, column: int) -> str | None:
        return assembly_in(self._layout.title(column))

    def _on_our_assembly(self, columns: list[int]) -> list[int]:
        """Those headed with the genome's assembly, or else with none, or else all."""
        if self._assembly is None:
            return columns
        ours = [column for column in columns if self._label(column) == self._assembly]
        return ours or [column for column in columns if not self._label(column)] or columns

    def _ranked(self, role: str, among: Iterable[int] | None = None) -> list[int]:
        columns = list(self._all if among is None else among)
        return [column for group in groups_of(role) for column in columns if self._keys[column] in group]

    def _best(self, role: str, among: Iterable[int] | None = None) -> list[int]:
        """The rivals for a role. A column that holds something else gives way to one with a lesser header."""
        found = self._ranked(role, among)
        if role in _CONTENT:
            found = self._mostly(_CONTENT[role], found) or [
                column for column in found if self._keys[column] != "location"
            ]
        if role != "name":
            found = self._on_our_assembly(found)
        group = next((group for group in groups_of(role) if found and self._keys[found[0]] in group), set())
        return [column for column in found if self._keys[column] in group]

    def _is_empty(self, column: int) -> bool:
        return not any(map(text_or_empty, self._layout.cells(column)))

    def _mostly(self, test: Callable[[str], object], among: Iterable[int] | None = None) -> list[int]:
        """The columns in which at least half of the filled cells pass."""
        is_filled = allele_or_empty if test is is_allele else text_or_empty
        found = []
        for column in self._all if among is None else among:
            cells = list(filter(is_filled, self._layout.cells(column)))
            if cells and 2 * sum(bool(test(cell)) for cell in cells) >= len(cells):
                found.append(column)
        return found

    def _only(self, found: list[int], what: str) -> int:
        if all(self._layout.cells(column) == self._layout.cells(found[0]) for column in found):
            return found[0]
        titles = [quote(self._layout.title(n)) if self._layout.title(n) else str(n + 1) for n in found[:4]]
        cause = f"columns {' and '.join(titles)} could each hold the {what}; keep one, and rename or remove the rest"
        raise InputError(cause, self._file, self._layout.line)

    def _refuse(self) -> list[int]:
        missing = [title for role, title in _COORDINATES.items() if not self._best(role)]
        cause = f"no column holds variants' names, and none is headed {' or '.join(missing)}"
        raise InputError(f"{cause}; a table needs names, or CHROM, POS, REF and ALT", self._file, self._layout.line)
