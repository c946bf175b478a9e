"""Check each sentence of `variant` against the numbers beside it: python benchmarks/sentences.py DATA

It reads the sentences as a person would, and compares them with one another and with the JSON. The variants are the
clinical test set, the assayed ones of the training set, a sample of its controls, and ClinVar's on chr20.
"""

import argparse
import csv
import gzip
import re
from collections import Counter
from pathlib import Path

from splicesite.hgvs.placing import place
from splicesite.reference.reference import open_reference
from splicesite.report.variant.words import as_text, tell
from splicesite.variants.explanation.describer import Describer
from splicesite.variants.explanation.known_variants import KnownVariants
from splicesite.variants.job import make_predictor
from splicesite.variants.model_choice import choose_models

_ONE_CONTROL_IN = 20
_NUMBER = r"((?:under |over )?[−\d][\d.,]*\d|(?:under |over )?\d)"
_LEAST_RATIOS = {"supporting": 2.08, "moderate": 4.33, "strong": 18.7}


def number(text):
    """ "under 1" is a half, and "over 0.99" is 0.995."""
    value = float(text.split()[-1].replace("−", "-").replace(",", ""))
    return value / 2 if text.startswith("under") else value * 1.005 if text.startswith("over") else value


def numbers(pattern, text):
    """Those of the first match, where # stands for a number."""
    found = re.search(pattern.replace("#", _NUMBER), text)
    return [number(group) for group in found.groups()] if found else None


def checks(told):
    """Each claim that the sentences make, with whether it holds."""
    yield "no placeholder is left", not re.search(r"\bNone\b|\bnan\b|[{}]| [.,] ", as_text(told))
    if told.finding.to_json().get("call"):
        for check in (_place, _verdict, _reasons, _sites, _outcomes, _codes):
            yield from check(told)


def _shown_probability(told):
    return numbers("probability is #", told.verdict)[0]


def _place(told):
    """Against the offsets of the c. name, which another part of the program writes."""
    name = re.fullmatch(r"[cn]\.(\d+)([+-]\d+)?[ACGT]>[ACGT]", told.finding.to_json()["hgvs_c"])
    span = numbers(r"\([cn]\.(\d+) to [cn]\.(\d+)\)", told.where)
    if not name or not span:
        return
    base, offset = int(name[1]), int(name[2] or 0)
    if offset:
        side = "after" if offset > 0 else "before"
        said = numbers(f"# bases? {side} exon", told.where)
        yield "the place fits the name", said == [abs(offset)] and base == span[offset > 0]
    else:
        rank = numbers(r"is the #\w\w base", told.where) or [1]
        from_end = "last base" in told.where or "from the end" in told.where
        yield "the place fits the name", base == (span[1] + 1 - rank[0] if from_end else span[0] - 1 + rank[0])


def _verdict(told):
    yield (
        "the probability is the JSON's",
        abs(_shown_probability(told) - told.finding.to_json()["probability"]) <= 0.00501,
    )
    if band := told.finding.to_json()["likelihood_ratio"]["band"]:
        is_rough = "under" in told.verdict or "over" in told.verdict
        yield "the probability lies in its band", is_rough or band[0] <= _shown_probability(told) < band[1]
    if claim := re.search(r"(\w+) evidence (for|against)", told.strength):
        [ratio] = numbers("likelihood ratio is #", told.strength)
        yield "the ratio earns its strength", (ratio if claim[2] == "for" else 1 / ratio) >= _LEAST_RATIOS[claim[1]]
        yield "the call follows the evidence", told.verdict.startswith("Likely" if claim[2] == "for" else "Unlikely")
    elif "either way" in told.strength:
        yield "the call follows the evidence", told.verdict.startswith("Uncertain")
    if told.verdict.startswith("Likely") and _shown_probability(told) < 0.5:
        yield "a likely call under one half is explained", "The probability is low " in told.strength


