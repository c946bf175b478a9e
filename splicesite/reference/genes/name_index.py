"""Finding a name among hundreds of thousands, with or without its version, or as the twin of a MANE transcript.

The MANE Select transcripts are those on which RefSeq and Ensembl agree as each human gene's main one.
"""

import gzip
import re
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from string import ascii_uppercase, digits

import numpy as np

from splicesite.support.arrays import Ints

_VERSION = re.compile(r"\.\d+(_\w+)?$")
MANE_FILE = Path(__file__).with_name("mane_select.tsv.gz")


def unversioned(name: str) -> str:
    """GENCODE's versions may have a tail, as in .6_2 and .6_PAR_Y."""
    return _VERSION.sub("", name)


def one_slip_from(typed: str, by_upper_case: Mapping[str, str]) -> list[str]:
    """The names that differ by one character that is changed, added, left out, or swapped with the next."""
    typed, near = typed.upper(), set()
    for at in range(len(typed) + 1):
        before, after = typed[:at], typed[at:]
        near.add(before + after[:2][::-1] + after[2:])
        for character in ("", "-", *ascii_uppercase, *digits):
            near.update((before + character + after, before + character + after[1:]))
    return sorted(by_upper_case[name] for name in near - {typed} if name in by_upper_case)


def _stem(name: str) -> str:
    return (name.rpartition(".")[0] or name).casefold()


class NameIndex:
    """Keeps the sorted hashes of the names' stems, which take far less memory than a dict."""

    def __init__(self, names: Sequence[str], owners: Ints) -> None:
        self._names, self._owners = names, owners
        hashes = np.fromiter(map(hash, map(_stem, names)), np.int64, len(names))
        self._order = np.argsort(hashes)
        self._hashes = hashes[self._order]

    def like(self, name: str) -> list[tuple[str, int]]:
        """Names with their owners: all that equal `name` but for case and version, and perhaps some others."""
        stems = {name.casefold(), _stem(name), _stem(unversioned(name))}
        return [(self._names[number], int(self._owners[number])) for stem in stems for number in self._find(stem)]

    def _find(self, stem: str) -> Ints:
        return self._order[self._hashes.searchsorted(hash(stem)) : self._hashes.searchsorted(hash(stem), "right")]


@cache
def _twins() -> dict[str, tuple[str, str]]:
    """For an accession without its version: itself with MANE's version, and the other database's."""
    pairs = [line.split() for line in gzip.decompress(MANE_FILE.read_bytes()).decode().splitlines() if line[0] != "#"]
    return {one.partition(".")[0]: (one, other) for pair in pairs for one, other in (pair, pair[::-1])}


def mane_accessions(accession: str) -> tuple[str, str] | None:
    """For any version of a MANE Select transcript: MANE's version of it, and its twin in the other database."""
    return _twins().get(accession.partition(".")[0].upper())


def mane_likeness(accession: str) -> int:
    """2 for a MANE Select transcript, 1 for another version of one, and otherwise 0."""
    found = _twins().get(accession.partition(".")[0])
    return 0 if found is None else 1 + (found[0] == accession.partition("_PAR")[0])
