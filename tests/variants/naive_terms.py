"""The variant model's terms, worked out on plain text. Nothing here comes from the mechanisms, not even a limit.

Sites are scored by the public `score` of the exon model's site models, and motifs are summed from the model's file.
Each function of a submodel is told by hand which exon or which sites the event is about.
"""

import json
import math
from importlib.resources import files
from itertools import product
from typing import NamedTuple

import numpy as np

import splicesite
from splicesite.exon_model.kinds import LENGTH_KNOTS, NON_CODING_INTERNAL

CHAIN = splicesite.load_model("human").chain
MODEL = json.loads(files("splicesite.variants.prediction").joinpath("variant-model.json").read_text("utf-8"))
# How far from a change sites are looked for, and the least signal of one that counts.
REACH, LEAST_SIGNAL = 300, -3


class Change(NamedTuple):
    """`new` replaces `ref[start:end]`. Places count along the gene's own strand."""

    ref: str
    start: int
    end: int
    new: str

    @property
    def alt(self):
        return self.ref[: self.start] + self.new + self.ref[self.end :]

    def moved(self, place):
        return place + len(self.alt) - len(self.ref) if place >= self.end else place

    def reaches(self, place):
        return self.start - REACH <= place <= self.end + REACH


def held(value, least=-math.inf, most=math.inf):
    return min(max(value, least), most)


def damped(bits, most=math.inf):
    return math.log2(1 + held(bits, 0, most))


class Bits(NamedTuple):
    signal: float
    context: float


TYPICAL_SITE = Bits(5, 2)


def has_core(site, text, place):
    return text[place : place + 2] in ("GT", "GC") if site == "donor" else text[place - 2 : place] == "AG"


def bits(site, text, place):
    models = CHAIN.site(site).signal, CHAIN.site(site).context
    return Bits(*(model.score([text[place - model.window.junction :][: model.window.length]])[0] for model in models))


def before_and_after(site, change, place):
    """Of one of the transcript's own sites."""
    if not change.reaches(place):
        return TYPICAL_SITE, TYPICAL_SITE
    return bits(site, change.ref, place), bits(site, change.alt, change.moved(place))


def rise(site, change, place):
    """Of another site, after a substitution. One with no core had −12 bits, and the motifs that it has now."""
    after = bits(site, change.alt, place)
    before = bits(site, change.ref, place) if has_core(site, change.ref, place) else Bits(-12, after.context)
    return Bits(after.signal - before.signal, after.context - before.context)


def sites_between(site, change, text, first, last):
    places = (place for place in range(first, last + 1) if change.reaches(place) and has_core(site, text, place))
    scored = {place: bits(site, text, place) for place in places}
    return {place: found for place, found in scored.items() if found.signal >= LEAST_SIGNAL}


def motifs(text, first=0, end=None):
    """The bits of the words of six bases that begin from `first` up to `end`; by default, of them all."""
    return sum(MODEL["exonic_words"][text[at : at + 6]] for at in range(first, end or len(text) - 5))


def motifs_for_10_bases(exon):
    return 10 * motifs(exon) / (len(exon) - 5)


def weakened_donor(change, exon, in_exon):
    start, end = exon
    before, after = before_and_after("donor", change, end)
    others = sites_between("donor", change, change.alt, start + 1, end + 2 * REACH)
    best_other = max(sum(found) for place, found in others.items() if place != change.moved(end))
    return {
        **_weakened(before, after, in_exon),
        "drop in the signal": held(before.signal - after.signal, 0, 12),
        "context": before.context,
        "exon's motifs, for each 10 bases": motifs_for_10_bases(change.ref[start:end]),
        "strongest rival's lead": held(best_other - sum(after), -8, 4),
    }


def weakened_acceptor(change, exon, in_exon, n_deleted=0):
    donor, _ = before_and_after("donor", change, exon[1])
    return {
        **_weakened(*before_and_after("acceptor", change, exon[0]), in_exon),
        "signal of the exon's donor": donor.signal,
        "context of the exon's donor": donor.context,
        "bases deleted from the tract": n_deleted,
    }


def _weakened(before, after, in_exon):
    return {
        "drop in the signal, damped": damped(before.signal - after.signal, 12),
        "signal that is left": held(after.signal, -6),
        "drop in the context": held(before.context - after.context, -3, 3),
        "change is in the exon": in_exon,
    }


def motifs_after_the_donor(change, exon):
    before, after = before_and_after("donor", change, exon[1])
    return {
        "drop in the context, damped": damped(before.context - after.context),
        "context of the exon's acceptor": bits("acceptor", change.ref, exon[0]).context,
    }


def motifs_before_the_acceptor(change, exon):
    before, after = before_and_after("acceptor", change, exon[0])
    return {
        "drop in the context, damped": damped(before.context - after.context),
        "signal": before.signal,
        "context": before.context,
    }


def rival_donor(change, exon, place, halvings=0):
    normal = exon[1]
    gained = motifs(change.alt, normal, place) - motifs(change.alt, place, normal)
    return {
        **_rival("donor", change, normal, place, halvings, gained),
        "rival is in the intron": int(place > normal),
        "rival begins with GC": int(change.alt[place : place + 2] == "GC"),
    }


def rival_acceptor(change, exon, place, halvings=0):
    normal = exon[0]
    gained = motifs(change.alt, place, normal) - motifs(change.alt, normal, place)
    return {
        **_rival("acceptor", change, normal, place, halvings, gained),
        "its rise, damped": damped(rise("acceptor", change, place).signal, 10),
    }


