import io
import subprocess

import pytest

from splicesite import InputError
from splicesite.formats.annotation.reading import read_annotation
from splicesite.formats.files.text import Source

BED = "c 10 150 t 0 - 20 130 0 2 40,50, 0,90,"
GENE_PRED = "t c - 10 150 20 130 2 10,100, 50,150,"
EXTENDED = " 0 G cmpl incmpl 1,1,"


def read(text):
    return list(read_annotation(Source(io.BytesIO(text.encode()), "a")))


@pytest.mark.parametrize("separator", ["\t", " "])
@pytest.mark.parametrize(
    ("text", "gene", "phase"),
    [
        (BED, "t", 0),
        ("track name=x\nbrowser hide all\n" + BED.replace("50,", "50"), "t", 0),
        (BED + " other cmpl incmpl 1,1, none id G type", "G", 2),
        (GENE_PRED, "t", 0),
        (GENE_PRED + EXTENDED, "G", 2),
        ("#bin name chrom\n585 " + GENE_PRED + EXTENDED, "G", 2),
        ("bin name chrom strand txStart\n585 " + GENE_PRED, "t", 0),
        ("G " + GENE_PRED, "G", 0),
        (GENE_PRED + " P12345 uc001aaa.3", "t", 0),
    ],
    ids=["BED", "track", "bigGenePred", "genePred", "extended", "refGene", "header", "refFlat", "knownGene"],
)
def test_layouts(caplog, separator, text, gene, phase):
    (found,) = read(text.replace(" ", separator))
    assert found[:8] == ("c", "-", gene, gene, [(10, 50), (100, 150)], "t", (20, 130), phase) and not caplog.text


@pytest.mark.parametrize(
    ("good", "bad", "message"),
    [
        (BED, "c 10 150 t 0 -", "BED needs 12 columns"),
        (BED, BED.replace(" 2 ", " 3 "), "should have 3 exons"),
        (BED, BED.replace("0,90", "10,100"), "run from 20 to 160"),
        (BED, BED.replace("40,50", "95,50"), "overlap"),
        (BED, BED.replace("-", "?"), "the strand is"),
        (GENE_PRED, GENE_PRED.replace("50,150", "50,x"), "'x' is not a whole number"),
    ],
)
def test_a_bad_row_is_counted_or_if_alone_refused(caplog, good, bad, message):
    assert len(read(f"{bad}\n{good}\n")) == 1
    assert "passed over 1 row that cannot be read (line 1" in caplog.text and message in caplog.text
    with pytest.raises(InputError, match=f"a, line 1: .*{message}"):
        read(bad)


def test_the_bed_of_gffread_equals_its_source(shared, tool):
    path = shared / "annotations/chr16_210kb.gtf"
    bed = subprocess.run([tool("gffread"), path, "--bed"], capture_output=True, text=True, check=True).stdout
    from_bed, from_gtf = (
        {transcript.id: (transcript.strand, transcript.exons) for transcript in read(text)}
        for text in (bed, path.read_text())
    )
    assert len(from_bed) > 5 and from_bed == from_gtf
