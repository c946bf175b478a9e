"""Claims about what the variant does to sites and motifs: the reasons, and the sites' scores."""

from typing import NamedTuple

from benchmarks.sentences.allele import CORES, core_at
from benchmarks.sentences.claims import INSERTED, kind
from benchmarks.sentences.places import deleted_exons, distance_to, forms_again, minor_intron, unknown_base

# The bases that a site's score reads, from its junction.
_WINDOWS = {"donor": (-3, 6), "acceptor": (-20, 3)}
_BRANCH_POINTS = range(12, 51)
_USABLE_CORES = {"donor": ("GT", "GC"), "acceptor": ("AG",)}
_TRACT = 45
# No motif is said to act on a site or a pseudoexon from further than this.
_MOTIF_REACH = 150


class Reason(NamedTuple):
    kind: str
    exon: int
    site: str | None = None
    at: str | None = None


def junctions_at(allele, site, at, is_core=True):
    """Those of the changed gene that have a GT or AG, by the name of the core's G or else of the exon's last base."""
    if at == INSERTED:
        junctions = {base + side for base in allele.inserted for side in (0, 1)}
    else:
        bases = allele.follow_base(allele.transcript.place(at))
        junctions = [base + ((site == "acceptor") == is_core) for base in bases]
    return [junction for junction in junctions if core_at(allele.text, site, junction) in _USABLE_CORES[site]]


def _old_junction(transcript, site, at):
    return transcript.place(at) + (site == "acceptor")


def _window(text, site, junction):
    return text[junction + _WINDOWS[site][0] : junction + _WINDOWS[site][1]]


@kind("reason", "deletes {exons}")
def deletes_exons(reading, first, last):
    reading.hold("those exons are deleted", deleted_exons(reading) == list(range(first, (last or first) + 1)))
    reading.reasons.append(Reason("deletes", first))


@kind("reason", "abolishes the {site} of exon {n}")
def abolishes_site(reading, site, exon):
    reading.hold("the GT or AG is lost", (site, exon) in reading.allele.broken_sites)
    reading.hold("the site doesn't just move", not forms_again(reading.allele, site, exon))
    reading.reasons.append(Reason("harms", exon, site))


@kind("reason", "shifts the {site} of exon {n}")
def shifts_site(reading, site, exon):
    reading.hold("the GT or AG leaves its place", (site, exon) in reading.allele.broken_sites)
    reading.hold("the site forms again", forms_again(reading.allele, site, exon))
    reading.reasons.append(Reason("harms", exon, site))


@kind("reason", "changes the donor of exon {n} from GT to GC")
def donor_becomes_gc(reading, exon):
    reading.hold("GT becomes GC", reading.allele.cores("donor", exon) == ("GT", "GC"))
    reading.reasons.append(Reason("harms", exon, "donor"))


def _is_changed(allele, site, exon):
    old, new = allele.transcript.junction(site, exon), allele.exons[exon - 1][site == "donor"]
    return new is None or _window(allele.transcript.text, site, old) != _window(allele.text, site, new)


@kind("reason", "weakens the {site} of exon {n}")
def weakens_site(reading, site, exon):
    reading.hold("the site's bases change", _is_changed(reading.allele, site, exon))
    reading.hold("its GT or AG stays", (site, exon) not in reading.allele.broken_sites)
    reading.reasons.append(Reason("weakens", exon, site))


@kind("reason", "shortens the pyrimidine tract before exon {n}")
def shortens_tract(reading, exon):
    allele, start = reading.allele, reading.transcript.junction("acceptor", exon)
    reading.hold("bases are lost before the exon", allele.growth < 0 and allele.reaches(start - _TRACT, start - 2))
    removed = reading.transcript.text[allele.start : allele.end]
    n_removed, n_added = (sum(map(bases.count, "CT")) for bases in (removed, allele.bases))
    reading.hold("pyrimidines are lost", n_removed > n_added)
    reading.reasons.append(Reason("harms", exon, "acceptor"))


