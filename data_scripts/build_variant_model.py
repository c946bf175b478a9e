"""Rebuild the shipped variant model and the table of minor donors. Rebuild the exon model first, if it has changed."""

from argparse import ArgumentParser
from pathlib import Path

import splicesite
from splicesite.support.blas import one_blas_thread
from splicesite.training.variant_model.model import fit_variant_model, with_test_ratios
from splicesite.training.variant_model.tables import fit_branch_points, fit_minor_donors, read_genes
from splicesite.training.variant_model.training import Training, read_gene_assays, read_training_genes
from splicesite.variants import minor_introns
from splicesite.variants.prediction import model as variant_model


@one_blas_thread()
def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the data folder that CONTRIBUTING.md describes")
    data = parser.parse_args().data

    genes = read_training_genes(data)
    minor = read_genes(data / "minor_introns/human.fa.gz", data / "minor_introns/human.gtf.gz")
    Path(minor_introns.SHIPPED_PATH).write_text(fit_minor_donors(minor.donors, genes.donors).to_json())

    branch_terms = fit_branch_points(data / "variants/branch_points.tsv.gz")
    weights = splicesite.load_model("human").chain
    training = Training.read(data, genes, weights, variant_model.fold_branch_terms(branch_terms))
    model = with_test_ratios(fit_variant_model(training, branch_terms), read_gene_assays(data, "test", weights))
    Path(variant_model.SHIPPED_PATH).write_text(model.to_json())
    print(f"{sum(map(len, model.parts.values()))} coefficients in {len(model.parts)} parts; cut-offs {model.cutoffs}")


if __name__ == "__main__":
    main()
