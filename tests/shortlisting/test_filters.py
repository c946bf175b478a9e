"""What is listed: against bcftools and a plain loop, and then each filter's edges."""

import subprocess

import numpy as np
import pytest
from openpyxl import Workbook

import splicesite
from splicesite import InputError, UsageError
from splicesite.formats.files.text import open_source
from splicesite.formats.vcf import reader
from splicesite.shortlisting import filters
from splicesite.shortlisting.annotations import VcfAnnotations, is_pathogenic
from tests.helpers import rows_of, vcf
from tests.shortlisting.conftest import HEADER

SAMPLES = ["a", "b", "c", "d"]
GENOTYPES = ["0/0", "0|0", "./.", ".", "0/N", "N|0", "N/N", "N", "./N", "N/1", "0/0/N"]


def random_calls(genes, seed, in_csq):
    """The records, and by allele what was written of it."""
    random, records, truth = np.random.default_rng(seed), [], {}
    places = {int(random.choice(genes.donors) + random.normal(0, 25)) for _ in range(150)}
    for pos in sorted(places | {10, 20, 30}):
        ref = genes.text[pos - 1 : pos + random.integers(2)]
        others = {ref[0], ref + "A", ref + "AA", ref[0] + "T", "C" + ref[1:], "T" + ref[1:]} - {ref}
        alts = random.permutation(sorted(others))[: random.integers(1, 4)].tolist()
        frequencies = random.choice([".", "0", "1e-05", "0.01", "0.011", "0.4"], len(alts)).tolist()
        scores = random.choice(["0.00", "0.19", "0.20", "0.9"], len(alts)).tolist()
        passed = random.choice(["PASS", "PASS", ".", "low"])
        numbers = random.integers(1, len(alts) + 1, len(SAMPLES))
        genotypes = [random.choice(GENOTYPES).replace("N", str(number)) for number in numbers]
        is_cut = any(len(alt) != len(ref) for alt in alts) and all(alt[0] == ref[0] for alt in alts)
        csq, spliceai = [], []
        for number, (alt, frequency, score) in enumerate(zip(alts, frequencies, scores, strict=True), 1):
            csq.append(f"{alt[is_cut:] or '-'}|LOW|PLUS|{frequency.strip('.')}|{score}|PLUS")
            spliceai.append(f"{alt}|PLUS|0.00|{score}|0.00|.")
            carriers = [name for name, text in zip(SAMPLES, genotypes, strict=True) if str(number) in text]
            truth[pos, ref, alt] = passed, None if frequency == "." else float(frequency), float(score), carriers
        info = f"CSQ={','.join(csq)}" if in_csq else f"gnomAD_AF={','.join(frequencies)};SpliceAI={','.join(spliceai)}"
        records.append(f"1 {pos} {ref} {','.join(alts)} {passed} AF={','.join(['0.5'] * len(alts))};{info} GT")
        records[-1] += " " + " ".join(genotypes)
    return records, truth


@pytest.mark.parametrize(("seed", "in_csq", "jobs"), [(0, False, 1), (1, True, 1), (2, True, 2)])
def test_the_list_is_that_of_a_plain_loop_over_every_prediction(genes, calls, monkeypatch, seed, in_csq, jobs):
    records, truth = random_calls(genes, seed, in_csq)
    path, expected = calls(records, SAMPLES), set()
    for row in splicesite.predict(path, **genes.files):
        passed, frequency, score, carriers = truth[row.pos, row.ref, row.alt]
        if passed != "low" and (frequency or 0) <= 0.01 and (row.call in ("likely", "uncertain") or score >= 0.2):
            expected |= {(name, row.pos, row.alt, row.probability, row.hgvs_c, frequency, score) for name in carriers}
    monkeypatch.setattr("splicesite.formats.files.text.CHUNK_SIZE", 2000)
    monkeypatch.setattr(reader, "_BATCH_BYTES", 1000)
    monkeypatch.setattr(filters, "_RECORDS_AT_ONCE", 15)
    rows = list(splicesite.shortlist(path, **genes.files, jobs=jobs))
    found = [(row.sample, row.pos, row.alt, row.probability, row.hgvs_c, row.frequency, row.spliceai) for row in rows]
    assert len(found) == len(expected) > 50 and set(found) == expected
    assert rows == sorted(rows, key=lambda row: (row.sample, row.probability is None, -(row.probability or 0)))
    assert [row.rank for row in rows] == [
        [*(other.sample for other in rows[: n + 1])].count(row.sample) for n, row in enumerate(rows)
    ]


