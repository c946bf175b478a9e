"""What a reader should know of an allele in a transcript, whatever its call."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain

import numpy as np

from splicesite.exon_model.strand import dinucleotide_at
from splicesite.variants.prediction.assessment import Assessment
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.mechanisms.branch_point import new_ag_places
from splicesite.variants.prediction.mechanisms.site_loss import has_broken_core

_Notes = Iterator[tuple[int, str]]


def notes_of(assessment: Assessment) -> dict[int, list[str]]:
    """By pair."""
    context, notes = assessment.context, defaultdict(list)
    for pair, note in chain(
        _whole_exons(context), _shifted_sites(context), _new_ags(assessment), _minor_sites(context)
    ):
        notes[pair].append(note)
    return notes


def _whole_exons(context: VariantContext) -> _Notes:
    exons, is_duplicated = context.exons, context.is_copied["donor"] & context.is_copied["acceptor"]
    for verb, is_whole in (("deletes", context.is_gone), ("duplicates", is_duplicated)):
        for pair in np.unique(exons.pair[is_whole]).tolist():
            rows = is_whole & (exons.pair == pair)
            first, last = exons.number[rows][[0, -1]] + 1
            which = f"exon {first}" if first == last else f"exons {first} to {last}"
            yield pair, f"It {verb} {which} ({(exons.end - exons.start)[rows].sum():,} bases)."
    for row in np.flatnonzero(context.is_joined).tolist():
        first, second = exons.number[[row, context.next_exon[row]]] + 1
        yield int(exons.pair[row]), f"It joins exons {first} and {second}, and leaves no intron between them."


def _shifted_sites(context: VariantContext) -> _Notes:
    """As when a G is lost from AG|G or G|GT: the core is broken only if the change is read as the intron's."""
    windows = context.windows
    for site, known in context.known.items():
        growth, offset = windows.growth[known.pair], 0 if site == "donor" else -2
        shifted = windows.alt_at[known.pair] + known.alt_place + (growth if site == "donor" else -growth)
        can_slide = (windows.suffix_start[known.pair] <= known.ref_place) & (
            known.ref_place <= windows.prefix_end[known.pair] - np.minimum(growth, 0)
        )
        rows = np.flatnonzero(has_broken_core(known, site) & (known.alt_core >= 0) & (growth != 0) & can_slide)
        for row in rows[dinucleotide_at(windows.words, shifted[rows] + offset) == known.ref_core[rows]].tolist():
            yield int(known.pair[row]), f"The {site} forms again beside its place, as if the change were in the exon."


def _new_ags(assessment: Assessment) -> _Notes:
    context, windows = assessment.context, assessment.context.windows
    known = context.known["acceptor"].take(context.known_row("acceptor", assessment.evidence["new AG"].exon))
    ref_at, alt_at = windows.ref_at[known.pair] + known.ref_place, windows.alt_at[known.pair] + known.alt_place
    for pair, place in zip(known.pair.tolist(), new_ag_places(context, ref_at, alt_at).tolist(), strict=True):
        yield pair, f"A new AG ends {-place - 1} bases before the exon."


def _minor_sites(context: VariantContext) -> _Notes:
    for site, known in context.known.items():
        for pair in np.unique(known.pair[known.is_minor & known.is_touched]).tolist():
            yield pair, f"The {site} is a minor (U12) intron's."
