"""Score candidate sites."""

import os
import re
from argparse import ArgumentParser, Namespace
from itertools import groupby

from splicesite.cli import common

EXAMPLES = ("CAGGTAAGT 'AAG|GTATTG'", "candidates.csv --model acceptor -o scores.tsv")


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "inputs",
        nargs="*",
        metavar="FILE|SEQUENCE",
        help="sequences, or a list, FASTA, CSV, TSV or Excel file (default: standard input)",
    )
    parser.add_argument("--model", default="donor", metavar="M", help=common.SITE_MODEL_HELP)
    parser.add_argument(
        "--prior",
        type=common.number(0, 1),
        metavar="P",
        help="the share of true sites among your candidates (default: as in the model's data)",
    )
    common.add_output(parser)
    common.add_table_options(parser, "id")


def _is_sequence(argument: str) -> bool:
    """Anything else is taken for a file, so that a mistyped name is reported as one."""
    if argument == "-" or os.path.exists(argument) or re.search(r"[.\\]|/.*/", argument):
        return False
    iupac_share, base_share = _share("ACGTUNRYSWKMBDHV", argument), _share("ACGTUN|/", argument)
    # Many words are spelt with IUPAC's letters, so lower case must be mostly plain bases.
    return iupac_share > 0.5 and (argument.isupper() or base_share > 0.7)


def _share(letters: str, text: str) -> float:
    return sum(letter in letters for letter in text.upper()) / max(len(text), 1)


def run(options: Namespace) -> None:
    import sys

    import numpy as np

    from splicesite.exon_model.loading import as_site_model
    from splicesite.formats.files.output import open_output
    from splicesite.formats.files.text import open_source
    from splicesite.formats.spans import Spans
    from splicesite.formats.tables.sequences import batches, read_records
    from splicesite.site_model.score_table import TABLE, ScoreWriter
    from splicesite.support.errors import UsageError

    if not options.inputs and sys.stdin.isatty():
        raise UsageError("give sequences or a file to score, as in: splicesite score CAGGTAAGT")
    inputs, model = options.inputs or ["-"], as_site_model(options.model)
    with open_output(options.output, [*inputs, *common.model_files([options.model])], TABLE) as write:
        writer = ScoreWriter(model, write, options.prior, options.strict)
        for are_sequences, group in groupby(inputs, _is_sequence):
            if are_sequences:
                texts = [text.strip().encode(errors="replace") for text in group]
                writer.add(None, batches(None, np.arange(len(texts)), Spans.of(texts)))
                continue
            for path in group:
                with open_source(path, options.encoding) as source:
                    writer.add(source.name, read_records(source, common.table_options(options)))
