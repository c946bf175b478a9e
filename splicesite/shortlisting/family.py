"""Whose alleles are listed, how each person carries one, and from which parent it came."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from splicesite.formats.files.text import StrPath, display_name, open_source
from splicesite.formats.genome.contigs import plain_name
from splicesite.formats.tables.delimited import header_key, split_line
from splicesite.formats.vcf.genotypes import Alleles, Carrier, Genotype, SampleColumns
from splicesite.formats.vcf.reader import VcfReader
from splicesite.reference.assemblies import assembly_of_genome
from splicesite.reference.reference import Reference
from splicesite.support.errors import InputError, quote

_FIRST_SAMPLE_COLUMN = 9
_MOST_NAMED = 20
_UNKNOWN = ("0", "-9", ".", "na", "unknown", "other", "")
_SEXES = {"1": "male", "m": "male", "male": "male", "2": "female", "f": "female", "female": "female"}
_IS_AFFECTED = {"2": True, "affected": True, "1": False, "unaffected": False}
# How a header names a PED file's third to sixth columns.
_PED_TITLES = (
    r"(father|dad|pat(ernal)?)(id)?",
    r"(mother|mum|mom|mat(ernal)?)(id)?",
    r"sex|gender",
    r"(affect(ed|ion)|disease)?status|aff(ected|ection)?|pheno(type)?",
)
_PED_COLUMNS = "family, person, father, mother, sex, affected"
# The first and last positions of the parts of X that Y has too.
_PSEUDOAUTOSOMAL = {
    "GRCh37": [(60_001, 2_699_520), (154_931_044, 155_260_560)],
    "GRCh38": [(10_001, 2_781_479), (155_701_383, 156_030_895)],
    "T2T-CHM13": [(1, 2_394_410), (153_925_835, 154_259_566)],
}


@dataclass(frozen=True)
class Person:
    father: str | None = None
    mother: str | None = None
    sex: str | None = None
    is_affected: bool = False


@dataclass(frozen=True, slots=True)
class Carried:
    """How one sample carries an allele. Nothing is known of it if the record has no genotypes."""

    genotype: str | None = None
    zygosity: str | None = None
    inheritance: str | None = None
    carrier: Carrier | None = None
    note: str = ""


class Family:
    """Samples are known by their numbers in the VCF. One with no samples is one case, whose name is None."""

    def __init__(self, vcf: VcfReader, reference: Reference, samples: Sequence[str], ped: StrPath | None) -> None:
        self._vcf_name = vcf.name
        self.names = vcf.header[-1].decode(errors="replace").rstrip().split("\t")[_FIRST_SAMPLE_COLUMN:]
        self._numbers = {name: number for number, name in enumerate(self.names)}
        if len(self._numbers) < len(self.names):
            raise InputError(f"two samples have one name, among {_listed(self.names)}", vcf.name)
        for name in samples:
            if name not in self._numbers:
                raise InputError(f"there is no sample {quote(name)}; it has {_listed(self.names)}", vcf.name)
        self.warnings: list[str] = []
        self._people = {} if ped is None else read_ped(ped)
        chosen = samples if ped is None else self._chosen_in_ped(samples, display_name(ped))
        self.chosen = [self._numbers[name] for name in dict.fromkeys(chosen or self.names)] or [0]
        # The samples whose genotypes are read, and whether each is chosen or is only a parent.
        parents = (name for person in self._people.values() for name in (person.father, person.mother))
        self._used = {self._numbers[name]: False for name in parents if name in self._numbers}
        self._used |= dict.fromkeys(self.chosen, True)
        self._pseudoautosomal = _PSEUDOAUTOSOMAL.get(assembly_of_genome(reference.genome.lengths) or "", [])

    def _chosen_in_ped(self, samples: Sequence[str], ped: str) -> Sequence[str]:
        people, choices = self._people, f"{self._vcf_name} has {_listed(self.names)}"
        if people.keys().isdisjoint(self.names):
            raise InputError(f"none of its people is a sample: it has {_listed(list(people))}, and {choices}", ped)
        for name in samples:
            if name not in people:
                raise InputError(f"the sample {quote(name)} is not in it; it has {_listed(list(people))}", ped)
        affected = [name for name, person in people.items() if person.is_affected]
        chosen = samples or [name for name in self.names if name in affected]
        if affected and not chosen:
            raise InputError(f"no affected person is a sample: they are {_listed(affected)}, and {choices}", ped)
        if not samples and len(chosen) < len(affected):
            absent = [name for name in affected if name not in self._numbers]
            self.warnings.append(f"These affected people are not in the VCF: {_listed(absent)}.")
        cases = [people[name] for name in chosen or self.names if name in people]
        parents = dict.fromkeys(parent for case in cases for parent in (case.father, case.mother))
        if absent := [parent for parent in parents if parent and parent not in self._numbers]:
            self.warnings.append(f"These parents are not in the VCF: {_listed(absent)}. {choices}.")
        return chosen

    def carriers(self, columns: SampleColumns, alt_number: int, n_alts: int, line: int) -> list[int]:
        """The chosen samples that carry an ALT. With no genotypes, any of them might."""
        if self.names and len(columns.columns) != len(self.names):
            cause = f"the record has {len(columns.columns)} samples, and the header {len(self.names)}"
            raise InputError(cause, self._vcf_name, line)
        if not self.names or not columns.has_genotypes:
            return self.chosen
        found = []
        for sample in columns.not_reference(self._used):
            genotype = columns.genotype(sample)
            if not genotype.is_valid or any((allele or 0) > n_alts for allele in genotype.alleles):
                cause = f"{quote(genotype.text)}, of {quote(self.names[sample])}, is not a genotype of this record"
                raise InputError(cause, self._vcf_name, line)
            if alt_number in genotype.alleles and self._used[sample]:
                found.append(sample)
        return found

    def carried(self, columns: SampleColumns, sample: int, alt_number: int, contig: str, pos: int) -> Carried:
        if not self.names or not columns.has_genotypes:
            return Carried(note="The record has no genotypes." if self.names else "")
        person, genotype = self._people.get(self.names[sample], Person()), columns.genotype(sample)
        chromosome = plain_name(contig)
        is_shared = chromosome == "x" and any(first <= pos <= last for first, last in self._pseudoautosomal)
        is_male = person.sex == "male" or (person.sex is None and len(genotype.alleles) == 1)
        has_one_copy = chromosome == "y" or (chromosome == "x" and is_male and not is_shared)
        zygosity = _zygosity(genotype, alt_number, has_one_copy)

        parents = {"maternal": person.mother, "paternal": person.father}
        if has_one_copy or chromosome == "mt":
            del parents["maternal" if chromosome == "y" else "paternal"]
        theirs = {side: self._alleles_of(parent, columns) for side, parent in parents.items()}
        inheritance = _inheritance(genotype.alleles, alt_number, theirs)
        note = ""
        if has_one_copy and zygosity == "het":
            note = "The call is heterozygous where one copy is expected."
        elif zygosity == "hom" and len(parents) == 2 and inheritance in parents:
            note = "The call is homozygous, but only one parent has the allele."
        return Carried(genotype.text, zygosity, inheritance, columns.carrier(sample, alt_number), note)

    def _alleles_of(self, parent: str | None, columns: SampleColumns) -> Alleles:
        return columns.genotype(self._numbers[parent]).alleles if parent in self._numbers else (None,)


def _zygosity(genotype: Genotype, alt_number: int, has_one_copy: bool) -> str:
    others = set(genotype.alleles) - {alt_number}
    if len(genotype.alleles) == 1 or (has_one_copy and others <= {None}):
        return "hemi"
    return "het" if others else "hom"


def _inheritance(child: Alleles, alt_number: int, parents: dict[str, Alleles]) -> str | None:
    if any(None in alleles and alt_number not in alleles for alleles in parents.values()):
        return None
    sides = [side for side, alleles in parents.items() if alt_number in alleles]
    if len(sides) < 2:
        return sides[0] if sides else "de_novo"
    if child.count(alt_number) == len(child) > 1:
        return "both"
    # Both parents have it. One who can't have given the child's other allele must have given this one.
    others = set(child) - {alt_number}
    certain = [side for side, alleles in parents.items() if others.isdisjoint(alleles) and None not in alleles]
    return certain[0] if len(certain) == 1 else "either"


def phase(one: Carried, other: Carried) -> str:
    """Of two alleles of one sample. Parents count for more than the caller's phase, which may be statistical."""
    if "hom" in (one.zygosity, other.zygosity):
        return "trans"
    if one.zygosity == other.zygosity == "hemi":
        return "cis"
    if {one.inheritance, other.inheritance} <= {"maternal", "paternal"}:
        return "cis" if one.inheritance == other.inheritance else "trans"
    first, second = one.carrier, other.carrier
    if one.zygosity != other.zygosity or not first or not second:
        return "unphased"
    if first.phase_set is None or first.phase_set != second.phase_set:
        return "unphased"
    return "cis" if first.copies & second.copies else "trans"


