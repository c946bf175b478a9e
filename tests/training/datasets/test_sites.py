import io
import re
import tarfile
from importlib.resources import files

import numpy as np
import pytest

from splicesite import InputError, TableOptions
from splicesite.features.alphabet import decode
from splicesite.features.window import STANDARD_WINDOWS
from splicesite.formats.files.text import Source
from splicesite.reference.reference import open_reference
from splicesite.support.progress import silent
from splicesite.training.datasets import annotated
from splicesite.training.datasets.example import read_example
from splicesite.training.datasets.labelled import read_sites
from splicesite.training.datasets.sites import paper_split, thinning_weights
from splicesite.training.datasets.sources import load_dataset
from tests.helpers import reverse_complement
from tests.naive import window_at

DONOR = STANDARD_WINDOWS["donor"]


def labelled(text, strict=False):
    return read_sites(Source(io.BytesIO(text.encode()), "f"), DONOR, TableOptions(), strict)


@pytest.mark.parametrize(
    "text",
    [
        "sequence,label\nCAGGTAAGT,1\nTTTGTAATA,0\n",
        "Label;id;SEQ\nTRUE;a;CAGGTAAGT\nfalse;b;TTTGTAATA\n",
        "a\tcagaagt\tyes\nb\ttttaata\tNo\n",
        "CAGGTAAGT 1.0\nTTTGTAATA 0.0\n",
        "> 5\ncagaagt\n> 0\ntttaata\n",
    ],
)
def test_labels_in_every_form(text):
    sites = labelled(text)
    assert list(map(decode, sites.windows)) == ["CAGGTAAGT", "TTTGTAATA"] and sites.is_true.tolist() == [True, False]


def test_bad_rows_are_counted_or_refused(caplog):
    text = "sequence,label\nCAGGTAAGT,1\nCAGGTAAGT,maybe\nCAGGCAAGT,1\nCAGGTNAGT,0\n"
    assert (
        len(labelled(text).is_true) == 1
        and "left out: 3 (1 unknown_label, 1 other_core, 1 ambiguous_base)" in caplog.text
    )
    with pytest.raises(InputError, match="f, line 3: the label 'maybe'"):
        labelled(text, strict=True)
    with pytest.raises(InputError, match="the label '3'"):
        labelled("> 5\ncagaagt\n> 3\ncagaagt\n", strict=True)
    with pytest.raises(InputError, match="--label-column"):
        labelled("CAGGTAAGT,1,0\nTTTGTAATA,0,0\n")


def test_memset_counts_and_the_papers_split(shared, tmp_path):
    with tarfile.open(shared / "memset/MEMset.tar.gz") as archive:
        for name in ("train5_hs", "train0_5_hs", "testfile5_hs"):
            (tmp_path / name).write_bytes(archive.extractfile(f"MEMset/{name}").read())
    for path in (shared / "memset/MEMset.tar.gz", tmp_path):
        data = load_dataset(path, DONOR, TableOptions(), True, 0, silent)
        assert (data.name, data.train.n_true, data.train.n_decoys, data.test.n_true, data.test.n_decoys) == (
            "memset",
            8415,
            179438,
            4208,
            89717,
        )
    fit, held = paper_split(data.train, 89717 / 4208, np.random.default_rng(0))
    assert [np.bincount(data.train.is_true[rows]).tolist() for rows in (fit, held)] == [[5610, 5610], [59804, 2805]]
    assert not np.intersect1d(fit, held).size and decode(data.train.windows[0]) == "AAGGTATTG"


def test_the_example_is_small_and_has_memsets_ratio():
    data = read_example()
    assert len((files("splicesite.training.datasets") / "bundled/example.tsv.gz").read_bytes()) < 200_000
    assert [data.train.prior, data.test.prior] == pytest.approx([8415 / 187853] * 2, rel=1e-3)


@pytest.mark.parametrize("site", STANDARD_WINDOWS)
def test_genome_sites_equal_a_plain_search(toy, site):
    window, expected = STANDARD_WINDOWS[site], {False: [], True: []}
    places = []
    for contig, strand, _, exons in toy.genes:
        text, core = toy.contigs[contig], window.core if strand == "+" else reverse_complement(window.core)
        true = (
            [end for _, end in exons[:-1]]
            if (site == "donor") == (strand == "+")
            else [start - 2 for start, _ in exons[1:]]
        )
        for found in re.compile(core).finditer(text, exons[0][0], exons[-1][1]):
            is_test = contig == "chr5" or (contig == "chr1" and found.start() < 3000)
            expected[is_test].append((window_at(text, found.start(), strand, window), found.start() in true))
            if not is_test:
                places.append((contig, found.start(), window_at(text, found.start(), strand, window)))
    with open_reference(toy.fasta, toy.gtf) as reference:
        data = annotated.genome_dataset(reference, window, ["5", "chr1:1-3,000"], seed=0)
        assert annotated.genome_dataset(reference, window, [], seed=0).details["test_regions"] == ["chr5"]
    for is_test, sites in ((False, data.train), (True, data.test)):
        assert sorted(zip(map(decode, sites.windows), sites.is_true.tolist(), strict=True)) == sorted(expected[is_test])
    # Folds are cut from this order, so the two strands must be merged along each contig.
    in_order = sorted(places)
    assert data.train.in_genome_order and list(map(decode, data.train.windows)) == [text for *_, text in in_order]


def test_sampling_decoys_keeps_the_prior(toy, monkeypatch):
    with open_reference(toy.fasta, toy.gtf) as reference:
        whole = annotated.genome_sites(reference, DONOR, [], seed=0)
        monkeypatch.setattr(annotated, "_MOST_DECOYS", 500)
        sampled = annotated.genome_sites(reference, DONOR, [], seed=0)
    assert sampled.n_decoys < whole.n_decoys / 3 and sampled.prior == pytest.approx(whole.prior)


def test_thinning_is_unbiased():
    sites = read_example().train
    weight = thinning_weights(sites, DONOR.free_indexes, 20_000, np.random.default_rng(0))
    assert np.count_nonzero(weight) < 28_000 and (weight[sites.is_true] == 1).all()
    np.testing.assert_allclose(np.bincount(sites.windows[:, 7], weight), np.bincount(sites.windows[:, 7]), rtol=0.08)
