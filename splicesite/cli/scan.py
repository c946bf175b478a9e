"""Find and score sites on both strands of a genome."""

import logging
import math
from argparse import ArgumentParser, Namespace

from splicesite.cli import common

log = logging.getLogger(__name__)

EXAMPLES = (
    "genome.fa.gz -o donors.bed",
    "genome.fa.gz --model human --format exons -o exons.bed",
    "genome.fa.gz --model donor --model acceptor --all --format spsc -o scores.tsv",
)


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("fasta", metavar="FASTA", help="plain, gzip or bgzip; no index is needed")
    common.add_models(parser, "donor")
    parser.add_argument("--region", metavar="R", help="a contig or NAME:START-END, from 1 (default: everything)")
    which = parser.add_mutually_exclusive_group()
    which.add_argument(
        "--min-score",
        type=common.number(),
        metavar="BITS",
        help="report sites from this score up (default: each model's threshold)",
    )
    which.add_argument("--all", action="store_true", help="report every GT or AG whose window fits")
    parser.add_argument("--gc", action="store_true", help="look at GC donors too")
    parser.add_argument(
        "--format",
        choices=("bed", "tsv", "spsc", "exons"),
        default="bed",
        help="spsc is for minimap2 and miniprot; exons is BED of an exon model's likely exons",
    )
    common.add_jobs(parser)
    common.add_output(parser)


def run(options: Namespace) -> None:
    from splicesite.formats.files.output import refuse_inputs
    from splicesite.scanning.scan import scan
    from splicesite.support.allocator import reuse_large_blocks

    if options.owns_process:
        reuse_large_blocks()
    common.note_format(options)
    refuse_inputs([options.output], common.model_files(options.model))
    sites = scan(
        options.fasta,
        *options.model,
        region=options.region,
        min_score=-math.inf if options.all else options.min_score,
        gc=options.gc,
        jobs=common.jobs(options),
        progress=common.progress(options),
    )
    sites.write(options.output, options.format)
    if options.format == "exons":
        log.info("%s bases: %s likely exons.", f"{sites.counts['bases']:,}", f"{sites.counts['exons']:,}")
        return
    counts = [f"{sites.counts[name]:,}" for name in ("bases", "scored", "reported", "ambiguous_base", "contig_end")]
    level = logging.WARNING if options.quiet and sites.counts["ambiguous_base"] else logging.INFO
    log.log(
        level, "%s bases: %s sites scored, %s reported. Passed over %s near an N and %s at a contig's end.", *counts
    )
    if not sites.counts["scored"]:
        log.warning("No site could be scored: check the region, and that the sequences are longer than the window.")
