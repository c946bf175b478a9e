"""Choosing the columns that tell of a table's variants: as the user says, or by their headers and what they hold."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, NoReturn

from splicesite.formats.tables.delimited import CellTest, Layout, header_key
from splicesite.hgvs.names import HgvsName, WrittenAlleles, read_position
from splicesite.hgvs.placing import place
from splicesite.reference.assemblies import assembly_in, assembly_named, assembly_of_genome
from splicesite.support.errors import InputError, quote
from splicesite.variants.alleles.tables import ROLES
from splicesite.variants.alleles.tables.cells import (
    CONTENT,
    GROUPS,
    KEYS,
    NAME_WITHOUT_C,
    KnownNames,
    accessions_in,
    allele_or_empty,
    as_location,
    as_name,
    is_allele,
    is_genomic,
    is_number,
    key_of,
    lacks_reference,
    ordinal_of,
    text_or_empty,
    without_ordinal,
)

_COORDINATES = ("chrom", "pos", "ref", "alt")
_ROWS_TO_COMPARE = 20

Roles = dict[str, list[int]]


class VariantColumns(NamedTuple):
    """A row uses the first of `positions` that it fills. Each has the columns of some of these:

    chrom, pos and end, or location; ref; alt and other_alt, or vep_allele. `ref` and `alt` may be one column.

    `roles` has, best first, the columns of each of: variant, transcript, gene, chrom, strand, assembly, type, id,
    sample, vep_input and vep_extra; and as "empty", those that hold nothing so far.
    """

    positions: list[dict[str, int]]
    roles: Roles
    # Whether the user or a header says that the names are the row's own, and not a partner's or an old assembly's.
    has_headed_names: bool = True
    # Whether the alleles are written on the row's strand, which may also be only its gene's. None if that is unclear.
    is_on_rows_strand: bool | None = None


class _Several(NamedTuple):
    """Of a row's variants. `stems` stand in for the headers. A `shared` role is stated, but not for each variant."""

    stems: list[str]
    variants: list[int]
    shared: list[str]


def find_stated(columns: Mapping[str, Sequence[str]], layout: Layout) -> Roles:
    """The columns that `--column` names."""
    for role, text in ((role, text) for role, texts in columns.items() for text in texts):
        if len(found := layout.find(text)) != 1:
            remedy = f"give its number, from --column {role}=1 to --column {role}={layout.width}"
            raise InputError(f"{len(found) or 'no'} columns are called {quote(text)}; {remedy}", layout.file)
    return {role: [layout.find(text)[0] for text in texts] for role, texts in columns.items() if texts}


def choose_columns(layout: Layout, stated: Roles, known: KnownNames) -> list[VariantColumns]:
    """For each of the variants that a row may hold. Gene 2 goes with Variant 2, and stated roles go in order."""
    if layout.width == 1:
        return [VariantColumns([], {"variant": [0]})]
    stems = [without_ordinal(layout.title(column)) for column in range(layout.width)]
    keys = list(map(header_key, stems))
    in_turn = sorted(range(layout.width), key=lambda column: ordinal_of(layout.title(column)))
    alike = [[column for column in in_turn if keys[column] == key] for key in dict.fromkeys(keys) if key]
    variants = stated.get("variant") or _repeated_names(layout, stems, alike, stated)
    choices = []
    for turn, variant in enumerate(variants):
        ours = {role: [found[turn]] if len(found) == len(variants) else found for role, found in stated.items()}
        kin = next((found for found in alike if variant in found), [variant])
        hidden = [n for found in alike if len(found) == len(kin) for n in found if n != found[kin.index(variant)]]
        ours |= {"variant": [variant], "ignore": [n for found in stated.values() for n in found] + hidden}
        shared = [role for role, found in stated.items() if len(found) != len(variants) > 1]
        several = _Several(stems, variants, shared) if len(kin) > 1 or len(variants) > 1 else None
        choices.append(_ColumnChoice(layout, ours, known, several).choose())
    return choices or [_ColumnChoice(layout, stated, known).choose()]


def _repeated_names(layout: Layout, stems: list[str], alike: list[list[int]], stated: Roles) -> list[int]:
    """The best columns of names, if they differ only as Variant 1 and Variant 2 do, and no column has alleles."""
    keys, taken = list(map(key_of, stems)), {column for columns in stated.values() for column in columns}
    if "alt" in stated or any(key in KEYS["alt"] | KEYS["vcf_alt"] | KEYS["ref_and_alt"] for key in keys):
        return []
    for group in GROUPS["variant"] + GROUPS["vep_allele"]:
        for columns in (columns for columns in alike if keys[columns[0]] in group):
            filled = {n: list(filter(text_or_empty, layout.cells(n))) for n in columns if n not in taken}
            if any(as_name(cell) for cells in filled.values() for cell in cells):
                found = [n for n, cells in filled.items() if not cells or any(map(as_name, cells))]
                return found if len(found) > 1 else []
    return []


