import numpy as np
import pytest

import splicesite
from tests.helpers import rows_of


def at(site):
    return f"{site.chrom}:{site.start + 1}:{site.strand}"


def test_the_parts_add_up_to_the_scans_score(toy):
    sites = list(splicesite.scan(toy.fasta, "human", region="chr2", min_score=-np.inf, gc=True))
    sites.sort(key=lambda site: -site.score)
    kinds = set()
    for site in [*sites[:25], *sites[25::60]]:
        found = splicesite.explain_at(at(site), genome=toy.fasta, site=site.site)
        assert found.total == site.score
        assert sum(bits for _, bits in found.contributions) == pytest.approx(site.score, abs=1e-5)
        kinds |= {name.partition(":")[0] for name, _ in found.contributions}
    assert kinds == {"own", "partner", "exon", "neighbours", "rivals", "surroundings", "baseline"}


def test_a_real_donor_is_explained_with_its_exon(cli, shared, tmp_path):
    """Exon 7 of ADA, on the minus strand."""
    genome = shared / "chr20/20.fa.gz"
    found = splicesite.explain_at("chr20:43251647:-", genome=genome)
    assert (found.site, found.exon.first, found.exon.last) == ("donor", 43251648, 43251719)
    assert found.partner.position == 43251720 and found.probability > 0.9
    done = cli("explain", "--genome", genome, "--at", "20:43251647:-", "--plot", tmp_path / "site.png")
    total, *terms = (float(row["bits"]) for row in rows_of(done.out))
    assert sum(terms) == pytest.approx(total, abs=1e-4) and (tmp_path / "site.png").stat().st_size > 20_000


def test_a_site_model_explains_a_place_too(put):
    genome = put("g.fa", ">c\nAAAAACAGGTAAGTAAAA\n")
    assert splicesite.explain_at("c:9:+", "donor", genome=genome).sequence == "CAGGTAAGT"


@pytest.mark.parametrize(
    ("place", "code", "message"),
    [
        ("c:2:+", 1, "the nearest on that strand are at 7-8 (acceptor), 9-10 (donor)"),
        ("c:99:+", 1, "has only 18 bases"),
        ("d:9:+", 1, "g.fa"),
        ("c:7:+", 1, "runs off the contig"),
        ("c:9", 2, "CONTIG:POSITION:STRAND"),
    ],
)
def test_a_wrong_place_is_refused_with_its_cause(cli, put, place, code, message):
    done = cli("explain", "--genome", put("g.fa", ">c\nAAAAACAGGTAAATAAAA\n"), "--at", place)
    assert done.code == code and message in done.err


@pytest.mark.parametrize("command", ["score", "explain"])
def test_a_window_alone_points_to_scan(cli, command):
    done = cli(command, "CAGGTAAGT", "--model", "human")
    assert done.code == 2 and "use scan" in done.err
