"""The sentences of an answer. Each is made from typed facts, and says one thing about them."""

from splicesite.report.variant.wording import (
    at,
    capitalised,
    chance,
    count,
    exons_label,
    gains,
    kind_of_change,
    one_decimal,
    outcome_label,
    probability_of,
    site_label,
    some_of,
    with_article,
)
from splicesite.variants.explanation.facts import (
    Answer,
    Coverage,
    Explanation,
    Finding,
    ListedOutcome,
    Location,
    Reason,
    ReasonKind,
    Score,
    Setting,
    Site,
    SplicedAs,
)

_LONGEST_ALLELE = 20
_REASONS: dict[ReasonKind, str] = {
    "deletes_exons": "deletes {exons}",
    "abolishes_site": "abolishes the {site} of exon {exon}",
    "shifts_site": "shifts the {site} of exon {exon}",
    "donor_becomes_gc": "changes the donor of exon {exon} from GT to GC",
    "weakens_site": "weakens the {site} of exon {exon}",
    "shortens_tract": "shortens the pyrimidine tract before exon {exon}",
    "weakens_site_motifs": "weakens motifs that support the {site} of exon {exon}",
    "near_site": "changes the sequence near the {site} of exon {exon}",
    "weakens_branch_point": "weakens the branch point {at}",
    "moves_branch_point": "changes the distance from the branch point {at} to exon {exon}",
    "creates_rival": "creates {a_site} {at} that competes with that of exon {exon}",
    "strengthens_rival": "strengthens a cryptic {site} {at} that competes with that of exon {exon}",
    "removes_enhancer": "removes a splicing enhancer, {motif}, from exon {exon}",
    "creates_silencer": "creates a splicing silencer, {motif}, in exon {exon}",
    "shortens_exon": "shortens exon {exon}, leaving it under 60 bases",
    "weakens_exon_motifs": "weakens the splicing motifs of exon {exon}",
    "in_weak_exon": "changes exon {exon}, which the model rates as easily skipped",
    "creates_pseudoexon_site": "creates {a_site} {at} that completes a pseudoexon",
    "strengthens_pseudoexon_site": "strengthens the {site} of a possible pseudoexon {at}",
    "in_pseudoexon": "lies inside a possible pseudoexon in intron {exon}",
    "near_pseudoexon": "changes the sequence around a possible pseudoexon in intron {exon}",
}
_CALLS = {
    "likely": "is likely to alter splicing",
    "uncertain": "it is uncertain whether it alters splicing",
    "unlikely": "is unlikely to alter splicing",
}


def title_of(answer: Answer, finding: Finding) -> str:
    row = finding.row
    return f"{' '.join(filter(None, [row.gene, row.transcript]))}:{row.hgvs_c}" if row.hgvs_c else _coordinates(answer)


def paragraph(title: str, finding: Finding, found: Explanation, setting: Setting) -> str:
    """For a report. It has at most 80 words."""
    does = what_it_does(found.reasons[0]) if found.reasons else _part_of_gene(finding)
    figure = f"{'' if setting.is_calibrated else 'uncalibrated '}probability {probability_of(found)}"
    sentences = [f"{title} {does}, and {_CALLS[found.call]} ({figure})."]
    usual, kind = found.usual, kind_of_change(found.usual)
    if side := found.outcomes[0].lost_end:
        names = ", ".join(filter(None, [found.outcomes[0].hgvs_r, found.outcomes[0].protein.hgvs_p]))
        sentences.append(f"It removes the transcript's {side}, so the product can't be foreseen: {names}.")
    elif found.call != "unlikely" and found.altered:
        likeliest = found.altered[0]
        opening = "The" if found.call == "likely" else "If it does, the"
        aside = ", without that site," * _passes_over_site(finding, found)
        result = [label_in(finding, likeliest), likeliest.hgvs_r + _which(likeliest), likeliest.protein.hgvs_p]
        sentences += [f"{opening} likeliest result{aside} is {', '.join(filter(None, result))}.", _decay(likeliest)]
        if usual and kind:
            sentences.append(f"With splicing as usual, it is {with_article(kind)}, {usual.protein.hgvs_p}.")
    elif usual and kind:
        sentences += [f"It is {with_article(kind)}, {usual.hgvs_r}, {usual.protein.hgvs_p}.", _decay(usual)]
    elif usual and usual.protein.reach != "nothing":
        sentences.append(f"The change to the RNA is {usual.hgvs_r}{_which(usual)}.")
    elif usual:
        sentences.append("No change to the mRNA is expected.")
    sentences.append(f"This is a prediction by splicesite {setting.version}, not an RNA result.")
    return " ".join(filter(None, sentences))


