"""Claims about the ACMG/AMP codes: each against the gene, the call and the other codes."""

from benchmarks.sentences.allele import CORES, core_at
from benchmarks.sentences.claims import Code, chance_of, kind
from benchmarks.sentences.outcomes import change_of, hold_of, split_ids, usual_outcome

# ClinGen's splice regions, from each junction.
_SPLICE_REGIONS = {"donor": (-3, 6), "acceptor": (-20, 1)}
_NULL_CHANGES = ("nonsense change", "frameshift change", "start-loss change")
_RESCUE_REACH = 20


@kind("codes", r"(\w+)(?: and (\w+))?: (met|not met|needs review)(?:, ([a-z ]+))?\.(?= (.*))")
def code(reading, name, other, status, strength, text):
    reading.code = Code(status, strength, text)
    reading.codes |= dict.fromkeys(filter(None, [name, other]), reading.code)
    reading.hold("a code that is not met has no strength", status != "not met" or not strength)
    reading.hold("only PVS1 passes supporting", name == "PVS1" or strength in (None, "supporting"))


def _is_about(reading, name, *statuses):
    reading.hold(
        f"the reason fits {name} and its status",
        reading.codes.get(name) is reading.code and (not statuses or reading.code.status in statuses),
    )


def changes_protein(allele):
    return any(new.fate not in ("same", "no protein") for new in usual_outcome(allele).messengers)


@kind(
    "codes",
    r"The prediction is evidence (for|against) an effect on splicing "
    r"\(likelihood ratio ([\d.]+) among variants (near exons|deep in introns)\)\.",
)
def evidence(reading, side, ratio, among):
    allele = reading.allele
    _is_about(reading, "PP3" if side == "for" else "BP4")
    reading.hold("the ratio points that way", float(ratio) >= 2 if side == "for" else float(ratio) <= 0.5)
    reading.hold("the evidence fits the call", reading.call != ("unlikely" if side == "for" else "likely"))
    is_near = any(
        allele.reaches(start - 50, end + 50) or allele.first == end + 49 or allele.end == start - 49
        for start, end in reading.transcript.exons
    )
    reading.hold("it is near an exon or not", is_near == (among == "near exons"))


@kind("codes", r"The prediction is no evidence either way\.")
def no_evidence(reading):
    _is_about(reading, "PP3", "not met")
    _is_about(reading, "BP4", "not met")
    reading.hold("the evidence fits the call", reading.call != "likely")


@kind("codes", r"The evidence points the other way\.")
def other_way(reading):
    reading.hold("the other code has the evidence", "evidence" in reading.seen and reading.code.status == "not met")


@kind("codes", r"The call is still uncertain, since the prior probability is low\.")
def still_uncertain(reading):
    _is_about(reading, "PP3")
    reading.hold("the call is uncertain", reading.call == "uncertain")


@kind("codes", r"The variant also changes the protein, which this prediction doesn't weigh\.")
def protein_warning(reading):
    reading.hold("the protein changes", changes_protein(reading.allele) or not usual_outcome(reading.allele).messengers)


@kind("codes", r"BP4 needs an effect on the protein ruled out too\.")
def bp4_needs_protein(reading):
    _is_about(reading, "BP4", "needs review")
    protein_warning(reading)


@kind("codes", r"The ratio was measured on much shorter changes\.")
def long_change(reading):
    allele = reading.allele
    reading.hold("the change is long", max(allele.end - allele.start, len(allele.bases)) >= 20)


@kind("codes", r"Don't count it beside PVS1\.|PVS1 applies instead\.")
def yields_to_pvs1(reading):
    reading.hold("the change is a null one", reading.change in _NULL_CHANGES and reading.code.status != "met")


def _bp7_kind(allele):
    messengers = usual_outcome(allele).messengers
    if not any(
        allele.start < end and start < allele.end - allele.slide for start, end in allele.transcript.exons
    ) and all(new.bases == allele.transcript.mrna for new in messengers):
        return "intronic"
    return "silent" if any(change_of(new) == "silent change" for new in messengers) else None


def _regions_reached(allele):
    sites = ((site, exon, allele.transcript.junction(site, exon)) for site, exon in allele.transcript.sites())
    return [
        (site, exon) for site, exon, at in sites if allele.reaches(*(at + offset for offset in _SPLICE_REGIONS[site]))
    ]


@kind("codes", r"The change is neither silent nor intronic\.")
def neither_silent_nor_intronic(reading):
    _is_about(reading, "BP7", "not met")
    reading.hold("it is neither", _bp7_kind(reading.allele) is None and reading.change != "silent change")


@kind("codes", r"It needs BP4 first\.")
def needs_bp4(reading):
    _is_about(reading, "BP7", "not met")
    reading.hold("BP4 is not met", reading.codes["BP4"].status == "not met")


