"""Say what each variant of a VCF, a list or a table does to splicing. For research use."""

import logging
from argparse import ArgumentParser, ArgumentTypeError, Namespace

from splicesite.cli import common
from splicesite.cli.reference_options import add_reference, reference_arguments
from splicesite.variants.alleles.tables import ROLES
from splicesite.variants.defaults import FORMATS, MIN_DROP, MIN_GAIN, MIN_PERCENTILE

log = logging.getLogger(__name__)

EXAMPLES = (
    "calls.vcf.gz --genome genome.fa --annotation genes.gtf -o annotated.vcf.gz",
    "names.txt --genome genome.fa --annotation genes.gtf -o predictions.xlsx",
    "calls.vcf --genome genome.fa --format tsv",
)


def add_options(parser: ArgumentParser) -> None:
    add, bits = parser.add_argument, common.number(0)
    add("vcf", metavar="VARIANTS", help="a VCF, which needs no index; or a list, table, workbook or MAF")
    add_reference(parser)
    common.add_models(parser, "donor, acceptor and human")
    add("--sheet", metavar="SHEET", help="a workbook's, by name or number (default: the first visible)")
    add(
        "--column",
        action="append",
        type=_role_and_header,
        default=[],
        metavar="ROLE=HEADER",
        help=f"what a table's column holds, by its header or its number from 1; may be repeated: {', '.join(ROLES)}",
    )
    add("--encoding", metavar="NAME", help="a table's (default: UTF-8, UTF-16 or Windows-1252, as found)")
    add("--region", metavar="R", help="only the records whose POS is in this contig or NAME:START-END, from 1")
    add(
        "--format",
        choices=FORMATS,
        help="vcf adds to INFO; summary has a row for each allele and transcript, and tsv for each site "
        "(default: vcf for a VCF, and otherwise summary)",
    )
    add(
        "--keep-info",
        action="append",
        default=[],
        metavar="KEY",
        help="a VCF's own INFO key, to be a column of the summary; may be repeated",
    )
    add("--keep-columns", action="store_true", help="carry a table's own columns into the summary, after ours")
    add("--min-drop", type=bits, default=MIN_DROP, metavar="BITS", help="the least fall in score that is 'weakened'")
    add(
        "--min-gain",
        type=bits,
        default=MIN_GAIN,
        metavar="BITS",
        help="the least rise, to the model's threshold or above, that is a 'gain'",
    )
    add(
        "--min-percentile",
        type=float,
        default=MIN_PERCENTILE,
        metavar="P",
        help="an unannotated site counts only from this percentile of true sites up",
    )
    add(
        "--strict",
        action="store_true",
        help="stop at an allele that can't be read, placed or matched to the genome; one that is sound but has no "
        "verdict, such as a duplicated exon, passes",
    )
    common.add_jobs(parser)
    common.add_output(parser)


def _role_and_header(text: str) -> tuple[str, str]:
    role, _, header = text.partition("=")
    if role.lower() not in ROLES or not header:
        raise ArgumentTypeError(f"{text!r} is not ROLE=HEADER, with a role among {', '.join(ROLES)}")
    return role.lower(), header


def run(options: Namespace) -> None:
    from splicesite.formats.files.output import refuse_inputs
    from splicesite.formats.files.text import display_name
    from splicesite.support.allocator import reuse_large_blocks
    from splicesite.support.errors import InputError
    from splicesite.variants.alleles.statuses import HARMLESS, STATUSES
    from splicesite.variants.annotate import annotate
    from splicesite.variants.prediction.verdicts import CALLS
    from splicesite.variants.site_effects.rows import EFFECTS

    if options.owns_process:
        reuse_large_blocks()
    common.note_format(options)
    refuse_inputs([options.output], common.model_files(options.model))
    passed = (
        "transcripts",
        "junctions",
        "sheet",
        "encoding",
        "region",
        "min_drop",
        "min_gain",
        "min_percentile",
        "strict",
        "keep_columns",
    )
    effects = annotate(
        options.vcf,
        *options.model,
        **{name: getattr(options, name) for name in passed},
        columns={role: [header for its, header in options.column if its == role] for role, _ in options.column},
        keep_info=[key for keys in options.keep_info for key in keys.split(",") if key],
        **reference_arguments(options),
        jobs=common.jobs(options),
        progress=common.progress(options),
    )
    effects.write(options.output, options.format)
    if effects._placed_no_row:
        cause = "no row could be used; if its columns were misread, name them with --column ROLE=HEADER"
        raise InputError(cause, display_name(options.vcf))
    counts = effects._counted
    statuses = ", ".join(f"{counts[name]:,} {name}" for name in STATUSES if counts[name]) or "none"
    found = ", ".join(f"{counts[name]:,} {name}" for name in EFFECTS[1:])
    found = "" if effects._lacks_effects else f" Alleles with an effect: {found}."
    if counts["symbolic_allele"] + counts["allele_too_long"] and any(counts[call] for call in CALLS):
        statuses += ". A symbolic or long allele is counted as such even if it has a verdict"
    has_faults = sum(counts[name] for name in HARMLESS) < counts["alleles"]
    level = logging.WARNING if options.quiet and has_faults else logging.INFO
    log.log(level, "%s alleles: %s.%s", f"{counts['alleles']:,}", statuses, found)
    if any(counts[call] for call in CALLS):
        calls = ", ".join(f"{counts[call]:,} {call}" for call in reversed(CALLS))
        n_unjudged = counts["alleles"] - sum(counts[call] for call in CALLS)
        log.info("Altered splicing of a chosen transcript: %s; %s have no verdict.", calls, f"{n_unjudged:,}")
