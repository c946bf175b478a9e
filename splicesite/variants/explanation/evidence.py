"""The chances that make up a probability, and the terms that make up each chance."""

from typing import Any

from splicesite.variants.explanation.sites import other_site_name
from splicesite.variants.explanation.view import View
from splicesite.variants.prediction.context.known_sites import TYPICAL_CONTEXT, TYPICAL_SIGNAL
from splicesite.variants.prediction.mechanisms.submodels import SUBMODELS
from splicesite.variants.prediction.model import CONSTANT
from splicesite.variants.prediction.outcomes import Event

_MOST_CHANCES = 12
_LEAST_PROBABILITY = 5e-5


def describe_evidence(view: View) -> tuple[list[dict[str, Any]], list[Event]]:
    """The likeliest first. A chance's log2 odds are its `baseline` plus its terms' bits."""
    chances = view.assessment.chances_of(view.pair)[:_MOST_CHANCES]
    chances = [chance for chance in chances if chance.probability >= _LEAST_PROBABILITY]
    return [_describe(view, chance) for chance in chances], chances


def _describe(view: View, chance: Event) -> dict[str, Any]:
    model, evidence = view.assessment.model, view.assessment.evidence[chance.part]
    weights, typical = model.parts[chance.part], model.typical[chance.part]
    values = {name: float(column[chance.row]) for name, (_, column) in evidence.terms.items()}
    bits = {name: weights[name] * (value - typical[name]) for name, value in values.items()}
    uses = zip(("acceptor", "donor"), evidence.uses[chance.row].tolist(), strict=True)
    return {
        "part": chance.part,
        "mechanism": SUBMODELS[chance.part].mechanism,
        "exon": view.exon_number(evidence.exon[chance.row]),
        "sites": [other_site_name(view, site, row) for site, row in uses if row >= 0],
        "probability": _rounded(chance.probability),
        "baseline": _rounded(weights[CONSTANT] + sum(weights[name] * typical[name] for name in values)),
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