@kind("codes", r"The change is (silent|intronic), but reaches the splice region of the {site} of exon {n}\.")
def in_splice_region(reading, change, site, exon):
    _is_about(reading, "BP7", "not met")
    reading.hold("it is silent or intronic", change == _bp7_kind(reading.allele))
    reading.hold("it reaches that region", (site, exon) in _regions_reached(reading.allele))


@kind("codes", r"It follows BP4: the change is (silent|intronic), and lies outside the splice regions\.")
def follows_bp4(reading, change):
    _is_about(reading, "BP7", "met", "needs review")
    reading.hold("BP7 is as BP4 is", reading.code.status == reading.codes["BP4"].status)
    reading.hold("it is silent or intronic", change == _bp7_kind(reading.allele))
    reading.hold("it lies outside the regions", not _regions_reached(reading.allele))


@kind("codes", r"The site's GT or AG changes, but the site is not predicted to fail\.")
def core_holds(reading):
    _is_about(reading, "PVS1", "not met")
    reading.hold(
        "a core changes, and the call is unlikely", reading.allele.changed_cores and reading.call == "unlikely"
    )


@kind("codes", r"Outside a GT or AG, an effect on splicing needs an RNA assay\.")
def outside_core(reading):
    _is_about(reading, "PVS1", "not met")
    reading.hold("no core changes", not reading.allele.changed_cores)
    reading.hold("the change is not a null one", reading.change not in _NULL_CHANGES)


@kind("codes", r"Branch: (GT–AG site|exon deletion|nonsense or frameshift|initiation codon), (.*?)\.")
def branch(reading, name, way):
    allele = reading.allele
    _is_about(reading, "PVS1", "needs review")
    is_spliced = name in ("GT–AG site", "exon deletion")
    is_right = {
        "GT–AG site": allele.changed_cores and not any(allele.deletes(*exon) for exon in reading.transcript.exons),
        "exon deletion": any(allele.deletes(*exon) for exon in reading.transcript.exons),
        "nonsense or frameshift": reading.change in _NULL_CHANGES[:2],
        "initiation codon": reading.change == "start-loss change",
    }
    reading.hold("the branch", is_right[name])
    reading.outcome = reading.likeliest if is_spliced and reading.likeliest else usual_outcome(allele)
    reading.read("way", way)


def _has_strength(reading, strength):
    reading.hold("the strength is the tree's", reading.code.strength == strength)


@kind("way", "with nonsense-mediated decay")
def with_decay(reading):
    hold_of(reading, "it decays", lambda new: new.decays)
    _has_strength(reading, "very strong")


@kind("way", "of the whole transcript")
def whole_transcript(reading):
    reading.hold("every exon is deleted", all(reading.allele.deletes(*exon) for exon in reading.transcript.exons))
    _has_strength(reading, "very strong")


@kind("way", "with the start codon lost; (?:the next in-frame start is codon {n}|no in-frame start follows)")
def with_start_lost(reading, codon):
    hold_of(reading, "the next start", lambda new: new.fate == "start lost" and new.next_start == codon)
    _has_strength(reading, "supporting")


@kind("way", "with no change to the protein, for which the tree has no strength")
def with_same_protein(reading):
    hold_of(reading, "the protein is the same", lambda new: new.fate == "same" and not new.decays)
    _has_strength(reading, None)


@kind("way", "with a protein that can't be foreseen")
def with_unknown_protein(reading):
    reading.hold("a coding transcript loses an end", reading.transcript.cds and not reading.outcome.messengers)
    _has_strength(reading, None)


@kind("codes", r"The transcript is non-coding, and the tree is for those that code\.")
def non_coding(reading):
    _is_about(reading, "PVS1", "not met")
    reading.hold("it has no CDS", not reading.transcript.cds)


@kind("way", r"(in frame|with no nonsense-mediated decay), removing (none|under 1%|over 99%|[\d.]+%) of the protein")
def with_protein_lost(reading, frame, shown):
    fates = ("in frame",) if frame == "in frame" else ("new stop", "no stop", "extended")
    hold_of(reading, "the frame, and no decay", lambda new: new.fate in fates and not new.decays)
    if shown[0].isdigit():
        share, slack = float(shown[:-1]) / 100, 0.00101 if "." in shown else 0.00506
        low, high = share - slack, share + slack
    else:
        low, high = {"none": (0, 0), "under 1%": (1e-9, 0.01), "over 99%": (0.99, 1)}[shown]
    hold_of(reading, "the share of the protein", lambda new: low <= new.share_lost <= high)
    is_strong = reading.code.strength == "strong"
    reading.hold("the share as shown is on the strength's side of 10%", is_strong == ((low + high) / 2 > 0.10001))
    hold_of(
        reading, "the 10% rule", lambda new: reading.code.strength == ("strong" if new.share_lost > 0.1 else "moderate")
    )