@kind("reason", "(?:weakens motifs that support|changes the sequence near) the {site} of exon {n}")
def near_site(reading, site, exon):
    junction = reading.transcript.junction(site, exon)
    reading.hold("it is near the site", distance_to(reading.allele, junction, junction) <= _MOTIF_REACH)
    reading.reasons.append(Reason("harms", exon, site))


@kind("reason", "weakens the branch point at {place}")
def weakens_branch_point(reading, at):
    allele, place = reading.allele, reading.transcript.place(at)
    exon = next((number for number, (start, _) in enumerate(reading.transcript.exons, 1) if start > place), 1)
    reading.hold(
        "it is where branch points lie", reading.transcript.junction("acceptor", exon) - place in _BRANCH_POINTS
    )
    reading.hold("the branch point's bases change", allele.reaches(place - 5, place + 4))
    reading.reasons.append(Reason("harms", exon, "acceptor"))


@kind("reason", "changes the distance from the branch point at {place} to exon {n}")
def moves_branch_point(reading, at, exon):
    allele, place, start = reading.allele, reading.transcript.place(at), reading.transcript.junction("acceptor", exon)
    reading.hold("it is where branch points lie", start - place in _BRANCH_POINTS)
    reading.hold("the change lies between them", allele.reaches(place, start + 1))
    reading.hold("the distance changes", allele.growth)
    reading.reasons.append(Reason("harms", exon, "acceptor"))


def _other_site(reading, site, at, is_new):
    allele, transcript = reading.allele, reading.transcript
    reading.hold("a GT or AG is there", junctions_at(allele, site, at))
    if at != INSERTED:
        junction = _old_junction(transcript, site, at)
        core = core_at(transcript.text, site, junction)
        reading.hold("it is new, or was there", core != CORES[site] if is_new else core in _USABLE_CORES[site])
        reading.hold("it is no annotated site", all(junction != exon[site == "donor"] for exon in transcript.exons))


def _gains_site(reading, verb, site, at):
    _other_site(reading, site, at, is_new=verb == "creates")
    first, last = _WINDOWS[site]
    if at != INSERTED:
        junction = _old_junction(reading.transcript, site, at)
        reading.hold("the change reaches it", reading.allele.reaches(junction + first, junction + last))


@kind("reason", "(creates|strengthens) an? (?:cryptic )?{site} {at} that competes with that of exon {n}")
def makes_rival(reading, verb, site, at, exon):
    _gains_site(reading, verb, site, at)
    exons = [(0, 0), *reading.transcript.exons, (len(reading.transcript.text),) * 2]
    low, high = (exons[exon][0], exons[exon + 1][0]) if site == "donor" else (exons[exon - 1][1], exons[exon][1])
    reading.hold(
        "it could serve that exon", at == INSERTED or low <= _old_junction(reading.transcript, site, at) <= high
    )
    reading.reasons.append(Reason(verb, exon, site, at))


@kind("reason", "(creates) an? {site} {at} that completes a pseudoexon")
@kind("reason", "(strengthens) the {site} of a possible pseudoexon {at}")
def makes_pseudoexon_site(reading, verb, site, at):
    _gains_site(reading, verb, site, at)
    reading.reasons.append(Reason(verb, 0, site, at))


@kind("reason", "(lies inside|changes the sequence around) a possible pseudoexon in intron {n}")
def at_pseudoexon(reading, verb, intron):
    start, end = reading.transcript.introns[intron - 1]
    reading.hold("it is near that intron", distance_to(reading.allele, start, end) <= _MOTIF_REACH)
    reading.reasons.append(Reason("inside" if verb == "lies inside" else "around", 0))


@kind("reason", r"(removes) a splicing enhancer, ([ACGT]+), from exon {n}")
@kind("reason", r"(creates) a splicing silencer, ([ACGT]+), in exon {n}")
def changes_motif(reading, verb, motif, exon):
    (start, end), (new_start, new_end) = reading.transcript.exons[exon - 1], reading.allele.exons[exon - 1]
    if reading.hold("the exon keeps its ends", new_start is not None and new_end is not None):
        exons = reading.transcript.text[start:end], reading.allele.text[new_start:new_end]
        before, after = (sum(bases.startswith(motif, at) for at in range(len(bases))) for bases in exons)
        reading.hold("the exon loses or gains the motif", before > after if verb == "removes" else after > before)
    reading.reasons.append(Reason("harms", exon))