def _passes_over_site(finding: Finding, found: Explanation) -> bool:
    """Whether the first reason names another site, which the likeliest outcome doesn't use."""
    assert finding.location is not None
    reason, (low, high) = found.reasons[0], sorted(finding.location.changed)
    named = [site for site in found.sites if site.exon is None and (site.site, site.hgvs) == (reason.site, reason.at)]
    if not named or reason.kind.endswith("branch_point"):
        return False
    # Beside an insertion or a deletion, a site and its exon's end may be counted from different sides.
    blurred = range(0) if ">" in str(finding.row.hgvs_c) else range(low - 2, high + 3)
    edges = [span.last if reason.site == "donor" else span.first for span in found.altered[0].exons]
    position = named[0].position
    return not any(abs(position - edge) == 1 or (position in blurred and edge in blurred) for edge in edges)


def what_it_does(reason: Reason) -> str:
    exons = exons_label(reason.exon, reason.last_exon or reason.exon)
    words = {"exons": exons, "a_site": with_article(reason.site or "site"), "at": at(reason.at)}
    return _REASONS[reason.kind].format(**vars(reason) | words)


def label_in(finding: Finding, outcome: SplicedAs) -> str:
    """Neither a deleted exon nor the last one can be skipped."""
    assert finding.location is not None and finding.explanation is not None
    first = finding.explanation.reasons[0]
    return outcome_label(outcome, [finding.location.n_exons, *range(first.exon, (first.last_exon or 0) + 1)])


def _which(outcome: SplicedAs) -> str:
    """A transcript that codes for nothing has no p. name, and no more to tell."""
    return "" if outcome.protein.reach == "non-coding" and not outcome.protein.hgvs_p else f", which {_effect(outcome)}"


def _effect(outcome: SplicedAs) -> str:
    """What an mRNA does to the protein, as a verb phrase."""
    protein = outcome.protein
    if protein.reach == "nothing":
        return "leaves the mRNA as it was"
    if protein.reach == "non-coding":
        return "changes no codon"
    if protein.reach == "start codon":
        return "removes the start codon"
    if protein.consequence is None:
        return "changes codons, to an unknown effect"
    if protein.consequence == "protein_unchanged":
        return "leaves the protein as it was"
    # Added bases may hold a stop, and then the frame never gets to shift.
    if outcome.frame == "frameshift" and "fs" in str(protein.hgvs_p):
        return "shifts the frame"
    if protein.reach == "stop codon" and outcome.frame is None:
        return "removes the stop codon"
    if outcome.frame != "in_frame":
        return "brings in a stop codon" if protein.new_stop_codon else "shifts the frame"
    if not protein.residue_change:
        return "keeps the frame"
    verb = "adds" if protein.residue_change > 0 else "removes"
    return f"{verb} {count(abs(protein.residue_change), 'amino acid')} in frame"


def _decay(outcome: SplicedAs) -> str:
    if outcome.protein.decay:
        return "Nonsense-mediated decay is expected."
    return "It should escape nonsense-mediated decay." if outcome.protein.consequence == "escapes_decay" else ""


def tell_outcome(label: str, outcome: ListedOutcome, coverage: Coverage | None, is_likeliest: bool) -> str:
    """The paragraph has told what the likeliest does to the protein."""
    sentences = [f"{capitalised(label)} (share {chance(outcome.share or 0)})."]
    sentences.append(f"{_length(outcome)}." if is_likeliest else _product(outcome))
    if outcome.isoforms:
        sentences.append(f"The annotation has this splicing in {some_of(outcome.isoforms)}.")
    if outcome.reads or (outcome.reads == 0 and coverage and coverage.reads):
        sentences.append(f"It has {count(outcome.reads, 'read') if outcome.reads else 'no read'}.")
    return " ".join(sentences)


def tell_retention(outcome: SplicedAs) -> str:
    return f"{capitalised(outcome_label(outcome))} is possible too, and its share is unknown. {_product(outcome)}"


def _product(outcome: SplicedAs) -> str:
    return f"{_length(outcome)}{_which(outcome)}. {_decay(outcome)}".strip()


def _length(outcome: SplicedAs) -> str:
    """It counts the bases that the variant itself adds or removes."""
    return f"The mRNA {gains(outcome.length_change, 'base') if outcome.length_change else 'keeps its length'}"


def tell_coverage(coverage: Coverage) -> str:
    if coverage.reads:
        return (
            f"In the junction files, intron {coverage.intron} is spliced as usual in {count(coverage.reads, 'read')}."
        )
    missing = f"intron {coverage.intron}, though they cover others" if coverage.transcript_reads else "this transcript"
    return f"The junction files don't cover {missing}, so a lack of reads says nothing."


