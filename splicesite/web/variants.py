"""The page's answer for variants. Only this module of the page uses a `Describer`."""

import os
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from splicesite.features.alphabet import decode
from splicesite.hgvs.placing import place
from splicesite.hgvs.transcript_choice import DEFAULT_RULE, READ_ON_DEFAULT
from splicesite.hgvs.writing import hgvs_name
from splicesite.reference.reference import Reference
from splicesite.report.variant.page import page_values, variant_page
from splicesite.support.errors import InputError
from splicesite.variants.alleles.named import NamedVariant, check_assembly, read_named_variants
from splicesite.variants.explanation.describer import Describer
from splicesite.variants.explanation.facts import Setting
from splicesite.web.query import (
    BOX,
    MOST_ALLELE_BASES,
    MOST_ENTRIES,
    Query,
    TooLarge,
    as_source,
    check_count,
    counted,
    understood,
)

_MOST_FIGURES = 2
_LEAST_EXONS = 3


class ListedVariant(NamedTuple):
    # A row of the summary.
    prediction: Any
    alone: Query
    note: str
    # As it was typed, or "".
    neighbour: str


def answer(query: Query, describer: Describer) -> dict[str, Any]:
    """The values of page.html.jinja that depend on the query."""
    listed = place_lines(query.lines, describer.reference)
    n_placed = sum(variant.placed.status == "ok" for variant in listed)
    values = {
        "understood": understood([counted(n_placed, "variant")] if n_placed else [], len(listed) - n_placed),
        "passed_over": query.lines_without_a_row({variant.line for variant in listed}),
        "needs_help": not n_placed,
    }
    if len(listed) == 1:
        described = describer.describe(listed[0].placed, _MOST_FIGURES)
        return values | page_values([described], setting(describer), _MOST_FIGURES)
    predictions = describer.predictions(listed) if listed else []
    rows = [_listed_variant(listed[number], prediction, listed) for number, prediction in predictions]
    return values | {
        "variants": [rows[index] for index in _order(query, predictions)],
        "default_rule": DEFAULT_RULE * any(READ_ON_DEFAULT.search(row.prediction.note or "") for row in rows),
    }


def as_tsv(query: Query, describer: Describer) -> bytes | None:
    if not (listed := place_lines(query.lines, describer.reference)):
        return None
    header, *lines = describer.summary(listed).splitlines(keepends=True)
    order = _order(query, describer.predictions(listed))
    return header + b"".join(lines[index] for index in order)


def as_page(query: Query, describer: Describer) -> bytes | None:
    if len(listed := place_lines(query.lines, describer.reference)) != 1:
        return None
    return variant_page([describer.describe(listed[0].placed, _MOST_FIGURES)], setting(describer))


def setting(describer: Describer) -> Setting:
    """The page never shows the server's folders."""
    found = describer.setting()
    return replace(found, genome=os.path.basename(found.genome), annotation=os.path.basename(found.annotation or ""))


def place_lines(lines: list[str], reference: Reference) -> list[NamedVariant]:
    """One name is read as `variant` reads it, and anything more as `annotate` reads a list or a table."""
    filled = [(number, line) for number, line in enumerate(lines, 1) if line.strip()]
    check_count(sum(not line.startswith("##") for _, line in filled))
    if len(filled) == 1 and "\t" not in filled[0][1].strip():
        rows: Iterable[NamedVariant] = [NamedVariant(number, "", place(name, reference)) for number, name in filled]
    else:
        # A VCF is read as the table that it holds, under comments.
        table = [re.sub(r"^#(?=CHROM)", "", re.sub("^##", "# ", line)) for line in lines]
        rows = read_named_variants(as_source(table), reference)
    listed = _within_limits(rows)
    try:
        check_assembly(listed, reference, BOX)
    except InputError as error:
        path = reference.genome.name
        raise InputError(str(error).replace(path, os.path.basename(path))) from None
    return listed


def _within_limits(rows: Iterable[NamedVariant]) -> list[NamedVariant]:
    kept, n_bases = [], 0
    for row in rows:
        kept.append(row)
        n_bases += len(row.placed.ref or "") + len(row.placed.alt or "")
        if n_bases > MOST_ALLELE_BASES or len(kept) > MOST_ENTRIES:
            raise TooLarge(f"{BOX} takes up to {MOST_ENTRIES:,} alleles, of {MOST_ALLELE_BASES:,} bases in all.")
    return kept


def _order(query: Query, predictions: list[tuple[int, Any]]) -> list[int]:
    """By what the table shows, which for an unlikely variant is no outcome."""
    field = query.sorted_field
    is_of_outcome = field in ("mechanism", "outcome", "length_change", "frame")
    return query.order_of(
        [None if is_of_outcome and row.call == "unlikely" else getattr(row, field, None) for _, row in predictions]
    )


def _listed_variant(variant: NamedVariant, prediction: Any, listed: list[NamedVariant]) -> ListedVariant:
    alone = Query(_name_alone(variant, prediction.transcript, prediction.hgvs_c), "variants")
    neighbour = prediction.nearby and _as_typed(prediction.nearby, variant, listed)
    return ListedVariant(prediction, alone, READ_ON_DEFAULT.sub("", prediction.note or ""), neighbour or "")


def _as_typed(nearby: str, variant: NamedVariant, listed: list[NamedVariant]) -> str:
    """The summary gives a neighbour by its place on the contig, as in 105G>A."""
    for other in listed:
        is_with_it = (other.sample, other.placed.contig) == (variant.sample, variant.placed.contig)
        if is_with_it and f"{other.placed.pos}{other.placed.ref}>{other.placed.alt}" == nearby:
            return other.placed.name
    return nearby


def _name_alone(variant: NamedVariant, transcript: str | None, hgvs_c: str | None) -> str:
    """Text that names the same variant on its own, in the same transcript."""
    placed = variant.placed
    if placed.status != "ok" or (placed.transcript is not None and not variant.is_by_position):
        return placed.name
    if placed.transcript is not None and transcript and hgvs_c:
        return f"{transcript}:{hgvs_c}"
    return f"{placed.contig}:{placed.pos} {placed.ref}>{placed.alt}"


def examples(reference: Reference) -> dict[str, Query]:
    """By title: changes around one donor of the user's annotation, in a coding gene of several exons if it has any."""
    table = reference.transcripts
    assert table is not None
    n_exons = np.diff(table.exon_offsets)
    row = int(np.argmax((n_exons > 1) * (1 + (n_exons >= _LEAST_EXONS) + (table.cds_start >= 0) + table.is_default)))
    transcript = reference.transcript(row)
    if len(transcript.exons) < 2:
        return {}
    is_plus = transcript.strand == "+"
    exons = transcript.exons if is_plus else transcript.exons[::-1]
    start, end = exons[min(1, len(exons) - 2)]

    def change(into_intron: int) -> str:
        at = end + into_intron - 1 if is_plus else start - into_intron
        ref = decode(reference.fetch(transcript.contig, at, at + 1))
        alt = {"G": "A", "C": "T"}.get(ref, "C")
        name = hgvs_name(reference, transcript, at, at + 1, alt)
        return f"{transcript.id}:{name}" if transcript.id else f"{transcript.contig}:{at + 1} {ref}>{alt}"

    return {
        f"A variant in {transcript.gene_name}": Query(change(1), "variants"),
        "A list of variants": Query("\n".join(map(change, (1, 5, 15, -10))), "variants"),
    }
