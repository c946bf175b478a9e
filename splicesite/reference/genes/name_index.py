"""Finding a name among hundreds of thousands, with or without its version."""

import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from string import ascii_uppercase, digits

import numpy as np

from splicesite.support.arrays import Ints

_SEARCHES_WORTH_AN_INDEX = 10
_VERSION = re.compile(r"\.\d+(_\w+)?$")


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
