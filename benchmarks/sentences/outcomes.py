"""Claims about the mRNA and the protein. Each outcome is built from its own words, and all else is held against it."""

from dataclasses import dataclass, field
from itertools import pairwise, product

from benchmarks.sentences.claims import INSERTED, chance_of, kind
from benchmarks.sentences.messenger import Messenger, fits_protein_name, fits_rna_name
from benchmarks.sentences.places import lost_end
from benchmarks.sentences.sites import junctions_at


@dataclass
class Outcome:
    """A place in a repeat or among inserted bases can be read in several ways. Each claim keeps those that fit it."""

    label: str
    kind: str
    exons: range
    messengers: list
    # By kind of site, the junctions of the changed gene that it may use.
    junctions: dict = field(default_factory=dict)
    share: float | None = None
    decay_told: str | None = None


def hold_of(reading, claim, is_true, outcome=None):
    outcome = outcome or reading.outcome
    if outcome and outcome.messengers:
        fitting = list(filter(is_true, outcome.messengers))
        outcome.messengers = fitting if reading.hold(claim, fitting) else outcome.messengers


def _spliced(allele, changes, is_usual=False):
    """`changes` has the pieces that take the place of some exons. Another exon that has lost a site is left out."""
    pieces, exons, lost = [], [list(exon) for exon in allele.exons], [] if is_usual else allele.broken_sites
    for site, number in lost:
        exons[number - 1][site == "donor"] = None
    for number, (start, end) in enumerate(exons, 1):
        pieces += changes.get(number, lambda *exon: [exon])(start, end)
    return Messenger(allele, [piece for piece in pieces if None not in piece and piece[0] < piece[1]])


def usual_outcome(allele):
    """With splicing as usual. Two exons with no intron left between them are one."""
    ends = [number for number, (start, end) in enumerate(allele.exons, 1) if start is not None and end is None]
    starts = [number for number, (start, end) in enumerate(allele.exons, 1) if start is None and end is not None]
    changes = _fused(allele, ends[0], starts[0]) if ends and starts else {}
    return Outcome("", "usual", range(0), [] if lost_end(allele) else [_spliced(allele, changes, is_usual=True)])


def _fused(allele, first, last):
    changes = dict.fromkeys(range(first + 1, last + 1), lambda *_: [])
    return changes | {first: lambda start, _: [(start, allele.exons[last - 1][1])]}


def _begin(reading, name, exons, ways, **junctions):
    reading.hold("the transcript keeps its ends", not lost_end(reading.allele))
    messengers = [_spliced(reading.allele, changes) for changes in ways]
    reading.outcome = Outcome(reading.sentence.lower(), name, exons, messengers, junctions)


@kind("label", "([Ss]kipping|[Ll]oss) of {exons}")
def skipping(reading, word, first, last):
    allele, exons = reading.allele, range(first, (last or first) + 1)
    if word.lower() == "skipping":
        reading.hold("an outer exon is not skipped", first > 1 and exons[-1] < len(allele.exons))
        reading.hold(
            "what is skipped is there", not any(allele.deletes(*reading.transcript.exons[n - 1]) for n in exons)
        )
    else:
        reading.hold(
            "a lost exon is deleted, or is the last",
            exons[-1] == len(allele.exons) or any(allele.deletes(*reading.transcript.exons[n - 1]) for n in exons),
        )
    reading.hold("no other exon lacks a site", all(exon in exons for _, exon in allele.broken_sites))
    _begin(reading, "skipping", exons, [dict.fromkeys(exons, lambda *_: [])])


@kind("label", "[Aa] new (end|start) of exon {n} {at}")
def new_end(reading, side, exon, at):
    site = "donor" if side == "end" else "acceptor"
    usual = reading.allele.exons[exon - 1][side == "end"]
    junctions = [one for one in junctions_at(reading.allele, site, at, is_core=False) if one != usual]
    reading.hold("a GT or AG other than the usual one is there", junctions)
    if at != INSERTED and not reading.allele.growth:
        reading.hold("the end is new", reading.transcript.place(at) + (side == "end") != usual)
    ways = [{exon: lambda start, end, new=new: [(start, new) if side == "end" else (new, end)]} for new in junctions]
    _begin(reading, "cryptic", range(exon, exon + 1), ways, **{site: junctions})


