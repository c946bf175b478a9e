"""The motifs that move an event's score: the six-base words that a change removes from an exon, and those it makes."""

from typing import Any

import numpy as np

from splicesite.exon_model.strand import word_at
from splicesite.features.alphabet import AMBIGUOUS, decode
from splicesite.features.window import CORES
from splicesite.variants.defaults import FLANK
from splicesite.variants.explanation.view import View
from splicesite.variants.prediction.assessment import Event
from splicesite.variants.prediction.context.known_sites import DELETED
from splicesite.variants.prediction.mechanisms.submodels import SUBMODELS
from splicesite.variants.prediction.mechanisms.words import WORD, changed_words, word_gain
from splicesite.variants.prediction.model import WORDS

_SUBMODELS_OF_WORDS = ("exonic motifs", "pseudoexon", "latent pseudoexon")
_LEAST_BITS = 0.25


def describe_motifs(view: View, event: Event) -> list[dict[str, Any]]:
    """The strongest word that is lost and the strongest that is gained, of those that point the way the change does."""
    windows, bits = view.context.windows, view.assessment.model.tables.words
    if event.submodel not in _SUBMODELS_OF_WORDS or not _is_inside_exon(view, event):
        return []
    pair = np.array([view.pair])
    direction = np.sign(word_gain(windows, bits, pair)[0])
    motifs: list[dict[str, Any]] = []
    sides = [np.arange(first[0], end[0]) for first, end in changed_words(windows, pair)]
    words = [word_at(windows.words, at, WORD) for at in sides]
    for side, (change, sign) in enumerate((("lost", -1), ("gained", 1))):
        is_changed = (windows.known[sides[side]] >= WORD) & ~np.isin(words[side], words[1 - side])
        effects = sign * bits[words[side]] * is_changed
        if len(effects) and (effects * direction).max() >= _LEAST_BITS:
            rank = int(np.argmax(effects * direction))
            start = FLANK - WORD + 1 + rank
            span = (start, start + WORD) if change == "lost" else map(view.on_reference, (start, start + WORD))
            motifs.append(
                {
                    "word": WORDS[words[side][rank]],
                    "role": "enhancer" if bits[words[side][rank]] > 0 else "silencer",
                    "change": change,
                    "span": view.span(*span),
                    "bits": round(float(effects[rank]), 3),
                }
            )
    return sorted(motifs, key=lambda motif: -abs(motif["bits"]))


def _is_inside_exon(view: View, event: Event) -> bool:
    evidence = view.assessment.evidence[event.submodel]
    return event.submodel == "exonic motifs" or evidence.terms["gain of exonic motifs"][1][event.row] != 0


def describe_context_motifs(view: View, event: Event) -> list[dict[str, Any]]:
    """The terms of the exon model's contexts that the change moves most, at the sites that the event is about."""
    context, evidence = view.context, view.assessment.evidence[event.submodel]
    found: list[dict[str, Any]] = []
    windows, exon = context.windows, evidence.exon[[event.row]]
    if not any("drop in the" in name and "context" in name for name in evidence.terms):
        return []
    for site in filter(None, [SUBMODELS[event.submodel].site]) if event.submodel != "exonic motifs" else CORES:
        known, model = (
            context.known[site].take(context.known_row(site, exon)[context.known_row(site, exon) >= 0]),
            context.weights.site(site).context,
        )
        if not len(known.pair) or known.is_minor[0] or known.alt_place[0] == DELETED:
            continue
        # Explaining a context takes longer than the whole prediction, so one that hardly moves is passed over.
        if abs(known.ref_context[0] - known.alt_context[0]) < _LEAST_BITS:
            continue
        ref, alt = (
            windows.codes[at[0] - model.window.junction :][: model.window.length] for at in context.junctions(known)
        )
        has_usual_core = model.window.has_core(np.stack([ref, alt])).all()
        if max(ref.max(), alt.max()) < AMBIGUOUS and has_usual_core:
            changes = model.explain(decode(ref), decode(alt)).contributions
            found += [
                {"site": site, "term": term, "bits": round(float(bits), 3)}
                for term, bits in changes
                if abs(bits) >= 0.1
            ]
    return sorted(found, key=lambda motif: -abs(motif["bits"]))[:3]
