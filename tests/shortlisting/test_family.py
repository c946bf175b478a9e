"""Zygosity, inheritance and second alleles."""

from itertools import combinations_with_replacement, product

import pytest

from splicesite import InputError, shortlist
from splicesite.shortlisting import family
from tests.helpers import vcf
from tests.shortlisting.conftest import PED


def test_inheritance_is_that_found_by_trying_every_transmission(genes, listed):
    genotypes = list(combinations_with_replacement("012", 2))
    trios = [trio for trio in product(genotypes, repeat=3) if "1" in trio[0]]
    columns = " ".join("/".join(genotype) for trio in trios for genotype in trio)
    samples = [f"{role}{number}" for number in range(len(trios)) for role in ("kid", "mum", "dad")]
    ped = "".join(f"f kid{number} dad{number} mum{number} 2 2\n" for number in range(len(trios)))
    rows = [row for row in listed([f"1 {genes.donors[1]} G A,C PASS . GT {columns}"], samples, ped) if row.alt == "A"]
    names = {(True, False): "maternal", (False, True): "paternal", (True, True): "both"}
    for (kid, mum, dad), row in zip(trios, rows, strict=True):
        assert row.zygosity == ("hom" if kid == ("1", "1") else "het")
        ways = {names[egg == "1", sperm == "1"] for egg, sperm in product(mum, dad) if sorted(egg + sperm) == [*kid]}
        if ways:
            assert row.inheritance == (ways.pop() if len(ways) == 1 else "either"), (kid, mum, dad)
        assert (row.inheritance == "de_novo") == ("1" not in mum + dad)


@pytest.mark.parametrize(
    ("sex", "genotypes", "expected"),
    [
        (1, "1/1 0/1 ./.", ("hemi", "maternal", None)),
        (1, "1 0/0 1", ("hemi", "de_novo", None)),
        (1, "./1 ./1 0", ("hemi", "maternal", None)),
        (1, "0/1 0/. 0", ("het", None, "The call is heterozygous where one copy is expected.")),
        (0, "1 0/1 1", ("hemi", "maternal", None)),
        (2, "0|1 0/1 1", ("het", "paternal", None)),
        (2, "1/1 0/1 0", ("hom", "maternal", "The call is homozygous, but only one parent has the allele.")),
        (2, "0/1 0/1 .", ("het", None, None)),
    ],
)
def test_on_x(genes, listed, sex, genotypes, expected):
    (row,) = listed([f"chrX {genes.x_donor} C T PASS . GT {genotypes}"], ped=f"f kid dad mum {sex} 2")
    assert (row.zygosity, row.inheritance, row.note) == expected and row.genotype == genotypes.split()[0]


def test_a_male_has_two_copies_of_the_pseudoautosomal_regions(genes, listed, monkeypatch):
    monkeypatch.setitem(family._PSEUDOAUTOSOMAL, "", [(1, genes.x_donor)])
    (row,) = listed([f"chrX {genes.x_donor} C T PASS . GT 1/1 0/1 0/1"])
    assert (row.zygosity, row.inheritance) == ("hom", "both")


@pytest.mark.parametrize(("contig", "expected"), [("chrY", "paternal"), ("chrM", "maternal")])
def test_y_comes_from_the_father_and_mitochondria_from_the_mother(genes, listed, put, contig, expected):
    aliased = {key: put(path.name, path.read_text().replace("chrX", contig)) for key, path in genes.files.items()}
    (row,) = listed([f"{contig} {genes.x_donor} C T PASS . GT 1 1 1"], **aliased)
    assert (row.zygosity, row.inheritance) == ("hemi", expected)


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        ("GT 0/1 0/1 0/0", "GT 0/1 0/0 0/1", "trans"),
        ("GT 0|1 0/1 0/0", "GT 1|0 0/1 0/0", "cis"),
        ("GT 0/1 0/1 0/0", "GT 0/1 0/0 0/0", "unphased"),
        ("GT 0/1 0/1 0/1", "GT 0/1 0/1 0/0", "unphased"),
        ("GT 0/1 . .", "GT 1/1 . .", "trans"),
        ("GT 0|1 . .", "GT 1|0 . .", "trans"),
        ("GT:PS 0|1:5 . .", "GT:DP:PS 0|1:30:5 . .", "cis"),
        ("GT:PS 0|1:5 . .", "GT:PS 1|0:9 . .", "unphased"),
        ("GT:PS 0|1:5 . .", "GT:PS 0/1:5 . .", "unphased"),
        ("GT:PGT:PID 0/1:0|1:5_G_A . .", "GT:PGT:PID 0/1:1|0:5_G_A . .", "trans"),
        ("GT:PGT:PID 0|1:0|1:5_G_A . .", "GT:PGT:PID 0|1:0|1:9_G_A . .", "unphased"),
        ("GT:PID:PS 0|1:5_G_A:. . .", "GT:PID 1|0:9_G_A . .", "unphased"),
        ("GT:PGT:PID 0|1:0|1:5_G_A . .", "GT 0|1 . .", "unphased"),
        ("GT:PGT:PID 0|1:0|1:5_G_A . .", "GT:PGT:PID 0/1:0|1:5_G_A . .", "cis"),
        ("GT:PID:PS 0|1:5_G_A:5 . .", "GT:PID:PS 1|0:9_G_A:5 . .", "trans"),
        ("GT:PGT:PID 0/1:0|1:. . .", "GT:PGT:PID 0/1:0|1:. . .", "unphased"),
    ],
)
def test_phase(genes, listed, one, other, expected):
    rows = listed([f"1 {genes.donors[0]} G A PASS . {one}", f"1 {genes.donors[1]} G A PASS . {other}"])
    assert [row.second_allele for row in rows] == [f"{row.hgvs_c} ({expected}, shortlisted)" for row in rows[::-1]]


