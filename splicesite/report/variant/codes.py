"""Each ACMG/AMP code that bears on a variant, by ClinGen's recommendations on splicing. None of them classifies it.

docs/how-to/acmg-codes.md has the rules and their sources.
"""

import os
import re
from dataclasses import dataclass
from typing import Literal

from splicesite.report.variant.wording import (
    chance,
    count,
    gains,
    in_a_row,
    kind_of_change,
    one_decimal,
    outcome_label,
    share_of_protein,
    some_of,
)
from splicesite.variants.explanation.facts import Answer, ComparedVariant, Explanation, Finding, Ps1Facts, SplicedAs
from splicesite.variants.prediction.verdicts import CLAIMS, CUTOFFS

Strength = Literal["supporting", "moderate", "strong", "very_strong"]
_RISING: tuple[Strength, ...] = ("supporting", "moderate", "strong", "very_strong")
# The changes that the PVS1 tree takes whatever they do to splicing, with its name for their branch.
_NULL_CHANGES = {
    "nonsense change": "nonsense or frameshift",
    "frameshift change": "nonsense or frameshift",
    "start-loss change": "initiation codon",
}
# Nearly all the variants that the ratios were measured on are shorter than this.
_LONG_CHANGE = 20
_CAUTIONS = {
    "donor_becomes_gc": "Some donors still work as GC.",
    "stop_near_start": "The new stop is near the start, so the mRNA may escape decay.",
}
# Table 2 of the recommendations. For our variant's own code and the other's place: the weight of PS1 if the other is
# pathogenic, and if it is likely pathogenic.
_PS1_WEIGHTS: dict[tuple[str, str], tuple[Strength, Strength | None]] = {
    ("PP3", "same_base"): ("strong", "moderate"),
    ("PP3", "same_site"): ("moderate", "supporting"),
    ("PVS1", "same_core"): ("supporting", None),
    ("PVS1", "same_site"): ("supporting", "supporting"),
    ("weaker PVS1", "same_core"): ("strong", None),
    ("weaker PVS1", "same_site"): ("moderate", "supporting"),
}
_RELATIONS = {"same_base": "at the same base", "same_core": "in the same dinucleotide", "same_site": "at the same site"}
_MOST_KNOWN, _LONGEST_QUOTED = 4, 100


@dataclass
class Code:
    status: Literal["met", "not_met", "needs_review"]
    strength: Strength | None
    reason: str


def codes_of(answer: Answer, finding: Finding, found: Explanation, is_calibrated: bool) -> dict[str, Code]:
    codes, kind = {}, kind_of_change(found.usual)
    if not found.guideline.pvs1.is_in_core:
        is_long = max(len(answer.ref or ""), len(answer.alt or "")) > _LONG_CHANGE
        codes = _pp3_and_bp4(found, finding.row.evidence if is_calibrated else None, kind, is_long)
        codes["BP7"] = _bp7(found, codes["BP4"])
    if pvs1 := _pvs1(finding, found, kind):
        codes["PVS1"] = pvs1
    if found.guideline.ps1:
        codes["PS1"] = _ps1(found, found.guideline.ps1, codes)
    return codes


def _pp3_and_bp4(found: Explanation, evidence: str | None, kind: str | None, is_long: bool) -> dict[str, Code]:
    """The recommendations apply both at supporting, whatever a tool's own ratio."""
    changes_protein, ratio = found.guideline.bp4.changes_protein, found.likelihood_ratio
    warning = " The variant also changes the protein, which this prediction doesn't weigh." * changes_protein
    if evidence is None:
        reason = f"The evidence was calibrated with the human exon model alone.{warning}"
        return {code: Code("needs_review", None, reason) for code in ("PP3", "BP4")}
    if evidence == "none":
        return {
            code: Code("not_met", None, f"The prediction is no evidence either way.{warning}")
            for code in ("PP3", "BP4")
        }

    is_for = CLAIMS[evidence] > 1
    side = f"The prediction is evidence {'for' if is_for else 'against'} an effect on splicing"
    doubt = " The call is still uncertain, since the prior probability is low." * (found.call == "uncertain")
    measured = f"likelihood ratio {ratio.value:g} among variants {ratio.among}"
    code = Code("met", "supporting", f"{side} ({measured}).{doubt}{warning}")
    if is_long:
        code.status, code.reason = "needs_review", f"{code.reason} The ratio was measured on much shorter changes."
    if kind in _NULL_CHANGES and is_for:
        code.status, code.reason = "needs_review", f"{code.reason} Don't count it beside PVS1."
    elif kind in _NULL_CHANGES:
        code = Code("not_met", None, f"{code.reason} PVS1 applies instead.")
    elif changes_protein and not is_for:
        code.status, code.reason = "needs_review", f"{code.reason} BP4 needs an effect on the protein ruled out too."
    other = Code("not_met", None, "The evidence points the other way.")
    return {"PP3": code, "BP4": other} if is_for else {"BP4": code, "PP3": other}


