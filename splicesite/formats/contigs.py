"""Contig names and regions, as different files and people write them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

from splicesite.support.errors import UsageError, quote

_NO_END = 1 << 62


def plain_name(name: str) -> str:
    """What chr20 and 20, or chrM and MT, have in common."""
    name = name.casefold().removeprefix("chr")
    return "mt" if name in ("m", "mtdna") else name


class ContigMatcher:
    """Finds a genome's name for a contig: the same name, or else the only one that is spelt alike."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = set(names)
        self._alike: dict[str, str | None] = {}
        for name in self._names:
            self._alike[plain_name(name)] = None if plain_name(name) in self._alike else name

    def __call__(self, name: str) -> str | None:
        return name if name in self._names else self._alike.get(plain_name(name))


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
        hint = "; write a name with a colon as {NAME}" * any(name.startswith(f"{self.contig}:") for name in names)
        return f"there is no contig {quote(self.contig)}; it has {some_names(names)}{hint}"

    def __str__(self) -> str:
        if self.end == _NO_END:
            return f"{self.contig}:{self.start + 1}-" if self.start else self.contig
        return f"{self.contig}:{self.start + 1}-{self.end}"
