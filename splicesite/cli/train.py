"""Fit and select models, and write them with their report."""

import gc
import logging
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from splicesite.cli import common, failures
from splicesite.lasso.names import METHOD_TITLES, METRIC_TITLES

log = logging.getLogger(__name__)

EXAMPLES = (
    "",
    "--data example --repeats 10",
    "--genome genome.fa.gz --annotation genes.gff3 --site acceptor --out run",
    "--genome genome.fa.gz --annotation genes.gff3 --exons --jobs 2 --out run",
)


def add_options(parser: ArgumentParser) -> None:
    add, count = parser.add_argument, common.whole(1)
    add(
        "--data",
        metavar="auto|memset|example|PATH",
        help="PATH is MEMset's archive or folder, or your labelled sites (default: auto, MEMset or else the example)",
    )
    common.add_genome(parser)
    add(
        "--test-region",
        action="append",
        default=[],
        metavar="R",
        help="a contig or NAME:START-END to hold out; may be repeated (default: the last fifth of the true sites)",
    )
    add("--exons", action="store_true", help="fit an exon model: both kinds of site, chained along the genome")
    add("--site", choices=("donor", "acceptor"), default="donor", help="the kind of site")
    add(
        "--protocol",
        choices=("paper", "full"),
        help="how the penalty is chosen: paper fits on a balanced sample and takes the best cor_max on the sites left "
        "over; full fits on every training site and takes the best cross-validated deviance "
        "(default: paper for the donors of MEMset or the example, otherwise full)",
    )
    add("--wide", action="store_true", help="add the context: 150 bases of exon and about 100 of intron")
    add(
        "--window",
        type=count,
        nargs=2,
        metavar=("EXON", "INTRON"),
        help="bases on each side (default: 3 6 for donors, 3 20 for acceptors)",
    )
    add(
        "--method",
        nargs="+",
        action="extend",
        choices=METHOD_TITLES,
        metavar="NAME",
        help=f"{', '.join(METHOD_TITLES)} (default: the first five under the paper's protocol, otherwise coadaptive)",
    )
    add(
        "--order",
        type=int,
        choices=range(1, 5),
        default=3,
        metavar="N",
        help="the most positions in an interaction, 1 to 4",
    )
    add("--include-t", action="store_true", help="give T columns of its own: the paper's over-specified coding")
    add(
        "--orthonormalize",
        action="store_true",
        help="fit group and adaptive-group on orthonormalised sum-to-zero contrasts, as grplasso does",
    )
    add("--max-variables", type=count, metavar="N", help="choose among models with at most N variables")
    add("--max-groups", type=count, metavar="N", help="choose among models with at most N groups")
    common.add_seed(parser, "the splits and the bootstrap")
    add("--repeats", type=count, default=1, metavar="N", help="splits to average over; the first gives the models")
    common.add_jobs(parser)
    add("--out", default="splicesite-run", metavar="DIR", help="the run folder")
    common.add_table_options(parser, "label")


def run(options: Namespace) -> None:
    import os

    from splicesite.formats.files import run_folder
    from splicesite.formats.files.output import refuse_inputs
    from splicesite.formats.files.text import display_name

    targets = [os.path.join(options.out, name) for name in run_folder.ALL_FILES]
    refuse_inputs(targets, [options.data, options.genome, options.annotation])
    if "results.json" in run_folder.check_replaceable(options.out):
        earlier = run_folder.read_results(options.out).get("data")
        if isinstance(earlier, dict) and earlier.get("site") != ("exon" if options.exons else options.site):
            log.warning("This will replace the %s run in %s; --out keeps them apart.", earlier.get("site"), options.out)

    with _loading_for_good(options):
        from splicesite.training.run import run_files
        from splicesite.training.train import train

    if options.jobs > 1 and options.repeats > 1:
        failures.shield_joblib()
    fitted = train(
        options.data,
        genome=options.genome,
        annotation=options.annotation,
        min_intron=options.min_intron,
        exons=options.exons,
        site=options.site,
        window=options.window,
        wide=options.wide,
        order=options.order,
        include_t=options.include_t,
        orthonormalize=options.orthonormalize,
        protocol=options.protocol,
        max_variables=options.max_variables,
        max_groups=options.max_groups,
        seed=options.seed,
        repeats=options.repeats,
        strict=options.strict,
        test_regions=options.test_region,
        methods=options.method,
        jobs=common.jobs(options),
        table=common.table_options(options),
        progress=common.progress(options),
    )
    fitted.results["command"] = display_name(options.command_line)
    log.info("Drawing the report.")
    # Only now, so that matplotlib takes up the memory that the fits have let go.
    with _loading_for_good(options):
        from splicesite.report.page import report_files

    run_folder.replace_run(options.out, run_files(fitted) | report_files(fitted.results, fitted.model))
    common.show((_exon_table if options.exons else summary_table)(fitted.results) + "\n")
    log.info("Wrote %s and %s.", *(os.path.join(options.out, name) for name in ("model.json", "report.html")))


@contextmanager
def _loading_for_good(options: Namespace) -> Iterator[None]:
    """Keeps the collector from searching what a large library makes as it loads, none of which is garbage."""
    if options.owns_process:
        gc.disable()
    yield
    if options.owns_process:
        gc.freeze()
        gc.enable()


def summary_table(results: dict[str, Any]) -> str:
    from splicesite.report.comparison import means

    methods, data, settings = results["methods"], results["data"], results["settings"]
    has_paper = any("paper_cor_max" in method for method in methods.values())
    is_repeated = settings["repeats"] > 1
    title = f"cor_max for {data['site']}s on {data['name']}, {settings['protocol']} protocol"
    if is_repeated:
        title += f", means over {settings['repeats']} splits"
    header = ["Method", "Validation", "Test", "Variables", "Groups"]
    if has_paper:
        header.append("Paper")
    rows = []
    for name, method in methods.items():
        mean = means(method["splits"])
        test = f"{mean['test']:.4f}"
        if is_repeated:
            test += f" ± {mean['deviation']:.4f}"
        sizes = f"{mean['n_variables']:.0f}", f"{mean['n_groups']:.0f}"
        row = [METHOD_TITLES[name], f"{mean['validation']:.4f}", test, *sizes]
        if has_paper:
            row.append(f"{method['paper_cor_max']:.3f}" if "paper_cor_max" in method else "-")
        rows.append(row)
    return f"{title}\n{common.table(rows, header)}"


def _exon_table(results: dict[str, Any]) -> str:
    rows = [
        [
            f"{site.capitalize()}s",
            f"{measured['sites']['true']:,}",
            *(f"{measured['test'][key]:.4f}" for key in METRIC_TITLES),
        ]
        for site, measured in results["sites"].items()
    ]
    table = common.table(rows, ["Site", "True sites", *METRIC_TITLES.values()])
    return f"The exon model on the test regions of {results['data']['name']}\n{table}"
