"""The bases around a junction that a model looks at, and their names."""

from dataclasses import dataclass

import numpy as np

from splicesite.features.alphabet import encode
from splicesite.support.arrays import Codes

CORES = {"donor": "GT", "acceptor": "AG"}
MAX_SIDE = 1000


@dataclass(frozen=True)
class Window:
    """Read 5' to 3'. Positions count from the junction, −1 before it and +1 after; indexes count from 0."""

    site: str
    exon: int
    intron: int

    def __post_init__(self) -> None:
        if self.site not in CORES:
            raise ValueError(f"the site must be donor or acceptor, not {self.site!r}")
        if not (1 <= self.exon <= MAX_SIDE and 2 <= self.intron <= MAX_SIDE):
            raise ValueError(f"a window has 1 to {MAX_SIDE} bases of exon and 2 to {MAX_SIDE} of intron")

    @property
    def length(self) -> int:
        return self.exon + self.intron

    @property
    def junction(self) -> int:
        """The number of bases before the junction."""
        return self.exon if self.site == "donor" else self.intron

    @property
    def core(self) -> str:
        return CORES[self.site]

    @property
    def core_start(self) -> int:
        return self.exon if self.site == "donor" else self.intron - 2

    @property
    def positions(self) -> list[int]:
        return [*range(-self.junction, 0), *range(1, self.length - self.junction + 1)]

    @property
    def free_indexes(self) -> list[int]:
        """Every index but the core's."""
        return [*range(self.core_start), *range(self.core_start + 2, self.length)]

    def index(self, position: int) -> int:
        return self.junction + position - (position > 0)

    def position(self, index: int) -> int:
        return index - self.junction + (index >= self.junction)

    def with_core(self, free: Codes) -> Codes:
        """Whole windows from rows that leave the core out."""
        return np.insert(free, [self.core_start] * 2, encode(self.core), axis=1)

    def has_core(self, windows: Codes) -> Codes:
        first, second = encode(self.core)
        return (windows[:, self.core_start] == first) & (windows[:, self.core_start + 1] == second)


STANDARD_WINDOWS = {"donor": Window("donor", 3, 6), "acceptor": Window("acceptor", 3, 20)}
