"""The sequence around a variant and the map of substitutions, against the gene's text and `predict`."""

import json
from pathlib import Path

import pytest

import splicesite
from splicesite.hgvs import placing
from splicesite.reference.reference import open_reference
from splicesite.report.variant import sequence
from splicesite.report.variant.words import tell
from splicesite.variants.explanation.describer import Describer
from splicesite.variants.job import make_predictor
from splicesite.variants.model_choice import choose_models
from tests.helpers import vcf
from tests.variants.coding_gene import coding_gene, random_edits, record, write_gene

GENE = coding_gene()


@pytest.fixture(params=["plus", "minus"])
def describe(cli, tmp_path, request):
    files = write_gene(tmp_path, GENE)

    def entries(edits, *options):
        names = ["-".join(map(str, record(GENE, edit, request.param))) for edit in edits]
        done = cli("variant", *names, *(f"--{key}={path}" for key, path in files.items()), "--json", *options)
        return [variant["transcripts"][0] for variant in json.loads(done.out)["variants"]]

    def layout(edit):
        answer = describer.describe(placing.place("-".join(map(str, record(GENE, edit, request.param))), reference))
        return sequence.lay_out(tell(answer, describer.setting())[0])

    entries.contig, entries.files, entries.layout = request.param, files, layout
    with open_reference(**files) as reference:
        models = choose_models([])
        describer = Describer(reference, models, make_predictor(reference, models, "mane"))
        yield entries


def place_of(found, position):
    return position - 1 if found["strand"] == "+" else len(GENE.text) - position


def test_the_rows_spell_the_gene_before_and_after_and_no_labels_collide(describe):
    acceptor, n_new_sites = GENE.exons[1][0], 0
    edits = [(acceptor - 2, acceptor - 2, "TTAG"), *random_edits(GENE, 3, 80)]
    for (start, end, new), found in zip(edits, describe(edits), strict=True):
        if found["call"] is None:
            continue
        columns = found["sequence"]["columns"]
        first, last = (place_of(found, column["position"]) for column in (columns[0], columns[-1]))
        changed = GENE.text[:start] + new + GENE.text[end:]
        for side, text in (
            ("ref", GENE.text[first : last + 1]),
            ("alt", changed[first : last + 1 + len(new) - (end - start)]),
        ):
            head, gap, tail = "".join(column[side] for column in columns).replace("-", "").partition("…")
            assert (text.startswith(head) and text.endswith(tail)) if gap else text == head
        for column in filter(lambda column: column["position"], columns):
            place = place_of(found, column["position"])
            assert column["exon"] == next(
                (n for n, (left, right) in enumerate(GENE.exons, 1) if left <= place < right), None
            )
        layout = describe.layout((start, end, new))
        assert len(columns) == 3 * sequence.BLOCK
        for mark in (mark for lane in layout.lanes for mark in lane if mark.label.startswith("new ")):
            n_new_sites += 1
            core = "".join(column["alt"] for column in columns[mark.start : mark.end]).replace("-", "")
            assert core in (("AG",) if mark.kind == "acceptor" else ("GT", "GC"))
        for lane in layout.lanes:
            taken = [
                at for mark in lane for at in {*range(mark.start, mark.end), *range(mark.label_start, mark.label_end)}
            ]
            assert len(taken) == len(set(taken))
    assert n_new_sites


def test_the_planted_branch_point_and_tract_are_marked(describe):
    start = GENE.exons[1][0]
    [found] = describe([(start - 1, start, "T")])
    marks = {mark.label: mark for lane in describe.layout((start - 1, start, "T")).lanes for mark in lane}
    bases = "".join(column["ref"] for column in found["sequence"]["columns"])
    assert bases[marks["branch point"].start - 5 : marks["branch point"].end + 1] == "TACTAAC"
    assert bases[marks["pyrimidine tract"].start : marks["pyrimidine tract"].end] == GENE.text[start - 24 : start - 3]
    assert bases[marks["acceptor of exon 2"].start : marks["acceptor of exon 2"].end] == "AG"


def test_the_map_has_what_each_substitution_gets_alone(describe, tmp_path, put):
    end = GENE.exons[1][1]
    [found] = describe([(end + 4, end + 5, "A")], "--html", tmp_path / "page.html")
    cells = {
        (place_of(found, column["position"]), base): probability
        for column in found["sequence"]["columns"]
        for base, probability in column["substitutions"].items()
    }
    records = [record(GENE, (place, place + 1, base), describe.contig, left=0) for place, base in cells]
    alone = {
        row[:4]: row.probability for row in splicesite.predict(put("v.vcf", vcf(sorted(records))), **describe.files)
    }
    assert len(cells) == 180 and list(cells.values()) == [alone[key] for key in records]
    assert (tmp_path / "page.html").read_text("utf-8").count(' title="c.') == 180


def test_the_page_and_the_figure_use_the_same_shades():
    css = (Path(splicesite.__file__).parent / "report/templates/variant.css").read_text()
    assert all(
        f".shade{number} {{ background: {colour}; }}" in css for number, (_, colour) in enumerate(sequence.SHADES)
    )
    assert [sequence.shade(probability) for probability in (0.049, 0.05, 0.099, 0.1, 1)] == [0, 1, 1, 2, 4]
