"""What a reader should know of an allele in a transcript, whatever its call."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain

import numpy as np

from splicesite.exon_model.sites import AG, GT
from splicesite.exon_model.strand import dinucleotide_at
from splicesite.features.alphabet import reverse_complement
from splicesite.reference.intervals import in_lanes
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Bools, Ints, unique_pairs
from splicesite.variants.defaults import FLANK
from splicesite.variants.prediction.assessment import Assessment
from splicesite.variants.prediction.context.known_sites import DELETED, follow, has_broken_core
from splicesite.variants.prediction.context.variant_context import VariantContext

# For each kind of site: how far after its junction the core lies, and the usual one.
_CORES = {"donor": (0, GT), "acceptor": (-2, AG)}
_LOST_ENDS = {
    "start": "The transcript's start is lost, so there may be no mRNA at all.",
    "end": "The transcript's end is lost, so nobody knows where the mRNA would end.",
}
# A new AG is noted over the stretch that branch points lie in.
_AG_PLACES = np.arange(-45, -2)
_Notes = Iterator[tuple[int, str]]


def notes_of(assessment: Assessment, reference: Reference) -> _Notes:
    """Each note, after its pair."""
    context = assessment.context
    kinds = _whole_exons(context), _shifted_sites(context), _new_ags(context), _minor_sites(context)
    return chain(*kinds, _lost_by_isoforms(context, reference, assessment.pairs.transcript))


def _whole_exons(context: VariantContext) -> _Notes:
    exons = context.exons
    changes = {"deletes": context.is_erased, "duplicates": context.is_duplicated, "inverts": _are_inverted(context)}
    for verb, is_whole in changes.items():
        for pair in np.unique(exons.pair[is_whole]).tolist():
            rows = is_whole & (exons.pair == pair)
            first, last = exons.number[rows][[0, -1]] + 1
            which = f"exon {first}" if first == last else f"exons {first} to {last}"
            yield pair, f"It {verb} {which} ({(exons.end - exons.start)[rows].sum():,} bases)."
    for row in np.flatnonzero(context.is_joined).tolist():
        first, second = exons.number[[row, context.next_exon[row]]] + 1
        yield int(exons.pair[row]), f"It joins exons {first} and {second}, and leaves no intron between them."
    for pair, side in context.lost_ends.items():
        yield pair, _LOST_ENDS[side]


def _are_inverted(context: VariantContext) -> Bools:
    windows, is_inverted = context.windows, context.is_spanned["start"] & context.is_spanned["end"] & ~context.is_gone
    for row in np.flatnonzero(is_inverted).tolist():
        pair = context.exons.pair[row]
        ref = windows.codes[windows.ref_at[pair] :][FLANK : windows.ref_end[pair]]
        alt = windows.codes[windows.alt_at[pair] :][FLANK : windows.alt_end[pair]]
        is_inverted[row] = np.array_equal(reverse_complement(ref), alt)
    return is_inverted


def _shifted_sites(context: VariantContext) -> _Notes:
    """As when a G is lost from AG|G or G|GT: the core is broken only if the change is read as the intron's."""
    windows = context.windows
    for site, known in context.known.items():
        growth, offset = windows.growth[known.pair], 0 if site == "donor" else -2
        shifted = windows.alt_at[known.pair] + known.alt_place + (growth if site == "donor" else -growth)
        first, last = windows.suffix_start[known.pair], windows.prefix_end[known.pair]
        can_slide = (first <= known.ref_place) & (known.ref_place <= last)
        rows = np.flatnonzero(has_broken_core(known, site) & (known.alt_core >= 0) & (growth != 0) & can_slide)
        for row in rows[dinucleotide_at(windows.words, shifted[rows] + offset) == known.ref_core[rows]].tolist():
            yield int(known.pair[row]), f"The {site} forms again beside its place, as if the change were in the exon."


def _new_ags(context: VariantContext) -> _Notes:
    """The spliceosome takes the first AG after the branch point, so a new one there may be used or block splicing."""
    windows, known = context.windows, context.known["acceptor"]
    known = known.take(~has_broken_core(known, "acceptor") & ~known.is_minor)
    places = (at[:, None] + _AG_PLACES for at in context.junctions(known))
    ref, alt = ((dinucleotide_at(windows.words, at) == AG) & (windows.known[at] >= 2) for at in places)
    ref_nearest, alt_nearest = (np.where(is_ag, _AG_PLACES, -99).max(axis=1, initial=-99) for is_ag in (ref, alt))
    is_new = (alt_nearest > ref_nearest) & (alt.sum(axis=1) > ref.sum(axis=1))
    last_base = known.alt_place + alt_nearest + 1
    is_made = (last_base >= FLANK) & (last_base <= windows.alt_end[known.pair])
    for row in np.flatnonzero(is_new).tolist():
        subject = "A new AG" if is_made[row] else "An AG now"
        yield int(known.pair[row]), f"{subject} ends {-alt_nearest[row] - 1} bases before the exon."


def _minor_sites(context: VariantContext) -> _Notes:
    for site, known in context.known.items():
        for pair in np.unique(known.pair[known.is_minor & known.is_touched]).tolist():
            yield pair, f"The {site} is that of a minor (U12) or AT-AC intron."


def _lost_by_isoforms(context: VariantContext, reference: Reference, transcripts: Ints) -> _Notes:
    """The sites of the gene's other transcripts, and not of this one, whose core the allele breaks."""
    assert reference.transcripts is not None
    isoforms, windows = reference.isoforms, context.windows
    pairs, exons = isoforms.overlapping(transcripts, windows.origin + FLANK - 2, windows.origin + windows.ref_end + 2)
    for site, known in context.known.items():
        places, (offset, usual) = isoforms.places[site][exons] - windows.origin[pairs], _CORES[site]
        is_touched = (
            isoforms.has_site[site][exons] & (places + offset + 2 > FLANK) & (places + offset < windows.ref_end[pairs])
        )
        rows = np.flatnonzero(is_touched & ~np.isin(in_lanes(pairs, places), in_lanes(known.pair, known.ref_place)))
        followed = follow(windows, pairs[rows], places[rows], site)
        before = dinucleotide_at(windows.words, windows.ref_at[pairs[rows]] + places[rows] + offset)
        after = dinucleotide_at(windows.words, windows.alt_at[pairs[rows]] + np.maximum(followed, 0) + offset)
        rows = rows[(followed == DELETED) | ((after != before) & (after != usual))]
        losers = defaultdict(list)
        for pair, transcript in zip(*unique_pairs(pairs[rows], isoforms.exons.transcript[exons[rows]]), strict=True):
            losers[int(pair)].append(reference.transcripts.ids[transcript] or "one with no id")
        for pair, ids in losers.items():
            others = f" and {len(ids) - 1} more" if len(ids) > 1 else ""
            article = "a" if site == "donor" else "an"
            yield pair, f"Another transcript of the gene loses {article} {site} here: {min(ids)}{others}."