def _rival(site, change, normal_place, place, halvings, gained):
    rival, (_, normal) = bits(site, change.alt, place), before_and_after(site, change, normal_place)
    return {
        "rival's signal": rival.signal,
        "rival's context": rival.context,
        "normal site's signal": held(normal.signal, LEAST_SIGNAL),
        "normal site's context": normal.context,
        "exon would be under 50 bases, doublings": halvings,
        "distance, hundreds of bases": abs(place - normal_place) / 100,
        "motifs that the exon would gain": held(gained, -8, 8),
    }


def branch_points(text, acceptor):
    """A term such as "T-2 A+0" counts if each of its bases is there, counted from the branch point."""
    terms, odds = MODEL["branch_point"], 0
    words = {term: weight for term, weight in terms.items() if term[0] in "ACGT"}
    for offset in range(-50, -14):
        there = {f"{text[acceptor + offset + step]}{step:+d}" for step in range(-5, 3)}
        of_words = sum(weight for term, weight in words.items() if there.issuperset(term.split()))
        odds += 2 ** (terms["constant"] + terms[f"at {offset}"] + of_words)
    return math.log2(odds)


def branch_point(change, exon):
    before, after = branch_points(change.ref, exon[0]), branch_points(change.alt, change.moved(exon[0]))
    return {
        "drop in the branch points' bits, damped": damped(before - after),
        "bits that are left": after,
        "acceptor's signal": before_and_after("acceptor", change, exon[0])[1].signal,
    }


def exonic_motifs(change, exon, halvings=0):
    start, end = exon
    acceptor, acceptor_after = before_and_after("acceptor", change, start)
    donor, donor_after = before_and_after("donor", change, end)
    context_drop = acceptor.context - acceptor_after.context + donor.context - donor_after.context
    return {
        "loss of exonic motifs, damped": damped(motifs(change.ref) - motifs(change.alt), 8),
        "drop in the sites' contexts": held(context_drop, -4, 4),
        "exon's motifs, for each 10 bases": motifs_for_10_bases(change.ref[start:end]),
        "exon's length, doublings": math.log2(held(end - start, 30, 1000) / 120),
        "exon is cut to under 60 bases, halvings": halvings,
        "donor's signal": donor.signal,
        "donor's context": donor.context,
        "acceptor's signal": acceptor.signal,
        "acceptor's context": acceptor.context,
    }


def pair_weights(change, text, intron):
    """Of each acceptor and donor that could make an exon, and leave 60 bases of the intron on each side."""
    acceptors, donors = (
        sites_between(site, change, text, intron[0] + 60, intron[1] - 60) for site in ("acceptor", "donor")
    )
    weights = {}
    for start, end in product(acceptors, donors):
        if 20 <= end - start <= 400:
            of_length = np.interp(math.log(end - start), np.log(LENGTH_KNOTS), CHAIN.lengths[NON_CODING_INTERNAL])
            weights[start, end] = 2 ** (sum(acceptors[start]) + sum(donors[end]) + of_length)
    return weights


def strength(text, start, end):
    acceptor, donor = bits("acceptor", text, start), bits("donor", text, end)
    doublings = math.log2(held(end - start, 30) / 120)
    of_sites = {
        "acceptor's signal": acceptor.signal,
        "donor's signal": donor.signal,
        "acceptor's context": acceptor.context,
        "donor's context": donor.context,
        "length, doublings": doublings,
        "length, doublings, squared": doublings**2,
    }
    zones = {
        "120 to 46 bases before": range(start - 120, start - 45),
        "45 to 21 bases before": range(start - 45, start - 20),
        "20 to 7 bases before": range(start - 20, start - 6),
        "exon's start": range(start + 3, start + 20),
        "whole exon": range(start + 3, end - 6),
        "exon's end": range(end - 22, end - 6),
        "7 to 30 bases after": range(end + 6, end + 30),
        "31 to 120 bases after": range(end + 30, end + 120),
    }
    weights = MODEL["exon_strength"]
    of_zones = {zone: sum(weights[zone].get(text[at : at + 4], 0) for at in places) for zone, places in zones.items()}
    of_zones["whole exon"] *= math.sqrt(100 / (end - start))
    return sum(weights["sites"][name] * value for name, value in of_sites.items()) + sum(of_zones.values())


def pseudoexon(change, exon, intron):
    start, end = exon
    before, after = (pair_weights(change, text, intron) for text in (change.ref, change.alt))
    gain = sum(after.values()) - sum(before.values())
    acceptor, donor = bits("acceptor", change.alt, start), bits("donor", change.alt, end)
    acceptor_rise, donor_rise = rise("acceptor", change, start), rise("donor", change, end)
    return {
        "share of its weight that is new, bits": held(math.log2(gain / after[exon]), -8, 0),
        "weight gained by all such exons, bits": held(math.log2(gain), -16),
        "its strength as an exon": strength(change.alt, start, end),
        "signal of its weaker site": min(acceptor.signal, donor.signal),
        "donor's context": donor.context,
        "acceptor's context": acceptor.context,
        "rise in the donor's signal, damped": damped(donor_rise.signal, 10),
        "rise in the acceptor's signal, damped": damped(acceptor_rise.signal, 10),
        "rise in the contexts": held(acceptor_rise.context + donor_rise.context, -3, 3),
    }


def latent_pseudoexon(change, exon, is_inside):
    return {
        "its strength as an exon": held(strength(change.alt, *exon), most=-29),
        "acceptor's context": held(bits("acceptor", change.alt, exon[0]).context, most=5),
        "gain of exonic motifs": held(motifs(change.alt) - motifs(change.ref), -5, 5) * is_inside,
    }
