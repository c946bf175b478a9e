"""Contig names and regions, as different files and people write them.

A file may list the names of each contig: UCSC's chromAlias, NCBI's assembly report, or a list of pairs.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

from splicesite.formats.files.text import Source, StrPath, describe_format, display_name, open_source
from splicesite.support.errors import InputError, UsageError, quote

_NO_END = 1 << 62
_ACCESSION = re.compile(r"((?:[A-Z]{2}_[A-Z]{0,6}|[A-Z]{1,6})[0-9]{5,})(?:\.([0-9]+))?")
_CHROMOSOMES = [*map(str, range(1, 23)), "x", "y"]
# RefSeq's accessions. GRCh37 and GRCh38 differ only in the version, and T2T-CHM13 has a series of its own.
_HUMAN = {
    **{f"NC_{number:06}": name for number, name in enumerate(_CHROMOSOMES, 1)},
    **{f"NC_{number:06}": name for number, name in enumerate(_CHROMOSOMES, 60925)},
    "NC_012920": "mt",
}
_NO_NAME = ("", "na", "NA", ".", "-")
# The third column of UCSC's database table, which says who uses the alias.
_AUTHORITIES = re.compile(r"((assembly|ensembl|genbank|refseq|ucsc|ncbi|custom),?)+", re.IGNORECASE)


def plain_name(name: str) -> str:
    """What chr20, 20 and NC_000020.11 have in common, or chrM and MT, or the versions of an accession."""
    if accession := _ACCESSION.fullmatch(name):
        name = _HUMAN.get(accession[1], accession[1])
    name = name.casefold().removeprefix("chr")
    return "mt" if name in ("m", "mtdna") else name


def _are_other_sequences(first: str, second: str) -> bool:
    """Two accessions, or two versions of one, are never the same sequence, whatever chromosome they stand for."""
    one, other = _ACCESSION.fullmatch(first), _ACCESSION.fullmatch(second)
    if not (one and other):
        return False
    return one[1] != other[1] or (None not in (one[2], other[2]) and one[2] != other[2])


class ContigMatcher:
    """Finds a genome's name for a contig: the same name, an alias, or else the only one that is spelt alike.

    Each entry of `aliases` is the names of one contig.
    """

    def __init__(self, names: Iterable[str], aliases: Iterable[Sequence[str]] = ()) -> None:
        self._names = set(names)
        # For each plain name, the spellings that have it and the contig that each stands for.
        self._spellings: dict[str, dict[str, str]] = defaultdict(dict)
        for name in self._names:
            self._spellings[plain_name(name)][name] = name
        # Each alias that stands for a contig of the genome, and that contig.
        self.aliases: dict[str, str] = {}
        for group in aliases:
            contigs = self._names.intersection(group) or set(filter(None, map(self._spelt_alike, group)))
            if len(contigs) == 1:
                self.aliases |= dict.fromkeys(group, contigs.pop())
        for alias, contig in self.aliases.items():
            self._spellings[plain_name(alias)][alias] = contig

    def __call__(self, name: str) -> str | None:
        return name if name in self._names else self.aliases.get(name) or self._spelt_alike(name)

    def _spelt_alike(self, name: str) -> str | None:
        spellings = self._spellings.get(plain_name(name), {})
        ruled_out = {contig for spelling, contig in spellings.items() if _are_other_sequences(name, spelling)}
        contigs = set(spellings.values()) - ruled_out
        return contigs.pop() if len(contigs) == 1 else None


def some_names(names: Iterable[str]) -> str:
    shown = [quote(name) for name in islice(names, 5)]
    return ", ".join(shown[:4]) + (", …" if len(shown) > 4 else "") or "none"


@dataclass(frozen=True)
class Region:
    """Counted from 0, with the end left out. A site is in the region that holds its core's leftmost base."""

    contig: str
    start: int = 0
    end: int = _NO_END

    @classmethod
    def parse(cls, text: str) -> "Region":
        """As samtools writes it: NAME, NAME:START, NAME:START- or NAME:START-END, from 1, with {NAME} if need be."""
        found = re.fullmatch(r"(?:\{(.+)\}|(.+?))(?::(\d[\d,]{0,20})(?:-(\d[\d,]{0,20})?)?)?", text.strip())
        if found:
            start, end = (int((value or "0").replace(",", "")) for value in (found[3] or "1", found[4] or str(_NO_END)))
            if 1 <= start <= end <= _NO_END:
                return cls(found[1] or found[2], start - 1, end)
        raise UsageError(f"the region {quote(text)} is not NAME or NAME:START-END with 1 ≤ START ≤ END")

    def not_found(self, names: Iterable[str]) -> str:
        names = list(names)
        message = f"there is no contig {quote(self.contig)}; it has {some_names(names)}"
        if any(name.startswith(f"{self.contig}:") for name in names):
            message += "; write a name with a colon as {NAME}"
        return message

    def __str__(self) -> str:
        if self.end == _NO_END:
            return f"{self.contig}:{self.start + 1}-" if self.start else self.contig
        return f"{self.contig}:{self.start + 1}-{self.end}"