def read_ped(path: StrPath) -> dict[str, Person]:
    people: dict[str, Person] = {}
    with open_source(path) as source:
        for number, line in source.lines():
            ways = (split_line(line, delimiter) for delimiter in ("\t", ",", ";"))
            cells = next((cells for cells in ways if len(cells) >= 6), line.split())
            if not any(cells):
                continue
            if cells[0].startswith("#") or {"sex", "gender"} & set(map(header_key, cells[2:6])):
                if _is_out_of_order(cells):
                    cause = f"the header's columns are not in a PED file's order, which is {_PED_COLUMNS}"
                    raise InputError(cause, source.name, number)
                continue
            if len(cells) < 6:
                cause = f"it needs 6 columns ({_PED_COLUMNS}), and has {len(cells)}"
                raise InputError(cause, source.name, number)
            name, father, mother, sex, status = *cells[1:4], cells[4].lower(), cells[5].lower()
            if sex not in (*_SEXES, *_UNKNOWN) or status not in (*_IS_AFFECTED, *_UNKNOWN):
                cause = f"sex and affected status must each be 1, 2 or 0, and are {quote(sex)} and {quote(status)}"
                raise InputError(cause, source.name, number)
            person = Person(_parent(father), _parent(mother), _SEXES.get(sex), _IS_AFFECTED.get(status, False))
            if people.setdefault(name, person) != person:
                raise InputError(f"{quote(name)} is listed twice, with other details", source.name, number)
    _check_parents(people, source.name)
    return people


