"""The manual's page with every term of the variant model. It is made from their declarations and the model's file."""

import math
from pathlib import Path

import splicesite
from splicesite.hgvs.placing import place
from splicesite.reference.reference import open_reference
from splicesite.variants.alleles.checker import AlleleChecker
from splicesite.variants.alleles.named import NamedVariant, as_batch
from splicesite.variants.defaults import FLANK
from splicesite.variants.explanation.sites import describe_sites
from splicesite.variants.explanation.view import View
from splicesite.variants.prediction.context.known_sites import TYPICAL_CONTEXT, TYPICAL_SIGNAL
from splicesite.variants.prediction.context.other_sites import NO_SITE_BITS
from splicesite.variants.prediction.judge import Judge
from splicesite.variants.prediction.mechanisms.evidence import EITHER, Evidence, Term
from splicesite.variants.prediction.model import CONSTANT, VariantModel
from splicesite.variants.prediction.verdicts import CALLS, REGIONS

CHECKOUT = Path(__file__).parents[2]
PAGE = CHECKOUT / "docs/method/variant-model-terms.md"
EXAMPLE = "DEMO3:c.223G>T"
_OPENING = f"""# Every term of the variant model

This page has all the numbers that turn a variant's scores into a probability. It is written from the model itself
by `data_scripts/build_variant_model.py`. [The variant model](variant-model.md) says how the parts fit together.

An event's *bits* are log2 of its odds. They are its submodel's constant, plus its region's constant, plus each term's
value times its coefficient. A site's bits are its [signal](../glossary.md), and those of the motifs around it are its
context. *Damped* means log2(1 + x) of what is above zero, so the first bits of a change count for most. A value beyond
a term's limits, which are in brackets, counts as the limit. The fit held each coefficient to its sign, unless the term
is marked *free*. A site that is absent or out of reach counts as a signal of {TYPICAL_SIGNAL:g} bits with a context of
{TYPICAL_CONTEXT:g}, and a new site as having had −{-NO_SITE_BITS:g}."""


def page(model: VariantModel) -> str:
    with open_reference(CHECKOUT / "examples/genome.fa", CHECKOUT / "examples/genes.gtf") as reference:
        alleles = AlleleChecker(reference, 0, FLANK)(as_batch([NamedVariant(1, "", place(EXAMPLE, reference))]))
        rows = alleles.batch.transcript
        judge = Judge(reference, rows, splicesite.load_model("human").chain, None, is_calibrated=True)
        judge.model = model
        (assessment,) = judge.assess(alleles.valid, rows)
        example = _worked_example(View(assessment, 0, judge.mrna(int(rows[0]))))
    regions = [[f"`{region}`", _number(bits)] for region, bits in model.regions.items()]
    parts = [_OPENING, "## A worked example", example, "## Regions", _table(regions, ["Region", "Constant"])]
    return "\n\n".join([*parts, *(_submodel(model, events) for events in assessment.evidence.values())]) + "\n"


def _submodel(model: VariantModel, evidence: Evidence) -> str:
    submodel, weights = evidence.submodel, model.submodels[evidence.submodel.name]
    text = f"## {submodel.name.capitalize()}\n\n{submodel.rule} The constant is {_number(weights[CONSTANT])}."
    rows = [[_described(term), _number(weights[term.name])] for term in evidence.terms]
    return f"{text}\n\n{_table(rows, ['Term', 'Coefficient'])}" if rows else text


def _worked_example(view: View) -> str:
    assessment, model = view.assessment, view.assessment.model
    first, *others = events = assessment.events_of(view.pair)
    (site,) = (site for site in describe_sites(view, events, [], []) if site.matters)
    weights, region = model.submodels[first.submodel.name], REGIONS[assessment.regions[view.pair]]
    rows = [[term.meaning, first.value(term), weights[term.name]] for term in first.evidence.terms]
    rows += [
        ["The submodel's constant", 1, weights[CONSTANT]],
        [f"The constant of `{region}`", 1, model.regions[region]],
    ]
    bits = sum(value * weight for _, value, weight in rows)
    cells = [[name, *map(_number, (value, weight, value * weight))] for name, value, weight in rows]
    none_other = math.prod(1 - event.probability for event in others)
    chance, call = first.probability, CALLS[assessment.graded.call[view.pair]]
    return f"""In the bundled example, `{EXAMPLE}` changes the {site.site} of exon {site.exon} from
`{site.before.sequence}` to `{site.after.sequence}`, where `|` is the junction. Its signal falls from
{_number(site.bits_before)} bits to {_number(site.bits_after)}. That is a *{first.submodel.name}*.

{_table(cells, ["Term", "Value", "Coefficient", "Bits"])}

The bits add up to {_number(bits)}, so the event's probability is 1 / (1 + 2^{_number(-bits)}) = {chance:.3f}.
The chance that no other event happens is {none_other:.3f}. So the variant's probability is
1 − {1 - chance:.3f} × {none_other:.3f} = {view.probability:.3f}, and its call is `{call}`."""


def _described(term: Term) -> str:
    remarks = list(filter(None, [_limits(term), "free" * (term.sign == EITHER)]))
    return f"{term.meaning} ({', '.join(remarks)})" if remarks else term.meaning


def _limits(term: Term) -> str:
    least, most = (None if math.isinf(limit) else f"{limit:.3g}".replace("-", "−") for limit in term.clip)
    return f"{least} to {most}" if least and most else f"from {least}" if least else f"up to {most}" if most else ""


def _number(value: float) -> str:
    return f"{round(value, 2) + 0.0:.2f}".replace("-", "−")


def _table(rows: list[list[str]], headers: list[str]) -> str:
    lines = [headers, ["---"] * len(headers), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
