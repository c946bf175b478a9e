"""A variant's whole answer in words. The terminal, the JSON and the pages all use it."""

import json
import textwrap
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

from splicesite.report.variant.codes import Code, codes_of, tell_known
from splicesite.report.variant.sentences import (
    label_in,
    paragraph,
    tell_coverage,
    tell_outcome,
    tell_place,
    tell_retention,
    tell_site,
    title_of,
    what_it_does,
)
from splicesite.variants.explanation.facts import Answer, Explanation, Finding, Location, Setting, Site, SplicedAs

LIMITS = (
    "This is a prediction for research use, not a diagnosis. Only an RNA assay shows what a variant does.",
    "It knows nothing of tissue, of how much of the RNA is affected, or of other variants on the same chromosome.",
    "The kind of outcome is less sure than the call.",
)
_STATUSES = {
    "no_gene": "it lies in no gene of the annotation",
    "outside_transcript": "it lies outside the transcripts that were chosen; --transcripts all judges the others",
    "no_intron": "the transcript has no intron",
    "minor_intron": "it is near the end of a minor (U12) or AT-AC intron, whose signals the model doesn't know",
    "exon_duplicated": "it repeats a donor and an acceptor, and the model can't tell if the extra exon is used",
    "transcript_inverted": "the whole transcript lies inside an inversion",
    "ambiguous_base": "the genome has an unknown base in the site",
    "ambiguous_allele": "the allele has an unknown base",
}
_LONGEST_NAME = 200
_WIDTH = 100


class Item(NamedTuple):
    """`names` are an outcome's HGVS names, and `bases` a site's before and after the variant."""

    sentences: str
    names: Sequence[str] = ()
    bases: Sequence[str] = ()


@dataclass
class Told:
    """One variant in one transcript. `summary` is the paragraph for a report, or else says why there is no verdict."""

    title: str
    summary: str
    finding: Finding | None = None
    notes: Sequence[str] = ()
    # How the name was given, if not as in the title, and where the variant lies.
    where: str = ""
    codes: dict[str, Code] = field(default_factory=dict)
    # By heading.
    sections: dict[str, list[Item]] = field(default_factory=dict)

    @property
    def call(self) -> str | None:
        return self.finding.row.call if self.finding else None

    @property
    def found(self) -> Explanation:
        assert self.finding and self.finding.explanation
        return self.finding.explanation

    @property
    def location(self) -> Location:
        assert self.finding and self.finding.location
        return self.finding.location


def tell(answer: Answer, setting: Setting) -> list[Told]:
    if not answer.transcripts:
        opening = "Not understood" if answer.status == "unreadable_name" else "No verdict"
        notes = list(filter(None, [answer.warning]))
        return [Told(answer.name[:_LONGEST_NAME], f"{opening}. {answer.message}", notes=notes)]
    return [_tell(answer, finding, setting) for finding in answer.transcripts]


def _tell(answer: Answer, finding: Finding, setting: Setting) -> Told:
    title, row, found = title_of(answer, finding), finding.row, finding.explanation
    notes, given = list(filter(None, [answer.warning, row.note])), answer.name.strip()
    given = given if len(given) <= _LONGEST_NAME else f"{given[:_LONGEST_NAME]}…"
    where = f"{'' if title.endswith(given) else f'Given as {given}. '}{tell_place(answer, finding)}".strip()
    if found is None:
        return Told(title, f"No verdict: {_STATUSES.get(row.status, row.status)}.", finding, notes, where)
    codes, known = codes_of(answer, finding, found, setting.is_calibrated), found.guideline.ps1
    sections = {
        "Other reasons": [Item(f"It {what_it_does(reason)}.") for reason in found.reasons[1:]],
        "If splicing is altered": _outcome_items(finding, found),
        "Sites": [Item(tell_site(site, found.reasons), bases=_bases(site)) for site in found.sites if site.matters],
        "ACMG/AMP codes (not a classification)": _code_items(codes),
        "Classified variants at this site": list(map(Item, tell_known(known))) if known else [],
    }
    sections = {heading: items for heading, items in sections.items() if items}
    return Told(title, paragraph(title, finding, found, setting), finding, notes, where, codes, sections)


def _outcome_items(finding: Finding, found: Explanation) -> list[Item]:
    if found.call == "unlikely" or found.outcomes[0].lost_end:
        return []
    items = []
    for rank, outcome in enumerate(found.altered):
        told = tell_outcome(label_in(finding, outcome), outcome, found.coverage, is_likeliest=rank == 0)
        items.append(Item(told, _names(outcome) if rank else ()))
    if retained := found.if_intron_retained:
        items.append(Item(tell_retention(retained), _names(retained)))
    if any(outcome.isoforms for outcome in found.altered):
        items.append(Item("An annotated product can itself cause disease, so a match is no sign that it is harmless."))
    return [*items, Item(tell_coverage(found.coverage))] if found.coverage else items


def _names(outcome: SplicedAs) -> list[str]:
    return list(filter(None, [outcome.hgvs_r, outcome.protein.hgvs_p]))


def _bases(site: Site) -> list[str]:
    return list(dict.fromkeys(score.sequence for score in (site.before, site.after) if score and score.sequence))


def _code_items(codes: dict[str, Code]) -> list[Item]:
    """Codes with one verdict and one reason share a line."""
    items = []
    for code, names in groupby(codes, codes.__getitem__):
        verdict = code.status + (f", {code.strength}" if code.strength else "")
        items.append(Item(f"{' and '.join(names)}: {verdict.replace('_', ' ')}. {code.reason}"))
    return items


def as_text(told: Told) -> str:
    opening = [told.summary] if told.sections else [told.title, told.summary]
    blocks = [list(map(_wrapped, opening)), [_wrapped(line) for line in (told.where, *told.notes) if line]]
    for heading, items in told.sections.items():
        blocks.append([heading])
        for item in items:
            blocks[-1] += filter(None, [_wrapped(item.sentences, "  - "), _wrapped(" ".join(item.names), "    ")])
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def as_json(answers: Sequence[Answer], setting: Setting) -> str:
    def entry(answer: Answer, finding: Finding) -> dict[str, Any]:
        told = _tell(answer, finding, setting)
        summary = told.summary if told.sections else f"{told.title}. {told.summary}"
        words = {"summary": summary, "codes": {name: asdict(code) for name, code in told.codes.items()}}
        return {**finding.to_json(), **words}

    variants = [
        vars(answer) | {"transcripts": [entry(answer, one) for one in answer.transcripts]} for answer in answers
    ]
    return json.dumps(vars(setting) | {"variants": variants}, indent=2) + "\n"


def made_by(setting: Setting) -> str:
    models = f"variant model {setting.variant_model} and the exon model {setting.exon_model}"
    return f"splicesite {setting.version}, with {models}"


def _wrapped(text: str, first: str = "") -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    rest = " " * len(first)
    return textwrap.fill(
        text, _WIDTH, initial_indent=first, subsequent_indent=rest, break_long_words=False, break_on_hyphens=False
    )
