"""The layout of the sequence around a variant, which the page and the figure both draw."""

import re
from collections.abc import Sequence
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from splicesite.report.variant.wording import chance, site_label
from splicesite.report.variant.words import Told
from splicesite.variants.explanation.facts import (
    Column,
    Site,
)

# On a narrow page, the columns break into blocks of this many. No label crosses from one block to the next.
BLOCK = 20
# The map's classes of probability: where each begins, and its colour, which variant.css repeats.
SHADES = ((0.0, "#F3F3F1"), (0.05, "#FDE6B8"), (0.1, "#FDB863"), (0.5, "#E8632F"), (0.8, "#A50F15"))
_COLUMNS_FOR_A_LETTER = 0.5
_TICK_EVERY = 10


class Mark(NamedTuple):
    """A bar under the columns from `start` to `end`. Its label has those from `label_start` to `label_end`."""

    kind: str
    label: str
    start: int
    end: int
    label_start: int
    label_end: int


class Layout(NamedTuple):
    """`lanes` hold marks that don't collide. `ticks` and `parts` are the positions' names, and the gene's parts."""

    columns: list[Column]
    ticks: list[Mark]
    parts: list[Mark]
    lanes: list[list[Mark]]

    @property
    def has_map(self) -> bool:
        return self.columns[0].substitutions is not None

    @property
    def is_substitution(self) -> bool:
        """Whether the variant itself is a cell of the map."""
        return sum(column.ref != column.alt for column in self.columns) == 1


def shade(probability: float) -> int:
    return sum(probability >= start for start, _ in SHADES) - 1


def shade_labels() -> list[str]:
    starts = [start for start, _ in SHADES]
    between = [f"{start:.2f} to {end - 0.01:.2f}" for start, end in pairwise(starts[1:])]
    return [f"under {starts[1]:.2f}", *between, f"{starts[-1]:.2f} or more"]


def substitution_label(column: Column, base: str) -> str:
    shown = chance((column.substitutions or {})[base], [start for start, _ in SHADES])
    return f"{column.hgvs}{column.ref}>{base}: {shown}"


def lay_out(told: Told) -> Layout:
    found = told.found
    columns, sign = found.sequence.columns, 1 if told.location.strand == "+" else -1
    marked = [("landmark", landmark.name, _within(columns, landmark.span)) for landmark in found.sequence.landmarks]
    for site in (site for site in found.sites if site.matters):
        core = site.position, site.position + (sign if site.site == "donor" else -sign)
        marked.append(
            (
                site.site,
                site_label(site),
                _new_core(columns, site) if site.role == "new" else _within(columns, core),
            )
        )
    lanes: list[list[Mark]] = []
    for kind, label, inside in marked:
        if inside:
            _add_to_lanes(lanes, _mark(kind, label, inside[0], inside[-1] + 1))
    for reason in found.reasons:
        is_made = reason.kind == "creates_silencer"
        if reason.motif and (inside := _word_at_change(columns, reason.motif, "alt" if is_made else "ref")):
            label = f"{reason.motif} {'made' if is_made else 'removed'}"
            _add_to_lanes(lanes, _mark("motif", label, inside[0], inside[-1] + 1))
    return Layout(columns, _ticks(columns), _parts(columns), lanes)


def _within(columns: list[Column], span: Sequence[int]) -> list[int]:
    return [at for at, column in enumerate(columns) if min(span) <= (column.position or -1) <= max(span)]


def _new_core(columns: list[Column], site: Site) -> list[int]:
    """A new site may lie in inserted bases, which have no position, so it is found by its bases and 3 on each side."""
    before, _, after = ((site.after and site.after.sequence) or "|").partition("|")
    word = before[-3:] + after[:5] if site.site == "donor" else before[-5:] + after[:3]
    return _word_at_change(columns, word, "alt")[3:5] if word else []


def _word_at_change(columns: list[Column], word: str, side: str) -> list[int]:
    """The column of each of its letters, where the "ref" or the "alt" row has it across the change; or none."""
    row = [column.ref if side == "ref" else column.alt for column in columns]
    filled = [at for at, base in enumerate(row) if base != "-"]
    bases = "".join(row[at] for at in filled)
    for found in re.finditer(f"(?={word})", bases):
        places = filled[found.start() : found.start() + len(word)]
        if any(column.ref != column.alt for column in columns[places[0] : places[-1] + 1]):
            return places
    return []


def _mark(kind: str, label: str, start: int, end: int) -> Mark:
    """The label begins under the bar, in the block that has most of it."""
    width = min(ceil(len(label) * _COLUMNS_FOR_A_LETTER), BLOCK)
    block = max(range(0, end, BLOCK), key=lambda first: min(end, first + BLOCK) - max(start, first))
    label_start = min(max(start, block), block + BLOCK - width)
    return Mark(kind, label, start, end, label_start, label_start + width)


def _add_to_lanes(lanes: list[list[Mark]], mark: Mark) -> None:
    def is_clear(first: Mark, second: Mark) -> bool:
        return max(first.end, first.label_end) < min(second.start, second.label_start)

    for lane in lanes:
        if all(is_clear(mark, other) or is_clear(other, mark) for other in lane):
            lane.append(mark)
            return
    lanes.append([mark])


def _ticks(columns: list[Column]) -> list[Mark]:
    ticks = []
    for first in range(0, len(columns), _TICK_EVERY):
        named = [at for at in range(first, first + _TICK_EVERY // 3) if columns[at].hgvs]
        ticks += [_mark("tick", str(columns[at].hgvs), at, at + 1) for at in named[:1]]
    return ticks


def _parts(columns: list[Column]) -> list[Mark]:
    """A column that has no position goes with the one before it. A short part has no room for its name."""
    starts: dict[int, int | None] = {}
    for at, column in enumerate(columns):
        if column.position is not None and (not starts or column.exon != starts[max(starts)]):
            starts[at] = column.exon
    parts = []
    for (start, exon), end in zip(starts.items(), [*list(starts)[1:], len(columns)], strict=True):
        part = _mark("exon" if exon else "intron", f"exon {exon}" if exon else "", start, end)
        parts.append(part if start <= part.label_start and part.label_end <= end else part._replace(label=""))
    return parts
