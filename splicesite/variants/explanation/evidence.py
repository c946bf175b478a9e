"""The events that make up a probability, and the terms that make up each event."""

from typing import Any

from splicesite.variants.explanation.motifs import describe_context_motifs, describe_motifs
from splicesite.variants.explanation.sites import other_site_name
from splicesite.variants.explanation.view import View
from splicesite.variants.prediction.assessment import Event
from splicesite.variants.prediction.context.known_sites import TYPICAL_CONTEXT, TYPICAL_SIGNAL
from splicesite.variants.prediction.mechanisms.submodels import SUBMODELS
from splicesite.variants.prediction.model import CONSTANT

_MOST_EVENTS = 12
_LEAST_PROBABILITY = 5e-5


def describe_evidence(view: View) -> tuple[list[dict[str, Any]], list[Event]]:
    """The likeliest first. An event's log2 odds are its `baseline` plus its terms' bits."""
    events = view.assessment.events_of(view.pair)[:_MOST_EVENTS]
    events = [event for event in events if event.probability >= _LEAST_PROBABILITY]
    return [_describe(view, event) for event in events], events


def _describe(view: View, event: Event) -> dict[str, Any]:
    model, evidence = view.assessment.model, view.assessment.evidence[event.submodel]
    weights, typical = model.submodels[event.submodel], model.typical[event.submodel]
    values = {name: float(column[event.row]) for name, (_, column) in evidence.terms.items()}
    bits = {name: weights[name] * (value - typical[name]) for name, value in values.items()}
    uses = zip(("acceptor", "donor"), evidence.uses[event.row].tolist(), strict=True)
    return {
        "part": event.submodel,
        "mechanism": SUBMODELS[event.submodel].mechanism,
        "exon": view.exon_number(evidence.exon[event.row]),
        "sites": [other_site_name(view, site, row) for site, row in uses if row >= 0],
        "probability": _rounded(event.probability),
        "baseline": _rounded(weights[CONSTANT] + sum(weights[name] * typical[name] for name in values)),
        "motifs": describe_motifs(view, event),
        "context_motifs": describe_context_motifs(view, event),
        "terms": [
            {
                "name": name,
                "value": _rounded(values[name]),
                "typical": typical[name],
                "bits": _rounded(bits[name]),
                "is_assumed": _is_assumed(name, values[name]),
            }
            for name in sorted(bits, key=lambda name: -abs(_rounded(bits[name])))
        ],
    }


def _is_assumed(name: str, value: float) -> bool:
    """A site that is absent, out of reach or minor is given these very values."""
    return ("signal" in name and value == TYPICAL_SIGNAL) or ("context" in name and value == TYPICAL_CONTEXT)


def _rounded(value: float) -> float:
    return round(value, 6) + 0.0
