"""Finding a name among hundreds of thousands, with or without its version, or as the twin of a MANE transcript.

The MANE Select transcripts are those on which RefSeq and Ensembl agree as each human gene's main one.
"""

import gzip
import re
from collections.abc import Mapping, Sequence
from functools import cache, cached_property
from pathlib import Path
from string import ascii_uppercase, digits

import numpy as np

from splicesite.support.arrays import Ints

_SEARCHES_WORTH_AN_INDEX = 10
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
    """The first few look-ups search the names as one text. Later ones use a hash of each name's stem."""

    def __init__(self, names: Sequence[str], owners: Ints) -> None:
        self._names, self._owners = names, owners
        self._text = "\n".join(["", *names, ""]).casefold()
        has_line_for_each = self._text.count("\n") == len(names) + 1
        self._n_searches_left = _SEARCHES_WORTH_AN_INDEX if has_line_for_each else 0

    def like(self, name: str) -> list[tuple[str, int]]:
        """Names with their owners: all that equal `name` but for case and version, and perhaps some others."""
        self._n_searches_left -= 1
        find = self._search if self._n_searches_left >= 0 else self._look_up
        stems = {name.casefold(), _stem(name), _stem(unversioned(name))}
        return [(self._names[number], int(self._owners[number])) for stem in stems for number in find(stem)]

    def _search(self, stem: str) -> list[int]:
        numbers, number, place = [], 0, 0
        while (found := self._text.find(f"\n{stem}", place, len(self._text) - 1)) >= 0:
            number += self._text.count("\n", place, found) + 1
            place = found + 1
            if _stem(self._names[number - 1]) == stem:
                numbers.append(number - 1)
        return numbers

    def _look_up(self, stem: str) -> list[int]:
        hashes, order = self._sorted_hashes
        numbers: list[int] = order[hashes.searchsorted(hash(stem)) : hashes.searchsorted(hash(stem), "right")].tolist()
        return numbers

    @cached_property
    def _sorted_hashes(self) -> tuple[Ints, Ints]:
        hashes = np.fromiter(map(hash, map(_stem, self._names)), np.int64, len(self._names))
        order = np.argsort(hashes)
        return hashes[order], order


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
