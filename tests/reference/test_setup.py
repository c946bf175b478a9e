"""`setup` against a server on the loopback address. The built-in addresses are never tried."""

import gzip
import hashlib
import os
import re
import shutil
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace

import pytest
from Bio import SeqIO
from Bio.SeqFeature import CompoundLocation, SeqFeature, SimpleLocation
from filelock import FileLock

from splicesite.formats.annotation import reading
from splicesite.formats.genome import opening
from splicesite.reference import install, remembered
from splicesite.reference.assemblies import ASSEMBLIES, Origin, Origins
from splicesite.support.download import Limits
from tests.cli.test_failures import LIMITED_PROGRAM, run_limited
from tests.helpers import rows_of

EXAMPLES = Path(__file__).parents[2] / "examples"
FASTA, GTF = EXAMPLES / "genome.fa", EXAMPLES / "genes.gtf"
NAME = "DEMO3:c.94-2A>G"
# As at NCBI: accessions for names, and a report that gives the others. chr1 stands in for a patch.
ACCESSIONS = {b"chr1": b"NW_025791756.1", b"chr2": b"NC_000017.11"}
REPORT = (
    b"# Sequence-Name\n"
    b"17\tassembled-molecule\t17\tChromosome\tCM000679.2\t=\tNC_000017.11\tPrimary Assembly\t9\tchr17\n"
    b"HG1_PATCH\tfix-patch\t1\tChromosome\tMU273333.1\t=\tNW_025791756.1\tPATCHES\t9\tchr1_MU273333v1_fix\n"
)


def as_at_ncbi(path):
    return gzip.compress(re.sub(rb"chr[12]", lambda found: ACCESSIONS[found[0]], path.read_bytes()), mtime=0)


FILES = {"/g.fna.gz": as_at_ncbi(FASTA), "/g.gtf.gz": as_at_ncbi(GTF), "/report.txt": REPORT}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, path = self.server, self.path.partition("?")[0]
        if path == "/raw":
            return self.wfile.write(server.raw)
        if path not in server.files:
            return self.send_error(404)
        body = server.files[path]
        tag = f'"{hashlib.sha256(body).hexdigest()}"'
        asked = re.fullmatch(r"bytes=(\d+)-", self.headers.get("Range", ""))
        is_current = server.ignores_if_range or self.headers.get("If-Range", tag) == tag
        start = int(asked[1]) if asked and is_current and server.takes_ranges else 0
        server.starts.append((path, start))
        if start >= len(body) > 0:
            return self.send_error(416)
        self.send_response(206 if start else 200)
        if start:
            self.send_header("Content-Range", f"bytes {start}-{len(body) - 1}/{len(body)}")
        if server.gives_tags:
            self.send_header("ETag", tag)
        self.send_header("Content-Length", len(body) - start)
        self.end_headers()
        self.wfile.write(body[start : server.cut(start) if path == "/g.fna.gz" else None])

    def log_message(self, *arguments):
        pass


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    monkeypatch.setenv("SPLICESITE_DATA", str(tmp_path / "data"))
    monkeypatch.setattr(install, "LIMITS", Limits(30.0, pauses=(0, 0)))
    return tmp_path / "data"


