"""The few events that matter to a verdict, each as the one thing that the variant does to bring it about."""

import numpy as np

from splicesite.exon_model.sites import GC, GT
from splicesite.features.alphabet import decode
from splicesite.variants.defaults import FLANK
from splicesite.variants.explanation.evidence import changed_motifs
from splicesite.variants.explanation.facts import Reason, ReasonKind
from splicesite.variants.explanation.sites import is_new_site, other_site_name
from splicesite.variants.explanation.view import View
from splicesite.variants.prediction.assessment import Event
from splicesite.variants.prediction.mechanisms.branch_point import BRANCH_POINT
from splicesite.variants.prediction.mechanisms.evidence import ACCEPTOR_USED, DONOR_USED
from splicesite.variants.prediction.mechanisms.exonic_motif import CONTEXTS_DROP, CUT_TO_60, EXONIC_MOTIFS, LOSS_DAMPED
from splicesite.variants.prediction.mechanisms.rival_site import RIVALS
from splicesite.variants.prediction.mechanisms.site_loss import BROKEN, SHORTENED
from splicesite.variants.prediction.mechanisms.tables import BASES_BEFORE_BRANCH, BRANCH_PLACES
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
    """Several events may have one reason, which is given once. A deleted exon comes before all else."""
    gone = [view.exon_number(row) for row in view.exon_rows if view.context.is_erased[row]]
    reasons = [Reason("deletes_exons", gone[0], last_exon=gone[-1])] if gone and events else []
    for event in events:
        if view.context.is_erased[event.exon] and event.submodel.mechanism != "pseudoexon":
            continue
        reason = _reason(view, event)
        # The rival of a site that shifts is that very site.
        is_told = reason.kind == "creates_rival" and Reason("shifts_site", reason.exon, reason.site) in reasons
        if reason not in reasons and not is_told:
            reasons.append(reason)
    return reasons


def _reason(view: View, event: Event) -> Reason:
    submodel, exon = event.submodel, view.exon_number(event.exon)
    if submodel == EXONIC_MOTIFS:
        return _in_exon(view, event)
    if submodel.site is None:
        return _of_pseudoexon(view, event)
    if submodel == BRANCH_POINT:
        return _of_branch_point(view, event)
    if submodel == RIVALS[submodel.site]:
        row = int(event.evidence.uses[event.row, _USED[submodel.site]])
        is_new, name = is_new_site(view, submodel.site, row), other_site_name(view, submodel.site, row)
        return Reason("creates_rival" if is_new else "strengthens_rival", exon, submodel.site, name)
    return Reason(_harm_to_site(view, event, submodel.site), exon, submodel.site)


def _harm_to_site(view: View, event: Event, site: str) -> ReasonKind:
    known, windows = view.context.known[site], view.context.windows
    row = view.context.known_row(site, np.array([event.exon]))[0]
    if event.submodel == BROKEN[site]:
        # As when a G is lost from G|GT: read as the exon's, the change leaves the intron whole.
        if windows.suffix_start[view.pair] <= known.ref_place[row] <= windows.prefix_end[view.pair]:
            return "shifts_site"
        return "donor_becomes_gc" if (known.ref_core[row], known.alt_core[row]) == (GT, GC) else "abolishes_site"
    # As the scores are shown.
    if round(known.alt_signal[row], 1) < round(known.ref_signal[row], 1):
        return "weakens_site"
    before, after = _bases(view, "ref"), _bases(view, "alt")
    if event.value(SHORTENED) > 0 and sum(map(after.count, "CT")) < sum(map(before.count, "CT")):
        return "shortens_tract"
    return "weakens_site_motifs" if known.alt_context[row] < known.ref_context[row] else "near_site"


def _bases(view: View, side: str, start: int = 0, end: int | None = None) -> str:
    """Of the window without the allele, or with it."""
    windows = view.context.windows
    at, changed_end = (windows.ref_at, windows.ref_end) if side == "ref" else (windows.alt_at, windows.alt_end)
    return decode(windows.codes[at[view.pair] :][: changed_end[view.pair] + FLANK][max(start, 0) : end])


def _in_exon(view: View, event: Event) -> Reason:
    exon = view.exon_number(event.exon)
    if event.value(CUT_TO_60) > 0:
        return Reason("shortens_exon", exon)
    before = _bases(view, "ref", view.context.exons.start[event.exon], view.context.exons.end[event.exon])
    after = _bases(view, "alt", *(edges[event.exon] for edges in view.context.alt_exons))
    for motif in changed_motifs(view):
        # A word that runs into an intron is not the exon's.
        n_gained = after.count(motif.word) - before.count(motif.word)
        if motif.bits < 0 and (n_gained < 0 if motif.change == "lost" else n_gained > 0):
            return Reason("removes_enhancer" if motif.change == "lost" else "creates_silencer", exon, motif=motif.word)
    is_harmed = event.value(LOSS_DAMPED) > 0 or event.value(CONTEXTS_DROP) > 0
    return Reason("weakens_exon_motifs" if is_harmed else "in_weak_exon", exon)


def _of_pseudoexon(view: View, event: Event) -> Reason:
    rows = {site: int(event.evidence.uses[event.row, column]) for site, column in _USED.items()}
    others, intron = view.context.others, view.exon_number(event.exon)
    rises = {site: others[site].alt_signal[row] - others[site].ref_signal[row] for site, row in rows.items()}
    site = max(rises, key=rises.__getitem__)
    if rises[site] >= _LEAST_RISE:
        is_new, name = is_new_site(view, site, rows[site]), other_site_name(view, site, rows[site])
        return Reason("creates_pseudoexon_site" if is_new else "strengthens_pseudoexon_site", intron, site, name)
    start, end = (others[site].alt_place[row] for site, row in rows.items())
    is_inside = start <= FLANK and view.context.windows.alt_end[view.pair] <= end
    return Reason("in_pseudoexon" if is_inside else "near_pseudoexon", intron)


def _of_branch_point(view: View, event: Event) -> Reason:
    """It names the one that loses most."""
    context, branch_points = view.context, view.assessment.model.tables.branch_points
    acceptor = context.known["acceptor"].take(context.known_row("acceptor", np.array([event.exon])))
    before, after = (np.exp2(branch_points.bits(context.windows, at)[0]) for at in context.junctions(acceptor))
    place = int(acceptor.ref_place[0] + BRANCH_PLACES[(before - after).argmax()])
    start = place - BASES_BEFORE_BRANCH
    is_changed = start < context.windows.suffix_start[view.pair] and context.windows.prefix_end[view.pair] < start + 8
    kind: ReasonKind = "weakens_branch_point" if is_changed else "moves_branch_point"
    return Reason(kind, view.exon_number(event.exon), "acceptor", view.name(view.position(place)))
