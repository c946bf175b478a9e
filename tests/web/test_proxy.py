"""The page behind a proxy on the loopback address, which serves nothing outside its prefix."""

import re
import threading
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from splicesite.web.app import create_app
from tests.web.conftest import RUN
from tests.web.test_browser import opened
from tests.web.test_server import get

PREFIX = "/user/a%20b@lab/proxy/8000"


class Proxy(BaseHTTPRequestHandler):
    def do_GET(self):
        if not self.path.startswith(PREFIX):
            return self.send_error(404)
        path = self.path if self.server.keeps_prefix else self.path.removeprefix(PREFIX) or "/"
        connection = HTTPConnection("127.0.0.1", self.server.target, timeout=60)
        connection.request("GET", path, headers=dict(self.headers))
        response = connection.getresponse()
        self.send_response_only(response.status)
        for header in response.getheaders():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(response.read())

    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def proxy(start_server, tmp_path_factory):
    with ThreadingHTTPServer(("127.0.0.1", 0), Proxy) as proxy:
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        public_url = f"http://127.0.0.1:{proxy.server_port}{PREFIX}"
        with start_server(tmp_path_factory.mktemp("proxied"), "--public-url", public_url, "--model", RUN) as server:
            assert server.address == public_url + "/"
            proxy.address = server.address
            proxy.target = int(re.search(r"requests to http://127.0.0.1:(\d+)", server.log.read_text())[1])
            yield proxy
        proxy.shutdown()


@pytest.mark.parametrize("keeps_prefix", [False, True])
def test_the_page_works_under_a_prefix(proxy, tool, keeps_prefix):
    proxy.keeps_prefix = keeps_prefix
    with opened(SimpleNamespace(address=proxy.address.rstrip("/")), tool("chromium")) as page:
        assert "genome.fa, with the genes of genes.gtf" in page.inner_text("#reference")
        for query in ("CAGGTAAGT\nAAGGTATTG", "DEMO3:c.94-2A>G\nchr2-1571-G-A", "DEMO3:c.224-11G>A"):
            page.get_by_label("Variants" if ":" in query else "Sites to score", exact=True).first.check()
            page.fill("#q", query)
            with page.expect_navigation():
                page.keyboard.press("Control+Enter")  # only the page's script knows this key
            links = page.eval_on_selector_all("a[href], form", "all => all.map(one => one.href || one.action)")
            assert links and [link for link in links if not link.startswith(proxy.address)] == []
            with page.expect_download() as download:
                page.locator(".save a").first.click()
            assert download.value.path().stat().st_size > 50
        assert "is likely to alter splicing" in page.inner_text("main")


def test_a_site_model_scores_sequences_beside_a_genome(proxy):
    server = SimpleNamespace(address=f"http://127.0.0.1:{proxy.target}/")
    assert "with the model <code>donor-coadaptive" in get(server, "CAGGTAAGT").text
    assert "exon model human" in get(server, "DEMO3:c.94-2A>G\nDEMO3:c.300del").text


def test_only_the_public_host_is_added():
    client = create_app(None, public_url="https://Hub.example.org/proxy/").test_client()
    statuses = [client.get("/", headers={"Host": host}).status_code for host in ("hub.example.org", "example.org")]
    assert statuses == [200, 400]
    assert "splicesite setup GRCh38" in client.get("/").text


@pytest.mark.parametrize("url", ["", "/proxy/8000/", "hub.example.org", "http://h/a?b", 'http://h/"', "http://h//x"])
def test_a_public_address_must_be_whole(cli, url):
    done = cli("serve", "--port", "0", "--public-url", url)
    assert done.code == 2 and "not a whole address" in done.err
