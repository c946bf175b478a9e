"""Files that list the names of each contig: UCSC's chromAlias, NCBI's assembly reports, and lists of pairs."""

import re
from collections import Counter
from collections.abc import Collection

from splicesite.formats.files.text import Source, StrPath, describe_format, display_name, open_source
from splicesite.formats.genome.contigs import ContigMatcher, some_names
from splicesite.support.errors import InputError

_NO_NAME = ("", "na", "NA", ".", "-")
# The third column of UCSC's database table, which says who uses the alias.
_AUTHORITIES = re.compile(r"((assembly|ensembl|genbank|refseq|ucsc|ncbi|custom),?)+", re.IGNORECASE)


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
