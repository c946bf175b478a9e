"""Draw a run's report again from its files."""

import logging
import os
from argparse import ArgumentParser, Namespace

log = logging.getLogger(__name__)

EXAMPLES = ("splicesite-run",)


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="a folder that train wrote")


def run(options: Namespace) -> None:
    from splicesite.report.page import write_report

    write_report(options.folder)
    log.info("Wrote %s.", os.path.join(options.folder, "report.html"))
