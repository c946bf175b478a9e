"""The page over HTTP."""

import html
import random
import signal
import socket
import textwrap
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from types import SimpleNamespace
from urllib.parse import urlencode, urlsplit

import pytest

from splicesite import load_model, scan
from splicesite.cli.reference_options import make_describer
from splicesite.reference import assemblies
from splicesite.web import variants
from splicesite.web.app import is_own_host
from splicesite.web.query import KINDS, Query
from splicesite.web.server import listen
from tests.helpers import rows_of, vcf
from tests.hgvs.toy_reference import LENGTH, opened
from tests.web.conftest import EXAMPLES, RUN

VARIANT = "DEMO3:c.224-11G>A"


def get(server, query=None, path="/", method="GET", kind="", **headers):
    connection = HTTPConnection(urlsplit(server.address).netloc, timeout=60)
    connection.request(
        method,
        path + ("" if query is None else "?" + urlencode({"q": query} | ({"as": kind} if kind else {}))),
        headers=headers,
    )
    response = connection.getresponse()
    raw = response.read().decode()
    return SimpleNamespace(status=response.status, headers=response.headers, raw=raw, text=html.unescape(raw))


@pytest.mark.parametrize(
    ("query", "understood", "said"),
    [
        (VARIANT, "Read as 1 variant.", "gains 9 bases"),
        ("chr2 1571 G A", "Read as 1 variant.", "gains 9 bases"),
        ("cag|guaagu", "Read as 1 donor.", "It scores 7.37 bits"),
        ("CAGGTAAGT>CAGGTAAAT", "Read as 1 donor.", "G>A at +5 lowers the score by 2.04 bits"),
        ("TTCCAAACGAACTTTTGTAGGGA", "Read as 1 acceptor.", "of real acceptors"),
        (">mine\nCCCCCCCAGG\nTAAGTCCCC", "Read as 1 stretch of 19 bases.", "mine:10"),
        ("CCCCCCCAGG\nTAAGTCCCC", "Read as 1 stretch of 19 bases.", "CAGGTAAGT"),
        ("chr2:926 AGGTGA>CTCAC", "Read as 1 variant.", "c.222_223+4delinsCTCAC"),
        ("DEMO3:c.221_223+6del CAGGTGAGT", "Read as 1 variant.", "exon 2"),
        (f"{VARIANT}\r\nCAGGTAAGT\r\nwhat?", "Read as 1 variant. 2 lines could not", "is not a variant's"),
        ("Chr\tPos\tRef\tAlt\nchr2\t1571\tG\tA\nchr2\t932\tG\tA", "2 variants.", "Line 1: <code>Chr"),
        (f"id,variant\nP1,{VARIANT}\nP2,DEMO3:c.300del", "2 variants.", ">P2<"),
        ("P1\tDEMO3\tc.300del\nP2\tDEMO3\tc.94-2A>G", "Read as 2 variants.", ">P1<"),
        (vcf([("chr2", 1571, "G", "A,C")]), "Read as 2 variants.", "c.224-11G>C"),
        ("DEMO3:c.223+5G>A\nDEMO3 c.223+4 A>C", "2 variants.", "With DEMO3 c.223+4 A>C on the same copy"),
        ("CAGGTAAGT AAGGTAAAT", "1 donor.", "G>A at +5 does most: alone, it lowers the score by 2.04 bits"),
        ("DEMO3:IVS1-2A>G", "1 line could not be used.", "Perhaps 'DEMO3.1:c.94-2A>G' was meant"),
        ("CAGGTAAGTA CAGGTAAATA", "1 line could not be used.", "wrong length"),
        ("DEMO3:c.94-2T>G", "1 line could not be used.", "The reference has 'A'"),
    ],
)
def test_an_address_with_no_kind_says_what_it_understood(server, query, understood, said):
    done = get(server, query)
    assert done.status == 200 and understood in done.text and said in done.text