@kind("label", f"[Aa] pseudoexon from (?:{{place}}|{INSERTED}) to (?:{{place}}|{INSERTED})")
@kind("label", f"[Aa] pseudoexon in {INSERTED}()()")
def pseudoexon(reading, first, last):
    allele = reading.allele
    starts = junctions_at(allele, "acceptor", first or INSERTED, is_core=False)
    ends = junctions_at(allele, "donor", last or INSERTED, is_core=False)
    ways = [
        {number: lambda *exon, new=(start, end): [exon, new]}
        for start, end in product(starts, ends)
        for number, (left, right) in enumerate(pairwise(allele.exons), 1)
        if (left[1] or allele.first) < start < end < (right[0] or allele.end)
    ]
    reading.hold("it lies between an AG and a GT, in an intron", ways)
    _begin(reading, "pseudoexon", range(0), ways, acceptor=starts, donor=ends)


@kind("label", "[Rr]etention of intron {n}")
@kind("label", "[Ff]usion of exons {n} and {n}")
def retention(reading, first, last=None):
    allele, last = reading.allele, last or first + 1
    reading.hold("the exons between are deleted", all(exon == (None, None) for exon in allele.exons[first : last - 1]))
    start, end = reading.transcript.junction("donor", first), reading.transcript.junction("acceptor", last)
    if "usion" not in reading.sentence:
        reading.hold("some of the intron is left", not allele.deletes(start, end))
    _begin(reading, "retention", range(first, last + 1), [_fused(allele, first, last)])


@kind(
    "paragraph", r"(The|If it does, the) likeliest result(, without that site,)? is (.*?), {r}(?:, which (.*?), {p})?\."
)
def likeliest_result(reading, opening, aside, label, rna, effect, protein):
    reading.hold("the result is hedged as the call is", reading.call == ("likely" if opening == "The" else "uncertain"))
    reading.read("label", label)
    reading.likeliest, reading.passes_over_site = reading.outcome, bool(aside)
    names(reading, rna, protein)
    reading.read("effect", effect)


@kind("outcomes", "{r}(?: {p})?")
def names(reading, rna, protein):
    if rna:
        hold_of(reading, "the r. name", lambda messenger: fits_rna_name(messenger, rna))
    if protein:
        hold_of(reading, "the p. name", lambda messenger: fits_protein_name(messenger, protein))
    reading.hold("a coding transcript has a p. name", bool(protein) == bool(reading.transcript.cds))


def _is_shifted(new):
    """Whether the usual stop codon is out of frame."""
    return all((stop - new.start) % 3 for stop in new.usual_stops)


def _keeps_codons(new):
    return new.fate == "same" and new.transcript.mrna[slice(*new.transcript.coding)] in new.bases


def _loses_stop(new):
    return new.fate not in ("same", "in frame") and (
        not new.usual_stops or new.n_kept >= len(new.transcript.protein) - 1
    )


_EFFECTS = {
    "leaves the mRNA as it was": lambda new: new.bases == new.transcript.mrna,
    "changes no codon": _keeps_codons,
    "removes the start codon": lambda new: new.fate == "start lost",
    "leaves the protein as it was": lambda new: new.fate == "same",
    "shifts the frame": lambda new: new.fate in ("new stop", "no stop", "extended") and _is_shifted(new),
    "removes the stop codon": _loses_stop,
    "brings in a stop codon": lambda new: new.fate == "new stop",
    "keeps the frame": lambda new: new.fate == "in frame",
}


@kind("effect", f"({'|'.join(_EFFECTS)})")
def effect_on_protein(reading, effect):
    hold_of(reading, f"it {effect}", _EFFECTS[effect])


@kind("effect", "(adds|removes) {n} amino acids? in frame")
def residues_in_frame(reading, verb, number):
    change = number if verb == "adds" else -number
    hold_of(reading, "the change in frame", lambda new: new.fate == "in frame" and new.residue_change == change)


@kind("paragraph", r"It removes the transcript's (start|end), so the product can't be foreseen: {r}(?:, {p})?\.")
def removes_end(reading, side, rna, protein):
    unknown = "0?" if side == "start" else "?"
    reading.hold(
        "the names are left open",
        (rna, protein) == (f"r.{unknown}", f"p.{unknown}" if reading.transcript.cds else None),
    )
    reading.hold("that end is lost", side == lost_end(reading.allele))


@kind("paragraph outcomes", r"Nonsense-mediated decay is expected\.")
def decay(reading):
    hold_of(reading, "it decays", lambda new: new.decays)
    reading.outcome.decay_told = "decay"


@kind("paragraph outcomes", r"It should escape nonsense-mediated decay\.")
def no_decay(reading):
    hold_of(reading, "it has a new stop, and escapes decay", lambda new: new.fate == "new stop" and not new.decays)
    reading.outcome.decay_told = "escape"


