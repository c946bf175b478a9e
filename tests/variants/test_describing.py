"""`variant --json`, against mRNAs that are rebuilt by hand from what it says."""

import json
import math
import re

import pytest
from Bio.Seq import Seq
from Bio.SeqUtils import seq1

from splicesite import load_model
from splicesite.cli.main import main
from splicesite.variants.prediction import product, splicing
from splicesite.variants.prediction.outcomes import ranking
from tests.variants.coding_gene import CODONS, LEADER, first_stop, random_edits, record


@pytest.fixture(scope="module", params=["plus", "minus"])
def described(gene, request, tmp_path_factory):
    """Pairs of an edit and its transcript's entry."""
    edits, output = random_edits(gene, 5, 250), tmp_path_factory.mktemp("described") / "out.json"
    names = ["-".join(map(str, record(gene, edit, request.param))) for edit in edits]
    files = [f"--{key}={path}" for key, path in gene.files.items()]
    with pytest.MonkeyPatch.context() as patch:
        for module, name in ((ranking, "LEAST_SHARE"), (splicing, "LEAST_SHARE"), (product, "_LEAST_LISTED_SHARE")):
            patch.setattr(module, name, 0)  # rare outcomes too
        assert main(["variant", *names, *files, "--json", "-o", str(output)]) == 0
    found = [entry["transcripts"][0] for entry in json.loads(output.read_text())["variants"]]
    return [(edit, entry) for edit, entry in zip(edits, found, strict=True) if entry["status"] != "exon_duplicated"]


def by_its_name(gene, name):
    """The mRNA after an r. description, or None if that gives only the number of new bases."""
    if "n[" in name:
        return None
    mrna, changes = gene.mrna, name[4:-2] if name.startswith("r.[") else name[3:-1]
    for change in reversed(re.split(r";(?![^\[]*\])", changes.upper().replace("U", "T"))):
        mrna = mrna if change == "=" else changed(gene, mrna, change)
    return mrna


def index_of(position):
    return LEADER + (3 * CODONS + int(position[1:]) - 1 if position[0] == "*" else int(position) - (position[0] != "-"))


def in_gene(gene, part):
    """The bases of one part of an insertion, which may be a range such as 60+1_60+40."""
    places = [place for start, end in gene.exons for place in range(start, end)]
    ends = [places[index_of(base)] + int(offset or 0) for base, offset in re.findall(r"([-*]?\d+)([-+]\d+)?", part)]
    return gene.text[ends[0] : ends[1] + 1] if ends else part


def changed(gene, mrna, change):
    first, last, kind, parts = re.fullmatch(
        r"([-*]?\d+)(?:_([-*]?\d+))?(DELINS|DEL|DTP|INS|[ACGT]>)(.*)", change
    ).groups()
    start, end = index_of(first), index_of(last or first) + 1
    if kind == "INS":
        start = end = start + 1
    new = "".join(in_gene(gene, part) for part in parts.strip("[]").split(";"))
    return mrna[:start] + (mrna[start:end] * 2 if kind == "DTP" else new) + mrna[end:]


def by_its_exons(gene, edit, found, outcome):
    """For a substitution: the changed gene, cut at the outcome's exons near it and at the usual ones elsewhere."""
    text = gene.text[: edit[0]] + edit[2] + gene.text[edit[1] :]
    spans = [
        (first - 1, last) if found["strand"] == "+" else (len(text) - first, len(text) - last + 1)
        for first, last in outcome["exons"]
    ]
    exons = gene.exons[: found["exons"][0]["number"] - 1] + spans + gene.exons[found["exons"][-1]["number"] :]
    return "".join(text[start:end] for start, end in exons), sum(end - start for start, end in exons[:-1])