def _reasons(told):
    chances = [found[0] / 100 for reason in told.reasons if (found := numbers("has (?:an? |a chance of )#%", reason))]
    yield (
        "no reason outweighs the whole",
        all(chance <= round(_shown_probability(told), 2) + 0.0051 for chance in chances),
    )
    yield "the likeliest reason is first", chances == sorted(chances, reverse=True)
    for reason in told.reasons:
        if claim := re.match(r"It (weakens|strengthens|changes|breaks) the (\w+ of exon \d+)\.", reason):
            site = next((site for site in told.sites if site.startswith(f"The {claim[2]} ")), "")
            verb = {"weakens": " falls ", "strengthens": " rises ", "changes": " still scores |without the|no score"}
            if claim[1] != "breaks":
                yield "a reason's verb fits its site", not site or bool(re.search(verb[claim[1]], site))
            if "score falls" in reason.replace("point's score", ""):
                yield "a score that is said to fall doesn't rise", " rises " not in site
            if "doesn't fall" in reason:
                yield "a score that is said not to fall doesn't", " falls " not in site
        if claim := re.match(r"It (makes a new|strengthens a cryptic) (\w+ at \S+),", reason):
            wanted = f"The new {claim[2]} " if "new" in claim[1] else f"The cryptic {claim[2]} rises"
            yield "a reason's verb fits its site", any(site.startswith(wanted) for site in told.sites)
            is_in_intron = bool(re.search(r"\d[+-]\d", claim[2]))
            if "rival is in the exon" in reason and told.finding.to_json()["length_change"] == 0:
                yield "a rival is where it is said to be", not is_in_intron
            yield (
                "a rival is as new as it is said to be",
                ("was there before" if "new" in claim[1] else "rival is new") not in reason,
            )
        if motif := re.search(r"It (removes|makes) ([ACGT]+),", reason):
            side = "ref" if motif[1] == "removes" else "alt"
            bases = "".join(column[side] for column in told.finding.to_json()["sequence"]["columns"]).replace("-", "")
            yield "a named motif is in the drawn sequence", motif[2] in bases


def _sites(told):
    for site in told.sites:
        if scores := numbers(r"from # bits \(percentile #\) to # bits \(percentile #\)", site):
            sign = 1 if " rises " in site else -1
            yield "a site moves as its scores do", sign * (scores[2] - scores[0]) > 0 <= sign * (scores[3] - scores[1])


def _outcomes(told):
    shares = [found[0] for outcome in told.outcomes if (found := numbers(r"\(#%\)", outcome.sentences))]
    yield (
        "the shares fall, and don't pass the whole",
        shares == sorted(shares, reverse=True) and sum(shares) <= 100 + len(shares) / 2,
    )
    for (text, names), outcome in zip(told.outcomes, told.finding.to_json()["outcomes"], strict=False):
        if names and not outcome["lost_end"]:
            yield "an outcome's length is the JSON's", _signed("he mRNA", "bases?", text) == outcome["length_change"]
    for text, names in (*told.outcomes, *told.if_normal):
        if names:
            yield from _names(text, names[0], "".join(names[1:]))


def _signed(subject, unit, text):
    found = re.search(rf"{subject} (gains|loses) ([\d,]+) {unit}", text)
    return number(found[2]) * (1 if found[1] == "gains" else -1) if found else 0


def _names(text, rna, protein):
    change, stop = _signed("he mRNA", "bases?", text), numbers("codon #", text)
    if deleted := numbers(r"^r\.\((\d+)_(\d+)del\)", rna):
        yield "a deletion is as long as its name", change == deleted[0] - deleted[1] - 1
    # Of two changes, one may lie outside the codons, or move the other's codon.
    is_one_change = not rna.startswith("r.[")
    if "frame is kept" in text and is_one_change:
        yield "three bases make an amino acid", change == 3 * _signed("the protein", "amino", text)
    if (residues := numbers(r"^p\.\(\w{3}(\d+)_\w{3}(\d+)del\)", protein)) and "frame is kept" in text:
        yield (
            "a deletion is as long as its name",
            _signed("the protein", "amino", text) == residues[0] - residues[1] - 1,
        )
    if "frame shifts" in text and is_one_change:
        yield "a shift is not whole codons", change % 3 != 0
    if protein.startswith("p.["):
        yield "a name of two changes has no codon beside it", stop is None
    elif shifted := numbers(r"(\d+)\w{3}fsTer(\d+)", protein):
        yield "the stop is where the name puts it", stop == [sum(shifted) - 1]
    elif extended := numbers(r"Ter(\d+)\w{3}extTer(\d+)", protein):
        yield "the stop is where the name puts it", stop == [sum(extended)]
    elif nonsense := numbers(r"[a-z](\d+)Ter\)", protein):
        yield "the stop is where the name puts it", stop == nonsense
    if protein.endswith("=)"):
        yield "a silent name has a silent sentence", "protein is unchanged" in text or "no codon changes" in text
    if "unchanged" in text or "in frame" in text or "frame is kept" in text:
        yield "a kept frame has no new stop in its name", "Ter" not in protein or "ext" in protein
    if "escape" in text:
        yield "only a new stop escapes decay", stop is not None or "new stop" in text


