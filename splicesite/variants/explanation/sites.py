"""The sites that matter to a variant, with their scores before and after it."""

from collections.abc import Iterator

import numpy as np

from splicesite.exon_model.sites import AG, GT
from splicesite.exon_model.strand import dinucleotide_at
from splicesite.features.alphabet import decode
from splicesite.features.window import CORES
from splicesite.site_model.linear import score_rows
from splicesite.site_model.model import Model
from splicesite.support.arrays import Codes
from splicesite.variants.defaults import FLANK
from splicesite.variants.explanation.facts import Score, Site
from splicesite.variants.explanation.view import View
from splicesite.variants.prediction.assessment import Event
from splicesite.variants.prediction.context.known_sites import DELETED
from splicesite.variants.prediction.context.other_sites import NO_SITE_BITS
from splicesite.variants.prediction.mrna import Outcome

# Besides those that are told, only the leading events bring their sites into the list.
_MOST_EVENTS, _LEAST_PROBABILITY = 3, 0.02
# It stands for the name of a base that the reference lacks.
INSERTED = "the inserted bases"


def describe_sites(view: View, events: list[Event], told: list[Event], outcomes: list[Outcome]) -> list[Site]:
    """In the transcript's order. `told` are the events that matter. The scores are the exon model's signals."""
    events = [*told, *(event for event in events[:_MOST_EVENTS] if event.probability >= _LEAST_PROBABILITY)]
    exons = {view.context.nearest_exons[0][view.pair], *(event.exon for event in events)}
    sites = []
    for model in (view.context.weights.site(site).signal for site in CORES):
        sites += [*_annotated(view, model, exons, told), *_others(view, model, events, told, outcomes)]
    return sorted(sites, key=lambda site: site.position, reverse=view.transcript.strand == "-")


def _annotated(view: View, model: Model, exons: set[int], told: list[Event]) -> Iterator[Site]:
    known = view.context.known[model.site]
    in_doubt = {event.exon for event in told if event.submodel.site == model.site}
    for row in np.flatnonzero(known.pair == view.pair).tolist():
        if (known.exon[row] in exons or known.is_touched[row]) and not view.context.is_gone[known.exon[row]]:
            ref_place, alt_place = int(known.ref_place[row]), int(known.alt_place[row])
            position, is_minor = _position(view, model.site, ref_place), known.is_minor[row]
            yield Site(
                model.site,
                position,
                view.name(position),
                role="minor" if is_minor else "annotated",
                exon=view.exon_number(known.exon[row]),
                before=scored(view, model, "ref", ref_place, is_minor),
                after=None if alt_place == DELETED else scored(view, model, "alt", alt_place, is_minor),
                matters=bool(known.is_touched[row]) or known.exon[row] in in_doubt,
            )


def _others(
    view: View, model: Model, events: list[Event], told: list[Event], outcomes: list[Outcome]
) -> Iterator[Site]:
    others, is_donor = view.context.others[model.site], model.site == "donor"
    used, used_by_told = ({event.evidence.uses[event.row, int(is_donor)] for event in some} for some in (events, told))
    places = {outcome.end if is_donor else outcome.start for outcome in outcomes}
    for row in np.flatnonzero(others.pair == view.pair).tolist():
        place = int(others.alt_place[row])
        if row not in used and place not in places:
            continue
        is_new, former = is_new_site(view, model.site, row), _former_place(view, model.site, row)
        yield Site(
            model.site,
            _position(view, model.site, former),
            other_site_name(view, model.site, row),
            role="new" if is_new else "cryptic",
            exon=None,
            before=None if is_new else scored(view, model, "ref", former),
            after=scored(view, model, "alt", place),
            matters=row in used_by_told or (bool(told) and place in places),
        )


def other_site_name(view: View, site: str, row: int) -> str:
    """As in c.88+12, for a row of the context's other sites."""
    junction = int(view.context.others[site].alt_place[row])
    if _is_inserted(view, site, junction, junction - (site == "acceptor")):
        return INSERTED
    return view.name(_position(view, site, _former_place(view, site, row)))


def is_new_site(view: View, site: str, row: int) -> bool:
    """A GT or AG that scored under NO_SITE_BITS was there all the same."""
    windows, (core, offset) = view.context.windows, (GT, 0) if site == "donor" else (AG, -2)
    was_there = (
        dinucleotide_at(windows.words, windows.ref_at[view.pair] + _former_place(view, site, row) + offset) == core
    )
    had_score = view.context.others[site].ref_signal[row] != NO_SITE_BITS
    return not (was_there or had_score) or other_site_name(view, site, row) == INSERTED


def new_end_name(view: View, site: str, junction: int) -> str:
    """Of the exon's base beside a junction of the allele's window."""
    base = junction - (site == "donor")
    if _is_inserted(view, site, junction, base):
        return INSERTED
    return view.name(
        view.position(_on_reference(view, site, junction) if site == "acceptor" else view.on_reference(base))
    )


def _on_reference(view: View, site: str, junction: int) -> int:
    """A deletion that takes an acceptor's G is read as the intron's, so an AG that forms in its place lies after it."""
    known, growth = view.context.known[site], int(view.context.windows.growth[view.pair])
    is_formed_again = site == "acceptor" and growth < 0 and junction in known.ref_place[known.pair == view.pair]
    return junction - growth if is_formed_again and junction > FLANK else view.on_reference(junction)


def _is_inserted(view: View, site: str, junction: int, base: int) -> bool:
    """As the variant's name has it. A copy of an annotated site counts as inserted too, or two would share a name."""
    windows, known = view.context.windows, view.context.known[site]
    growth, end = windows.growth[view.pair], windows.alt_end[view.pair]
    is_insertion = growth > 0 and windows.suffix_start[view.pair] <= windows.prefix_end[view.pair]
    is_copy = is_insertion and np.isin([junction, junction - growth], known.ref_place[known.pair == view.pair]).any()
    return bool((growth and windows.prefix_end[view.pair] <= base < end) or (is_copy and FLANK <= junction <= end))


def _former_place(view: View, site: str, row: int) -> int:
    """Counted from the left or from the right, whichever has the signal that the context found."""
    others, signal = view.context.others[site], view.context.weights.site(site).signal
    place, ref_signal = int(others.alt_place[row]), others.ref_signal[row]
    if ref_signal == NO_SITE_BITS:
        return _on_reference(view, site, place)

    def gap(former: int) -> float:
        window = _window(view, signal, "ref", former)
        return np.inf if window is None else abs(score_rows(signal, window[None])[0] - ref_signal)

    return min((view.on_reference(place), place, place - int(view.context.windows.growth[view.pair])), key=gap)


def _position(view: View, site: str, ref_place: int) -> int:
    """Of the G of its core."""
    return view.position(ref_place if site == "donor" else ref_place - 1)


def _window(view: View, model: Model, side: str, place: int) -> Codes | None:
    """None if it holds an unknown base."""
    windows = view.context.windows
    start = (windows.ref_at if side == "ref" else windows.alt_at)[view.pair] + place - model.window.junction
    codes = windows.codes[max(start, 0) :][: model.window.length]
    return codes if len(codes) == model.window.length and codes.max() < 4 else None


def scored(view: View, model: Model, side: str, place: int, is_minor: bool = False) -> Score:
    codes = _window(view, model, side, place)
    if codes is None:
        return Score()
    text, junction = decode(codes), model.window.junction
    sequence = f"{text[:junction]}|{text[junction:]}"
    if is_minor:
        return Score(sequence)
    bits = float(score_rows(model, codes[None])[0])
    return Score(sequence, round(bits, 4), float(model.percentile(bits)))