@kind("reason", "shortens exon {n}, leaving it under {n} bases")
def shortens_exon(reading, exon, limit):
    (start, end), (new_start, new_end) = reading.transcript.exons[exon - 1], reading.allele.exons[exon - 1]
    is_short = None not in (new_start, new_end) and new_end - new_start < min(limit, end - start)
    reading.hold("the exon shrinks, to under that length", is_short)
    reading.reasons.append(Reason("harms", exon))


@kind("reason", "weakens the splicing motifs of exon {n}")
@kind("reason", "changes exon {n}, which the model rates as easily skipped")
def changes_exon(reading, exon):
    start, end = reading.transcript.exons[exon - 1]
    reading.hold("it changes that exon", reading.allele.reaches(start - 1, end + 1))
    reading.reasons.append(Reason("harms", exon))


@kind("reasons", r"It (.*?)\.")
def other_reason(reading, reason):
    reading.read("reason", reason)


@kind("sites", r"The {site} of exon {n} at {place} (.*?(?:\)|[A-Za-z]))\.")
def annotated_site(reading, site, exon, at, rest):
    allele, junction = reading.allele, reading.transcript.junction(site, exon)
    reading.hold("the site's place", junction == _old_junction(reading.transcript, site, at))
    is_deleted = allele.exons[exon - 1][site == "donor"] is None
    reading.hold("it is deleted or not", (rest == "is deleted") == is_deleted)
    _scores(reading, (site, exon), rest, [_is_changed(allele, site, exon)])


@kind("sites", r"The (new|cryptic) {site} {at} (.*?(?:\)|[A-Za-z]))\.")
def other_site(reading, role, site, at, rest):
    allele, transcript = reading.allele, reading.transcript
    _other_site(reading, site, at, is_new=role == "new")
    old = None if at == INSERTED else _window(transcript.text, site, _old_junction(transcript, site, at))
    is_changed = [_window(allele.text, site, junction) != old for junction in junctions_at(allele, site, at)]
    _scores(reading, (site, at), rest, [True, False] if at == INSERTED else is_changed)


def _scores(reading, key, text, is_changed):
    """`is_changed` has an answer for each way to read the change."""
    reading.hold("a site is listed once", key not in reading.sites or key[1] == INSERTED)
    reading.read("score", text)
    trend = reading.sites[key] = reading.sites.pop("latest", None)
    if trend in ("rises", "falls", "level", "same"):
        reading.hold("its bases change or not", (trend != "same") in is_changed)


@kind("score", "(rises|falls) from {score} to {score}")
def score_moves(reading, verb, before, old_rank, after, new_rank):
    sign, (before, after) = 1 if verb == "rises" else -1, (float(bits.replace("−", "-")) for bits in (before, after))
    reading.hold("the figures move that way", sign * (after - before) > 0 and sign * (new_rank - old_rank) >= 0)
    reading.sites["latest"] = verb


@kind("score", "(changes, but still )?scores {score}(, with or without the variant)?")
def score_stays(reading, changes, bits, rank, same):
    reading.hold("a percentile", 0 <= rank <= 100)
    reading.sites["latest"] = "same" if same else "level" if changes else "scored"


@kind("score", "is deleted|has no score: (?:(its intron is minor or AT-AC)|(a base is unknown))")
def no_score(reading, is_minor, is_unknown):
    if is_minor:
        minor_intron(reading, None)
    if is_unknown:
        unknown_base(reading)
    reading.sites["latest"] = "none"


@kind("sites", r"That score is of the site's own bases alone\.")
def own_bases_alone(reading):
    site, exon = list(reading.sites)[-1]
    reading.hold("a reason names that site", Reason("harms", exon, site) in reading.reasons)
