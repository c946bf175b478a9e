"""Claims about the gene: where the variant lies, and the notes on it."""

from Bio.Seq import reverse_complement

from benchmarks.sentences.allele import CORES, core_at
from benchmarks.sentences.claims import kind
from benchmarks.sentences.genes import SHORTEST_INTRON


def distance_to(allele, start, end):
    """From the nearest spelling to a stretch: 1 for the base beside it, and 0 or less if it is reached."""
    return max(start - allele.end, allele.first - end) + 1


@kind("where", r"Given as (\S+)\.")
def given_as(reading, name):
    reading.hold(
        "it repeats the name as given",
        reading.allele.name.startswith(name[:-1]) if name.endswith("…") else name == reading.allele.name,
    )


@kind("where", r"(\S+):(\d+) (\w+)(?:… \({n} bases\))?>(\w+)(?:… \({n} bases\))? (.*?)\.")
def coordinates(reading, contig, pos, ref, n_ref, alt, n_alt, place):
    transcript, allele, n_ref, n_alt = reading.transcript, reading.allele, n_ref or len(ref), n_alt or len(alt)
    start = pos - 1 if transcript.strand == "+" else len(transcript.text) - pos + 1 - n_ref
    old, new = transcript.text[start : start + n_ref], allele.text[start : start + n_alt]
    if transcript.strand == "-":
        old, new = reverse_complement(old), reverse_complement(new)
    reading.hold("the coordinates have those bases", str(contig) == transcript.contig and old.startswith(ref))
    is_whole = start <= allele.start and allele.end - allele.slide <= start + n_ref
    reading.hold(
        "the coordinates are the variant's", new.startswith(alt) and n_alt - n_ref == allele.growth and is_whole
    )
    reading.read("place", place)


_EXON = r"exon {n} of {n} \({place} to {place}\)"


def _named_exon(reading, exon, n_exons, first, last):
    transcript = reading.transcript
    start, end = transcript.exons[exon - 1]
    reading.hold("the count of exons", n_exons == len(transcript.exons))
    reading.hold(
        "the exon's ends", [first, last] == [transcript.prefix + transcript.name(at) for at in (start, end - 1)]
    )
    return start, end


@kind("reason", "lies in intron {n}")
def in_intron(reading, intron):
    start, end = reading.transcript.introns[intron - 1]
    reading.hold("it lies in that intron", start <= reading.allele.first and reading.allele.end <= end)
    reading.hold(
        "it leaves the exons alone",
        reading.allele.slide or reading.allele.start != reading.allele.end or reading.allele.start not in (start, end),
    )


@kind("reason", "lies in exon {n}")
def in_exon(reading, exon):
    start, end = reading.transcript.exons[exon - 1]
    reading.hold("it lies in that exon", start <= reading.allele.first and reading.allele.end <= end)


@kind("reason", "reaches an end of exon {n}")
def at_exon(reading, exon):
    allele = reading.allele
    reading.hold(
        "it reaches an end", any(allele.first <= at <= allele.end for at in reading.transcript.exons[exon - 1])
    )


@kind("place", f"lies in intron {{n}}, {{n}} bases? (after|before) {_EXON}")
def beside_exon(reading, intron, distance, side, *exon):
    in_intron(reading, intron)
    start, end = _named_exon(reading, *exon)
    reading.hold("the side", intron == exon[0] - (side == "before"))
    reading.hold("the distance", distance == distance_to(reading.allele, start, end))
    reading.hold(
        "no exon is nearer", all(distance_to(reading.allele, *one) >= distance for one in reading.transcript.exons)
    )


@kind("place", f"(covers|reaches an end of) {_EXON}")
def over_exon(reading, verb, *exon):
    (start, end), allele = _named_exon(reading, *exon), reading.allele
    at_exon(reading, exon[0])
    reading.hold("it covers the exon or not", (verb == "covers") == (allele.first <= start and end <= allele.end))


@kind("place", f"lies in {_EXON}, within {{n}} bases? of its (start|end)")
def within_exon(reading, number, n_exons, first, last, distance, side):
    start, end = _named_exon(reading, number, n_exons, first, last)
    in_exon(reading, number)
    distances = {"start": reading.allele.first - start + 1, "end": end - reading.allele.end + 1}
    reading.hold("the distance", distance == distances[side] == min(distances.values()))


@kind("place", f"is the (?:(first|last)|{{n}}(?:st|nd|rd|th)) base (from the end )?of {_EXON}")
def base_of_exon(reading, edge, number, from_end, *exon):
    start, end = _named_exon(reading, *exon)
    place = end - (number or 1) if from_end or edge == "last" else start + (number or 1) - 1
    reading.hold("the base", reading.allele.is_substitution and reading.allele.start == place)


def deleted_exons(reading):
    return [number for number, exon in enumerate(reading.transcript.exons, 1) if reading.allele.deletes(*exon)]


def forms_again(allele, site, exon):
    """Whether the change can be read as the exon's, which leaves the intron whole."""
    junction = allele.transcript.junction(site, exon)
    is_exonic = allele.end - allele.slide <= junction if site == "donor" else junction <= allele.start
    return is_exonic and allele.first <= junction <= allele.end and allele.growth != 0


