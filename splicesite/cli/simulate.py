"""Run the paper's simulations, and print its two tables beside ours."""

from argparse import ArgumentParser, Namespace

from splicesite.cli import common, failures
from splicesite.lasso.names import SCENARIO_NAMES

EXAMPLES = ("--scenario 1 overlap --repeats 5", "--jobs 8 -o tables.md")


def add_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--scenario",
        nargs="+",
        action="extend",
        choices=SCENARIO_NAMES,
        metavar="NAME",
        help=f"{', '.join(SCENARIO_NAMES)} (default: all but the last)",
    )
    add("--repeats", type=common.whole(1), default=100, metavar="N", help="draws of each scenario")
    common.add_seed(parser, "the draws")
    common.add_jobs(parser)
    add(
        "--state", default="splicesite-simulation", metavar="DIR", help="keeps finished draws, so that a run can resume"
    )
    common.add_output(parser)


def run(options: Namespace) -> None:
    from splicesite.formats.files.output import open_output
    from splicesite.training.simulations import format_tables, simulate

    if options.jobs > 1:
        failures.shield_joblib()
    with open_output(options.output) as write:
        rows = simulate(
            options.scenario,
            repeats=options.repeats,
            seed=options.seed,
            state=options.state,
            jobs=common.jobs(options),
            progress=common.progress(options),
        )
        write(format_tables(rows).encode())
