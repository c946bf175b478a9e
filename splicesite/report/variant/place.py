"""A variant's title, and the sentence that says where it lies."""

from splicesite.report.variant.wording import count
from splicesite.variants.explanation.facts import (
    Answer,
    Finding,
)

_LONGEST_ALLELE = 20


def title_of(variant: Answer, finding: Finding) -> str:
    found = finding.row
    if not found.hgvs_c:
        return _coordinates(variant)
    return f"{' '.join(filter(None, [found.gene, found.transcript]))}:{found.hgvs_c}"


def tell_place(variant: Answer, finding: Finding) -> str:
    found, location = finding.row, finding.location
    if found.exon is None or found.distance is None or location is None:
        return f"It lies in {found.gene}." if found.gene else ""
    distance, number = found.distance, found.exon
    nearest = next(exon for exon in location.exons if exon.number == number)
    exon = f"exon {number} of {location.n_exons} ({' to '.join(nearest.hgvs)})"
    to_start, to_end = (min(abs(base - edge) for base in location.changed) for edge in nearest.span)
    is_at_end = to_end < to_start
    if distance > 0:
        intron, side = (number, "after") if is_at_end else (number - 1, "before")
        place = f"lies in intron {intron}, {count(distance, 'base')} {side} {exon}"
    elif distance == 0:
        covers = min(location.changed) <= min(nearest.span) and max(nearest.span) <= max(location.changed)
        place = f"{'covers' if covers else 'reaches an end of'} {exon}"
    elif len(set(location.changed)) > 1 or ">" not in str(found.hgvs_c):
        place = f"lies in {exon}, within {count(-distance, 'base')} of its {'end' if is_at_end else 'start'}"
    elif distance == -1:
        place = f"is the {'last' if is_at_end else 'first'} base of {exon}"
    else:
        place = f"is the {_ordinal(-distance)} base {'from the end ' * is_at_end}of {exon}"
    return f"{_coordinates(variant)} {place}."


def _ordinal(number: int) -> str:
    return f"{number:,}" + ("th" if 11 <= number % 100 <= 13 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th"))


def _coordinates(variant: Answer) -> str:
    ref, alt = (
        bases if len(bases) <= _LONGEST_ALLELE else f"{bases[:10]}… ({len(bases):,} bases)"
        for bases in (str(variant.ref), str(variant.alt))
    )
    return f"{variant.chrom}:{variant.pos} {ref}>{alt}"
