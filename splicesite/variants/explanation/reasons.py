"""The few events that matter to a verdict, each as the one thing that the variant does to bring it about."""

import numpy as np

from splicesite.exon_model.sites import GC, GT
from splicesite.variants.defaults import FLANK
from splicesite.variants.explanation.evidence import changed_motifs
from splicesite.variants.explanation.facts import Reason, ReasonKind
from splicesite.variants.explanation.sites import other_site_name
from splicesite.variants.explanation.view import View
from splicesite.variants.prediction.assessment import Event
from splicesite.variants.prediction.context.other_sites import NO_SITE_BITS
from splicesite.variants.prediction.mechanisms.branch_point import BRANCH_POINT
from splicesite.variants.prediction.mechanisms.evidence import ACCEPTOR_USED, DONOR_USED
from splicesite.variants.prediction.mechanisms.exonic_motif import CONTEXTS_DROP, CUT_TO_60, EXONIC_MOTIFS, LOSS_DAMPED
from splicesite.variants.prediction.mechanisms.rival_site import RIVALS
from splicesite.variants.prediction.mechanisms.site_loss import BROKEN, SHORTENED
from splicesite.variants.prediction.mechanisms.tables import BRANCH_PLACES
from splicesite.variants.prediction.mrna import Outcome
from splicesite.variants.prediction.verdicts import CUTOFFS

_MOST_REASONS = 3
_USED = {"acceptor": ACCEPTOR_USED, "donor": DONOR_USED}
# A pseudoexon's site is named as the cause if it gains so many bits.
_LEAST_RISE = 0.5


def events_that_matter(view: View, events: list[Event], outcomes: list[Outcome]) -> list[Event]:
    """The cause of the likeliest outcome, and then any other that would by itself leave the call in doubt."""
    broken = [event for event in events if event.submodel in BROKEN.values()]
    causes = broken or [event for event in events if outcomes and _leads_to(view, event, outcomes[0])] or events
    others = [
        event
        for event in events
        if event.probability >= CUTOFFS["uncertain"]
        and any(_leads_to(view, event, outcome) for outcome in outcomes)
        # Beside a broken site, only a site that the variant offers in its place adds anything.
        and (not broken or event in broken or event.submodel in RIVALS.values())
    ]
    return [*causes[:1], *(event for event in others if event is not causes[0])][:_MOST_REASONS]


def _leads_to(view: View, event: Event, outcome: Outcome) -> bool:
    site = event.submodel.site
    if "pseudoexon" in (outcome.kind, event.submodel.mechanism):
        return outcome.kind == event.submodel.mechanism and outcome.exon == event.exon
    if site and event.submodel == RIVALS[site]:
        place = view.context.others[site].alt_place[event.evidence.uses[event.row, _USED[site]]]
        return place == (outcome.end if site == "donor" else outcome.start)
    if outcome.kind == "intron_retained":
        return site is not None and outcome.exon == (event.exon if site == "donor" else event.exon - 1)
    return outcome.exon == event.exon and outcome.kind in ("exon_skipped", f"cryptic_{site}")


def reasons_of(view: View, events: list[Event]) -> list[Reason]:
    """Several events may have one reason, which is given once."""
    reasons: list[Reason] = []
    for event in events:
        if (reason := _reason(view, event)) not in reasons:
            reasons.append(reason)
    return reasons


def _reason(view: View, event: Event) -> Reason:
    submodel, exon = event.submodel, view.exon_number(event.exon)
    if view.context.is_gone[event.exon] and submodel.mechanism != "pseudoexon":
        gone = [view.exon_number(row) for row in view.exon_rows if view.context.is_gone[row]]
        return Reason("deletes_exons", gone[0], last_exon=gone[-1])
    if submodel == EXONIC_MOTIFS:
        return _in_exon(view, event)
    if submodel.site is None:
        return _of_pseudoexon(view, event)
    if submodel == BRANCH_POINT:
        return Reason("weakens_branch_point", exon, "acceptor", _most_weakened_branch_point(view, event))
    if submodel == RIVALS[submodel.site]:
        row = int(event.evidence.uses[event.row, _USED[submodel.site]])
        is_new = view.context.others[submodel.site].ref_signal[row] == NO_SITE_BITS
        name = other_site_name(view, submodel.site, row)
        return Reason("creates_rival" if is_new else "strengthens_rival", exon, submodel.site, name)
    return Reason(_harm_to_site(view, event, submodel.site), exon, submodel.site)


def _harm_to_site(view: View, event: Event, site: str) -> ReasonKind:
    known = view.context.known[site]
    row = view.context.known_row(site, np.array([event.exon]))[0]
    if event.submodel == BROKEN[site]:
        return "donor_becomes_gc" if (known.ref_core[row], known.alt_core[row]) == (GT, GC) else "abolishes_site"
    # As the scores are shown.
    if round(known.alt_signal[row], 1) < round(known.ref_signal[row], 1):
        return "weakens_site"
    if event.value(SHORTENED) > 0:
        return "shortens_tract"
    return "weakens_site_motifs" if known.alt_context[row] < known.ref_context[row] else "weakens_site"


def _in_exon(view: View, event: Event) -> Reason:
    exon = view.exon_number(event.exon)
    if event.value(CUT_TO_60) > 0:
        return Reason("shortens_exon", exon)
    for motif in changed_motifs(view):
        if motif.bits < 0:
            return Reason("removes_enhancer" if motif.change == "lost" else "creates_silencer", exon, motif=motif.word)
    is_harmed = event.value(LOSS_DAMPED) > 0 or event.value(CONTEXTS_DROP) > 0
    return Reason("weakens_exon_motifs" if is_harmed else "in_weak_exon", exon)


def _of_pseudoexon(view: View, event: Event) -> Reason:
    rows = {site: int(event.evidence.uses[event.row, column]) for site, column in _USED.items()}
    others, intron = view.context.others, view.exon_number(event.exon)
    rises = {site: others[site].alt_signal[row] - others[site].ref_signal[row] for site, row in rows.items()}
    site = max(rises, key=rises.__getitem__)
    if rises[site] >= _LEAST_RISE:
        is_new, name = others[site].ref_signal[rows[site]] == NO_SITE_BITS, other_site_name(view, site, rows[site])
        return Reason("creates_pseudoexon_site" if is_new else "strengthens_pseudoexon_site", intron, site, name)
    start, end = (others[site].alt_place[row] for site, row in rows.items())
    is_inside = start <= FLANK and view.context.windows.alt_end[view.pair] <= end
    return Reason("in_pseudoexon" if is_inside else "near_pseudoexon", intron)


def _most_weakened_branch_point(view: View, event: Event) -> str:
    context, branch_points = view.context, view.assessment.model.tables.branch_points
    acceptor = context.known["acceptor"].take(context.known_row("acceptor", np.array([event.exon])))
    before, after = (np.exp2(branch_points.bits(context.windows, at)[0]) for at in context.junctions(acceptor))
    return view.name(view.position(int(acceptor.ref_place[0] + BRANCH_PLACES[(before - after).argmax()])))