@pytest.fixture
def server(monkeypatch):
    """The assembly "Toy" is served, with checksums. `flags` name the same files without them."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.starts, server.cut = dict(FILES), [], lambda start: None
        server.takes_ranges, server.gives_tags, server.ignores_if_range = True, True, False
        server.home = home = f"http://127.0.0.1:{server.server_port}"
        server.flags = ["--genome", f"{home}/g.fna.gz", "--annotation", f"{home}/g.gtf.gz"]
        origins = [Origin(home + path, f"md5:{hashlib.md5(body).hexdigest()}") for path, body in FILES.items()]
        monkeypatch.setitem(ASSEMBLIES, "Toy", Origins("Toy 1", *origins))
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def genome_starts(server):
    return [start for path, start in server.starts if path == "/g.fna.gz"]


def verdict(cli, *flags):
    done = cli("variant", NAME, *flags)
    assert done.code == 0, done.err
    return done.out.partition("\n\n")[0]


def is_ready(cli):
    return verdict(cli) == verdict(cli, "--genome", FASTA, "--annotation", GTF) != ""


def test_after_setup_nothing_is_named_fetched_unpacked_or_parsed(cli, server, data, monkeypatch, put):
    assert "No reference" in cli("setup").out and "splicesite setup GRCh38" in cli("variant", NAME).err
    assert cli("setup", "Toy").code == 0 and is_ready(cli)
    assert sorted(path.name for path in data.glob("*/*")) == ["g.2bit", "g.gtf.gz", "report.txt"]
    server.files.clear()
    monkeypatch.delattr(opening, "_spooled")
    monkeypatch.delattr(reading, "parse_annotation")
    assert "Toy 1" in cli("setup").out and cli("setup", "Toy").code == 0
    names = ["chr17-796-A-G", "17-796-A-G", "NC_000017.11:g.796A>G", "chr1_MU273333v1_fix-358-G-A"]
    done = cli("annotate", put("names.txt", "\n".join(names)))
    assert [(row["gene"], row["call"]) for row in rows_of(done.out)] == [("DEMO3", "likely")] * 3 + [
        ("DEMO1", "likely")
    ]
    assert done.err.count("The reference is Toy 1") == 1
    assert cli("variant", "NC_000017.10:g.796A>G").code == 1


def test_a_flag_or_a_variable_sets_aside_all_that_is_remembered(cli, server, monkeypatch):
    cli("setup", "Toy")
    assert cli("variant", NAME, "--annotation", GTF).code == 2
    assert "DEMO" not in cli("annotate", EXAMPLES / "variants.vcf", "--genome", FASTA).out
    monkeypatch.setenv("SPLICESITE_GENOME", str(FASTA))
    assert "DEMO" not in cli("annotate", EXAMPLES / "variants.vcf").out
    assert "not used while SPLICESITE_GENOME" in cli("setup").err


def test_a_connection_that_keeps_breaking_is_taken_up_each_time(cli, server):
    server.cut = lambda start: start + 300
    assert cli("setup", "Toy").code == 0 and is_ready(cli)
    assert genome_starts(server) == list(range(0, len(FILES["/g.fna.gz"]), 300))


@pytest.mark.parametrize(
    ("change", "starts"),
    [
        ({}, [500]),
        ({"takes_ranges": False}, [0]),
        ({"gives_tags": False}, [0]),
        ({"files": FILES | {"/g.fna.gz": gzip.decompress(FILES["/g.fna.gz"])}}, [0]),
        ({"files": FILES | {"/g.fna.gz": gzip.decompress(FILES["/g.fna.gz"])}, "ignores_if_range": True}, [500, 0]),
    ],
    ids=["resumed", "no ranges", "no tags", "replaced", "replaced in silence"],
)
def test_a_later_run_goes_on_only_with_the_same_file(cli, server, change, starts):
    server.cut, server.gives_tags = lambda start: 500, change.get("gives_tags", True)
    done = cli("setup", *server.flags)
    assert done.code == 1 and "the connection was cut" in done.err and "No reference" in cli("setup").out
    vars(server).update(change, cut=lambda start: None, starts=[])
    assert cli("setup", *server.flags).code == 0 and is_ready(cli) and genome_starts(server) == starts


@pytest.mark.parametrize(
    ("path", "body", "message"),
    [
        ("/g.fna.gz", b"<!DOCTYPE html><p>Sign in", "this is a web page"),
        ("/g.fna.gz", FILES["/g.fna.gz"][:-40], "cut short"),
        ("/g.fna.gz", FILES["/g.gtf.gz"], "not FASTA"),
        ("/g.gtf.gz", FILES["/g.fna.gz"], "this is FASTA"),
        ("/g.fna.gz", re.sub(rb"(>.*\n)", rb"\1ACG\n", gzip.decompress(FILES["/g.fna.gz"])), "another assembly"),
        ("/g.fna.gz", b">other\nACGT\n", "no contig matches"),
        ("/g.gtf.gz", None, "HTTP 404"),
    ],
    ids=range(7),
)
def test_a_wrong_file_leaves_what_was_remembered(cli, server, path, body, message):
    cli("setup", "--genome", FASTA, "--annotation", GTF)
    before = cli("setup").out
    server.files[path] = body
    if body is None:
        del server.files[path]
    done = cli("setup", *server.flags)
    assert done.code == 1 and message in done.err and cli("setup").out == before and is_ready(cli)
    checked = cli("setup", "Toy")
    assert checked.code == 1 and ("HTTP 404" if body is None else "not the file that was expected") in checked.err
    server.files = FILES
    assert cli("setup", "Toy").code == 0


def test_a_login_page_is_not_kept_and_no_password_is_shown(cli, server, data):
    flags = ["--genome", server.home.replace("//", "//me:secret@") + "/g.fna.gz?key=secret", *server.flags[2:]]
    server.files["/g.fna.gz"] = b"<html>"
    failed = cli("setup", *flags)
    server.files = FILES
    done = cli("setup", *flags)
    assert (failed.code, done.code) == (1, 0) and f"error: {server.home}/g.fna.gz" in failed.err
    assert "secret" not in failed.err + done.err + done.out + (data / "reference.json").read_text()


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the size of files")
def test_a_full_disk_in_the_download_and_in_the_packing(cli, server, data):
    for limit, flags in ((1000, server.flags), (1000, ["--genome", FASTA, "--annotation", GTF])):
        done = run_limited([*LIMITED_PROGRAM, "-q", "setup", *flags], limit)
        assert done.returncode == 1 and done.stderr.count("\n") == 1 and f"{data}: the disk is full" in done.stderr
    assert "No reference" in cli("setup").out and not list(data.glob("*/*2bit*"))
    assert cli("setup", *server.flags).code == 0 and is_ready(cli) and genome_starts(server) == [0, 1000]


def test_a_download_that_cannot_fit_is_not_started(cli, server, data, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=10))
    assert "the disk is full" in cli("setup", "Toy").err and not list(data.glob("*/*"))


def test_own_files_stay_where_they_are_and_are_missed_when_gone(cli, tool, data, tmp_path, monkeypatch):
    genome, genes = shutil.copy(FASTA, tmp_path), shutil.copy(GTF, tmp_path)
    subprocess.run([tool("samtools"), "faidx", genome], check=True)
    monkeypatch.chdir(tmp_path)
    assert genome in cli("setup", "--genome", "genome.fa", "--annotation", "genes.gtf").out
    monkeypatch.chdir(data)
    assert is_ready(cli) and not list(data.glob("*/*"))
    os.unlink(genes)
    assert "it is gone; run splicesite setup" in cli("variant", NAME).err and cli("setup").code == 1


@pytest.mark.parametrize("record", ["", "[]", '{"format": "splicesite-reference", "format_version": 1, "title": 1}'])
def test_a_damaged_record_is_named_and_can_be_replaced(cli, data, record):
    data.mkdir()
    (data / "reference.json").write_text(record)
    done = cli("variant", NAME)
    assert done.code == 1 and "reference.json" in done.err and "Delete it" in done.err
    assert cli("setup", "--genome", FASTA, "--annotation", GTF).code == 0 and is_ready(cli)


def test_two_runs_do_not_share_a_download_and_a_useless_cache_is_reported(cli, server, data, put, monkeypatch):
    data.mkdir()
    with FileLock(data / "setup.lock"):
        assert "another splicesite setup" in cli("setup", "Toy").err and not server.starts
    monkeypatch.setenv("SPLICESITE_CACHE", str(put("a file", "")))
    assert "each run will parse them" in cli("setup", "Toy").err and is_ready(cli)


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["mouse"], 2, "setup knows GRCh38 and GRCh37"),
        (["mouse", "--genome", FASTA], 2, "not both"),
        (["--genome", FASTA], 2, "give both"),
        (["--genome", "ftp://127.0.0.1/g.fa", "--annotation", GTF], 2, "starts with https://"),
        (["--genome", "http://[/g.fa", "--annotation", GTF], 2, "starts with https://"),
        (["--genome", "absent.fa", "--annotation", GTF], 1, "absent.fa: no such file"),
    ],
)
def test_misuse(cli, data, arguments, code, message):
    done = cli("setup", *arguments)
    assert done.code == code and message in done.err and not data.exists()


def test_the_manual_lists_each_built_in_address():
    manual = "".join(page.read_text("utf-8") for page in (EXAMPLES.parent / "docs").rglob("*.md"))
    addresses = [origin.location for origins in ASSEMBLIES.values() for origin in origins[1:]]
    assert len(set(addresses)) == 6 and [address for address in addresses if address not in manual] == []


@pytest.mark.parametrize("version", range(1, remembered.VERSION + 1))
def test_each_version_of_the_record_is_read(data, version):
    data.mkdir()
    shutil.copy(EXAMPLES.parent / f"tests/samples/reference-{version}.json", data / "reference.json")
    assert remembered.recall() == (
        "genome.fa with genes.gtf",
        "/data/e94fd62e54a6/genome.2bit",
        "/data/genes.gtf",
        None,
        None if version == 1 else ("/data/genome.fa", 5620, 1767225600000000000),
    )


def test_a_genbank_file_can_be_both(cli, tmp_path):
    record = SeqIO.to_dict(SeqIO.parse(FASTA, "fasta"))["chr2"]
    record.annotations["molecule_type"] = "DNA"
    exons = [
        SimpleLocation(int(start) - 1, int(end), 1)
        for start, end in re.findall(r"chr2\t\S+\texon\t(\d+)\t(\d+)", GTF.read_text())
    ]
    record.features.append(SeqFeature(CompoundLocation(exons), type="mRNA", qualifiers={"gene": ["DEMO3"]}))
    SeqIO.write(record, path := tmp_path / "locus.gb", "genbank")
    assert cli("setup", "--genome", path, "--annotation", path).code == 0
    assert cli("variant", "chr2-796-A-G").out == cli("variant", "chr2-796-A-G", "--genome", path).out != ""


@pytest.mark.parametrize("location", [b"http://[", b"http://127.0.0.1:port/", b"/\xff\xfe", b"gopher://x", b"/raw"])
def test_a_malformed_redirect_gets_one_line(cli, server, location):
    server.raw = b"HTTP/1.0 302 Found\r\nLocation: %s\r\n\r\n" % location
    done = cli("setup", "--genome", FASTA, "--annotation", f"{server.home}/raw", "--quiet")
    assert done.code == 1 and done.err.count("\n") == 1 and "/raw: this address, or one that it redirects" in done.err


@pytest.mark.parametrize("header", [b"Server: x", b"Content-Length: many", b"Transfer-Encoding: chunked"])
def test_a_download_of_unknown_length_gets_a_warning(cli, server, header):
    body, is_chunked = GTF.read_bytes(), b"chunked" in header
    sent = b"%x\r\n%s\r\n0\r\n\r\n" % (len(body), body) if is_chunked else body
    server.raw = b"HTTP/1.1 200 OK\r\n%s\r\n\r\n%s" % (header, sent)
    done = cli("setup", "--genome", FASTA, "--annotation", f"{server.home}/raw")
    assert done.code == 0 and is_ready(cli) and ("gave no length" in done.err) != is_chunked


def test_a_genome_that_changes_after_it_was_copied_gets_a_warning(cli, put):
    genome = put("genome.fa", FASTA.read_bytes())
    setup = "setup", "--genome", genome, "--annotation", GTF
    assert cli(*setup).code == 0 and "changed" not in cli("variant", NAME).err
    put("genome.fa", FASTA.read_bytes().replace(b"A", b"C", 1))
    os.utime(genome, (1, 1))
    assert f"{genome} has changed" in cli("variant", NAME).err and "has changed" in cli("setup").err
    assert cli(*setup).code == 0 and "changed" not in cli("variant", NAME).err
    genome.unlink()
    assert is_ready(cli) and "changed" not in cli("variant", NAME).err