def test_two_alts_at_one_base_are_in_trans_even_if_their_record_was_split(genes, listed):
    start = f"1 {genes.donors[1]} G"
    for records in (
        [f"{start} A,C PASS . GT 1/2 . ."],
        [f"{start} A PASS . GT 1/0 . .", f"{start} C PASS . GT 0/1 . ."],
    ):
        assert [row.second_allele.split()[1] for row in listed(records)] == ["(trans,"] * 2


@pytest.mark.parametrize(
    "header",
    [
        "# Family ID Individual ID Paternal ID Maternal ID Sex Affected status",
        "#FID\tIID\tPAT\tMAT\tSEX\tPHENO\tPhenotype",
        "# The mother and the father are cousins",
    ],
)
def test_a_header_in_the_usual_order_or_a_comment_is_passed_over(genes, listed, header):
    (row,) = listed([f"1 {genes.donors[1]} G A PASS . GT 0/1 0/1 0/0"], ped=f"{header}\n{PED}")
    assert row.inheritance == "maternal"


@pytest.mark.parametrize(
    ("one", "other", "is_second"), [("0/1", "0/1", False), ("1/1", "1/1", False), ("0|1", "1|0", True)]
)
def test_an_allele_that_is_spelt_twice_is_not_its_own_second_allele(genes, listed, one, other, is_second):
    donor = genes.donors[0]  # the intron starts GTAAGT
    spellings = [f"1 {donor} GTAAG GAG PASS . GT {one} . .", f"1 {donor} GTA G PASS . GT {other} . ."]
    rows = listed([*spellings, f"1 {genes.donors[1]} G A PASS . GT 0/1 . ."])
    assert [row.hgvs_c in row.second_allele for row in rows if row.pos == donor] == [is_second] * 2
    assert [row.second_allele.count("del") for row in rows if row.pos != donor] == [1]


def test_a_second_allele_may_lie_outside_the_panels_regions(genes, calls, put):
    first, second, third = genes.donors[:3]
    records = [f"1 {first} G A PASS gnomAD_AF=0.2 GT 0/1 0/1 0/0", f"1 {second} G A PASS . GT 0/1 0/0 0/1"]
    records += [f"1 {third} G A PASS gnomAD_AF=0.2 GT 0/1 0/1 0/0", f"chrX {genes.x_donor} C T PASS . GT 1 0/1 0"]
    found = shortlist(
        calls(records),
        ped=put("family.ped", PED),
        genes=put("panel.bed", f"1\t{second - 1}\t{second}\n"),
        known=put("known.vcf", vcf([("1", first, "G", "A", "CLNSIG=Pathogenic")])),
        **genes.files,
    )
    (row,) = found
    assert row.pos == second
    assert row.second_allele.partition(" ")[2] == "(trans, Pathogenic, would be shortlisted, outside the panel)"
    assert [found.counts[step] for step in ("in_panel", "rare", "carried", "in_gene", "listed")] == [1] * 5


def test_what_counts_as_a_second_allele(genes, listed, put):
    start = genes.exons[-1][0] + 100
    places = [(pos, genes.text[pos - 1], "C" if genes.text[pos - 1] == "A" else "A") for pos in range(start, start + 6)]
    facts = ["MODERATE|PLUS|0 0/1", "LOW|PLUS|0 0/1", "HIGH|PLUS|0.3 0/1", "HIGH|PLUS|0 0/0", "LOW|PLUS|0.3 0/1"]
    facts += ["HIGH|OTHER|0,{alt}|LOW|PLUS|0 0/1"]
    records = [f"1 {genes.donors[1]} G A PASS . GT 0/1 0/0 0/1", f"chrX {genes.x_donor} C T PASS . GT 1 0/1 0"]
    for (pos, ref, alt), fact in zip(places, facts, strict=True):
        csq, genotype = fact.format(alt=alt).split()
        records.append(f"1 {pos} {ref} {alt} PASS CSQ={alt}|{csq} GT {genotype} 0/1 0/0")
    rows = listed(records, known=put("known.vcf", vcf([("1", *places[4], "CLNSIG=Pathogenic")])))
    names = [f"c.{430 + number}{ref}>{alt}" for number, (_, ref, alt) in enumerate(places)]
    assert {row.gene: row.second_allele for row in rows} == {
        "PLUS": f"{names[4]} (trans, Pathogenic); {names[0]} (trans, MODERATE impact)",
        "MINUS": None,
    }