def _bp7(found: Explanation, bp4: Code) -> Code:
    kind, regions = found.guideline.bp7.kind, found.guideline.bp7.splice_regions
    if kind is None:
        return Code("not_met", None, "The change is neither silent nor intronic.")
    if bp4.status == "not_met":
        return Code("not_met", None, "It needs BP4 first.")
    if regions:
        region = f"the splice region of the {regions[0].site} of exon {regions[0].exon}"
        return Code("not_met", None, f"The change is {kind}, but reaches {region}.")
    return Code(bp4.status, "supporting", f"It follows BP4: the change is {kind}, and lies outside the splice regions.")


def _pvs1(finding: Finding, found: Explanation, kind: str | None) -> Code | None:
    """Never simply met, since only a curator knows whether loss of the gene's function causes the disease."""
    facts = found.guideline.pvs1
    if "no_cds" in facts.cautions and (facts.is_in_core or found.call == "likely"):
        return Code("not_met", None, "The transcript is non-coding, and the tree is for those that code.")
    if facts.is_in_core and found.call != "unlikely" and found.altered:
        is_deletion = found.reasons[0].kind == "deletes_exons"
        outcome, branch = found.altered[0], "exon deletion" if is_deletion else "GT–AG site"
    elif found.usual and kind in _NULL_CHANGES:
        outcome, branch = found.usual, _NULL_CHANGES[kind]
    elif facts.is_in_core:
        return Code("not_met", None, "The site's GT or AG changes, but the site is not predicted to fail.")
    elif found.call == "likely":
        return Code("not_met", None, "Outside a GT or AG, an effect on splicing needs an RNA assay.")
    else:
        return None

    assert finding.location is not None
    deletes_all = any((one.exon, one.last_exon) == (1, finding.location.n_exons) for one in found.reasons)
    strength, way, left = _way_through_tree(outcome, deletes_all)
    sentences = [f"Branch: {branch}, {way}."]
    if outcome is not found.usual:
        sentences += _other_branches(found, outcome)
        sentences += [] if branch == "exon deletion" else [_rescue_sites(found)]
        sentences += [_CAUTIONS[caution] for caution in facts.cautions if caution in _CAUTIONS]
    if lacking := facts.transcripts_without_exon:
        others = f"{len(lacking):,} of the gene's {facts.n_other_transcripts:,} other transcripts"
        others = others if facts.n_other_transcripts > 1 else "the gene's other transcript"
        sentences.append(f"Exon {facts.exon} is absent from {others}: {some_of(lacking)}.")
    left = ["that loss of function causes the disease", *left]
    return Code("needs_review", strength, " ".join([*sentences, f"Left to confirm: {in_a_row(left)}."]))


def _way_through_tree(outcome: SplicedAs, deletes_all: bool) -> tuple[Strength | None, str, list[str]]:
    """The strength where the tree ends, the turns that lead there, and the questions that are left for a curator."""
    protein, relevant = outcome.protein, "that the exon is in the relevant transcripts"
    if deletes_all:
        return "very_strong", "of the whole transcript", []
    if protein.consequence == "decay":
        return "very_strong", "with nonsense-mediated decay", [relevant]
    if protein.consequence == "start_lost":
        start = f"the next in-frame start is codon {protein.next_start_codon}"
        left = [
            "that no working transcript has another start",
            "whether a pathogenic variant lies before the next start (moderate if so)",
        ]
        return (
            "supporting",
            f"with the start codon lost; {start if protein.next_start_codon else 'no in-frame start follows'}",
            left,
        )
    if protein.consequence == "protein_unchanged":
        return None, "with no change to the protein, for which the tree has no strength", []
    if protein.protein_lost is None:
        return None, "with a protein that can't be foreseen", []
    frame = "in frame" if protein.consequence == "in_frame" else "with no nonsense-mediated decay"
    left = [relevant, "that it has no common loss-of-function variants"]
    if protein.protein_lost > 0.1:
        return "strong", f"{frame}, removing {share_of_protein(protein.protein_lost)} of the protein", left
    removed = share_of_protein(protein.protein_lost) if protein.protein_lost else "none"
    return (
        "moderate",
        f"{frame}, removing {removed} of the protein",
        [*left, "whether the region is critical (strong if so)"],
    )