def test_every_line_of_sites_gets_a_row_or_a_reason_and_keeps_its_number(server):
    query = "what?\nCAGGTAAGT\nCAGG7AAGT\n\nACGT\nTTCCAAACGAACTTTTGTAGGGA"
    rows = rows_of(get(server, query, "/sequences.tsv", kind="sites").raw)
    expected = [("2", "ok"), ("3", "invalid_character"), ("5", "wrong_length"), ("6", "ok")]
    assert [(row["id"], row["status"]) for row in rows] == expected
    assert "Line 1: <code>what?" in get(server, query, kind="sites").text


@pytest.mark.parametrize("length", [21, 23, 250, 3000])
def test_a_stretch_has_the_sites_that_scan_finds(server, put, length):
    bases = "".join(["CCCAGGTAAGT", *random.Random(length).choices("ACGTN", [9, 9, 9, 12, 0.2], k=length - 11)])
    rows = rows_of(get(server, textwrap.fill(bases, 9), "/sequences.tsv", kind="stretch").raw)
    sites = [site for site in scan(put("s.fa", f">s\n{bases}\n"), "donor", "acceptor") if site.strand == "+"]
    assert [float(row["score"]) for row in rows] == pytest.approx([site.score for site in sites], abs=1e-4)
    cores = [(row["model"], int(row["position"])) for row in rows]
    assert cores[0] == ("donor", 6)
    assert all(
        bases[at - 1 : at + 1] == "GT" if model == "donor" else bases[at - 2 : at] == "AG" for model, at in cores
    )


def test_what_the_reader_would_warn_of_is_in_the_page(server):
    assert 'class="warning">There is no GT after base 3' in get(server, "CAGCTAAGT").text
    assert "There is no GT" not in get(server, "CAGGTAAGT").text


def test_a_refused_paste_stays_in_the_box(server):
    for query, cause in (("ACGT\nAC7T", "line 2: '7' is not a base"), ("ACGT" * 13_000, "50,000 characters")):
        page = get(server, query, kind="stretch").text
        assert cause in page and f"{query}</textarea>" in page


def test_no_folder_is_shown(server):
    for path in ("/", "/variant.html"):
        page = get(server, VARIANT, path).text
        assert "genes.gtf" in page and str(EXAMPLES) not in page


def test_a_list_says_once_which_transcript_a_gene_stands_for(tmp_path):
    with opened(tmp_path) as reference:
        options = Namespace(model=[], known=None, transcripts="mane", junctions=[])
        found = variants.answer(Query("PLUS:c.5del\nMINUS:c.30+1G>A", "variants"), make_describer(reference, options))
    assert found["default_rule"] and len(found["variants"]) == 2
    assert not any("2 transcripts" in row.note for row in found["variants"])


@pytest.mark.parametrize("title", ["##reference=GRCh38", "# build: hg38", "Variant (hg38)"])
def test_a_stated_assembly_is_read(tmp_path, monkeypatch, title):
    monkeypatch.setitem(assemblies._BY_LENGTH, LENGTH, "GRCh37")
    with opened(tmp_path) as reference:
        rows = variants.place_lines([title, "chr1-231-G-A"], reference)
    assert [row.placed.status for row in rows] == ["other_assembly"]


def test_a_pasted_list_on_another_assembly_is_refused(server):
    places = range(1001, 1025)
    for lines in (
        [f"chr2-{pos}-G-C" for pos in places],
        ["Chr\tPos\tRef\tAlt", *(f"2\t{pos}\tG\tC" for pos in places)],
    ):
        page = get(server, "\n".join(lines))
        assert (
            page.status == 422
            and "of 24 REF alleles differ from genome.fa" in page.text
            and "unlikely" not in page.text
        )