def test_the_filters_keep_what_bcftools_keeps(genes, calls, tool):
    path = calls(random_calls(genes, 3, in_csq=False)[0], SAMPLES)
    listed, counts = splicesite.shortlist(path, **genes.files, samples="b", max_frequency=0.005), []
    rows, text = list(listed), path.read_bytes().replace(b"0/0/", b"0/")  # norm can't split three copies
    for step in ("norm -m-", "view -f PASS,.", "view -e gnomAD_AF>0.005", "view -s b -c 1"):
        text = subprocess.check_output([tool("bcftools"), *step.split()], input=text)
        kept = [line.split("\t") for line in text.decode().splitlines() if line[0] != "#"]
        counts.append(len(kept))
    assert counts == [listed.counts[step] for step in ("alleles", "passed", "rare", "carried")]
    frequencies = {(int(line[1]), line[4]): line[7].split(";")[1].removeprefix("gnomAD_AF=") for line in kept}
    assert len(rows) > 10
    assert [frequencies[row.pos, row.alt] for row in rows] == [
        f"{row.frequency:g}" if row.frequency is not None else "." for row in rows
    ]


@pytest.mark.parametrize("seed", range(3))
def test_the_quick_test_calls_common_only_what_the_full_reading_does(calls, seed):
    random = np.random.default_rng(seed)
    pieces = ["gnomAD_AF=N", "gnomAD_AF=N", "xgnomAD_AF=N", "X=gnomAD_AF=N", "gnomAD_AF=N,N", "DB", "CSQ=T|||N"]
    pieces += ["CSQ=A|||N,T|||N", "CSQ=T|x,A|N|N|N", "CSQ=T|||N&N|1", "CSQ=-|||N"]
    records = []
    for pos in range(1, 400):
        info = ";".join(random.choice(pieces, random.integers(1, 4)))
        while "N" in info:
            info = info.replace("N", random.choice(["0.5", "1", "2e-1", "0.01", "1e-05", ".", "", "-1"]), 1)
        records.append(f"1 {pos} {random.choice(['C', 'C', 'TC'])} {random.choice(['T', 'T', 'A,T'])} . {info}")
    with open_source(calls(records, ())) as source:
        read = reader.VcfReader(source)
        (batch,), annotations = read.batches(), VcfAnnotations(read, [], has_samples=False)
    is_common = annotations.are_surely_common(batch, 0.01)
    assert is_common.sum() > 30 and (annotations.frequencies(batch)[is_common] > 0.01).all()


def test_frequencies_that_cover_few_alleles_get_a_warning(genes, listed, caplog):
    records = [
        f"1 {pos} {genes.text[pos - 1]} <*> PASS gnomAD_AF={'0' if pos < 50 else '.'} GT 1 0 0" for pos in range(1, 101)
    ]
    assert listed(records) == [] and "51 of the 100 alleles that were kept have no frequency" in caplog.text


@pytest.mark.parametrize("info", ["gnomAD_AF=.,0.001", "CSQ=T|||0.001", "gnomAD_AF=.,."])
def test_a_frequency_outside_the_panel_shows_that_the_vcf_has_them(genes, listed, caplog, info):
    records = [f"1 {genes.donors[1]} G A PASS . GT 0/1 0/0 0/0", f"chrX {genes.x_donor} C A,T PASS {info} GT 1 0/0 0"]
    assert len(listed(records, genes="PLUS")) == 1
    assert ("No population frequencies" in caplog.text) == ("0.001" not in info)


