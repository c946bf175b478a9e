"""For PS1: classified variants at the same site as ours, each with its prediction beside ours."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from splicesite.hgvs.edits import ContigStrand
from splicesite.hgvs.placing import Placed
from splicesite.hgvs.writing import hgvs_name
from splicesite.reference.reference import Reference
from splicesite.variants.defaults import FLANK
from splicesite.variants.explanation.facts import (
    ComparedVariant,
    Explanation,
    Ps1Facts,
    SplicedAs,
)
from splicesite.variants.explanation.guideline import SPLICE_REGIONS, reaches, regions_reached
from splicesite.variants.explanation.known_variants import KnownVariant, KnownVariants
from splicesite.variants.explanation.view import View
from splicesite.variants.prediction.verdicts import LIKELY, STRENGTHS, grade

# A VCF puts an insertion or a deletion at the left end of its repeat, which may lie so far from the site.
_LONGEST_SLIDE = 40
# Probabilities that differ by no more than this many hundredths are of similar strength.
_SIMILAR = 2
# From the closest to the loosest.
RELATIONS = ("same_variant", "same_base", "same_core", "same_site")


class Compared(NamedTuple):
    """A known variant that has a verdict: its number among those asked for, and its likeliest altered outcome."""

    number: int
    view: View
    outcome: SplicedAs | None


def describe_same_site(
    view: View,
    hgvs_c: str | None,
    explanation: Explanation,
    reference: Reference,
    known: KnownVariants,
    compare: Callable[[Sequence[Placed]], Iterator[Compared]],
) -> Ps1Facts:
    """The first three are our variant's."""
    contig, sites = view.transcript.contig, _our_sites(view, explanation)
    positions = [*view.changed_bases()]
    positions += [view.position(junction + offset) for site, junction in sites for offset in SPLICE_REGIONS[site]]
    first, last = min(positions), max(positions)
    near = known.near(contig, first - _LONGEST_SLIDE, last + 1)
    near = [
        variant for variant in near if len(variant.ref) != len(variant.alt) or variant.pos + len(variant.ref) > first
    ]
    fitting = [variant for variant in near if _fits(reference, contig, variant)]
    ours = next(iter(explanation.altered), None)
    listed = []
    for number, other, outcome in compare([Placed("", contig, *variant[:3]) for variant in fitting]):
        variant = fitting[number]
        start = variant.pos - 1
        name = hgvs_name(reference, view.transcript, start, start + len(variant.ref), variant.alt)
        if relation := "same_variant" if name == hgvs_c else _relation(view, other, sites):
            listed.append(
                ComparedVariant(
                    **variant._asdict(),
                    hgvs_c=name,
                    relation=relation,
                    probability=other.probability,
                    outcome=outcome,
                    is_same_outcome=_event(ours) == _event(outcome) if ours and outcome else None,
                    # In hundredths, as the two are shown.
                    is_ours_as_strong=_hundredths(view.probability) >= _hundredths(other.probability) - _SIMILAR,
                    changes_protein=other.usual_product().changes_protein,
                    alters_splicing=_alters_splicing(other),
                )
            )
    listed.sort(
        key=lambda one: (one.relation != "same_variant", not _is_pathogenic(one), RELATIONS.index(one.relation))
    )
    return Ps1Facts(known.name, listed, len(near) - len(fitting))


def _alters_splicing(view: View) -> bool:
    """Whether the call is likely, or else the prediction is evidence for an effect."""
    assessment, pair = view.assessment, [view.pair]
    graded = grade(assessment.model.evidence_bands, assessment.regions[pair], assessment.probabilities[pair])
    return bool(graded.call[0] == LIKELY or graded.strength[0] > STRENGTHS.index("none"))


def _hundredths(probability: float) -> int:
    return round(100 * round(probability, 2))


def _is_pathogenic(entry: ComparedVariant) -> bool:
    """Only for the order. Conflicting classifications "of pathogenicity" don't count."""
    return "pathogenic" in entry.classification.lower().replace("pathogenicity", "")


def _fits(reference: Reference, contig: str, variant: KnownVariant) -> bool:
    start = variant.pos - 1
    return ContigStrand(reference, contig).read(start, start + len(variant.ref)) == variant.ref


def _our_sites(view: View, explanation: Explanation) -> list[tuple[str, int]]:
    """The sites in whose splice regions our change lies, be they annotated, cryptic or new, with their junctions."""
    sites = [(region.site, region.junction) for region in regions_reached(view)]
    for site in explanation.sites:
        junction = view.place(site.position) + (site.site == "acceptor")
        if site.exon is None and reaches(view, junction, SPLICE_REGIONS[site.site]):
            sites.append((site.site, junction))
    return sites


def _relation(view: View, other: View, sites: list[tuple[str, int]]) -> str | None:
    ours, theirs = (
        {(region.site, region.exon) for region in regions_reached(one) if region.is_in_core} for one in (view, other)
    )
    if view.changed_bases() == other.changed_bases() and len(set(view.changed_bases())) == 1:
        return "same_base"
    if ours & theirs:
        return "same_core"
    shift = other.place(view.position(FLANK)) - FLANK
    return (
        "same_site" if any(reaches(other, junction + shift, SPLICE_REGIONS[site]) for site, junction in sites) else None
    )


def _event(outcome: SplicedAs) -> tuple[Any, ...]:
    return outcome.outcome, outcome.exon, outcome.new_ends, outcome.skipped_exons
