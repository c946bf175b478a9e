"""Rebuild the shipped models, and print the time that each took."""

import logging
import time
from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path

import splicesite
from splicesite.site_model.shipped import SITE_MODELS

TEST_REGION = "20:44000001-"


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--memset", default="memset", help="MEMset's archive (default: the cache, or a download)")
    parser.add_argument("--genome", required=True, help="GRCh37 chromosome 20")
    parser.add_argument("--annotation", required=True, help="its GENCODE exons")
    parser.add_argument("--model", nargs="+", choices=SITE_MODELS, default=SITE_MODELS)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--out", type=Path, default=Path(__file__).parents[1] / "splicesite/site_model/shipped")
    options = parser.parse_args()
    logging.basicConfig(level=logging.WARNING)
    chr20 = {"genome": options.genome, "annotation": options.annotation, "test_regions": [TEST_REGION], "wide": True}
    for name in options.model:
        started = time.perf_counter()
        source = chr20 if name.endswith("-wide") else {"data": options.memset}
        run = splicesite.train(**source, site=name.removesuffix("-wide"), protocol="full", jobs=options.jobs)
        replace(run.model, name=name).save(options.out / f"{name}.json")
        print(f"{name}: {len(run.model.terms)} terms in {time.perf_counter() - started:.0f} s")


if __name__ == "__main__":
    main()
