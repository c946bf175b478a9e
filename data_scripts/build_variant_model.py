"""Rebuild the variant model, its page of the manual and the table of minor donors, after any new exon model."""

from argparse import ArgumentParser
from pathlib import Path

import splicesite
from data_scripts.variant_model import manual
from data_scripts.variant_model.assays import open_assays
from data_scripts.variant_model.model import (
    ASSAYS,
    fit_tables,
    fit_variant_model,
    read_training_genes,
    with_test_ratios,
)
from data_scripts.variant_model.tables import fit_minor_donors, read_genes
from splicesite.support.blas import one_blas_thread
from splicesite.variants import minor_introns
from splicesite.variants.prediction import model as variant_model
from splicesite.variants.prediction.model import shipped_variant_model


@one_blas_thread()
def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the data folder that CONTRIBUTING.md describes")
    parser.add_argument(
        "--keep-tables", action="store_true", help="reuse the shipped tables, which take minutes to fit"
    )
    options = parser.parse_args()
    data, weights = options.data, splicesite.load_model("human").chain

    minor = read_genes(data / "minor_introns/human.fa.gz", data / "minor_introns/human.gtf.gz")
    Path(minor_introns.SHIPPED_PATH).write_text(
        fit_minor_donors(minor.donors, read_training_genes(data).donors).to_json()
    )

    model = shipped_variant_model() if options.keep_tables else fit_tables(data, weights)
    with open_assays(data, ASSAYS, weights) as assays:
        model = fit_variant_model(data, assays, model)
    with open_assays(data, ["test"], weights) as test:
        model = with_test_ratios(model, test)
    Path(variant_model.SHIPPED_PATH).write_text(model.to_json())
    manual.PAGE.write_text(manual.page(model), "utf-8")
    print(f"{sum(map(len, model.submodels.values()))} coefficients in {len(model.submodels)} submodels")


if __name__ == "__main__":
    main()
