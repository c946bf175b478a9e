"""Transcripts that differ from the genome, against their own sequences."""

import gzip
import json
import random
import re
from dataclasses import replace

import numpy as np
import pytest

import splicesite
from splicesite.cli.main import main
from splicesite.features.alphabet import encode
from splicesite.formats.annotation.transcript import Match, Transcript
from splicesite.formats.spans import Spans
from splicesite.hgvs.changes import Position
from splicesite.hgvs.edits import LETTERS
from splicesite.hgvs.numbering import NotInGenome, Numbering
from splicesite.hgvs.writing import hgvs_name
from splicesite.hgvs.writing_columns import HgvsColumns
from splicesite.reference.genes.transcripts import TranscriptTable
from splicesite.variants.prediction.mrna import Mrna
from tests.hgvs import toy_reference
from tests.hgvs.toy_reference import CONTIGS, LENGTH


@pytest.fixture(scope="module")
def toy(tmp_path_factory):
    with toy_reference.opened(tmp_path_factory.mktemp("toy")) as reference:
        yield reference


def made_up(seed):
    """A transcript, and for each of its bases the place on chr1, or None. chr2 is chr1 seen from the other strand."""
    generator, is_aligned = random.Random(seed), seed % 4 > 1
    places, matches, exons = [None] * (seed % 3) * is_aligned, [], []
    for start, end in [(150, 230), (301, 380), (560, 750)]:
        cut, skipped = generator.randint(start + 20, end - 20), generator.randint(not is_aligned, 3)
        for first, last, n_missing in (start, cut, 0 if skipped else 2), (cut + skipped, end, 0):
            matches.append(Match(first, last, len(places)))
            places += [*range(first, last), *[None] * n_missing]
        exons += [(start, end)] if is_aligned else [(start, cut), (cut + skipped, end)]
    cds = (160, 740) if seed % 5 else None
    if seed % 2:
        exons = sorted((LENGTH - end, LENGTH - start) for start, end in exons)
        matches = sorted(Match(LENGTH - end, LENGTH - start, before) for start, end, before in matches)
    alignment = tuple(matches) if is_aligned else ()
    return Transcript(f"chr{1 + seed % 2}", "+-"[seed % 2], "G", "G", exons, "T", cds, alignment=alignment), places


def holding(reference, transcript):
    return replace(reference, transcripts=TranscriptTable.of([transcript], list(CONTIGS)))


@pytest.mark.parametrize("seed", range(20))
def test_bases_are_counted_along_the_transcript(toy, seed):
    transcript, places = made_up(seed)
    reference = holding(toy, transcript)
    numbering = Numbering(reference.transcript(0), from_first_base=True)
    for number, place in enumerate(places, 1):
        if place is None:
            with pytest.raises(NotInGenome):
                numbering.place(Position(number))
        else:
            place = LENGTH - 1 - place if seed % 2 else place
            assert (numbering.place(Position(number)), numbering.position(place)) == (place, Position(number))
    bases = "".join("N" if place is None else CONTIGS["chr1"][place] for place in places)
    assert Mrna(reference, transcript).bases.translate(LETTERS).decode() == bases
    assert list(zip(reference.strand_exons.starts, reference.strand_exons.ends, strict=True)) == numbering.exons
    assert len(numbering.exons) == 3


@pytest.mark.parametrize("seed", range(20))
def test_names_in_columns_are_those_made_one_by_one(toy, seed):
    transcript, _ = made_up(seed)
    reference, bases = holding(toy, transcript), CONTIGS[transcript.contig]
    starts = np.arange(140, 760)
    alts = ["C" if bases[start] == "A" else "A" for start in starts]
    ref, alt = (Spans.of([encode(base).tobytes() for base in column]) for column in (bases[140:760], alts))
    names = [name.decode() for name in HgvsColumns(reference).names(0 * starts, starts, ref, alt, 0 * starts).listed()]
    assert names == [hgvs_name(reference, transcript, at, at + 1, new) for at, new in enumerate(alts, 140)]
    # Only the two true introns have offsets.
    assert sum(bool(re.search(r"\d[-+]", name)) for name in names) == (301 - 230) + (560 - 380)


def test_a_base_that_the_transcript_lacks(toy):
    transcript = Transcript("chr1", "+", "G", "G", [(150, 200), (201, 230)], "T")
    assert hgvs_name(toy, transcript, 200, 201, "") == "n.="
    assert hgvs_name(toy, transcript, 200, 201, "N") == "n.50_51insN"


def test_an_exon_with_a_tiny_gap_is_one_exon(shared):
    files = {"genome": shared / "genes/genes.fa.gz", "annotation": shared / "genes/genes.gtf.gz"}
    [row] = splicesite.predict(["NEFL:c.1489+1G>A"], **files)
    assert (row.exon, row.hgvs_c) == (3, "c.1489+1G>A")
    assert "exon_skipped/-320/" in row.outcomes


def test_a_tiny_gap_is_not_the_last_junction(shared, tmp_path, capsys):
    """Three bases are cut from the last exon of NEFL, far past the stop that skipping exon 3 brings."""
    with gzip.open(shared / "genes/genes.gtf.gz", "rt") as stream:
        rows = [row for row in stream if '"NEFL"' in row]
    [last] = [row for row in rows if "\texon\t2001\t3998\t" in row]
    halves = [last.replace("\t2001\t3998\t", span) for span in ("\t2001\t2500\t", "\t2504\t3998\t")]
    answers = []
    for genes in rows, [row for row in rows if row != last] + halves:
        (tmp_path / "genes.gtf").write_text("".join(genes))
        files = ["--genome", str(shared / "genes/genes.fa.gz"), "--annotation", str(tmp_path / "genes.gtf")]
        assert main(["variant", "NEFL:c.1489+1G>A", "--json", *files]) == 0
        [found] = json.loads(capsys.readouterr().out)["variants"][0]["transcripts"]
        answers.append((found["n_exons"], [outcome["protein"] for outcome in found["outcomes"]]))
    assert answers[0] == answers[1] and answers[0][0] == 4