def test_alleles_with_no_verdict_come_last_with_their_reason(genes, listed):
    deep = genes.donors[0] + 40
    base = genes.text[deep - 1]
    records = [
        f"1 {deep} {base} <INS>,*,<NON_REF> PASS . GT 1/2 0/3 0/0",
        f"1 {genes.donors[1]} T A PASS . GT 0/1 0/0 0/0",
        f"1 {genes.donors[2]} G A low . GT 0/1 0/0 0/0",
        f"1 5 {genes.text[4]} <DEL>,<DEL> PASS SVLEN=3,{genes.donors[0] + 20} GT 0/1 0/0 0/0",
    ]
    rows = listed(records[:3], keep_filtered=True)
    assert [(row.status, row.reason, row.filter) for row in rows] == [
        ("ok", "call", "low"),
        ("symbolic_allele", "no_verdict", "PASS"),
        ("ref_mismatch", "no_verdict", "PASS"),
    ]
    assert listed(records[:1], samples="mum") == []
    # Only the second of these deletions reaches the gene.
    assert listed(records[3:], genes="PLUS") == []
    assert [row.gene for row in listed([records[3].replace("0/1", "0/2")], genes="PLUS")] == ["PLUS"]


def test_a_score_under_an_old_symbol_or_outside_our_genes_is_not_lost(genes, listed):
    deep = genes.donors[0] + 45
    ref, alt = genes.text[deep - 1], "C" if genes.text[deep - 1] == "A" else "A"
    old, both = f"SpliceAI={alt}|C1orf1|0|0|0.5|0", f"SpliceAI={alt}|OTHER|0|0|0.5|0,{alt}|PLUS|0|0|0|0"
    (row,) = listed([f"1 {deep} {ref} {alt} PASS {old} GT 0/1 0/0 0/0"], genes="PLUS")
    assert (row.gene, row.spliceai, row.note) == ("PLUS", 0.5, "SpliceAI's score is for C1orf1.")
    (row,) = listed([f"1 {deep} {ref} {alt} PASS {both} GT 0/1 0/0 0/0"])
    assert (row.gene, row.status, row.probability, row.reason) == ("OTHER", "no_gene", None, "spliceai")
    assert row.note == "The gene and the score are SpliceAI's. The annotation puts the allele in PLUS."


@pytest.mark.parametrize("is_indexed", [False, True])
def test_a_known_pathogenic_allele_is_never_too_common_however_it_is_spelt(genes, listed, put, tool, is_indexed):
    first, second, third = genes.donors[:3]
    # The intron starts GTAAGT, and these are the same loss of an A.
    known = [("chr1", first + 1, "TA", "T", "CLNSIG=Likely_pathogenic"), ("chr1", second, "G", "A", "CLNSIG=Benign")]
    known += [("chr1", third, "G", "C", "CLNSIG=Pathogenic")]
    records = [f"1 {first + 2} AAG AG", f"1 {second} G A", f"1 {third} G A"]
    records = [f"{record} PASS gnomAD_AF=0.2;SpliceAI=AG|PLUS|1|0|0|0 GT 0/1 0/0 0/0" for record in records]
    path = put("known.vcf", vcf(known))
    if is_indexed:
        subprocess.run([tool("bgzip"), path], check=True)
        subprocess.run([tool("tabix"), path := f"{path}.gz"], check=True)
    assert [(row.alt, row.known) for row in listed(records, known=path)] == [("AG", "Likely pathogenic")]
    assert listed([records[0].replace("AAG AG", "AAG A")], known=path) == []
    classes = ["Pathogenic/Likely pathogenic", "Conflicting classifications of pathogenicity", "non-pathogenic", None]
    assert list(map(is_pathogenic, classes)) == [True, False, False, False]


def test_which_frequency_counts(genes, listed):
    def frequency(info, **options):
        record = f"1 {genes.donors[1]} G A,C PASS {info} GT 0/2 0/0 0/0"
        return listed([record], max_frequency=1, **options)[0].frequency

    info = "AF=0.5,0.25;gnomAD_AF=0.9,0.001;CSQ=A|||0.8,C|||0.002&0.003"
    assert frequency(info) == 0.003 and frequency(info, frequency_fields="gnomAD_AF") == 0.001
    assert frequency(info, frequency_fields=["INFO/AF", "gnomADe_AF"]) == 0.25
    assert frequency("gnomAD_AF=0.9") is None  # whose it is can't be told
    with pytest.raises(UsageError, match="write INFO/AF"):
        frequency(info, frequency_fields="AF")
    with pytest.raises(InputError, match=r"no INFO key or CSQ field 'gnomad'.*: AF, gnomAD_AF, gnomADe_AF$"):
        frequency(info, frequency_fields="gnomad")
    for wrong in ("gnomAD_AF=0.1,12", "gnomAD_AF=0.1,rare", "SpliceAI=C|PLUS|high|0|0|0"):
        with pytest.raises(InputError, match=r"calls\.vcf, line 11: .* from 0 to 1"):
            frequency(wrong)


