"""The events that make up a probability, the terms that make up each event, and the motifs that move them."""

import numpy as np

from splicesite.exon_model.strand import word_at
from splicesite.features.alphabet import AMBIGUOUS, decode
from splicesite.features.window import CORES
from splicesite.variants.defaults import FLANK
from splicesite.variants.explanation.facts import ContextMotif, Motif, WeighedEvent, WeighedTerm
from splicesite.variants.explanation.sites import other_site_name
from splicesite.variants.explanation.view import View
from splicesite.variants.prediction.assessment import Event
from splicesite.variants.prediction.context.known_sites import DELETED
from splicesite.variants.prediction.mechanisms.exonic_motif import CONTEXTS_DROP, EXONIC_MOTIFS
from splicesite.variants.prediction.mechanisms.pseudoexon import MOTIF_GAIN
from splicesite.variants.prediction.mechanisms.site_loss import CONTEXT_DROP, CONTEXT_DROP_DAMPED
from splicesite.variants.prediction.mechanisms.tables import WORD, changed_words, word_gain
from splicesite.variants.prediction.model import CONSTANT, WORDS
from splicesite.variants.prediction.verdicts import REGIONS

_MOST_EVENTS = 12
_LEAST_PROBABILITY = 5e-5


def leading_events(view: View) -> list[Event]:
    events = view.assessment.events_of(view.pair)[:_MOST_EVENTS]
    return [event for event in events if event.probability >= _LEAST_PROBABILITY]


def weigh_event(view: View, event: Event) -> WeighedEvent:
    model, submodel = view.assessment.model, event.submodel
    weights, typical, terms = model.submodels[submodel.name], model.typical[submodel.name], []
    for term, values in event.evidence.terms.items():
        value, mean = float(values[event.row]), typical[term.name]
        bits = weights[term.name] * (value - mean)
        terms.append(WeighedTerm(term.name, _rounded(value), mean, _rounded(bits), value == term.assumed))
    region = REGIONS[view.assessment.regions[view.pair]]
    baseline = weights[CONSTANT] + model.regions[region] + sum(weights[term.name] * term.typical for term in terms)
    uses = zip(("acceptor", "donor"), event.evidence.uses[event.row].tolist(), strict=True)
    return WeighedEvent(
        part=submodel.name,
        mechanism=submodel.mechanism,
        exon=view.exon_number(event.exon),
        sites=[other_site_name(view, site, row) for site, row in uses if row >= 0],
        probability=_rounded(event.probability),
        baseline=_rounded(baseline),
        motifs=changed_motifs(view) if submodel == EXONIC_MOTIFS or event.value(MOTIF_GAIN) else [],
        context_motifs=_context_motifs(view, event),
        terms=sorted(terms, key=lambda term: -abs(term.bits)),
    )


def _rounded(value: float) -> float:
    return round(value, 6) + 0.0


# A motif is named if it moves a score by so many bits, and a term of a context if it does by the second.
_LEAST_BITS, _LEAST_CONTEXT_BITS = 0.25, 0.1
_CONTEXT_DROPS = (CONTEXT_DROP, CONTEXT_DROP_DAMPED, CONTEXTS_DROP)


def changed_motifs(view: View) -> list[Motif]:
    """The strongest word that is lost and the strongest that is gained, of those that point the way the change does."""
    windows, bits, pair = view.context.windows, view.assessment.model.tables.words, np.array([view.pair])
    direction, motifs = np.sign(word_gain(windows, bits, pair)[0]), []
    sides = [np.arange(first[0], end[0]) for first, end in changed_words(windows, pair)]
    words = [word_at(windows.words, at, WORD) for at in sides]
    for side, (change, sign) in enumerate((("lost", -1), ("gained", 1))):
        is_changed = (windows.known[sides[side]] >= WORD) & ~np.isin(words[side], words[1 - side])
        effects = sign * bits[words[side]] * is_changed
        if len(effects) and (effects * direction).max() >= _LEAST_BITS:
            rank = int(np.argmax(effects * direction))
            start, word = FLANK - WORD + 1 + rank, words[side][rank]
            span = (start, start + WORD) if change == "lost" else map(view.on_reference, (start, start + WORD))
            role = "enhancer" if bits[word] > 0 else "silencer"
            motifs.append(Motif(WORDS[word], role, change, view.span(*span), round(float(effects[rank]), 3)))
    return sorted(motifs, key=lambda motif: -abs(motif.bits))


def _context_motifs(view: View, event: Event) -> list[ContextMotif]:
    """The terms of the exon model's contexts that the change moves most, at the sites that the event is about."""
    if event.evidence.terms.keys().isdisjoint(_CONTEXT_DROPS):
        return []
    context, found = view.context, []
    for site in [event.submodel.site] if event.submodel.site else CORES:
        rows = context.known_row(site, np.array([event.exon]))
        known, model = context.known[site].take(rows[rows >= 0]), context.weights.site(site).context
        if not len(known.pair) or known.is_minor[0] or known.alt_place[0] == DELETED:
            continue
        # Explaining a context takes longer than the whole prediction, so one that hardly moves is passed over.
        if abs(known.ref_context[0] - known.alt_context[0]) < _LEAST_BITS:
            continue
        window = model.window
        ref, alt = (
            context.windows.codes[at[0] - window.junction :][: window.length] for at in context.junctions(known)
        )
        if max(ref.max(), alt.max()) < AMBIGUOUS and window.has_core(np.stack([ref, alt])).all():
            changes = model.explain(decode(ref), decode(alt)).contributions
            found += [
                ContextMotif(site, term, round(float(bits), 3))
                for term, bits in changes
                if abs(bits) >= _LEAST_CONTEXT_BITS
            ]
    return sorted(found, key=lambda motif: -abs(motif.bits))[:3]