def change_of(new):
    """What the variant itself does to the codons, or None."""
    if new.fate == "no protein" or _keeps_codons(new):
        return None
    if new.fate in ("same", "start lost"):
        return "start-loss change" if new.fate == "start lost" else None if new.growth else "silent change"
    if new.fate == "in frame":
        if new.residue_change:
            return "in-frame insertion" if new.residue_change > 0 else "in-frame deletion"
        n_changed = sum(map(str.__ne__, new.protein, new.transcript.protein))
        return "missense change" if n_changed == 1 else "in-frame deletion-insertion"
    if new.n_kept >= len(new.transcript.protein) - 1:
        return "stop-loss change"
    if not new.usual_stops:
        return (
            "stop-loss change"
            if new.fate == "no stop" or len(new.protein) >= len(new.transcript.protein)
            else "truncating"
        )
    return "frameshift change" if _is_shifted(new) else "nonsense change"


@kind("paragraph", r"It is an? ([a-z -]+), {r}, {p}\.")
@kind("paragraph", r"With splicing as usual, it is an? ([a-z -]+), (){p}\.")
def own_change(reading, change, rna, protein):
    reading.hold("splicing is as usual only if that is in doubt", bool(rna) == (reading.call == "unlikely"))
    reading.outcome, reading.change = usual_outcome(reading.allele), change
    names(reading, rna or None, protein)
    truncating = ("nonsense change", "frameshift change", "stop-loss change")
    hold_of(
        reading,
        "the kind of change",
        lambda new: change in (truncating if change_of(new) == "truncating" else [change_of(new)]),
    )


@kind("paragraph", r"The change to the RNA is {r}(?:, which (.*?))?\.")
def own_change_to_mrna(reading, rna, effect):
    reading.outcome = usual_outcome(reading.allele)
    hold_of(reading, "the r. name", lambda new: fits_rna_name(new, rna))
    reading.read("effect", effect)


@kind("paragraph", r"No change to the mRNA is expected\.")
def no_change(reading):
    reading.hold("the call is unlikely", reading.call == "unlikely")
    hold_of(reading, "the mRNA is the same", _EFFECTS["leaves the mRNA as it was"], usual_outcome(reading.allele))


@kind("outcomes", r"([^()]*?) \(share {chance}\)\.")
@kind("outcomes", r"([^()]*?) is possible too, and its share is unknown\.()")
def listed_outcome(reading, label, share):
    reading.read("label", label)
    outcome = reading.outcome
    if not reading.outcomes and reading.hold(
        "the first is the paragraph's", reading.likeliest and reading.likeliest.label == outcome.label
    ):
        outcome = reading.outcome = reading.likeliest
    outcome.share = chance_of(share) if share else None
    reading.outcomes.append(outcome)
    shares = [one.share for one in reading.outcomes if one.share]
    reading.hold(
        "the shares fall, and make no more than 1", shares == sorted(shares, reverse=True) and sum(shares) < 1.021
    )


@kind("outcomes", r"The mRNA (?:(gains|loses) {n} bases?|keeps its length)(?:, which (.*?))?\.")
def length(reading, verb, number, effect):
    change = {"gains": 1, "loses": -1, None: 0}[verb] * (number or 0)
    hold_of(reading, "the length", lambda new: new.growth == change)
    reading.read("effect", effect)


def _introns_on_reference(allele, messenger):
    """For each intron, the ways to read its two junctions as places of the reference."""

    def former(place):
        return (
            {place}
            if place < allele.first
            else {place - allele.growth}
            if place > allele.start + len(allele.bases)
            else {place, place - allele.growth}
        )

    return [set(product(former(left[1]), former(right[0]))) for left, right in pairwise(messenger.pieces)]


@kind("outcomes", r"The annotation has this splicing in {ids}\.")
def annotated_in(reading, listed):
    named, n_all = split_ids(listed)
    allele, outcome, own = reading.allele, reading.outcome, set(reading.transcript.introns)

    def is_shared(new):
        if outcome.kind == "retention":
            start, end = reading.transcript.introns[outcome.exons[0] - 1]
            having = [one.id for one in reading.transcript.others if any(a < start and end < b for a, b in one.exons)]
        else:
            made = [ways for ways in _introns_on_reference(allele, new) if not ways & own]
            having = [
                one.id for one in reading.transcript.others if made and all(ways & set(one.introns) for ways in made)
            ]
        return set(named) <= set(having) and n_all == len(having)

    hold_of(reading, "those transcripts are spliced so", is_shared)


def split_ids(listed):
    """The ids, and how many they stand for."""
    named = listed.replace(" and ", ", ").split(", ")
    if named[-1].endswith(" more"):
        return named[:-1], len(named) - 1 + int(named[-1].split()[0].replace(",", ""))
    return named, len(named)


@kind("outcomes", r"An annotated product can itself cause disease, so a match is no sign that it is harmless\.")
def match_is_no_comfort(reading):
    reading.hold("a match was told", "annotated_in" in reading.seen)
