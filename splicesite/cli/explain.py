"""List the terms that add up to a score, or to the difference between two."""

import os
from argparse import ArgumentParser, Namespace

from splicesite.cli import common
from splicesite.support.errors import UsageError

EXAMPLES = ("CAGGTAAGT", "CAGGTAAGT CAGGTAAAT --plot change.png")


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("sequence", metavar="SEQUENCE", help="the model's window")
    parser.add_argument("alt", nargs="?", metavar="ALT", help="the same window with a variant in it")
    parser.add_argument("--model", default="donor", metavar="M", help=common.MODEL_HELP)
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
    from splicesite.formats.output import Table, open_output, refuse_inputs
    from splicesite.model.file import load_model

    if options.plot and os.path.realpath(options.plot) == os.path.realpath(options.output):
        raise UsageError("--plot and --output name the same file")
    found = load_model(options.model).explain(options.sequence, options.alt)
    inputs = common.model_files([options.model])
    shown = options.top or len(found.contributions)
    listed, rest = found.contributions[:shown], found.contributions[shown:]
    rows = [("total", "change" if found.alt else "score", found.total), *(("term", *row) for row in listed)]
    if rest:
        rows.append(("term", f"{len(rest)} other terms", sum(bits for _, bits in rest)))
    bases = zip(found.positions, found.sequence, found.alt or found.sequence, found.base_shares, strict=True)
    for place, old, new, bits in bases:
        name = f"{old}{place:+d}" if old == new else f"{old}{place:+d} > {new}{place:+d}"
        rows.append(("base", name, bits))
    with open_output(options.output, inputs, Table("explanation", numbers=["bits"])) as write:
        if options.plot:
            from splicesite.report.explanation_figure import plot_explanation

            refuse_inputs([options.plot], inputs)
            plot_explanation(found, options.plot)
        write(b"kind\tname\tbits\n")
        write("".join(f"{kind}\t{name}\t{round(bits, 6) + 0.0:.6f}\n" for kind, name, bits in rows).encode())
