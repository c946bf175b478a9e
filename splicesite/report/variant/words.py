"""A described variant in plain sentences. The terminal, the printed page and the local page all use these."""

import textwrap
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from splicesite.report.variant import phrases
from splicesite.report.variant.guideline import HEADING, tell_codes
from splicesite.report.variant.wording import chance, count, one_decimal, outcome_label, site_label

_LEAST_CHANCE, _MOST_CHANCES = 0.02, 3
_LEAST_BITS, _MOST_TERMS = 0.3, 4
_LONGEST_ALLELE = 20
_WIDTH = 100


class Told(NamedTuple):
    """One variant in one transcript. `found` is the transcript's entry in the description."""

    title: str
    verdict: str
    found: dict[str, Any]
    notes: Sequence[str] = ()
    where: str = ""
    strength: str = ""
    reasons: Sequence[str] = ()
    sites: Sequence[str] = ()
    outcomes: Sequence[str] = ()
    if_normal: str = ""
    # The guideline's codes, each with its facts.
    codes: Sequence[tuple[str, str]] = ()


def tell(variant: dict[str, Any], setting: dict[str, Any]) -> list[Told]:
    if not variant["transcripts"]:
        notes = list(filter(None, [variant["warning"]]))
        return [Told(variant["name"][:200], f"Not understood. {variant['message']}", {}, notes)]
    return [_tell(variant, found, setting) for found in variant["transcripts"]]


def as_text(told: Told) -> str:
    def wrapped(text: str, first: str = "", rest: str = "") -> str:
        text = "".join(own if own.isprintable() else " " for own in text)
        return textwrap.fill(
            text, _WIDTH, initial_indent=first, subsequent_indent=rest, break_long_words=False, break_on_hyphens=False
        )

    blocks = [
        [wrapped(own) for own in (told.title, told.where, *told.notes) if own],
        [wrapped(f"{told.verdict} {told.strength}".strip())],
    ]
    outcomes = list(filter(None, [*told.outcomes, told.if_normal]))
    codes = [f"{code}: {facts}" for code, facts in told.codes]
    for heading, lines in (("Why", told.reasons), ("Sites", told.sites), ("The mRNA", outcomes), (HEADING, codes)):
        if lines:
            blocks.append([heading, *(wrapped(line, "  - ", "    ") for line in lines)])
    return "\n\n".join("\n".join(block) for block in blocks) + "\n"


def title_of(variant: dict[str, Any], found: dict[str, Any]) -> str:
    if not found["hgvs_c"]:
        return _coordinates(variant)
    return (
        f"{found['gene']} {found['transcript']}:{found['hgvs_c']}"
        if found["transcript"]
        else f"{found['gene']}:{found['hgvs_c']}"
    )


def _tell(variant: dict[str, Any], found: dict[str, Any], setting: dict[str, Any]) -> Told:
    title, notes = title_of(variant, found), list(filter(None, [variant["warning"], found["note"]]))
    if found["call"] is None:
        verdict = f"No verdict: {phrases.STATUSES.get(found['status'], found['status'])}."
        return Told(title, verdict, found, notes, _where(variant, found))
    altered, if_normal = [], ""
    for own in found["outcomes"]:
        result = f"({chance(own['probability'])}): {_names(own)}. {_effect(own)}"
        if own["outcome"] != "normal":
            altered.append(f"{outcome_label(own)} {result}")
        elif not any(evidence["part"].startswith("broken") for evidence in found["evidence"]):
            if_normal = f"If splicing is as usual {result}"
    verdict = f"{phrases.CALLS[found['call']]}: the probability is {chance(found['probability'])}."
    sites = list(map(_site, found["sites"]))
    where, strength = _where(variant, found), _strength(found, setting)
    return Told(
        title, verdict, found, notes, where, strength, _reasons(found), sites, altered, if_normal, tell_codes(found)
    )


def _names(outcome: dict[str, Any]) -> str:
    protein = outcome["protein"]
    return ", ".join(filter(None, [outcome["hgvs_r"], protein["reach"] != "nothing" and protein["hgvs_p"]]))


def _coordinates(variant: dict[str, Any]) -> str:
    ref, alt = (
        own if len(own) <= _LONGEST_ALLELE else f"{own[:10]}… ({len(own):,} bases)"
        for own in (variant["ref"], variant["alt"])
    )
    return f"{variant['chrom']}:{variant['pos']} {ref}>{alt}"


def _where(variant: dict[str, Any], found: dict[str, Any]) -> str:
    if found["exon"] is None:
        return f"It lies in {found['gene']}." if found["gene"] else ""
    distance, exon = found["distance"], f"exon {found['exon']} of {found['n_exons']}"
    span = next(own["span"] for own in found["exons"] if own["number"] == found["exon"])
    is_after = abs(found["changed"][0] - span[1]) < abs(found["changed"][0] - span[0])
    if distance > 0:
        intron, side = (found["exon"], "after") if is_after else (found["exon"] - 1, "before")
        place = f"in intron {intron}, {count(distance, 'base')} {side} {exon}"
    elif distance < 0:
        place = f"in {exon}, at base {-distance:,} from its {'end' if is_after else 'start'}"
    else:
        place = f"across an end of {exon}"
    return f"{_coordinates(variant)} lies {place}."


