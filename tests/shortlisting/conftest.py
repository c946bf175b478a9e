from types import SimpleNamespace

import pytest

import splicesite
from tests.variants.coding_gene import coding_gene, write_gene

HEADER = """##fileformat=VCFv4.2
##contig=<ID=1>
##contig=<ID=chrX>
##FILTER=<ID=low,Description="Low">
##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">
##INFO=<ID=AF,Number=A,Type=Float,Description="In this cohort">
##INFO=<ID=gnomAD_AF,Number=A,Type=Float,Description="In the population">
##INFO=<ID=SpliceAI,Number=.,Type=String,Description="Format: ALLELE|SYMBOL|DS_AG|DS_AL|DS_DG|DS_DL">
##INFO=<ID=CSQ,Number=.,Type=String,Description="From Ensembl VEP. Format: Allele|IMPACT|SYMBOL|gnomADe_AF|\
SpliceAI_pred_DS_DL|SpliceAI_pred_SYMBOL">
"""
PED = "f kid dad mum 1 2\nf dad 0 0 1 1\nf mum 0 0 2 1\n"


@pytest.fixture(scope="session")
def genes(tmp_path_factory):
    """PLUS on contig 1, and its mirror image MINUS on chrX. `donors` are the positions of PLUS's first intronic Gs."""
    gene = coding_gene()
    files = write_gene(tmp_path_factory.mktemp("genes"), gene)
    for path in files.values():
        text = path.read_text().replace(">plus", ">1").replace(">minus", ">chrX")
        path.write_text(text.replace("plus\t", "1\t").replace("minus\t", "chrX\t"))
    donors = [end + 1 for _, end in gene.exons[:-1]]
    return SimpleNamespace(**vars(gene), files=files, donors=donors, x_donor=len(gene.text) + 1 - donors[1])


@pytest.fixture
def calls(put):
    def write(records, samples=("kid", "mum", "dad"), header=HEADER):
        """A record is CHROM, POS, REF, ALT, FILTER, INFO, FORMAT and the samples' columns, with spaces between."""
        columns = ["#CHROM POS ID REF ALT QUAL FILTER INFO", *(["FORMAT", *samples] if samples else [])]
        lines = [" ".join(columns).split()]
        lines += [[chrom, pos, ".", ref, alt, ".", *rest] for chrom, pos, ref, alt, *rest in map(str.split, records)]
        return put("calls.vcf", header + "".join("\t".join(line) + "\n" for line in lines))

    return write


@pytest.fixture
def listed(genes, calls, put):
    def run(records, names=("kid", "mum", "dad"), ped=PED, **options):
        family = {"ped": put("family.ped", ped)} if ped else {}
        return list(splicesite.shortlist(calls(records, names), **(genes.files | family | options)))

    return run


@pytest.fixture
def command(cli, genes):
    return lambda *words: cli("shortlist", *words, *(f"--{key}={path}" for key, path in genes.files.items()))