def check_protein_name(gene, mrna, name):
    """Against Biopython's translation."""
    old, new = (
        str(Seq(bases[LEADER:][: (len(bases) - LEADER) // 3 * 3]).translate(to_stop=True)) + "*"
        for bases in (gene.mrna, mrna)
    )
    if name.endswith("=)"):
        assert old == new
        return
    rebuilt = old
    for change in reversed(name[2:].removeprefix("[").removesuffix("]")[1:-1].split(";")):
        rebuilt = with_protein_change(old, rebuilt, change)
    assert re.fullmatch(re.escape(rebuilt[: rebuilt.index("*") + 1]).replace("X", "[A-Z]").replace("\\?", ".*"), new)


def with_protein_change(old, protein, change):
    """X is any one residue, and ? is any number."""
    residue, first, last, kind, rest = re.fullmatch(
        r"(\w{3})(\d+)(?:_\w{3}(\d+))?(delins|del|ins|dup|)(.*)", change
    ).groups()
    start, end = int(first) - 1, int(last or first)
    assert seq1(residue) == old[start]
    if shifted := re.fullmatch(r"(\w{3})fsTer(.+)", rest):
        added = seq1(shifted[1]) + ("?" if shifted[2] == "?" else "X" * (int(shifted[2]) - 2)) + "*"
    elif counted := re.fullmatch(r"(Xaa\[|Ter)(\d+)\]?", rest):
        added = "X" * (int(counted[2]) - 1) + ("*" if counted[1] == "Ter" else "X")
    else:
        added = seq1(rest)
    middle = {"ins": old[start] + added + old[end - 1], "dup": old[start:end] * 2}.get(kind, added)
    return protein[:start] + middle + protein[end:]


def test_applying_an_outcome_gives_its_length_frame_and_stop(gene, described):
    seen = set()
    for edit, found in described:
        for outcome in found["outcomes"]:
            mrna, protein = by_its_name(gene, outcome["hgvs_r"]), outcome["protein"]
            if edit[1] - edit[0] == len(edit[2]):
                cut, last_junction = by_its_exons(gene, edit, found, outcome)
                assert mrna in (None, cut)
                mrna = cut
                if protein["new_stop_codon"] is not None:
                    assert protein["decay"] == (LEADER + 3 * protein["new_stop_codon"] < last_junction - 50)
            if mrna is None:
                continue
            change, stop = len(mrna) - len(gene.mrna), first_stop(mrna[LEADER:])
            assert outcome["length_change"] == change
            if protein["reach"] == "codons":
                frame = (
                    "frameshift" if change % 3 else "in_frame" if stop == CODONS - 1 + change // 3 else "stop_gained"
                )
                assert outcome["frame"] == frame
                assert protein["new_stop_codon"] == (None if frame == "in_frame" or stop is None else stop + 1)
                check_protein_name(gene, mrna, protein["hgvs_p"])
            seen |= {outcome["outcome"], outcome["frame"], protein["decay"]}
    assert seen >= {"exon_skipped", "cryptic_donor", "cryptic_acceptor", "intron_retained", "stop_gained", True, False}


def test_the_summarys_columns_are_those_of_the_first_outcome(described):
    for _, found in described:
        told = found["outcomes"][-1 if found["call"] == "unlikely" else 0]
        assert [found[key] == told[key] for key in ("outcome", "length_change", "frame")] == [True] * 3


def test_the_listed_outcomes_and_the_others_add_up_to_the_probability(described):
    for _, found in described:
        listed = sum(outcome["probability"] for outcome in found["outcomes"] if outcome["outcome"] != "normal")
        assert listed + found["other_outcomes"] == pytest.approx(found["probability"], abs=1e-9)


def test_the_terms_add_up_to_the_probability(described):
    for _, found in described:
        odds = [2 ** (entry["baseline"] + sum(term["bits"] for term in entry["terms"])) for entry in found["evidence"]]
        assert 1 - math.prod(1 / (1 + entry) for entry in odds) == pytest.approx(found["probability"], abs=0.002)


def test_sites_are_where_they_are_said_to_be_and_score_as_their_sequences_do(gene, described):
    models = {site: load_model("human").chain.site(site).signal for site in ("donor", "acceptor")}
    for _, found in described:
        for site in found["sites"]:
            assert (site["before"] is None) == (site["role"] == "new")
            for side in filter(None, (site["before"], site["after"])):
                assert side["bits"] == pytest.approx(models[site["site"]].score([side["sequence"]])[0], abs=1e-4)
            if site["before"]:
                base = site["position"] - 1 if found["strand"] == "+" else len(gene.text) - site["position"]
                window = gene.text[base - 3 : base + 6] if site["site"] == "donor" else gene.text[base - 19 : base + 4]
                assert site["before"]["sequence"].replace("|", "") == window
