"""Say in words, and in a picture, whether and how a variant alters splicing. For research use."""

import os
from argparse import ArgumentParser, Namespace
from typing import Any

from splicesite.cli import common
from splicesite.cli.reference_options import (
    add_known,
    add_reference,
    make_describer,
    reference_arguments,
    reference_inputs,
)
from splicesite.reference.defaults import INTRONS_TO_CHECK
from splicesite.support.errors import InputError, UsageError, quote
from splicesite.variants.defaults import TRANSCRIPT_KEYWORDS

EXAMPLES = (
    "'NM_000088.4:c.588+1G>A' --genome genome.fa --annotation genes.gtf",
    "chr1-101-G-A --genome genome.fa --annotation genes.gtf --plot variant.png --html variant.html",
)
_MOST_PLOTTED = 20
_MOST_BASES_UNCOMPILED = 8000


def add_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("names", nargs="+", metavar="NAME", help="HGVS, in quotes since the shell takes >, or as in chr1-101-G-A")
    add_reference(parser)
    add_known(parser)
    common.add_models(parser, "human")
    add("--json", action="store_true", help="write all that was found as JSON, in place of the sentences")
    add("--html", metavar="FILE", help="also write one offline page, made to be printed")
    add("--plot", metavar="FILE", help="also draw the exons, outcomes, sites and sequence, as PNG, SVG or PDF")
    common.add_output(parser)


def run(options: Namespace) -> None:
    from splicesite.formats.files.output import open_output, refuse_inputs
    from splicesite.hgvs.placing import place
    from splicesite.reference.reference import open_reference
    from splicesite.report.variant.words import as_json, as_text, made_by, tell
    from splicesite.support.compiled import leave_uncompiled
    from splicesite.variants.alleles.named import NamedVariant, check_assembly
    from splicesite.variants.explanation.narrowing import narrowed

    outputs = [path for path in (options.output, options.html, options.plot) if path is not None]
    if len(set(map(os.path.realpath, outputs))) < len(outputs):
        raise UsageError("--output, --html and --plot must name different files")
    refuse_inputs(outputs, [*reference_inputs(options), options.known])
    is_drawn = options.html is not None or options.plot is not None
    with open_reference(**reference_arguments(options)) as reference:
        reference.check_introns(INTRONS_TO_CHECK)
        placed = [place(name, reference) for name in options.names]
        listed_names = [NamedVariant(number, "", variant) for number, variant in enumerate(placed, 1)]
        check_assembly(listed_names, reference, "the list of variants")
        if options.transcripts in TRANSCRIPT_KEYWORDS:
            reference, placed = narrowed(reference, placed)
        judges_others = is_drawn or options.known is not None or options.transcripts == "all"
        if options.owns_process and not judges_others and _is_tiny(placed):
            leave_uncompiled()
        describer = make_describer(reference, options)
        faults = [
            f"{quote(variant.name, 60)}: {variant.message}{_hint(variant.name)}"
            for variant in placed
            if variant.status != "ok"
        ]
        if len(faults) == len(placed) and not options.json:
            raise InputError(" ".join(faults))
        variants = [describer.describe(variant, _MOST_PLOTTED * is_drawn) for variant in placed]
        setting = describer.setting()
    listed = [told for variant in variants for told in tell(variant, setting)]
    text = (
        as_json(variants, setting)
        if options.json
        else "\n\n".join(map(as_text, listed)) + f"\nMade by {made_by(setting)}.\n"
    )
    with open_output(options.output) as write:
        write(text.encode(errors="replace"))
    if options.html is not None:
        from splicesite.report.variant.page import variant_page

        with open_output(options.html) as write:
            write(variant_page(variants, setting))
    if options.plot is not None:
        _plot(listed, made_by(setting), options.plot)
    if faults:
        raise InputError(" ".join(faults))


def _is_tiny(placed: list[Any]) -> bool:
    """A variant takes about as long as a thousand bases of its alleles."""
    return sum(1000 + len(variant.ref or "") + len(variant.alt or "") for variant in placed) <= _MOST_BASES_UNCOMPILED


def _hint(name: str) -> str:
    """A shell takes an unquoted > and the new base for the name of an output."""
    is_cut = len(name) > 1 and name[-1] in "ACGT" and name[-2].isdigit()
    return " Put the name in quotes, or the shell takes its > for a redirection." if is_cut else ""


def _plot(listed: list[Any], made_by: str, path: str) -> None:
    from splicesite.report.style import save_plot
    from splicesite.report.variant.figure import can_draw, draw_variants

    drawn = list(filter(can_draw, listed))
    if not 0 < len(drawn) <= _MOST_PLOTTED:
        raise InputError(f"a plot holds 1 to {_MOST_PLOTTED} verdicts, and there are {len(drawn)}", path)
    save_plot(path, lambda: draw_variants(drawn, made_by))