@pytest.mark.parametrize("header", [HEADER, "##fileformat=VCFv4.2\n"])
def test_a_vcf_with_no_frequencies_or_samples_is_one_case_and_says_so(genes, calls, command, header):
    done = command(calls([f"1 {genes.donors[1]} G A PASS AF=0.5"], (), header), "--quiet")
    (row,) = rows_of(done.out)
    assert [row[name] for name in ("sample", "call", "zygosity", "frequency")] == ["NA", "likely", "NA", "NA"]
    assert "No population frequencies were found" in done.err and "--frequency-field" in done.err


@pytest.fixture
def in_both_genes(genes, calls):
    return calls([f"1 {genes.donors[1]} G A PASS . GT 0/1 0/0 0/0", f"chrX {genes.x_donor} C T PASS . GT 1 0/0 0"])


@pytest.mark.parametrize(
    "panel",
    [
        "# My genes, PLUS not among them\nminus\nABSENT\n",
        "ABSENT, MINUS; MINUS\r\n",
        "1. MINUS\nGenes:\n2. ABSENT\n",
        "#chrom\tstart\tend\tgene\nchrX\t0\t5000\tPLUS\nABSENT\t0\t9\tPLUS\n",
        "Entity Name\tEntity type\tGene Symbol\tSources(; separated)\nMINUS\tgene\tMINUS\tPLUS;x\nABSENT\tregion\t\t\n",
        'My panel\n\nNote;HGNC symbol\n"PLUS; no";MINUS\nx;ABSENT\n',
        "track name=x\nX\t100\t5000\tPLUS\n1 0 10\nABSENT\t1\t2\n",
        [["Gene", "Why"], ["MINUS", "PLUS"], ["ABSENT"]],
    ],
)
def test_a_panel_as_people_write_it(command, in_both_genes, put, panel):
    path = put("panel", panel if isinstance(panel, str) else "")
    if not isinstance(panel, str):
        book = Workbook()
        for row in panel:
            book.active.append(row)
        book.save(path)
    done = command(in_both_genes, "--genes", path)
    assert [row["gene"] for row in rows_of(done.out)] == ["MINUS"]
    assert "not searched: ABSENT." in done.err


def test_a_region_holds_the_bases_that_bed_says(genes, listed, put):
    donor = genes.donors[1]
    beds = [put(f"{start}.bed", f"1\t{start}\t{start + 1}\n") for start in (donor - 2, donor - 1, donor)]
    assert [len(listed([f"1 {donor} G A PASS . GT 0/1 0/0 0/0"], genes=bed)) for bed in beds] == [0, 1, 0]


@pytest.mark.parametrize(
    ("panel", "message"),
    [("ABSENT", "nothing in the panel"), ("panel.txt", "no such file"), ("a.bed", "a.bed, line 2"), ("v", "is a VCF")],
)
def test_a_panel_that_cannot_be_used(command, in_both_genes, put, monkeypatch, panel, message):
    monkeypatch.chdir(put("a.bed", "1\t5\t9\n1\t9\n").parent)
    put("v", vcf([]))
    done = command(in_both_genes, "--genes", panel)
    assert (done.code, done.out) == (1, "") and message in done.err


def test_calls_on_another_genome_are_an_error_and_not_an_empty_list(command, calls):
    done = command(calls(["scaffold 5 G A PASS gnomAD_AF=0.5 GT 0/1 0/0 0/0"]), "--genes", "PLUS")
    assert (done.code, done.out) == (1, "") and "no contig matches the genome" in done.err