def _other_branches(found: Explanation, likeliest: SplicedAs) -> list[str]:
    others = [outcome for outcome in found.altered if outcome.protein.consequence != likeliest.protein.consequence]
    share = sum(outcome.share or 0 for outcome in others)
    return [f"Other outcomes, with a share of {chance(share)}, take another branch."] if others else []


def _rescue_sites(found: Explanation) -> str:
    if not found.rescue_sites:
        return "No site within 20 bases would keep the frame."
    sites = [
        f"one that {gains(site.length_change, 'base') if site.length_change else 'keeps the length'}"
        + ("" if site.score is None else f" ({one_decimal(site.score)} bits)")
        for site in found.rescue_sites
    ]
    return f"Sites within 20 bases that would keep the frame: {in_a_row(sites)}."


def _ps1(found: Explanation, facts: Ps1Facts, codes: dict[str, Code]) -> Code:
    if found.guideline.pvs1.is_in_core:
        own = {None: None, "very_strong": "PVS1"}.get(codes["PVS1"].strength, "weaker PVS1")
    else:
        own = "PP3" if codes["PP3"].strength else None
    if own is None:
        return Code("not_met", None, "For splicing, it needs PP3, or PVS1 at a GT–AG site, first.")
    pathogenic = [other for other in facts.variants if other.relation != "same_variant" and _pathogenicity(other)]
    if not pathogenic:
        return Code("not_met", None, "No other variant at this site is classified as pathogenic or likely pathogenic.")
    alike = [
        other for other in pathogenic if other.alters_splicing and other.is_same_outcome and other.is_ours_as_strong
    ]
    if not alike:
        return Code("not_met", None, "No pathogenic variant here has the same predicted effect, with ours as strong.")
    weighed = [(weight, other) for other in alike if (weight := _ps1_weight(own, other))]
    if not weighed:
        return Code("not_met", None, "A likely pathogenic variant in the same dinucleotide gives no weight.")

    weight, other = max(weighed, key=lambda pair: (not pair[1].changes_protein, _RISING.index(pair[0])))
    reason = f"{other.hgvs_c}, {_RELATIONS[other.relation]}, is {_pathogenicity(other)} with the same predicted effect."
    if own != "PP3":
        reason += f" That weight goes with PVS1 {'at its full' if own == 'PVS1' else 'at a reduced'} strength."
    if other.changes_protein or found.guideline.bp4.changes_protein:
        return Code(
            "needs_review", weight, f"{reason} One of the two also changes the protein, which may be the cause."
        )
    return Code("met", weight, reason)


def _ps1_weight(own: str, other: ComparedVariant) -> Strength | None:
    place = "same_core" if own != "PP3" and other.relation == "same_base" else other.relation
    if_pathogenic, if_likely = _PS1_WEIGHTS[own, place]
    return if_pathogenic if _pathogenicity(other) == "pathogenic" else if_likely


def _pathogenicity(other: ComparedVariant) -> str | None:
    """ClinVar joins several with "/", of which the weakest counts, and adds other kinds of claim after "|" or ","."""
    parts = re.split("[|,;]", other.classification.lower())[0].split("/")
    if not {part.strip() for part in parts} <= {"pathogenic", "likely pathogenic"}:
        return None
    return "likely pathogenic" if "likely" in "".join(parts) else "pathogenic"


def tell_known(facts: Ps1Facts) -> list[str]:
    name, listed = os.path.basename(facts.file), facts.variants
    sentences = list(map(_known, listed[:_MOST_KNOWN]))
    if len(listed) > _MOST_KNOWN:
        sentences.append(f"{name} has {len(listed) - _MOST_KNOWN:,} more at this site, which the JSON lists.")
    if all(known.relation == "same_variant" for known in listed):
        sentences.append(f"{name} has no other classified variant at this site.")
    if facts.n_ref_mismatches:
        left_out = count(facts.n_ref_mismatches, "record")
        sentences.append(f"The genome doesn't have the REF of {left_out} near here. Is {name} on another assembly?")
    return sentences


def _known(known: ComparedVariant) -> str:
    sides = re.sub(r"\s*\(", " (", known.conflict).replace("|", " against ")
    details = "; ".join(text[:_LONGEST_QUOTED] for text in (sides, known.id and f"ID {known.id}", known.review) if text)
    classified = f"is classified “{known.classification[:_LONGEST_QUOTED]}”" + f" ({details})" * bool(details)
    if known.relation == "same_variant":
        return f"This very variant {classified}."
    predicted = f"Its probability is {chance(known.probability)}"
    if known.outcome and known.probability >= CUTOFFS["uncertain"]:
        predicted += f", and its likeliest result is {outcome_label(known.outcome)}"
    return f"{known.hgvs_c}, {_RELATIONS[known.relation]}, {classified}. {predicted}."
