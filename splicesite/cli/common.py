"""Options and output that several commands share."""

import logging
import math
import os
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from splicesite.formats.files.output import split_name, write_standard_output
from splicesite.reference.defaults import MIN_INTRON
from splicesite.site_model.shipped import SHIPPED_MODELS, SITE_MODELS
from splicesite.support.progress import Advance, Progress, silent

if TYPE_CHECKING:
    from splicesite.formats.tables.sequence_layout import TableOptions

MODEL_HELP = f"{', '.join(SHIPPED_MODELS)}, or a model's file"
SITE_MODEL_HELP = f"{', '.join(SITE_MODELS)}, or a site model's file or run folder"


def whole(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or not least <= int(text) < 1 << 32:
            raise ArgumentTypeError(f"{text!r} is not a whole number of {least} or more")
        return int(text)

    return parse


def number(low: float = -math.inf, high: float = math.inf) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not low < value < high:
            raise ArgumentTypeError(f"{text!r} is not a number between {low:g} and {high:g}")
        return value

    return parse


def add_output(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", default="-", metavar="FILE", help="where to write; .gz compresses, and - is standard output"
    )


def add_models(parser: ArgumentParser, default: str) -> None:
    parser.add_argument(
        "--model", action="append", default=[], metavar="M", help=f"{MODEL_HELP}; may be repeated (default: {default})"
    )


def add_jobs(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--jobs", type=whole(1), default=1, metavar="N", help="cores to use; results don't depend on it"
    )


def add_seed(parser: ArgumentParser, purpose: str) -> None:
    parser.add_argument("--seed", type=whole(0), default=0, metavar="N", help=f"seed of {purpose}")


def add_genome(parser: ArgumentParser) -> None:
    parser.add_argument("--genome", metavar="FASTA", help="FASTA or 2bit, or GenBank or EMBL with its genes")
    parser.add_argument("--annotation", metavar="FILE", help="the genome's genes, as GTF, GFF3, BED12 or genePred")
    parser.add_argument(
        "--min-intron", type=whole(4), default=MIN_INTRON, metavar="N", help="shorter gaps between exons are ignored"
    )


def add_table_options(parser: ArgumentParser, third: str) -> None:
    group = parser.add_argument_group("reading a table")
    for role in ("sequence", third):
        group.add_argument(
            f"--{role}-column", metavar="COLUMN", help="its header, or its number from 1 (default: found)"
        )
    group.add_argument("--sheet", metavar="SHEET", help="a workbook's, by name or number (default: the first visible)")
    group.add_argument("--encoding", metavar="NAME", help="(default: UTF-8, UTF-16 or Windows-1252, as found)")
    group.add_argument("--strict", action="store_true", help="make any bad row an error")


def table_options(options: Namespace) -> "TableOptions":
    from splicesite.formats.tables.sequence_layout import TableOptions

    return TableOptions(**{key: getattr(options, key, None) for key in TableOptions.__dataclass_fields__})


def show(text: str) -> None:
    """`print` may drop what a full disk or a paused pipe doesn't take. This writes it all, or raises."""
    write_standard_output(text.encode(sys.stdout.encoding or "utf-8", "replace"))


def note_format(options: Namespace) -> None:
    """The name of an output doesn't choose among a command's formats, which can surprise."""
    named = {".tsv": "tsv", ".vcf": "vcf", ".bed": "bed"}.get(split_name(options.output)[0])
    if options.format in ("tsv", "vcf", "bed") and named not in (None, options.format):
        advice = "--format tsv writes a table" if named == "tsv" else "see --format"
        logging.getLogger(__name__).warning("%s will hold %s; %s.", options.output, options.format.upper(), advice)


def model_files(names: Sequence[str]) -> list[Any]:
    from splicesite.site_model.shipped import model_path

    return [model_path(name) for name in names]


def jobs(options: Namespace) -> int:
    return min(options.jobs, 4 * (os.cpu_count() or 1))


def progress(options: Namespace) -> Progress:
    """Bars on a terminal, and nothing in logs and pipes."""
    return silent if options.quiet or not sys.stderr.isatty() else _bar


@contextmanager
def _bar(title: str, total: int | None) -> Iterator[Advance]:
    from tqdm import tqdm

    with tqdm(desc=title, total=total, leave=False, unit="", unit_scale=not total or total > 9999, ncols=79) as bar:
        yield bar.update


def table(rows: Sequence[Sequence[str]], header: Sequence[str]) -> str:
    from tabulate import tabulate

    return tabulate(rows, header, disable_numparse=True, colalign=["left"] + ["right"] * (len(header) - 1))