def contig_matcher(contigs: Collection[str], aliases: StrPath | None) -> ContigMatcher:
    """The matcher for a genome's contigs, with the names in an alias file if there is one."""
    if aliases is None:
        return ContigMatcher(contigs)
    with open_source(aliases) as source:
        groups = read_aliases(source)
    matcher = ContigMatcher(contigs, groups)
    if not matcher.aliases:
        found = f"it has {some_names(name for group in groups for name in group)}, and the genome {some_names(contigs)}"
        raise InputError(f"no line names one contig of the genome: {found}", display_name(aliases))
    return matcher


def read_aliases(source: Source) -> list[list[str]]:
    """The names of each contig."""
    if kind := describe_format(source.head):
        raise InputError(f"this is {kind}, not a list of contigs' aliases", source.name, 1)
    rows = [_names(_cells(line)) for _, line in source.lines() if not line.lstrip(' "').startswith("#")]
    rows = [row for row in rows if len(row) > 1]
    if not rows:
        raise InputError("no line has two names; each should list the names of one contig", source.name)
    if all(len(row) == 2 for row in rows):
        return _joined_pairs(rows)
    # In a table with a line for each contig, what stands on several lines is no contig's name.
    n_lines = Counter(name for row in set(map(tuple, rows)) for name in row)
    return [[name for name in row if n_lines[name] == 1] for row in rows]


def _cells(line: str) -> list[str]:
    cells = line.split("\t") if "\t" in line.strip() else re.split(r"\s*[,;]\s*|\s+", line.strip())
    return [cell.strip().strip('"') for cell in cells]


def _names(cells: list[str]) -> list[str]:
    if len(cells) >= 9 and cells[5] in ("=", "<>"):
        cells = _names_in_assembly_report(cells)
    elif len(cells) >= 3 and _AUTHORITIES.fullmatch(cells[2]):
        cells = cells[:2]
    return [name for name in dict.fromkeys(cells) if name not in _NO_NAME]


def _names_in_assembly_report(cells: list[str]) -> list[str]:
    name, role, chromosome, _, genbank, relationship, refseq = cells[:7]
    names = [name, refseq, *cells[9:10]]  # the tenth column, which early reports lack, is UCSC's name
    if role == "assembled-molecule":  # a scaffold or a patch gives the chromosome that it belongs to
        names.append(chromosome)
    if relationship == "=" or refseq in _NO_NAME:  # otherwise the two archives hold different sequences
        names.append(genbank)
    return names


def _joined_pairs(pairs: list[list[str]]) -> list[list[str]]:
    """A contig with several aliases has a line for each."""
    group_of: dict[str, list[str]] = {}
    for pair in pairs:
        larger, smaller = sorted((group_of.setdefault(name, [name]) for name in pair), key=len, reverse=True)
        if smaller is not larger:
            larger += smaller
            group_of |= dict.fromkeys(smaller, larger)
    return [group for name, group in group_of.items() if group[0] == name]
