"""Measure models on labelled sites, or on a genome with its annotation."""

from argparse import ArgumentParser, Namespace
from typing import Any

from splicesite.cli import common
from splicesite.lasso.names import METRIC_TITLES

EXAMPLES = (
    "--data example",
    "--model run/model.json --model donor --genome genome.fa --annotation genes.gtf --region chr5",
)


def add_options(parser: ArgumentParser) -> None:
    common.add_models(parser, "donor")
    parser.add_argument(
        "--data",
        metavar="memset|example|PATH",
        help="the test part of MEMset or the example, or all of your labelled sites",
    )
    common.add_genome(parser)
    parser.add_argument(
        "--region",
        action="append",
        default=[],
        metavar="R",
        help="a contig or NAME:START-END; may be repeated (default: the whole genome)",
    )
    parser.add_argument(
        "--site", choices=("donor", "acceptor"), help="for an exon model (default: the other models' kind, or donor)"
    )
    parser.add_argument("--json", action="store_true", help="write JSON, with calibration too")
    common.add_seed(parser, "the bootstrap and any sampling of decoys")
    common.add_output(parser)
    common.add_table_options(parser, "label")


def run(options: Namespace) -> None:
    import json

    from splicesite.formats.files.output import open_output
    from splicesite.training.evaluation import evaluate

    inputs = [options.data, options.genome, options.annotation, *common.model_files(options.model)]
    with open_output(options.output, inputs) as write:
        results = evaluate(
            *options.model,
            data=options.data,
            genome=options.genome,
            annotation=options.annotation,
            min_intron=options.min_intron,
            seed=options.seed,
            strict=options.strict,
            site=options.site,
            regions=options.region,
            table=common.table_options(options),
            progress=common.progress(options),
        )
        text = json.dumps(results, indent=2) if options.json else _text(results)
        write(f"{text}\n".encode())


def _text(results: dict[str, Any]) -> str:
    def cell(value: float, ends: list[float], sign: str = "") -> str:
        return f"{value:{sign}.4f} ({ends[0]:{sign}.4f} to {ends[1]:{sign}.4f})"

    data, models = results["data"], results["models"]
    header, rows = ["Metric (95% interval)"], [[title] for title in METRIC_TITLES.values()]
    for model in models:
        header.append(model["name"])
        if "minus_first" in model:
            header.append(f"{model['name']} − {models[0]['name']}")
        for row, name in zip(rows, METRIC_TITLES, strict=True):
            row.append(cell(model[name], model["intervals"][name]))
            if "minus_first" in model:
                row.append(cell(model["minus_first"][name]["value"], model["minus_first"][name]["interval"], "+"))
    title = f"{data['name']}: {data['true']:,} true {data['site']}s and {data['decoys']:,} decoys"
    return f"{title}\n{common.table(rows, header)}"
