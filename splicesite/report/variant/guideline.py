"""The facts for each code of ClinGen's splicing recommendations, in sentences. None of them classifies a variant."""

import os

from splicesite.report.variant.phrases import EVIDENCE
from splicesite.report.variant.wording import chance, count, in_a_row, outcome_label, percent, site_label, some_of
from splicesite.variants.explanation.facts import (
    ComparedVariant,
    Explanation,
    Ps1Facts,
    Pvs1Facts,
)
from splicesite.variants.prediction.writing import Prediction

CONSEQUENCES = {
    "decay": "nonsense-mediated decay",
    "escapes_decay": "a new stop that escapes decay",
    "no_stop": "a frame with no stop",
    "start_lost": "loss of the start codon",
    "in_frame": "an in-frame change",
    "extension": "a longer protein",
    "protein_unchanged": "no change to the protein",
    "unknown": "rare or unknown effects",
}
CAUTIONS = {
    "donor_becomes_gc": "The donor becomes GC, as after +2T>C, and some such donors still work.",
    "donor_becomes_gt": "A GC donor becomes GT, which usually makes it stronger.",
    "stop_near_start": "The new stop is near the start, so the mRNA may escape decay.",
    "untranslated": "The likeliest outcome changes no codon.",
    "no_cds": "The transcript has no coding sequence.",
    "unsound_cds": "The coding sequence has a stop inside it on this genome, so the protein is not predicted.",
}
_RELATIONS = {"same_base": "at the same base", "same_core": "in the same dinucleotide", "same_site": "at the same site"}
_PREDICTION_CODES = {"likely": "PP3", "uncertain": "PP3, BP4", "unlikely": "BP4"}
_MOST_KNOWN = 4
_LONGEST_CLASSIFICATION = 60


def tell_codes(row: Prediction, found: Explanation, is_calibrated: bool) -> list[tuple[str, str]]:
    """Each code that could apply, with its facts."""
    facts = found.guideline
    codes = []
    if not facts.pvs1.is_in_core:
        if is_calibrated:
            codes.append((_PREDICTION_CODES[found.call], _pp3_or_bp4(row, found)))
        codes.append(("BP7", _bp7(row, found)))
    if facts.pvs1.is_in_core or found.call == "likely":
        codes.append(("PVS1", _pvs1(found)))
    return codes + [("PS1", sentence) for sentence in (_ps1(found, facts.ps1) if facts.ps1 else [])]


def _pp3_or_bp4(row: Prediction, found: Explanation) -> str:
    sentence = f"The prediction gives {EVIDENCE[str(row.evidence)]}."
    if found.call != "likely" and found.guideline.bp4.changes_protein:
        return (
            f"{sentence} That concerns splicing alone: the variant also changes the protein, which needs weighing too."
        )
    return sentence


def _bp7(row: Prediction, found: Explanation) -> str:
    kind, regions = found.guideline.bp7.kind, found.guideline.bp7.splice_regions
    if kind is None:
        return "The change is neither silent nor intronic."
    if regions:
        # In a repeat, a change may leave the region's bases as they were.
        lies = "lies in" if row.region in ("donor", "acceptor") else "can be written so that it reaches"
        return f"The change is {kind}, but {lies} the splice region of the {site_label(regions[0])}."
    outside = (
        "the exon's first base and its last three"
        if kind == "silent"
        else "the splice regions (+1 to +6 and −20 to −1)"
    )
    return f"The change is {kind}, and lies outside {outside}."


def _pvs1(found: Explanation) -> str:
    facts = found.guideline.pvs1
    sentences = [
        "It changes an intron's first or last two bases."
        if facts.is_in_core
        else "Outside an intron's first and last two bases, this code needs an RNA assay."
    ]
    ranked = sorted(facts.consequences.items(), key=lambda pair: -pair[1])
    ranked = [pair for pair in ranked if pair[1] > 0.005] or ranked[:1]
    if ranked:
        sums = in_a_row([f"{CONSEQUENCES[name]} ({chance(probability)})" for name, probability in ranked])
        sentences.append(
            f"The probability divides into {sums}." if len(ranked) > 1 else f"The probability goes to {sums}."
        )
    likeliest, protein = found.outcomes[0], found.outcomes[0].protein
    if likeliest.outcome != "normal" and protein.protein_lost:
        loses = (
            "If it escaped decay, the likeliest outcome would lose" if protein.decay else "The likeliest outcome loses"
        )
        sentences.append(f"{loses} {percent(protein.protein_lost)} of the protein.")
    if likeliest.outcome != "normal" and likeliest.isoforms:
        sentences.append(f"The likeliest outcome is already seen in {some_of(likeliest.isoforms)}.")
    sentences.append(_other_transcripts(facts))
    return " ".join(sentences + [CAUTIONS[caution] for caution in facts.cautions])


def _other_transcripts(facts: Pvs1Facts) -> str:
    lacking, exon = facts.transcripts_without_exon, facts.exon
    if not facts.n_other_transcripts:
        return "The annotation has no other transcript of this gene."
    if not lacking:
        return f"No other transcript in the annotation lacks all of exon {exon}."
    others = count(facts.n_other_transcripts, "other transcript")
    return f"Exon {exon} is absent from {len(lacking):,} of the gene's {others}: {some_of(lacking)}."


def _ps1(found: Explanation, facts: Ps1Facts) -> list[str]:
    name, listed = os.path.basename(facts.file), facts.variants
    sentences = [_known(found, known) for known in listed[:_MOST_KNOWN]]
    if len(listed) > _MOST_KNOWN:
        sentences.append(
            f"{name} has {len(listed) - _MOST_KNOWN:,} more at this site, which the JSON of the variant command lists."
        )
    if all(known.relation == "same_variant" for known in listed):
        sentences.append(f"{name} has no other classified variant at this site.")
    if facts.n_ref_mismatches:
        left_out = count(facts.n_ref_mismatches, "record")
        sentences.append(f"The genome doesn't have the REF of {left_out} near here. Is {name} on another assembly?")
    return sentences


def _known(found: Explanation, known: ComparedVariant) -> str:
    details = "; ".join(
        text[:_LONGEST_CLASSIFICATION] for text in (known.id and f"ID {known.id}", known.review) if text
    )
    classified = f"is classified “{known.classification[:_LONGEST_CLASSIFICATION]}”" + (
        f" ({details})" if details else ""
    )
    if known.relation == "same_variant":
        return f"This very variant {classified}."
    strength = "similar or stronger" if known.is_ours_as_strong else "weaker"
    sentences = [
        f"{known.hgvs_c}, {_RELATIONS[known.relation]}, {classified}.",
        f"Our prediction is {strength}: {chance(found.probability)} against {chance(known.probability)}.",
    ]
    if known.is_same_outcome:
        sentences.append("The likeliest altered outcome is the same.")
    elif known.outcome:
        label = outcome_label(known.outcome)
        sentences.append(f"The likeliest altered outcome differs: there, {label[0].lower()}{label[1:]}.")
    return " ".join(sentences)
