"""Takes a printed answer apart, and holds its sentences against the gene and against each other."""

import re
import subprocess
import sys

from benchmarks.sentences import codes
from benchmarks.sentences.allele import Allele
from benchmarks.sentences.claims import Reading, chance_of, kind
from benchmarks.sentences.outcomes import change_of, hold_of, usual_outcome
from benchmarks.sentences.places import lost_end
from benchmarks.sentences.sites import junctions_at

_MOST_WORDS = 80
_NAMES_AT_ONCE = 2000
_SECTIONS = {
    "Other reasons": "reasons",
    "If splicing is altered": "outcomes",
    "Sites": "sites",
    "ACMG/AMP codes (not a classification)": "codes",
}
_TITLE = r"(\S+) (\S+):([cn]\.\S+)"


def answers_for(alleles, fasta, gtf):
    """The printed answer for each, in order. A name that is refused gets an answer too, of no known kind."""
    for first in range(0, len(alleles), _NAMES_AT_ONCE):
        names = [allele.name for allele in alleles[first : first + _NAMES_AT_ONCE]]
        command = [sys.executable, "-m", "splicesite", "variant", *names, "--genome", fasta, "--annotation", gtf]
        run = subprocess.run(command, capture_output=True, encoding="utf-8")
        if not run.stdout:
            raise RuntimeError(run.stderr)
        yield from split_answers(run.stdout)


def split_answers(output):
    return output.rpartition("\nMade by ")[0].split("\n\n\n")


def check_answer(allele, answer):
    reading, (paragraph, where, *sections) = Reading(allele), f"{answer.strip()}\n\n".split("\n\n")
    reading.hold(f"the paragraph has at most {_MOST_WORDS} words", len(paragraph.split()) <= _MOST_WORDS)
    reading.read("paragraph", " ".join(paragraph.split()))
    reading.read("where", " ".join(where.split()))
    for section in filter(None, sections):
        heading, *items = section.split("\n  - ")
        for item in items:
            reading.read(_SECTIONS.get(heading), " ".join(item.split()))
    if reading.call:
        reading.sentence = " ".join(paragraph.split())
        _check_against_call(reading)
        _check_story(reading)
        codes.check_together(reading)
    return reading


def _check_title(reading, gene, transcript, name):
    """The name must spell the same allele, as far 3′ as it goes."""
    allele = reading.allele
    reading.hold("the gene and the transcript", (gene, transcript) == (reading.transcript.gene, reading.transcript.id))
    first, last, change, new = re.fullmatch(
        r"([^_A-Z]*?\d)(?:_(.*?\d))?(delins|del|dup|ins|inv|[ACGT]>)(.*)", name
    ).groups()
    start, end = reading.transcript.place(first), reading.transcript.place(last or first) + 1
    if change == "inv":
        new = reading.transcript.text[start:end][::-1].translate(str.maketrans("ACGT", "TGCA"))
    start, end, new = {"ins": (start + 1, end - 1, new), "dup": (end, end, reading.transcript.text[start:end])}.get(
        change, (start, end, new)
    )
    named = Allele(reading.transcript, start, end, new)
    reading.hold(
        "the name is the variant's", (named.start, named.end, named.bases) == (allele.start, allele.end, allele.bases)
    )
    is_at_junction = any(allele.first <= at <= allele.end for exon in reading.transcript.exons for at in exon)
    reading.hold("the name lies as far 3′ as it goes", start == allele.start or is_at_junction)


@kind("paragraph", _TITLE + r" No verdict: (.*?)\.")
def no_verdict(reading, gene, transcript, name, why):
    _check_title(reading, gene, transcript, name)
    reading.read("verdict", why)


@kind(
    "paragraph",
    _TITLE + r" (.*?), and (?:is (likely|unlikely) to alter|it is (uncertain) whether it alters) "
    r"splicing \(probability {chance}\)\.",
)
def opening(reading, gene, transcript, name, reason, call, uncertain, shown):
    _check_title(reading, gene, transcript, name)
    reading.call, probability = call or uncertain, chance_of(shown)
    reading.hold(
        "the call is the probability's",
        reading.call == ("likely" if probability >= 0.5 else "unlikely" if probability < 0.1 else "uncertain"),
    )
    reading.read("reason", reason)


@kind("paragraph", r"This is a prediction by splicesite [\w.]+, not an RNA result\.")
def made_by(reading):
    reading.hold("a call came first", reading.call)


def _check_against_call(reading):
    is_unlikely = reading.call == "unlikely"
    reading.hold("the tool is named", "made_by" in reading.seen)
    reading.hold(
        "there are outcomes, unless it is unlikely",
        bool(reading.outcomes) == bool(reading.likeliest) != bool(is_unlikely or lost_end(reading.allele)),
    )
    reading.hold("a lost end is told", bool(lost_end(reading.allele)) == ("removes_end" in reading.seen))
    reading.hold("there is a reason, unless it is unlikely", bool(reading.reasons) != is_unlikely)
    if not any(None in exon for exon in reading.allele.exons):
        hold_of(
            reading,
            "a change to the codons is named",
            lambda new: bool(change_of(new)) == bool(reading.change),
            usual_outcome(reading.allele),
        )
    told = [*reading.outcomes, *filter(None, [reading.outcome if is_unlikely and reading.change else None])]
    for outcome in (one for one in told if one.kind != "usual"):
        hold_of(reading, "decay is told", lambda new, told=outcome.decay_told: new.decays == (told == "decay"), outcome)


def _leads_to(allele, reason, outcome):
    if reason.at:
        is_used = set(junctions_at(allele, reason.site, reason.at)) & set(outcome.junctions.get(reason.site, ()))
        return bool(is_used) and (outcome.kind == "pseudoexon") == (reason.exon == 0)
    if reason.kind in ("inside", "around"):
        starts, ends = (outcome.junctions.get(site, ()) for site in ("acceptor", "donor"))
        is_inside = any(start <= allele.first for start in starts) and any(
            allele.end + allele.growth <= end for end in ends
        )
        return outcome.kind == "pseudoexon" and is_inside == (reason.kind == "inside")
    if outcome.kind == "cryptic" and reason.kind != "deletes":
        return reason.exon in outcome.exons and reason.site in (None, *outcome.junctions)
    return reason.exon in outcome.exons or reason.kind == "deletes"


def _check_story(reading):
    """The first reason leads to the likeliest result, each other to some outcome, and the scores bear them out."""
    allele = reading.allele
    for rank, reason in enumerate(reading.reasons):
        if reading.passes_over_site and rank == 0:
            reading.hold("the site is not used", reason.at and not _leads_to(allele, reason, reading.likeliest))
        elif reading.likeliest:
            outcomes = reading.outcomes if rank else [reading.likeliest]
            # Where several sites break, an outcome's name tells of only one.
            is_one_of_several = (reason.site, reason.exon) in allele.broken_sites and len(allele.broken_sites) > 1
            is_cause = any(_leads_to(allele, reason, outcome) for outcome in outcomes)
            reading.hold("the reason leads to the result", is_cause or is_one_of_several)
        trend = reading.sites.get((reason.site, reason.at or reason.exon))
        if expected := {"weakens": "falls", "strengthens": "rises", "creates": "scored"}.get(reason.kind):
            reading.hold(f"the score bears out that it {reason.kind} a site", trend in (expected, "none"))
