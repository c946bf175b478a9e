"""Variants of every kind in every region, with more of them where an answer has most to say."""

import random
import re
from collections import Counter

from benchmarks.sentences.allele import Allele

_MICRO_EXON = 30
_LONGEST_CHANGE = 15_000
_REGIONS = {"core": 18, "site": 24, "branch": 8, "exon": 20, "intron": 6, "new site": 12, "codon": 6, "exons": 6}
_CHANGES = {"substitution": 55, "del": 18, "ins": 9, "dup": 9, "delins": 9}
_LENGTHS = (1, 1, 1, 2, 2, 3, 3, 4, 5, 6, 9, 14, 25, 40)
# One base away from a good donor, or from a good acceptor. The group is that base.
_NEARLY_SITES = {"AG([ACT])T[AG]AG": "G", "AGG([ACG])[AG]AG": "T", "AGGT[AG]A([ACT])": "G", "[CT]{9}.[CT]A([ACT])": "G"}


def draw_alleles(transcripts, count, seed):
    """A tenth lie at exons of 30 bases or fewer."""
    rng, n_copies = random.Random(seed), Counter(transcript.id for transcript in transcripts)
    plain = [transcript for transcript in transcripts if n_copies[transcript.id] == 1 and transcript.is_plain]
    micro = [(one, exon) for one in plain for exon in one.exons[1:-1] if exon[1] - exon[0] <= _MICRO_EXON]
    alleles = {}
    while len(alleles) < count:
        transcript = rng.choice(plain)
        exon = rng.choice(transcript.exons)
        if micro and rng.random() < 0.1:
            transcript, exon = rng.choice(micro)
        start, end, bases = _draw_edit(rng, transcript, exon)
        old = transcript.text[start:end]
        is_inside = max(start, 1) < transcript.exons[-1][1] and transcript.exons[0][0] < end < len(transcript.text)
        if is_inside and old != bases and "N" not in old + bases and len(old + bases) <= _LONGEST_CHANGE:
            allele = Allele(transcript, start, end, bases)
            if transcript.exons[0][0] < allele.end - allele.slide and allele.start < transcript.exons[-1][1]:
                alleles[allele.name] = allele
    return list(alleles.values())


def _pick(rng, weights):
    return rng.choices(list(weights), weights.values())[0]


def _draw_edit(rng, transcript, exon):
    (start, end), region, text = exon, _pick(rng, _REGIONS), transcript.text
    if region == "exons":
        last = rng.choice(transcript.exons[transcript.exons.index(exon) :][:3])
        first, after = start - rng.randint(-10, 90), last[1] + rng.randint(-10, 90)
        first, after = sorted((max(first, 1), after))
        return (after, after, text[first:after]) if rng.random() < 0.1 else (first, after, "")
    if region == "new site":
        pattern, base = rng.choice(list(_NEARLY_SITES.items()))
        reach = rng.choice((60, 3000))
        if found := list(re.compile(pattern).finditer(text, max(start - reach, 0), end + reach)):
            return *rng.choice(found).span(1), base
    codons = (transcript.cds[0][0], transcript.cds[-1][1] - 3) if transcript.cds else exon
    choices = {
        "core": (start - 2, start - 1, end, end + 1),
        "site": (start + rng.randint(-20, 2), end + rng.randint(-3, 7)),
        "branch": (start - rng.randint(18, 45),),
        "exon": (rng.randrange(start, end),),
        "codon": (rng.choice(codons) + rng.randint(-3, 4),),
    }
    return _draw_change(rng, text, rng.choice(choices.get(region, (end + rng.randint(8, 2000),))))


def _draw_change(rng, text, place):
    change, length = _pick(rng, _CHANGES), rng.choice(_LENGTHS)
    new, start = "".join(rng.choices("ACGT", k=rng.choice(_LENGTHS))), place - rng.randrange(length)
    return {
        "substitution": (place, place + 1, new[0]),
        "del": (start, start + length, ""),
        "ins": (place, place, new),
        "dup": (start + length, start + length, text[start : start + length]),
        "delins": (start, start + length, new),
    }[change]
