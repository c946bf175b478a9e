"""The sites that matter to a variant, with their scores before and after it."""

from collections.abc import Iterator

import numpy as np

from splicesite.features.alphabet import decode
from splicesite.features.window import CORES
from splicesite.site_model.linear import score_rows
from splicesite.site_model.model import Model
from splicesite.support.arrays import Codes
from splicesite.variants.explanation.facts import (
    Score,
    Site,
)
from splicesite.variants.explanation.view import View
from splicesite.variants.prediction.assessment import Event
from splicesite.variants.prediction.context.known_sites import DELETED
from splicesite.variants.prediction.context.other_sites import NO_SITE_BITS
from splicesite.variants.prediction.mrna import Outcome

# Besides those that are told, only the leading events bring their sites into the list.
_MOST_EVENTS, _LEAST_PROBABILITY = 3, 0.02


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
        is_new = others.ref_signal[row] == NO_SITE_BITS
        former = _former_place(view, model.site, row)
        position = _position(view, model.site, former)
        yield Site(
            model.site,
            position,
            view.name(position),
            role="new" if is_new else "cryptic",
            exon=None,
            before=None if is_new else scored(view, model, "ref", former),
            after=scored(view, model, "alt", place),
            matters=row in used_by_told or (bool(told) and place in places),
        )


def other_site_name(view: View, site: str, row: int) -> str:
    """As in c.88+12, for a row of the context's other sites."""
    return view.name(_position(view, site, _former_place(view, site, row)))


def _former_place(view: View, site: str, row: int) -> int:
    """Counted from the left or from the right, whichever has the signal that the context found."""
    others, signal = view.context.others[site], view.context.weights.site(site).signal
    place, ref_signal = int(others.alt_place[row]), others.ref_signal[row]
    if ref_signal == NO_SITE_BITS:
        return view.on_reference(place)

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