def test_a_long_list_of_second_alleles_is_cut_and_says_so(genes, listed, monkeypatch):
    monkeypatch.setattr("splicesite.shortlisting.rows._MOST_SECOND_ALLELES", 1)
    first, second, *_ = listed([f"1 {pos} G A PASS . GT 0/1 . ." for pos in genes.donors])
    assert first.second_allele == f"{second.hgvs_c} (unphased, shortlisted); and more, of 3 in all"


def test_whose_alleles_are_listed(genes, listed, caplog):
    def samples(**options):
        return [row.sample for row in listed([f"1 {genes.donors[1]} G A PASS . GT 0/1 0/1 0/1"], **options)]

    assert samples() == ["kid"] and samples(samples=["dad", "kid"]) == ["dad", "kid"]
    assert samples(ped=None) == samples(ped=PED.replace("1 2", "1 0")) == ["kid", "mum", "dad"]
    assert samples(ped="Family\tID\tFather\tMother\tSex\tStatus\nf\tkid\tpapa\tmum\tM\taffected\tx\n") == ["kid"]
    assert "parents are not in the VCF: 'papa'" in caplog.text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"samples": "Kid"}, "no sample 'Kid'; it has 'kid', 'mum', 'dad'"),
        ({"ped": "f x 0 0 1 2"}, "none of its people is a sample: it has 'x', and .* has 'kid', 'mum', 'dad'"),
        ({"ped": PED.replace("kid", "x")}, "no affected person is a sample: they are 'x'"),
        ({"ped": "f mum 0 0 2 2", "samples": "kid"}, "the sample 'kid' is not in it; it has 'mum'"),
        ({"ped": PED.replace("dad mum", "mum dad")}, "the father of 'kid' is female"),
        ({"ped": "#family id mother father sex affected\nf kid mum dad 1 2"}, "line 1: the header's columns are not"),
        ({"ped": "FID,IID,MAT,PAT,SEX,PHENO\nf,kid,mum,dad,1,2"}, "line 1: the header's columns are not"),
        ({"ped": "# Family ID Sample ID Maternal ID Paternal ID Sex Status\n" + PED}, "header's columns are not"),
        ({"ped": "family id father mother status sex\nf kid dad mum 2 1"}, "header's columns are not"),
        ({"ped": "family id father mother sex twin affected\nf kid dad mum 1 1 2"}, "header's columns are not"),
        ({"ped": "f kid dad dad 1 2"}, "'dad' is both a father and a mother"),
        ({"ped": "f kid dad mum 1 2\nf sib mum dad 1 1"}, "'mum' is both a father and a mother"),
        ({"ped": "f kid kid mum 1 2"}, "'kid' is their own father"),
        ({"ped": PED + "f kid 0 0 1 2"}, "line 4: 'kid' is listed twice"),
        ({"ped": "f kid dad mum 1"}, "line 1: it needs 6 columns"),
        (
            {"ped": "f kid dad mum 1 yes"},
            "line 1: sex and affected status must each be 1, 2 or 0, and are '1' and 'yes'",
        ),
        ({"ped": "f,kid,dad,mum,boy,2"}, "are 'boy' and '2'"),
        ({"names": ["kid", "kid", "mum"]}, "two samples have one name"),
    ],
)
def test_a_family_that_does_not_fit(listed, options, message):
    with pytest.raises(InputError, match=message):
        listed([], **options)


@pytest.mark.parametrize("columns", ["0/2 0/0 0/0", "A/G 0/0 0/0", "0/1 0/x 0/0", "0/1 0/0", "0/1 0/0 0/0 0/0"])
def test_genotypes_that_do_not_fit_their_record(genes, listed, columns):
    with pytest.raises(InputError, match=r"calls\.vcf, line 11: "):
        listed([f"1 {genes.donors[0]} G A PASS . GT {columns}", f"1 {genes.donors[1]} G A PASS . GT 0/1 0/0 0/0"])


def test_a_record_with_no_genotypes_is_not_hidden(genes, listed):
    (row,) = listed([f"1 {genes.donors[1]} G A PASS . DP 9 9 9"])
    assert (row.sample, row.zygosity, row.note) == ("kid", None, "The record has no genotypes.")
