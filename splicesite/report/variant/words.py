"""A described variant in plain sentences. The terminal, the printed page and the local page all use these."""

import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from splicesite.report.variant import phrases
from splicesite.report.variant.guideline import tell_codes
from splicesite.report.variant.place import tell_place, title_of
from splicesite.report.variant.products import ToldOutcome, tell_outcome
from splicesite.report.variant.reasons import tell_reasons, tell_site
from splicesite.report.variant.wording import chance
from splicesite.variants.explanation.facts import (
    Answer,
    Explanation,
    Finding,
    Location,
    Setting,
)
from splicesite.variants.prediction.writing import Prediction

HEADINGS = {
    "reasons": "Why",
    "outcomes": "If splicing is altered",
    "if_normal": "If splicing is as usual",
    "sites": "Sites",
    "codes": "For the ACMG/AMP codes (facts, not a classification)",
}
_LONGEST_NAME = 200
_LEAST_REST = 0.005
_WIDTH = 100
# Nearly all the variants that the ratios were measured on are shorter than this.
_LONG_CHANGE = 20


class Told(NamedTuple):
    """One variant in one transcript. `found` is the transcript's entry in the description."""

    title: str
    verdict: str
    finding: Finding | None
    notes: Sequence[str] = ()
    # How the name was given, if not as in the title, and where the variant lies.
    where: str = ""
    strength: str = ""
    reasons: Sequence[str] = ()
    outcomes: Sequence[ToldOutcome] = ()
    # One, unless the variant leaves no usual way to splice.
    if_normal: Sequence[ToldOutcome] = ()
    sites: Sequence[str] = ()
    # The guideline's codes, each with its facts.
    codes: Sequence[tuple[str, str]] = ()

    @property
    def found(self) -> Explanation:
        assert self.finding and self.finding.explanation
        return self.finding.explanation

    @property
    def location(self) -> Location:
        assert self.finding and self.finding.location
        return self.finding.location


def tell(variant: Answer, setting: Setting) -> list[Told]:
    if not variant.transcripts:
        notes = list(filter(None, [variant.warning]))
        opening = "Not understood" if variant.status == "unreadable_name" else "No verdict"
        return [Told(variant.name[:_LONGEST_NAME], f"{opening}. {variant.message}", None, notes)]
    return [_tell(variant, found, setting) for found in variant.transcripts]


def as_text(told: Told) -> str:
    blocks = [
        [_wrapped(line) for line in (told.title, told.where, *told.notes) if line],
        [_wrapped(f"{told.verdict} {told.strength}".strip())],
    ]
    items = {
        "reasons": list(map(_item, told.reasons)),
        "outcomes": list(map(_outcome_item, told.outcomes)),
        "if_normal": list(map(_outcome_item, told.if_normal)),
        "sites": list(map(_item, told.sites)),
        "codes": [_item(f"{code}: {facts}") for code, facts in told.codes],
    }
    blocks += [[HEADINGS[section], *lines] for section, lines in items.items() if lines]
    return "\n\n".join("\n".join(block) for block in blocks) + "\n"


def made_by(setting: Setting) -> str:
    return (
        f"splicesite {setting.version}, with variant model {setting.variant_model} "
        f"and the exon model {setting.exon_model}"
    )


def _wrapped(text: str, first: str = "", rest: str = "") -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return textwrap.fill(
        text, _WIDTH, initial_indent=first, subsequent_indent=rest, break_long_words=False, break_on_hyphens=False
    )


def _item(text: str) -> str:
    return _wrapped(text, "  - ", "    ")


def _outcome_item(outcome: ToldOutcome) -> str:
    return "\n".join(filter(None, [_item(outcome.sentences), _wrapped(" ".join(outcome.names), "    ", "    ")]))


def _tell(variant: Answer, finding: Finding, setting: Setting) -> Told:
    found, row = finding.explanation, finding.row
    title, notes = title_of(variant, finding), list(filter(None, [variant.warning, row.note]))
    given = variant.name.strip()[:_LONGEST_NAME]
    where = f"{'' if title.endswith(given) else f'Given as {given}. '}{tell_place(variant, finding)}".strip()
    if found is None:
        return Told(title, f"No verdict: {phrases.STATUSES.get(row.status, row.status)}.", finding, notes, where)
    altered = [outcome for outcome in found.outcomes if outcome.outcome != "normal"]
    outcomes = list(map(tell_outcome, altered))
    if altered and 1 - sum(round(outcome.share or 0, 2) for outcome in altered) >= _LEAST_REST:
        outcomes.append(ToldOutcome("Rarer outcomes make up the rest.", []))
    is_broken = any(event.part.startswith("broken") for event in found.evidence)
    return Told(
        title,
        f"{phrases.CALLS[found.call]}: the probability is {_probability(found)}.",
        finding,
        notes,
        where,
        _strength(variant, row, found, setting),
        tell_reasons(found),
        outcomes,
        [] if is_broken else list(map(tell_outcome, found.outcomes[len(altered) :])),
        list(map(tell_site, found.sites)),
        tell_codes(row, found, setting.is_calibrated),
    )


def _probability(found: Explanation) -> str:
    """In full where rounding would carry it into the next band."""
    probability, band = found.probability, found.likelihood_ratio.band
    return f"{probability:g}" if band and band[1] <= round(probability, 2) < 1 else chance(probability)


def _strength(variant: Answer, row: Prediction, found: Explanation, setting: Setting) -> str:
    if not setting.is_calibrated:
        return "That figure only ranks variants, since the calibration is human and this exon model is not."
    if row.region == "core":
        return "It changes an intron's first or last two bases, for which no likelihood ratio is given."
    sentences = [f"For a variant {phrases.REGIONS[str(row.region)]}, that is {phrases.EVIDENCE[str(row.evidence)]}."]
    if row.evidence == "none":
        return sentences[0]
    among = "deep in introns" if row.region == "deep" else "in or near exons, so it already counts the position"
    sentences.append(f"The likelihood ratio is {found.likelihood_ratio.value:g} among variants {among}.")
    if max(len(variant.ref or ""), len(variant.alt or "")) > _LONG_CHANGE:
        sentences.append("It was measured on much shorter changes, and may not hold for this one.")
    if found.call == "likely" and round(found.probability, 2) < 0.5:
        sentences.append("The call follows that evidence. The probability is low because few of them alter splicing.")
    return " ".join(sentences)