def _is_out_of_order(header: list[str]) -> bool:
    """A comment that names few of the columns is no header. With spaces between titles, "Father ID" is two cells."""
    titles = [title for title in map(header_key, header) if title != "id"]
    shifts = []
    for rank, pattern in enumerate(_PED_TITLES):
        shifts += [place - rank for place, title in enumerate(titles) if re.fullmatch(pattern, title)][:1]
    return len(shifts) >= 3 and len(set(shifts)) > 1


def _check_parents(people: dict[str, Person], file: str) -> None:
    roles: dict[str, str] = {}
    for name, person in people.items():
        for role, parent, wrong in (("father", person.father, "female"), ("mother", person.mother, "male")):
            if parent == name:
                cause = f"{quote(name)} is their own {role}"
            elif parent in people and people[parent].sex == wrong:
                cause = f"the {role} of {quote(name)} is {wrong}"
            elif parent and roles.setdefault(parent, role) != role:
                cause = f"{quote(parent)} is both a father and a mother"
            else:
                continue
            raise InputError(f"{cause}; the father is column 3, and the mother column 4", file)


def _parent(cell: str) -> str | None:
    return None if cell.lower() in _UNKNOWN else cell


def _listed(names: Sequence[str]) -> str:
    rest = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(map(quote, names[:_MOST_NAMED])) + rest or "none"
