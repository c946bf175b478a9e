"""List the terms that add up to a score, or to the difference between two."""

import logging
import os
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from splicesite.cli import common
from splicesite.support.errors import UsageError

if TYPE_CHECKING:
    from splicesite.exon_model.explanation import SiteExplanation
    from splicesite.site_model.explain import Explanation

log = logging.getLogger(__name__)

EXAMPLES = ("CAGGTAAGT", "CAGGTAAGT CAGGTAAAT --plot change.png", "--genome genome.fa --at chr1:358:+ --plot site.png")


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("sequence", nargs="?", metavar="SEQUENCE", help="the model's window")
    parser.add_argument("alt", nargs="?", metavar="ALT", help="the same window with a variant in it")
    parser.add_argument("--model", metavar="M", help=f"{common.MODEL_HELP} (default: donor, or human with --at)")
    parser.add_argument(
        "--at", metavar="CONTIG:POSITION:STRAND", help="a site of --genome, by either base of its GT or AG, from 1"
    )
    parser.add_argument("--genome", metavar="FASTA", help="the sequence for --at")
    parser.add_argument(
        "--site",
        choices=("donor", "acceptor"),
        help="where --at is the G of both (default: the one that scores higher)",
    )
    parser.add_argument(
        "--top",
        type=common.whole(0),
        default=20,
        metavar="N",
        help="terms to list before summing the rest; 0 lists all",
    )
    parser.add_argument("--plot", metavar="FILE", help="draw it too, as .png, .svg or .pdf")
    common.add_output(parser)


def run(options: Namespace) -> None:
    from splicesite.formats.files.output import Table, open_output, refuse_inputs
    from splicesite.site_model.explain import Explanation

    if options.plot and os.path.realpath(options.plot) == os.path.realpath(options.output):
        raise UsageError("--plot and --output name the same file")
    model = options.model or ("human" if options.at else "donor")
    found, inputs = _explanation(options, model), [options.genome, *common.model_files([model])]
    is_change = isinstance(found, Explanation) and found.alt
    shown = options.top or len(found.contributions)
    listed, rest = found.contributions[:shown], found.contributions[shown:]
    rows = [("total", "change" if is_change else "score", found.total), *(("term", *row) for row in listed)]
    if rest:
        rows.append(("term", f"{len(rest)} other terms", sum(bits for _, bits in rest)))
    if isinstance(found, Explanation):
        rows += _base_rows(found)
    with open_output(options.output, inputs, Table("explanation", numbers=["bits"])) as write:
        if options.plot:
            from splicesite.report.explanation_figure import plot_explanation

            refuse_inputs([options.plot], inputs)
            plot_explanation(found, options.plot)
        write(b"kind\tname\tbits\n")
        write("".join(f"{kind}\t{name}\t{round(bits, 6) + 0.0:.6f}\n" for kind, name, bits in rows).encode())


def _explanation(options: Namespace, model: str) -> "Explanation | SiteExplanation":
    if (options.sequence is None) == (options.at is None) or (options.at is None) != (options.genome is None):
        raise UsageError("give a SEQUENCE, or else --genome and --at")
    if options.at is None:
        from splicesite.exon_model.loading import as_site_model

        return as_site_model(model).explain(options.sequence, options.alt)
    from splicesite.exon_model.explanation import SiteExplanation
    from splicesite.exon_model.locating import explain_at

    found = explain_at(options.at, model, genome=options.genome, site=options.site)
    if isinstance(found, SiteExplanation):
        place = f"{found.chrom}:{found.position}:{found.strand}"
        log.info("The %s at %s has a probability of %.3f.", found.site, place, found.probability)
    return found


def _base_rows(found: "Explanation") -> list[tuple[str, str, float]]:
    rows = []
    bases = zip(found.positions, found.sequence, found.alt or found.sequence, found.base_shares, strict=True)
    for place, old, new, bits in bases:
        name = f"{old}{place:+d}" if old == new else f"{old}{place:+d} > {new}{place:+d}"
        rows.append(("base", name, bits))
    return rows