@kind("codes", r"Other outcomes, with a share of {chance}, take another branch\.")
def other_branches(reading, share):
    def way(outcome):
        return {"decay" if new.decays else new.fate for new in outcome.messengers[:1]}

    others = [one.share for one in reading.outcomes if one.share and way(one) != way(reading.likeliest)]
    reading.hold("their share", others and abs(sum(others) - chance_of(share)) < 0.006 + 0.01 * len(others))


def _rescues(allele):
    """By how much each exon that loses a core would grow, at each other GT or AG that keeps its frame."""
    found = []
    for site, exon in allele.changed_cores:
        (start, end), edges = allele.transcript.exons[exon - 1], allele.exons[exon - 1]
        other_end, sign = (edges[0], 1) if site == "donor" else (edges[1], -1)
        # A deleted site is looked for around the breakpoint.
        own_end = edges[site == "donor"] or (allele.start + len(allele.bases) if site == "donor" else allele.first)
        for junction in range(own_end - _RESCUE_REACH, own_end + _RESCUE_REACH + 1) if other_end is not None else ():
            change = sign * (junction - other_end) - (end - start)
            is_other = change % 3 == 0 and end - start + change > 0 and junction != edges[site == "donor"]
            found += [change] * (is_other and core_at(allele.text, site, junction) == CORES[site])
    return sorted(found)


@kind("codes", r"No site within 20 bases would keep the frame\.()")
@kind("codes", r"Sites within 20 bases that would keep the frame: (.*?[^\d])\.")
def rescue_sites(reading, listed):
    changes = []
    for one in listed.split("one that ")[1:]:
        verb, number = one.replace(",", "").split()[:2]
        changes.append({"gains": 1, "loses": -1, "keeps": 0}[verb] * (int(number) if number.isdigit() else 0))
    reading.hold("the rescue sites, all of them", sorted(changes) == _rescues(reading.allele))


@kind("codes", r"Some donors still work as GC\.")
def gc_caution(reading):
    reading.hold(
        "GT becomes GC", any(reading.allele.cores(*site) == ("GT", "GC") for site in reading.allele.changed_cores)
    )


@kind("codes", r"The new stop is near the start, so the mRNA may escape decay\.")
def early_stop(reading):
    hold_of(reading, "the stop is among the first 50 codons", lambda new: new.decays and len(new.protein) <= 50)


@kind("codes", r"Exon {n} is absent from {n} of the gene's {n} other transcripts?: {ids}\.")
@kind("codes", r"Exon {n} is absent from the gene's ()()other transcript: {ids}\.")
def absent_exon(reading, exon, n_lacking, n_others, listed):
    (start, end), others, (named, n_named) = (
        reading.transcript.exons[exon - 1],
        reading.transcript.others,
        split_ids(listed),
    )
    lacking = [one.id for one in others if not any(first < end and start < last for first, last in one.exons)]
    reading.hold("the variant is at that exon", reading.allele.reaches(start - 3, end + 3))
    reading.hold("the count of other transcripts", (n_others or 1) == len(others))
    reading.hold("those lack the exon", set(named) <= set(lacking) and (n_lacking or 1) == n_named == len(lacking))


@kind("codes", r"Left to confirm: that loss of function causes the disease(.*)\.")
def left_to_confirm(reading, rest):
    _is_about(reading, "PVS1", "needs review")
    reading.hold(
        "a critical region is asked for only at moderate", ("critical" in rest) == (reading.code.strength == "moderate")
    )
    reading.read("question", rest.replace(" and ", ", ").replace(", ", " ").strip())


@kind("question", r"that the exon is in the relevant transcripts|that it has no common loss-of-function variants")
@kind("question", r"whether the region is critical \(strong if so\)")
def question_on_exon(reading):
    reading.hold("the start codon stays", "with_start_lost" not in reading.seen)


@kind("question", r"that no working transcript has another start")
@kind("question", r"whether a pathogenic variant lies before the next start \(moderate if so\)")
def question_on_start(reading):
    reading.hold("the start codon is lost", "with_start_lost" in reading.seen)


def check_together(reading):
    """What must be there, given the rest."""
    allele, codes = reading.allele, reading.codes
    reading.hold(
        "PP3, BP4 and BP7 are judged, except at a core",
        ({"PP3", "BP4", "BP7"} <= set(codes)) != bool(allele.changed_cores),
    )
    if "BP4" in codes:
        reading.hold("BP7 needs BP4", codes["BP7"].status == "not met" or codes["BP4"].status != "not met")
        reading.hold("PP3 or BP4, and not both", "not met" in (codes["PP3"].status, codes["BP4"].status))
        if changes_protein(allele):
            reading.hold("a change to the protein is warned of", "protein_warning" in reading.seen)
            reading.hold("BP4 is not simply met", codes["BP4"].status != "met")
    if allele.changed_cores or reading.change in _NULL_CHANGES:
        reading.hold("PVS1 is judged", "PVS1" in codes)
    if "PVS1" in codes and "GT–AG site" in codes["PVS1"].text:
        reading.hold("rescue sites are told", "rescue_sites" in reading.seen)
