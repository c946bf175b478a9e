import pytest

import splicesite
from tests.helpers import fasta, gtf, vcf
from tests.variants.coding_gene import coding_gene, write_gene
from tests.variants.toy_gene import EXONS, GENE


@pytest.fixture
def judge(put):
    def run(records, text=GENE, genes=(("c", "+", "G", EXONS),), **options):
        """`records` are tuples, or a whole VCF."""
        annotation = put("a.gtf", gtf(genes)) if genes else None
        files = {"genome": put("g.fa", fasta({"c": text})), "annotation": annotation}
        return list(
            splicesite.annotate(
                put("v.vcf", records if isinstance(records, str) else vcf(records)),
                *options.pop("models", ()),
                **files,
                **options,
            )
        )

    return run


@pytest.fixture(scope="session")
def gene(tmp_path_factory):
    found = coding_gene()
    found.files = write_gene(tmp_path_factory.mktemp("gene"), found)
    return found


@pytest.fixture
def predict(gene, put):
    def run(records, **options):
        return list(splicesite.predict(put("v.vcf", vcf(records)), **(gene.files | options)))

    return run
