import hashlib
import io
import itertools
import json
import tarfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from splicesite import InputError
from splicesite.features.window import STANDARD_WINDOWS
from splicesite.training.datasets import download, memset

BODY = bytes(range(256)) * 999


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        body = {"/page": b"<html>Sign in</html>", "/wrong": BODY[::-1], "/long": BODY * 2}.get(self.path, BODY)
        self.send_response({"/missing": 404, "/moved": 302}.get(self.path, 200))
        self.send_header("Location", "/good")
        self.send_header("Content-Length", len(body))
        self.end_headers()
        self.wfile.write(body[:999] if self.path in ("/cut", "/stall", "/missing") else body)
        if self.path == "/stall":
            self.server.finished.wait(10)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.finished = [], threading.Event()
        server.address = f"http://127.0.0.1:{server.server_port}"
        server.offer = lambda path: monkeypatch.setenv("SPLICESITE_MEMSET_URL", server.address + path)
        for name, value in {"SHA256": hashlib.sha256(BODY).hexdigest(), "SIZE": len(BODY)}.items():
            monkeypatch.setattr(download, name, value)
        monkeypatch.setattr(download, "LIMITS", replace(download.LIMITS, timeout=1.0, most_bytes=len(BODY)))
        monkeypatch.setenv("SPLICESITE_CACHE", str(tmp_path / "cache"))
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.finished.set()
        server.shutdown()


def test_a_redirect_is_followed_and_the_cache_is_used_and_mended(server):
    server.offer("/moved")
    assert download.fetch_memset() == download.fetch_memset() == BODY and server.requests == ["/moved", "/good"]
    download.cache_path().write_bytes(BODY[::-1])
    assert download.fetch_memset() == download.cache_path().read_bytes() == BODY


@pytest.mark.parametrize(
    ("path", "reason"),
    [
        ("/missing", "HTTP 404"),
        ("/cut", "was cut"),
        ("/stall", "timed out"),
        ("/page", "web page"),
        ("/wrong", "it has sha256:"),
        ("/long", "longer than"),
    ],
)
def test_a_bad_download_never_enters_the_cache(server, cli, tmp_path, path, reason):
    server.offer(path)
    done = cli("train", "--data", "memset", "--out", tmp_path / "run")
    assert done.code == 1 and reason in done.err and "--data PATH" in done.err
    assert not list(tmp_path.iterdir())


def test_a_slow_server_is_given_up(server, monkeypatch):
    server.offer("/good")
    monkeypatch.setattr(time, "monotonic", itertools.count(step=100).__next__)
    with pytest.raises(InputError, match="too slowly"):
        download.fetch_memset()


def test_the_address_may_be_a_file(server, monkeypatch, put):
    monkeypatch.setenv("SPLICESITE_MEMSET_URL", put("other file", BODY[::-1]).as_uri())
    with pytest.raises(InputError, match="not there"):
        download.fetch_memset()
    monkeypatch.setenv("SPLICESITE_MEMSET_URL", put("the archive", BODY).as_uri())
    assert download.fetch_memset() == BODY


def test_the_second_address_is_tried(server, monkeypatch):
    monkeypatch.setattr(download, "ADDRESSES", (server.address + "/cut", server.address + "/good"))
    monkeypatch.delenv("SPLICESITE_MEMSET_URL")
    assert download.fetch_memset() == BODY and server.requests == ["/cut", "/good"]


def test_first_runs_at_once_share_the_cache(server):
    server.offer("/good")
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda _: download.fetch_memset(), range(4))) == [BODY] * 4
    assert [path.read_bytes() for path in download.cache_path().parent.iterdir()] == [BODY]


def test_auto_says_why_it_uses_the_example(server, cli, tmp_path):
    server.offer("/missing")
    done = cli("train", "--method", "lasso", "--order", "1", "--out", tmp_path / "run")
    assert done.code == 0 and "HTTP 404" in done.err and "example" in done.out and "Paper" not in done.out
    assert json.loads((tmp_path / "run/results.json").read_text())["data"]["name"] == "example"


def archive(members):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w:gz") as tar:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    return stream.getvalue()


def test_an_archive_is_never_unpacked_and_has_a_limit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    members = {
        f"{tmp_path}/train5_hs": b"> 5\ncagaagt\n",
        "x/../train0_5_hs": b"> 0\ntttaata\n",
        "testfile5_hs": b"> 0\ntttaata\n",
    }
    dataset = memset.read_download(archive(members), STANDARD_WINDOWS["donor"])
    assert dataset.name != "memset" and dataset.train.is_true.tolist() == [True, False] and not list(tmp_path.iterdir())
    monkeypatch.setattr(memset, "MAX_UNPACKED", 1 << 20)
    with pytest.raises(InputError, match="limit for an unpacked archive"):
        memset.read_download(archive({"big": bytes(3 << 20)}), STANDARD_WINDOWS["donor"])