class _ColumnChoice:
    def __init__(self, layout: Layout, stated: Roles, known: KnownNames, several: _Several | None = None) -> None:
        self._layout, self._stated, self._known = layout, stated, known
        stems, self._variants, shared = several or _Several([], [], [])
        self._keys = [key_of(title) for title in stems or map(layout.title, range(layout.width))]
        self._settled = stated.keys() - shared
        taken = {column for columns in stated.values() for column in columns}
        self._all = [column for column in range(layout.width) if column not in taken]
        self._assembly = assembly_of_genome(known.reference.genome.lengths)

    def choose(self) -> VariantColumns:
        roles: Roles = {"strand": self._ranked("strand")[:1]}
        has_stated_position = any(role in self._stated for role in ("pos", "ref", "alt"))
        if "variant" in self._stated and not has_stated_position:
            positions = []
        elif sum(map(bool, self._layout.header)) > 1 or has_stated_position:
            positions = self._headed_positions()
        else:
            roles["strand"] = [n for n in self._all if {"+"} <= set(self._layout.cells(n)) <= {"+", "-", ""}][:1]
            positions = self._bare_positions([column for column in self._all if column not in roles["strand"]])
            roles["id"] = [position.pop("id") for position in positions if "id" in position]
        has_alleles = any("alt" in position or "vep_allele" in position for position in positions)
        if not has_alleles and ("ref" in self._stated or "alt" in self._stated):
            self._refuse()
        names = roles["variant"] = self._stated.get("variant") or self._names(is_needed=not has_alleles)
        used = {column for position in positions for column in position.values()}
        is_bare = not has_alleles and bool(self._mostly(lacks_reference, names))
        transcripts = roles["transcript"] = self._transcripts(used.union(names), is_bare)
        roles["gene"] = self._genes(
            used.union(names, transcripts), is_bare and (bool(self._variants) or not transcripts)
        )
        if is_bare and not (self._layout.header or transcripts or roles["gene"]) and names[0] - 1 in self._all:
            roles["gene"] = [names[0] - 1] if any(map(self._known.rows, self._layout.cells(names[0] - 1))) else []
        roles["chrom"] = self._best("chrom")[:1]
        roles["assembly"] = self._assemblies()
        roles |= {role: self._ranked(role) for role in ("type", "sample")}
        if any("vep_allele" in position for position in positions):
            roles |= {role: self._ranked(role) for role in ("vep_input", "vep_extra")}
        used.update(roles["transcript"], roles["gene"], roles["strand"], [] if has_alleles else names[:1])
        roles["id"] = roles.get("id") or self._ids(used, names)
        roles["empty"] = [column for column in self._all if column not in used and self._is_empty(column)]
        roles |= {role: columns for role, columns in self._stated.items() if role not in _COORDINATES}
        if not any("alt" in position for position in positions):  # a name, or VEP's allele, has its own strand
            roles["strand"] = []
        is_headed = not names or bool(self._ranked("variant", names)) or any("hgvs" in self._keys[n] for n in names)
        return VariantColumns(positions, roles, is_headed, "strand" in self._stated or None)

    def _headed_positions(self) -> list[dict[str, int]]:
        """As a VCF spells them, then as the table does. Failing both, a place with no alleles can check a name."""
        found = []
        as_in_vcf = {role: self._best(role if role == "chrom" else f"vcf_{role}") for role in _COORDINATES}
        usual = {role: self._best(role) for role in _COORDINATES}
        if all(as_in_vcf.values()) and not self._stated.keys() & _COORDINATES[1:]:
            found.append(self._one_each(as_in_vcf))
        else:
            usual = {role: usual[role] or as_in_vcf[role] for role in _COORDINATES}
        if not (usual["ref"] and usual["alt"]):
            joined = self._mostly(CONTENT["ref_and_alt"], usual["ref"] + usual["alt"] + self._best("ref_and_alt"))
            usual |= {"ref": joined, "alt": joined} if joined else {}
        place_columns = {role: usual[role] for role in ("chrom", "pos")}
        has_numbers = usual["chrom"] and self._mostly(is_number, usual["pos"])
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
        holding = self._on_our_assembly(self._mostly(as_location, self._stated.get("pos")))
        if "pos" in self._stated:
            return holding
        return self._best("location", holding) or [column for column in holding if not self._keys[column]]

    def _one_each(self, found: Roles) -> dict[str, int]:
        return {role: self._only(columns, role) for role, columns in found.items() if columns}

    def _bare_positions(self, columns: list[int]) -> list[dict[str, int]]:
        """With no header: CHROM POS REF ALT, or the same with ANNOVAR's end or a VCF's id before REF."""
        columns = sorted(columns + self._stated.get("chrom", []))
        alleles, numbers, cells = self._mostly(is_allele, columns), self._mostly(is_number), self._layout.cells
        at = next((n for n in range(2, len(columns) - 1) if columns[n] in alleles and columns[n + 1] in alleles), None)
        if at is None:
            return []
        ref, third = columns[at], columns[at + 2 : at + 3]
        if set(cells(ref)) <= {"-", ""} and third and third[0] in alleles and not self._is_empty(third[0]):
            remedy = f"choose with --column strand={ref + 1}, or --column ignore={third[0] + 1}"
            raise InputError(
                f"column {ref + 1} could hold strands or alleles; {remedy}", self._layout.file, self._layout.line
            )
        spans = zip(*(map(read_position, cells(n)) for n in columns[at - 2 : at]), cells(ref), strict=True)
        n_ends = sum(bool(start and end and abs(end - start) <= len(bases)) for start, end, bases in spans)
        if at >= 3 and 2 * n_ends > len(self._layout.body):
            roles = ["chrom", "pos", "end"]
        elif columns[at - 1] in numbers:
            roles = ["chrom", "pos"]
        elif at >= 3 and columns[at - 2] in numbers:
            roles = ["chrom", "pos", "id"]
        else:
            return []
        found = dict(zip([*roles, "ref", "alt"], columns[at - len(roles) :], strict=False))
        return [found | {"chrom": self._stated.get("chrom", [found["chrom"]])[0]}]

    def _names(self, is_needed: bool) -> list[int]:
        """The best column of names on a transcript and the best of names on a contig, with the better first."""
        holding = self._mostly(self._is_name)
        if not is_needed:  # VEP makes up an id such as 1_101_G/A, whose alleles need not start at that position
            spelt = self._mostly(lambda cell: isinstance(as_name(cell), HgvsName))
            holding = [column for column in holding if column in spelt or self._keys[column] != "uploadedvariation"]
            holding = [column for column in holding if column not in self._ranked("vep_extra")]
        if not holding:
            promised = [column for column in self._best("variant") if not self._keys[column].startswith("name")]
            if is_needed:
                return [self._only(promised or self._refuse(), "variant")]
            return [column for column in promised[:1] if column not in self._ranked("id")]
        genomic = self._mostly(is_genomic, holding)
        on_transcript = [column for column in holding if column not in genomic]
        if not (self._best("transcript") or self._best("gene") or self._mostly(accessions_in)):
            partial = self._mostly(lacks_reference, on_transcript)
            on_transcript = [column for column in on_transcript if column not in partial] or on_transcript
        genomic = self._on_our_assembly(genomic)
        chosen = self._one_of(on_transcript, may_pass=not is_needed or bool(self._best("variant", genomic)))
        if (chosen or not is_needed) and any(map(self._label, genomic)):
            chosen += genomic  # the genome's assembly may be unknown, and then one of these should agree
        else:
            chosen += self._one_of(genomic, may_pass=bool(chosen) or not is_needed)
        return list(dict.fromkeys(self._ranked("variant", chosen) + chosen))

    def _is_name(self, cell: str) -> bool:
        """1717-1G>A is spelt like coordinates, but is an intron's base unless there is such a contig."""
        name = as_name(cell)
        if isinstance(name, WrittenAlleles) and NAME_WITHOUT_C.match(cell):
            return self._known.reference.coordinates.contig_named(name.contig) is not None
        return name is not None

    def _one_of(self, columns: list[int], may_pass: bool) -> list[int]:
        """Of columns of names. Rivals are an error, unless the table can do without them and so `may_pass`."""
        best = self._best("variant", columns) or columns
        if len(best) < 2 or self._name_the_same(best):
            return best[:1]
        return [] if may_pass else [self._only(best, "variant")]

    def _name_the_same(self, columns: list[int]) -> bool:
        """As RefSeq's and Ensembl's names of a variant do."""
        rows = zip(*(self._layout.cells(column)[:_ROWS_TO_COMPARE] for column in columns), strict=True)
        placed = [[place(cell, self._known.reference).allele for cell in cells] for cells in rows]
        compared = [len(set(alleles)) == 1 for alleles in placed if all(contig for contig, *_ in alleles)]
        return bool(compared) and all(compared)

    def _transcripts(self, taken: set[int], is_needed: bool) -> list[int]:
        free = [column for column in self._all if column not in taken]
        holding = self._mostly(lambda cell: accessions_in(cell) or self._known.is_transcript(cell), free)
        if "transcript" in self._settled or not holding:
            return self._ranked("transcript", free)
        if is_needed:
            best = self._rivals("transcript", holding)
            self._only([column for column in best if self._series(column) == self._series(best[0])], "transcript")
        # A column that is empty so far may fill up further down.
        headed = [column for column in self._ranked("transcript", free) if column in holding or self._is_empty(column)]
        return list(dict.fromkeys(headed + holding))

    def _series(self, column: int) -> str:
        """RefSeq's accessions and Ensembl's are not rivals."""
        return next(filter(text_or_empty, self._layout.cells(column)), "")[:1].upper()

    def _genes(self, taken: set[int], is_needed: bool) -> list[int]:
        free = [column for column in self._all if column not in taken]
        if "gene" in self._settled or not is_needed:
            return self._ranked("gene", free)
        holding = self._mostly(lambda cell: not is_number(cell) and self._known.is_gene(cell), free)
        best = self._rivals("gene", holding) or self._best("gene", free)
        # A column of symbols and one of ids may say the same.
        distinct = {tuple(map(self._known.gene_of, self._layout.cells(column))): column for column in reversed(best)}
        return [self._only(sorted(distinct.values()), "gene")] if best else []

    def _rivals(self, role: str, holding: list[int]) -> list[int]:
        """A better header doesn't say which of a row's variants the column is about."""
        if self._variants or ("variant" in self._stated and self._mostly(lacks_reference)):
            return sorted(self._stated.get(role, []) + holding)
        return self._best(role, holding) or holding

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
        samples = self._stated.get("sample", [])
        return self._ranked("id", free) or samples or [0] * (is_first_untitled and not self._label(0))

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
        return self._stated.get(role) or [n for group in GROUPS[role] for n in columns if self._keys[n] in group]

    def _best(self, role: str, among: Iterable[int] | None = None) -> list[int]:
        """The rivals for a role. A column that holds something else gives way to one with a lesser header."""
        found = self._ranked(role, among)
        if role in self._stated:
            return found
        if role in CONTENT and role != "variant":
            found = self._mostly(CONTENT[role], found) or [n for n in found if self._keys[n] != "location"]
        if role != "variant":
            found = self._on_our_assembly(found)
        group = next((group for group in GROUPS[role] if found and self._keys[found[0]] in group), set())
        return [column for column in found if self._keys[column] in group]

    def _is_empty(self, column: int) -> bool:
        return not any(map(text_or_empty, self._layout.cells(column)))

    def _mostly(self, test: CellTest, among: Iterable[int] | None = None) -> list[int]:
        """The columns in which at least half of the filled cells pass."""
        is_filled = allele_or_empty if test is is_allele else text_or_empty
        found = []
        for column in self._all if among is None else among:
            cells = list(filter(is_filled, self._layout.cells(column)))
            if cells and 2 * sum(bool(test(cell)) for cell in cells) >= len(cells):
                found.append(column)
        return found

    def _only(self, found: list[int], role: str) -> int:
        layout = self._layout
        if all(layout.cells(column) == layout.cells(found[0]) for column in found):
            return found[0]
        option = role if role in ROLES else {"location": "pos"}.get(role, "ignore")
        options = " or ".join(f"--column {option}={layout.handle(column)}" for column in found[:4])
        remedy = f"choose with {options}" + (", or give each to judge them all" if role == "variant" else "")
        if len(self._variants) > 1 and role in ("gene", "transcript"):
            variants = ", and then for ".join(map(layout.called, self._variants))
            remedy = f"give one {role} for {variants}, each with {options}"
        cause = f"{' and '.join(map(layout.called, found[:4]))} could each hold the {role}"
        raise InputError(f"{cause}; {remedy}", layout.file, layout.line)

    def _refuse(self) -> NoReturn:
        missing = [role for role in _COORDINATES if not self._best(role)] or _COORDINATES
        cause = f"no column holds variants' names, and none is headed {' or '.join(map(str.upper, missing))}"
        options = " ".join(f"--column {role}=HEADER" for role in missing)
        remedy = f"name the columns, by header or number, with --column variant=HEADER or with {options}"
        raise InputError(f"{cause}; {remedy}", self._layout.file, self._layout.line)
