"""Finding a name among hundreds of thousands, with or without its version."""

import re
from collections.abc import Sequence

import numpy as np

from splicesite.support.arrays import Ints

_VERSION = re.compile(r"\.\d+(_\w+)?$")


def unversioned(name: str) -> str:
    """GENCODE's versions may have a tail, as in .6_2 and .6_PAR_Y."""
    return _VERSION.sub("", name)


def _stem(name: str) -> str:
    return (name.rpartition(".")[0] or name).casefold()


class NameIndex:
    """It holds only a hash of each name's stem, which is several times quicker to build than a dictionary."""

    def __init__(self, names: Sequence[str], owners: Ints) -> None:
        self._names, self._owners = names, owners
        hashes = np.fromiter(map(hash, map(_stem, names)), np.int64, len(names))
        self._order = np.argsort(hashes)
        self._hashes = hashes[self._order]

    def like(self, name: str) -> list[tuple[str, int]]:
        """Names with their owners: all that equal `name` but for case and version, and perhaps some others."""
        found = []
        for stem in {name.casefold(), _stem(name), _stem(unversioned(name))}:
            alike = slice(self._hashes.searchsorted(hash(stem)), self._hashes.searchsorted(hash(stem), "right"))
            found += [(self._names[number], int(self._owners[number])) for number in self._order[alike].tolist()]
        return found
