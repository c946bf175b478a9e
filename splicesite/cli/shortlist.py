"""List the few rare variants of a patient or a family that may alter splicing. For research use."""

from argparse import ArgumentParser, Namespace

from splicesite.cli import common
from splicesite.cli.reference_options import add_reference, reference_arguments
from splicesite.shortlisting import MAX_FREQUENCY
from splicesite.support.errors import UsageError

EXAMPLES = (
    "trio.vcf.gz --ped trio.ped --genome genome.fa --annotation genes.gtf -o case.html",
    "patient.vcf.gz --genes panel.tsv --known clinvar.vcf.gz --genome genome.fa --annotation genes.gtf -o case.xlsx",
)


def add_options(parser: ArgumentParser) -> None:
    add = parser.add_argument

    def add_list(flag: str, metavar: str, help: str) -> None:
        add(flag, nargs="+", action="extend", default=[], metavar=metavar, help=help)

    add("vcf", metavar="VCF", help="the calls, best with gnomAD's frequencies; it needs no index")
    add_list("--sample", "NAME", "whose alleles to list (default: the affected people of --ped, or else every sample)")
    add("--ped", metavar="FILE", help="the family, for inheritance, phase and sex")
    add_list("--genes", "FILE|NAME", "a panel: symbols, a file of them such as PanelApp's, or a BED file")
    add(
        "--max-frequency",
        type=float,
        default=MAX_FREQUENCY,
        metavar="F",
        help="commoner alleles are dropped, and those with no frequency are kept",
    )
    add_list("--frequency-field", "KEY", "INFO keys or fields of CSQ; the highest counts (default: gnomAD's)")
    add("--keep-filtered", action="store_true", help="also take records whose FILTER is not PASS or .")
    add_reference(parser)
    add("--known", metavar="VCF", help="classified variants, such as ClinVar's; a pathogenic one is never too common")
    common.add_models(parser, "human")
    common.add_jobs(parser)
    add(
        "-o",
        "--output",
        default="-",
        metavar="FILE",
        help="TSV or, by its name, .csv, .xlsx or an .html page; - is standard output",
    )


def run(options: Namespace) -> None:
    from splicesite.formats.files.output import refuse_inputs
    from splicesite.shortlisting.shortlist import shortlist
    from splicesite.support.allocator import reuse_large_blocks

    if len(options.model) > 1:
        raise UsageError("shortlist takes one --model, which is an exon model")
    if options.owns_process:
        reuse_large_blocks()
    refuse_inputs([options.output], common.model_files(options.model))
    listed = shortlist(
        options.vcf,
        *options.model,
        **reference_arguments(options),
        transcripts=options.transcripts,
        junctions=options.junctions,
        known=options.known,
        samples=options.sample,
        genes=options.genes or None,
        max_frequency=options.max_frequency,
        frequency_fields=options.frequency_field,
        ped=options.ped,
        keep_filtered=options.keep_filtered,
        jobs=common.jobs(options),
        progress=common.progress(options),
    )
    listed.write(options.output, options.command_line)
