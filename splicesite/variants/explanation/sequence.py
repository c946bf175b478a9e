"""The bases around a variant, with the landmarks among them, and what every substitution there would do."""

import numpy as np

from splicesite.features.alphabet import BASES, decode
from splicesite.hgvs.edits import other_strand
from splicesite.hgvs.placing import Placed
from splicesite.variants.defaults import FLANK
from splicesite.variants.explanation.facts import Bases, Column, Landmark
from splicesite.variants.explanation.view import View
from splicesite.variants.prediction.mechanisms.tables import BRANCH_PLACES

# So many columns are shown. A longer change keeps this many bases at each of its ends.
N_COLUMNS, _END_OF_LONG_CHANGE = 60, 10
_LEAST_MARGIN = 6
# What to show of a site near the change, counted from its junction.
_SITE_EXTENTS = {"donor": (-12, 12), "acceptor": (-45, 6)}
_SHORTEST_TRACT, _COST_OF_A_PURINE = 6, 1.5


def describe_sequence(view: View) -> Bases:
    """Along the transcript."""
    windows = view.context.windows
    ref_end, alt_end = int(windows.ref_end[view.pair]), int(windows.alt_end[view.pair])
    ref = decode(windows.codes[windows.ref_at[view.pair] :][: ref_end + FLANK])
    # The change is drawn as far 3′ as it goes, where its name puts it.
    start = int(windows.prefix_end[view.pair])
    added = decode(windows.codes[windows.alt_at[view.pair] :][start:alt_end])

    def column(place: int | None, alt: str) -> Column:
        if place is None:
            return Column(None, None, None, "-", alt)
        position = view.position(place)
        return Column(position, view.name(position), _exon_at(view, place), ref[place], alt)

    def changed(step: int) -> Column:
        return column(start + step if start + step < ref_end else None, added[step : step + 1] or "-")

    length, kept = max(ref_end - start, len(added)), _END_OF_LONG_CHANGE
    if length > 2 * kept + 1:
        gap = Column(None, None, None, "…", "…")
        change = [*map(changed, range(kept)), gap, *map(changed, range(length - kept, length))]
    else:
        change = list(map(changed, range(length)))
    n_before = _n_before(view, start, N_COLUMNS - len(change))
    before, after = range(start - n_before, start), range(ref_end, ref_end + N_COLUMNS - len(change) - n_before)
    columns = [
        *(column(place, ref[place]) for place in before),
        *change,
        *(column(place, ref[place]) for place in after),
    ]
    return Bases(columns, _landmarks(view, ref))


def _exon_at(view: View, place: int) -> int | None:
    exons = view.context.exons
    return next((view.exon_number(row) for row in view.exon_rows if exons.start[row] <= place < exons.end[row]), None)


def _n_before(view: View, start: int, n_around: int) -> int:
    """The change is in the middle, unless moving it brings the nearest site into view."""
    n_before = n_around // 2
    junctions = [
        (abs(junction - start), junction, site)
        for site, known in view.context.known.items()
        for junction in known.ref_place[known.pair == view.pair].tolist()
    ]
    if junctions and min(junctions)[0] < n_around - 2 * _LEAST_MARGIN:
        _, junction, site = min(junctions)
        first, last = (junction + offset - start for offset in _SITE_EXTENTS[site])
        n_before = min(max(n_before, -first), n_around - last)
    return min(max(n_before, _LEAST_MARGIN), n_around - _LEAST_MARGIN)


def _landmarks(view: View, ref: str) -> list[Landmark]:
    """The likeliest branch point of each annotated acceptor nearby, and the tract that follows it, on the reference."""
    known, windows, landmarks = view.context.known["acceptor"], view.context.windows, []
    for junction in known.ref_place[(known.pair == view.pair) & ~known.is_minor].tolist():
        bits = view.assessment.model.tables.branch_points.bits(
            windows, np.array([windows.ref_at[view.pair] + junction])
        )
        branch = junction + int(BRANCH_PLACES[bits[0].argmax()])
        landmarks.append(Landmark("branch point", view.span(branch, branch + 1)))
        first, end = _richest_in_pyrimidines(ref[branch + 1 : junction - 3])
        if end - first >= _SHORTEST_TRACT:
            landmarks.append(Landmark("pyrimidine tract", view.span(branch + 1 + first, branch + 1 + end)))
    return landmarks


def _richest_in_pyrimidines(bases: str) -> tuple[int, int]:
    """The start and end of the stretch whose pyrimidines most outweigh its purines."""
    sums = np.cumsum([0, *(1 if base in "CT" else -_COST_OF_A_PURINE for base in bases)])
    end = int((sums - np.minimum.accumulate(sums)).argmax())
    return int(sums[: end + 1].argmin()), end


def substitutions(view: View, columns: list[Column]) -> list[tuple[Column, str, Placed]]:
    """Every one of the reference's bases in view: its column, its new base along the transcript, and the variant."""
    on_contig = str if view.transcript.strand == "+" else other_strand
    return [
        (column, base, Placed("", view.transcript.contig, column.position, on_contig(column.ref), on_contig(base)))
        for column in columns
        for base in BASES
        if column.ref in BASES and base != column.ref
    ]
