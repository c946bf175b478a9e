"""Rebuild the shipped exon model, human, from chromosome 19 and from chromosome 20 below 44 Mb."""

import gzip
import logging
import shutil
import tempfile
import time
from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path

import splicesite
from splicesite.site_model.shipped import shipped_path

TEST_REGION = "20:44000001-"
SOURCES = {
    "chr19-chr20.fa": ("chr19/19.fa.gz", "chr20/20.fa.gz"),
    "ensembl-gencode.gtf": ("chr19/ensembl.gtf.gz", "chr20/gencode.gtf.gz"),
}


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the data folder that CONTRIBUTING.md describes")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--out", type=Path, default=shipped_path("human"), help="the model's file")
    parser.add_argument("--run", type=Path, help="a folder for the whole run and its report")
    options = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    started = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        genome, annotation = (Path(folder, name) for name in SOURCES)
        for joined in (genome, annotation):
            with open(joined, "wb") as target:
                for part in SOURCES[joined.name]:
                    with gzip.open(options.data / part) as source:
                        shutil.copyfileobj(source, target)
        run = splicesite.train(
            genome=genome, annotation=annotation, exons=True, test_regions=[TEST_REGION], jobs=options.jobs
        )
    replace(run.model, name="human").save(options.out)
    print(f"human: {options.out.stat().st_size:,} bytes in {time.perf_counter() - started:.0f} s")
    if options.run:
        run.save(options.run)
        splicesite.write_report(options.run)


if __name__ == "__main__":
    main()