def test_with_no_genome_it_scores_sequences_and_says_how_to_add_one(bare_server):
    score = load_model(RUN).score(["CAGGTAAGT"])[0]
    assert f"{score:.2f} bits</strong> with the model <code>donor-coadaptive" in get(bare_server, "CAGGTAAGT").text
    assert ">donor-coadaptive<" in get(bare_server, "CCCAGGTAAGTCC", kind="stretch").text
    assert "splicesite serve --genome" in get(bare_server, VARIANT).text
    bare_server.process.send_signal(signal.SIGINT)
    assert bare_server.process.wait(20) in (0, 130) and "Traceback" not in bare_server.log.read_text()


def test_users_text_stays_text_in_the_page_and_the_downloads(server):
    query = f'{VARIANT}\n</textarea><script>alert(1)</script>"\n=cmd()'
    assert not any("<script>alert" in get(server, query, kind=kind).raw for kind in KINDS)
    listed = rows_of(get(server, query, "/variants.tsv").raw)
    sequences = rows_of(get(server, "=1+1 CAGGTAAGT", "/sequences.tsv").raw)
    assert [row["call"] for row in listed] == ["likely", "NA", "NA"] and listed[2]["id"] == "'=cmd()"
    assert (sequences[0]["id"], sequences[0]["score"]) == ("'=1+1", "7.3735")
    assert "gains 9 bases" in get(server, VARIANT, "/variant.html").text


def test_every_response_has_a_strict_policy(server):
    for path in ("/", "/page.js", "/absent", "/variants.tsv"):
        policy = get(server, path=path).headers["Content-Security-Policy"]
        assert policy.startswith("default-src 'none'") and "unsafe" not in policy


def test_a_foreign_host_is_refused(server):
    assert get(server, VARIANT, Host="elsewhere.example").status == 400
    assert get(server, VARIANT, Host="localhost:8000").status == 200


@pytest.mark.parametrize(
    ("header", "on_loopback", "on_all"),
    [
        ("[::1]:80", True, True),
        ("192.0.2.1:80", False, True),
        ("localhost.example", False, False),
        ("a@localhost", False, False),
        ("[", False, False),
        ("", False, False),
    ],
)
def test_hosts(header, on_loopback, on_all):
    assert (is_own_host(header, "127.0.0.1"), is_own_host(header, "0.0.0.0")) == (on_loopback, on_all)


def test_another_address_is_warned_of_and_a_port_in_use_is_named(cli, caplog, monkeypatch):
    with listen("127.0.0.1", 0) as taken:
        assert "choose another with --port" in cli("serve", "--port", taken.getsockname()[1]).err
    assert "no login" not in caplog.text
    monkeypatch.setattr(socket, "create_server", lambda *arguments, **options: None)
    listen("0.0.0.0", 0)
    assert "no login" in caplog.text


def test_bad_requests_are_refused_and_nothing_is_logged(server):
    before = server.log.read_text()
    for query, limit in (("A" * 50_001, "50,000 characters"), ("CAGGTAAGT\n" * 501, "500 lines")):
        done = get(server, query)
        assert done.status == 413 and limit in done.text
    assert get(server, method="POST").status == 405
    assert get(server, path="/../pyproject.toml").status == 404
    assert "is not a variant's name" in get(server, "examples/genome.fa").text
    assert get(server, path="/?q=%ff%00%0a>").status in (200, 422)
    assert get(server, "A title\nChr,Pos,Ref,Alt\nchr2,1571,G,A").status == 200
    with socket.create_connection(("127.0.0.1", urlsplit(server.address).port)) as connection:
        connection.sendall(b"\x00nonsense\r\n\r\n")
        assert b" 400 " in connection.recv(100)
    assert get(server, VARIANT).status == 200 and server.log.read_text() == before


def test_clients_at_once_get_their_own_answers(server):
    queries = [VARIANT, "DEMO3:c.300del", "CAGGTAAGT", "DEMO3:c.94-2A>G"]
    alone = [get(server, query).raw for query in queries]
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(lambda query: get(server, query).raw, queries * 2)) == alone * 2