@kind("where", r"It (deletes|duplicates) {exons} \({n} bases?\)\.")
def whole_exons(reading, verb, first, last, n_bases):
    allele, exons = reading.allele, reading.transcript.exons[first - 1 : last or first]
    reading.hold("the exons' length", n_bases == sum(end - start for start, end in exons))
    if verb == "deletes":
        reading.hold("those exons are deleted", deleted_exons(reading) == list(range(first, (last or first) + 1)))
    else:
        reading.hold(
            "the exons are copied", allele.growth > 0 and allele.first <= exons[0][0] < exons[-1][1] <= allele.end
        )


@kind("where", r"It joins exons {n} and {n}, and leaves no intron between them\.")
def joins_exons(reading, first, second):
    start, end = reading.transcript.junction("donor", first), reading.transcript.junction("acceptor", second)
    n_left = max(reading.allele.first - start, 0) + max(end - reading.allele.end + reading.allele.slide, 0)
    reading.hold(
        "too little is left to be an intron", min(n_left, end - start + reading.allele.growth) < SHORTEST_INTRON
    )


def lost_end(allele):
    (start, _), (_, end) = allele.transcript.exons[0], allele.transcript.exons[-1]
    lost = [side for side, at in (("start", start), ("end", end)) if allele.start < at < allele.end - allele.slide]
    return next(iter(lost), None)


@kind(
    "where",
    r"The transcript's (start|end) is lost, so (?:there may be no mRNA at all|nobody knows where the mRNA would end)\.",
)
def end_is_lost(reading, side):
    reading.hold("that end is lost", side == lost_end(reading.allele))


@kind("where", r"The {site} forms again beside its place, as if the change were in the exon\.")
def site_forms_again(reading, site):
    allele = reading.allele
    reading.hold(
        "the site forms again",
        any(one == site and forms_again(allele, site, exon) for one, exon in allele.broken_sites),
    )


@kind("where", r"(A new AG|An AG now) ends {n} bases? before the exon\.")
def new_ag(reading, opening, distance):
    """One that is new is made by the change, and not just brought nearer."""
    allele, found = reading.allele, []
    for (old, _), (new, _) in zip(reading.transcript.exons[1:], allele.exons[1:], strict=True):
        if new is not None and core_at(allele.text, "acceptor", new - distance + 1) == "AG":
            is_made = allele.first <= new - distance <= allele.start + len(allele.bases)
            was_there = core_at(reading.transcript.text, "acceptor", old - distance + 1) == "AG"
            found.append(not was_there and (is_made or opening == "An AG now"))
    reading.hold("such an AG ends there", any(found))


@kind("where", r"The {site} is that of a minor \(U12\) or AT-AC intron\.")
@kind("verdict", r"it is near the end of a minor \(U12\) or AT-AC intron, whose signals the model doesn't know()")
def minor_intron(reading, site):
    """By the consensus of its donor."""
    text, near = (
        reading.transcript.text,
        (one for one in reading.transcript.introns if distance_to(reading.allele, *one) < 99),
    )
    donors = [text[start : start + 8] for start, _ in near]
    reading.hold(
        "such an intron is near",
        any(donor[:2] == "AT" or sum(map(str.__eq__, donor[1:], "TATCCTT")) >= 5 for donor in donors),
    )


@kind("where", r"Another transcript of the gene loses an? {site} here: (\S+?)(?: and {n} more)?\.")
def isoform_loses_site(reading, site, name, n_more):
    allele, losers = reading.allele, []
    own = {reading.transcript.junction(one, exon) for one, exon in reading.transcript.sites() if one == site}
    for other in reading.transcript.others:
        for junction in {other.junction(one, exon) for one, exon in other.sites() if one == site} - own:
            new, before = allele.follow_junction(site, junction), core_at(other.text, site, junction)
            if new is None or core_at(allele.text, site, new) not in (before, CORES[site]):
                losers.append(other.id)
    reading.hold("those transcripts lose a site", name in losers and len(set(losers)) == 1 + (n_more or 0))


@kind(
    "where",
    r"RefSeq's '(\S+)' and the genome seem to differ: '(\S+)' has the same introns and coding sequence "
    r"on the genome, so one at least must differ\.",
)
def has_twin(reading, name, twin):
    transcript = reading.transcript
    twins = [one.id for one in transcript.others if (one.introns, one.cds) == (transcript.introns, transcript.cds)]
    reading.hold("the two are alike", name == transcript.id and twin in twins)


@kind("where", r"Its official numbering may not be the one used here, so check the genomic position\.")
def numbering_in_doubt(reading):
    reading.hold("a cause came first", "has_twin" in reading.seen)


@kind("verdict", "it repeats a donor and an acceptor, and the model can't tell if the extra exon is used")
def repeats_sites(reading):
    allele, transcript = reading.allele, reading.transcript
    copied = {
        site for site, exon in transcript.sites() if allele.first <= transcript.junction(site, exon) <= allele.end
    }
    reading.hold("both kinds of site are copied", allele.growth > 0 and len(copied) == 2)


@kind("verdict", "the genome has an unknown base in the site")
def unknown_base(reading):
    reading.hold("an N is near", "N" in reading.transcript.text[reading.allele.first - 60 : reading.allele.end + 60])
