"""Why: the likeliest events in sentences, and the sites' scores before and after."""

from collections import defaultdict

from splicesite.report.variant import phrases
from splicesite.report.variant.motifs import NamedMotif, leading_motif
from splicesite.report.variant.wording import in_a_row, one_decimal, percent_chance, site_label
from splicesite.variants.explanation.facts import (
    Explanation,
    Score,
    Site,
    WeighedEvent,
    WeighedTerm,
)

_LEAST_PROBABILITY, _MOST_EVENTS = 0.02, 3
# An event under this is not worth a sentence, even as the likeliest.
_NEGLIGIBLE = 0.005
# Any but the likeliest event is compared with similar changes only from this probability on.
_LEAST_COMPARED = 0.1
_LEAST_BITS, _MOST_CLAUSES = 0.4, 2
_TARGETS = {"exon": "an exon's inclusion", "donor": "a donor", "acceptor": "an acceptor"}


def told_events(found: Explanation) -> list[WeighedEvent]:
    first, others = found.evidence[:1], found.evidence[1:_MOST_EVENTS]
    if first and first[0].probability < _NEGLIGIBLE and found.likelihood_ratio.among == "deep in introns":
        return []
    others = [event for event in others if event.probability >= _LEAST_PROBABILITY]
    # That a pseudoexon is there at all goes without saying, once the change to it is told.
    return first + [event for event in others if event.part != "latent pseudoexon" or event.sites != first[0].sites]


def tell_reasons(found: Explanation) -> list[str]:
    nothing = "It harms no site of the transcript, and makes no other site or pseudoexon that is likely to be used."
    return [_reason(event, found) for event in told_events(found)] or [nothing]


def _reason(event: WeighedEvent, found: Explanation) -> str:
    # The variant's probability has fewer decimals, and a part must not seem larger than the whole.
    probability = min(event.probability, found.probability)
    sentences = [f"{_what_happens(event, found)}."]
    if motif := leading_motif(event, found.sequence.columns):
        sentences.append(_motif(motif))
    sentences.append(f"By itself, this has {percent_chance(probability)} of altering splicing.")
    raising, lowering = _clauses(event.terms if event is found.evidence[0] or probability >= _LEAST_COMPARED else [])
    if raising:
        sentences.append(f"Compared with similar changes, the chance is raised because {in_a_row(raising)}.")
    if lowering:
        opening = "It" if raising else "Compared with similar changes, the chance"
        sentences.append(f"{opening} is lowered because {in_a_row(lowering)}.")
    return " ".join(sentences)


def _what_happens(event: WeighedEvent, found: Explanation) -> str:
    """The verb follows the scores that the list of sites shows."""
    kind, verb = event.part.split()[-1], "changes"
    for site in (site for site in found.sites if site.site == kind):
        if event.part.startswith("rival") and site.hgvs in event.sites:
            verb = "makes a new" if site.before is None else "strengthens a cryptic" if _trend(site) > 0 else verb
        elif event.part.startswith("weakened") and site.exon == event.exon:
            verb = {-1: "weakens", 0: "changes", 1: "strengthens"}[_trend(site)]
    if event.part.startswith("rival") and verb == "changes":
        verb = "favours a possible"
    return phrases.PARTS[event.part].format(*event.sites, exon=event.exon, verb=verb)


def _motif(motif: NamedMotif) -> str:
    does = f"{'helps' if motif.is_helpful else 'hinders'} {_TARGETS[motif.target]}"
    return f"It {'makes' if motif.is_gained else 'removes'} {motif.word}, a motif that {does}."


def _clauses(terms: list[WeighedTerm]) -> tuple[list[str], list[str]]:
    """Those that raise the chance and those that lower it, the largest first. Terms with the same words are summed."""
    groups: dict[phrases.Clause, list[WeighedTerm]] = defaultdict(list)
    by_name = {term.name: term for term in terms if not term.is_assumed}
    for name in filter(by_name.__contains__, phrases.TERMS):
        groups[phrases.TERMS[name]].append(by_name[name])
    weighed = []
    for clause, (leader, *others) in groups.items():
        bits = leader.bits + sum(term.bits for term in others)
        # The words describe the leading term, so they explain the sum only if it points the same way.
        if abs(bits) >= _LEAST_BITS and bits * leader.bits > 0:
            weighed.append((bits, clause.words(leader.value, leader.typical)))
    weighed.sort(key=lambda pair: -abs(pair[0]))
    raising, lowering = ([words for bits, words in weighed if sign * bits > 0 and words] for sign in (1, -1))
    return raising[:_MOST_CLAUSES], lowering[:_MOST_CLAUSES]


def _trend(site: Site) -> int:
    """Whether a site's score, as it is shown, rises (1) or falls (−1)."""
    before, after = site.bits_before, site.bits_after
    if before is None or after is None:
        return 0
    return (round(after, 1) > round(before, 1)) - (round(after, 1) < round(before, 1))


def _score(side: Score) -> str:
    assert side.bits is not None
    return f"{one_decimal(side.bits)} bits (percentile {side.percentile:.0f})"


def tell_site(site: Site) -> str:
    name, before, after = f"The {site_label(site)} at {site.hgvs}", site.before, site.after
    if after is None:
        return f"{name} is deleted." + (f" It scored {_score(before)}." if before and before.bits is not None else "")
    if after.bits is None or (before and before.bits is None):
        return f"{name} has no score: {'its intron is a minor one' if site.role == 'minor' else 'a base is unknown'}."
    if before is None:
        return f"{name} scores {_score(after)}."
    if before.sequence == after.sequence:
        return f"{name} scores {_score(after)}, with or without the variant."
    if not _trend(site):
        return f"{name} changes, but still scores {_score(after)}."
    return f"{name} {'rises' if _trend(site) > 0 else 'falls'} from {_score(before)} to {_score(after)}."