def _strength(found: dict[str, Any], setting: dict[str, Any]) -> str:
    if not setting["is_calibrated"]:
        return "That figure only ranks variants, since the calibration is human and this exon model is not."
    ratio, (low, high) = found["likelihood_ratio"], setting["cutoffs"].values()
    training, test = (
        "{:g} ({:g} to {:g})".format(*(float(f"{own:.2g}") for own in ratio[key])) for key in ("training", "test")
    )
    span = {"likely": f"{high} or more", "uncertain": f"{low} to {high}", "unlikely": f"under {low}"}[found["call"]]
    return (
        f"That call covers {span}. For variants {ratio['among']}, its likelihood ratio was {training} in "
        f"cross-validation, and {test} in an independent clinical set."
    )


def _reasons(found: dict[str, Any]) -> list[str]:
    first, others = found["evidence"][:1], found["evidence"][1:_MOST_CHANCES]
    listed = first + [own for own in others if own["probability"] >= _LEAST_CHANCE]
    if not listed or (listed[0]["probability"] < 0.005 and found["distance"] > 50):
        return [
            "It changes no site of the transcript, and makes no other site or pseudoexon that is likely to be used."
        ]
    return list(map(_reason, listed))


def _reason(evidence: dict[str, Any]) -> str:
    sums: dict[tuple[str, str], float] = defaultdict(float)
    words: dict[tuple[str, str], str] = {}
    for term in (own for own in evidence["terms"] if not own["is_assumed"]):
        both = phrases.TERMS[term["name"]]
        sums[both] += term["bits"]
        words.setdefault(both, both[term["value"] < term["typical"]])
    largest = [own for own in sorted(sums, key=lambda own: -abs(sums[own])) if abs(sums[own]) >= _LEAST_BITS]
    what = phrases.PARTS[evidence["part"]].format(*evidence["sites"], exon=evidence["exon"])
    typical = f", where a typical such change gives {chance(1 / (1 + 2 ** -evidence['baseline']))}" if sums else ""
    sentences = [f"{what}. That alone gives {chance(evidence['probability'])}{typical}."]
    for heading, sign in (("Higher because", 1), ("Lower because", -1)):
        said = [
            f"{words[own]} ({one_decimal(sums[own], '+')} bits)"
            for own in largest[:_MOST_TERMS]
            if sign * sums[own] > 0
        ]
        if said:
            sentences.append(f"{heading} {'; '.join(said)}.")
    return " ".join(sentences)


def _score(side: dict[str, Any]) -> str:
    return f"{one_decimal(side['bits'])} bits (percentile {side['percentile']:.0f})"


def _site(site: dict[str, Any]) -> str:
    name, before, after = f"The {site_label(site)} at {site['hgvs']}", site["before"], site["after"]
    if after is None:
        return f"{name} is deleted." + (f" It scored {_score(before)}." if before["bits"] is not None else "")
    if after["bits"] is None or (before and before["bits"] is None):
        return f"{name} has no score: " + (
            "its intron is a minor one." if site["role"] == "minor" else "a base is unknown."
        )
    if before is None:
        return f"{name} scores {_score(after)}."
    if before["sequence"] == after["sequence"]:
        return f"{name} scores {_score(after)}, with or without the variant."
    return f"{name} {'rises' if after['bits'] > before['bits'] else 'falls'} from {_score(before)} to {_score(after)}."


def _effect(outcome: dict[str, Any]) -> str:
    change, protein = outcome["length_change"], outcome["protein"]
    if protein["reach"] == "nothing":
        return "The mRNA is unchanged."
    length = (
        f"The mRNA {'gains' if change > 0 else 'loses'} {count(abs(change), 'base')}"
        if change
        else "The mRNA keeps its length"
    )
    if outcome["frame"] == "in_frame":
        codons = count(abs(change) // 3, "amino acid")
        return f"{length} ({codons}), in frame." if change else f"{length} and its frame."
    if outcome["frame"] is None:
        return {
            "non-coding": f"{length}, and no codon changes.",
            "start codon": f"{length}, and the start codon is lost.",
            "stop codon": f"{length}, and the stop codon is changed or lost.",
        }[protein["reach"]]
    stop = protein["new_stop_codon"]
    decay = "nonsense-mediated decay is expected" if protein["decay"] else "the mRNA may escape decay"
    if outcome["frame"] == "stop_gained":
        return f"{length}, and codon {stop} becomes a stop: {decay}."
    shifted = f"{length}, and the frame shifts"
    return f"{shifted}, with no stop after it." if stop is None else f"{shifted}. Codon {stop} is then a stop: {decay}."
