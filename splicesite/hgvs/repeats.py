"""Which bases of the reference a repeat's name, such as c.1210-33_1210-6GT[11]T[6], stands for."""

import re
from collections.abc import Sequence

from splicesite.hgvs.edits import ContigStrand

_LONGEST_REPEAT = 10_000


def end_of_repeat(strand: ContigStrand, start: int, end: int, units: Sequence[str]) -> int | None:
    """The name gives the repeat's first base, its first unit or its whole range. None if the reference disagrees."""
    if strand.read(start - len(units[0]), start) == units[0] or "." in units[0]:
        return None
    ahead = strand.read(start, start + 2 * _LONGEST_REPEAT)
    run = re.match("".join(f"(?:{unit})++" for unit in units), ahead)
    if run and run.end() < _LONGEST_REPEAT and end - start in (1, len(units[0]), run.end()):
        return start + run.end()
    # Over a stated range, the reference may mix the units in another order than the allele does, as in FMR1.
    is_whole = len(units[0]) < end - start < _LONGEST_REPEAT and not ahead.startswith(units[-1], end - start)
    return end if is_whole and _is_made_of(ahead[: end - start], set(units)) else None


def _is_made_of(bases: str, units: set[str]) -> bool:
    reached = {0}
    for place in range(len(bases)):
        if place in reached:
            reached.update(place + len(unit) for unit in units if bases.startswith(unit, place))
    return len(bases) in reached