def tell_site(site: Site, reasons: list[Reason]) -> str:
    """A score that doesn't fall must not seem to deny a reason."""
    unseen = ("weakens_site_motifs", "shortens_tract", "near_site", "weakens_branch_point", "moves_branch_point")
    is_harmed = any(
        reason.kind in unseen and (reason.site, reason.exon) == (site.site, site.exon) for reason in reasons
    )
    falls = round(site.bits_after or 0, 1) < round(site.bits_before or 0, 1)
    return _site(site) + " That score is of the site's own bases alone." * (is_harmed and not falls)


def _site(site: Site) -> str:
    name, before, after = f"The {site_label(site)} {at(site.hgvs)}", site.before, site.after
    if after is None:
        return f"{name} is deleted."
    if after.bits is None or (before and before.bits is None):
        return (
            f"{name} has no score: {'its intron is minor or AT-AC' if site.role == 'minor' else 'a base is unknown'}."
        )
    if before is None or before.bits is None:
        return f"{name} scores {_score(after)}."
    if before.sequence == after.sequence:
        return f"{name} scores {_score(after)}, with or without the variant."
    if round(before.bits, 1) == round(after.bits, 1):
        return f"{name} changes, but still scores {_score(after)}."
    return f"{name} {'rises' if after.bits > before.bits else 'falls'} from {_score(before)} to {_score(after)}."


def _score(score: Score) -> str:
    return f"{one_decimal(score.bits or 0)} bits (percentile {score.percentile:.0f})"


def tell_place(answer: Answer, finding: Finding) -> str:
    row, location = finding.row, finding.location
    if row.exon is None or row.distance is None or location is None:
        return f"It lies in {row.gene}." if row.gene else ""
    nearest, is_at_end = (
        next(exon for exon in location.exons if exon.number == row.exon),
        _is_at_end(location, row.exon),
    )
    exon, changed = f"exon {row.exon} of {location.n_exons} ({' to '.join(nearest.hgvs)})", location.changed
    if _is_at_junction(finding):
        covers = min(changed) <= min(nearest.span) and max(nearest.span) <= max(changed)
        place = f"{'covers' if covers else 'reaches an end of'} {exon}"
    elif row.distance > 0:
        side = "after" if is_at_end else "before"
        place = f"{_part_of_gene(finding)}, {count(row.distance, 'base')} {side} {exon}"
    elif changed.first != changed.last or ">" not in str(row.hgvs_c):
        place = f"lies in {exon}, within {count(-row.distance, 'base')} of its {'end' if is_at_end else 'start'}"
    elif row.distance == -1:
        place = f"is the {'last' if is_at_end else 'first'} base of {exon}"
    else:
        place = f"is the {_ordinal(-row.distance)} base {'from the end ' * is_at_end}of {exon}"
    return f"{_coordinates(answer)} {place}."


def _is_at_end(location: Location, number: int) -> bool:
    """Whether the change is nearer to an exon's end than to its start."""
    span = next(exon.span for exon in location.exons if exon.number == number)
    to_start, to_end = (min(abs(base - edge) for base in location.changed) for edge in span)
    return to_end < to_start


def _part_of_gene(finding: Finding) -> str:
    exon, distance, location = finding.row.exon, finding.row.distance, finding.location
    assert exon is not None and distance is not None and location is not None
    if _is_at_junction(finding):
        return f"reaches an end of exon {exon}"
    return f"lies in exon {exon}" if distance < 0 else f"lies in intron {exon - (not _is_at_end(location, exon))}"


def _is_at_junction(finding: Finding) -> bool:
    """Bases that are put in between an exon and its intron have a distance of 1, but lie in no intron."""
    assert finding.location is not None and finding.row.distance is not None
    span = next(exon.span for exon in finding.location.exons if exon.number == finding.row.exon)
    return finding.row.distance == 0 or (
        finding.row.distance == 1 and not set(span).isdisjoint(finding.location.changed)
    )


def _ordinal(number: int) -> str:
    return f"{number:,}" + ("th" if 11 <= number % 100 <= 13 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th"))


def _coordinates(answer: Answer) -> str:
    ref, alt = (
        bases if len(bases) <= _LONGEST_ALLELE else f"{bases[:10]}… ({len(bases):,} bases)"
        for bases in (str(answer.ref), str(answer.alt))
    )
    return f"{answer.chrom}:{answer.pos} {ref}>{alt}"