def _codes(told):
    for code, facts in told.codes:
        if code == "PVS1":
            parts = [number(part) for part in re.findall(rf"\({_NUMBER}\)", facts)]
            slack = 0.005 * (len(parts) + 1) + 1e-9
            yield "the consequences add up to the probability", abs(sum(parts) - _shown_probability(told)) <= slack
            if decay := numbers(r"nonsense-mediated decay \(#\)", facts):
                yield (
                    "decay has the summary's probability",
                    abs(decay[0] - told.finding.to_json()["probability_decay"]) <= 0.0051,
                )
        if code == "BP7" and "is silent" in facts and told.if_normal:
            yield "a silent change has a silent name", told.if_normal[0].names[-1].endswith("=)")
        if code == "BP7" and (offset := numbers(r"\d([+-]\d+)[ACGT]>", told.finding.to_json()["hgvs_c"])):
            yield "the splice region fits the name", ("lies outside" in facts) == (not -20 <= offset[0] <= 6)
        if code == "PS1" and (pair := numbers(": # against #", facts)):
            yield "ours is as strong as its number says", ("weaker" in facts) == (pair[1] - pair[0] > 0.024)
        if "BP4" in code and told.if_normal and (names := told.if_normal[0].names)[1:]:
            is_same_protein = names[1].endswith("=)") or "no codon changes" in told.if_normal[0].sentences
            yield "BP4 warns of a changed protein", is_same_protein or "splicing alone" in facts
        if "PP3" in code or "BP4" in code:
            yield (
                "the code fits the verdict",
                code == {"Likely": "PP3", "Unlikely": "BP4"}.get(told.verdict.split()[0], "PP3, BP4"),
            )


def check_variants(names, genome, annotation, known=None):
    """How often each claim was made, and each failure with its variant."""
    made, failures = Counter(), []
    with open_reference(genome=genome, annotation=annotation) as reference:
        models = choose_models([])
        classified = known and KnownVariants(known, reference)
        describer = Describer(reference, models, make_predictor(reference, models, "mane"), classified)
        setting = describer.setting()
        for name in names:
            for told in tell(describer.describe(place(name, reference)), setting):
                for claim, holds in checks(told):
                    made[claim] += 1
                    failures += [] if holds else [(claim, name, told.title)]
    return made, failures


def assayed_names(data):
    for file in ("test.tsv.gz", "training.tsv.gz"):
        with gzip.open(data / "variants" / file, "rt") as stream:
            for count, row in enumerate(csv.DictReader(stream, delimiter="\t")):
                if row.get("set") != "control" or count % _ONE_CONTROL_IN == 0:
                    yield "-".join(row[key] for key in ("chrom", "pos", "ref", "alt"))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    clinvar = next((data / "vcf").glob("clinvar*.gz"))
    with gzip.open(clinvar, "rt") as stream:
        records = [line.split("\t") for line in stream if not line.startswith("#")]
    assayed, classified = list(assayed_names(data)), ["-".join(record[:2] + record[3:5]) for record in records]
    made, failures = check_variants(assayed, data / "genes/genes.fa.gz", data / "genes/genes.gtf.gz")
    more, other_failures = check_variants(classified, data / "chr20/20.fa.gz", data / "chr20/refseq.gtf.gz", clinvar)
    made, failures = made + more, failures + other_failures
    for claim, count in made.most_common():
        failed = [f"{name} ({title})" for failure, name, title in failures if failure == claim]
        print(f"{count:7,} {len(failed):5,}  {claim}", *failed[:3], sep="  ")
    print(f"{len(assayed) + len(classified):,} variants, {made.total():,} claims, {len(failures):,} false")
    raise SystemExit(bool(failures))


if __name__ == "__main__":
    main()
