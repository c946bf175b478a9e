"""The page in Chromium."""

from contextlib import contextmanager
from urllib.parse import urlencode

from playwright.sync_api import expect, sync_playwright

from splicesite import __version__
from tests.helpers import rows_of


@contextmanager
def opened(server, chromium, **options):
    """At phone width. Nothing may be loaded from elsewhere, and nothing may go wrong."""
    requests, errors = [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 375, "height": 700}, **options)
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: errors.append(message.text))
        page.on("pageerror", errors.append)
        page.goto(server.address)
        yield page
    assert not errors and [url for url in requests if not url.startswith(("data:", server.address))] == []


def test_one_query_by_keyboard_without_javascript(server, tool):
    with opened(server, tool("chromium"), java_script_enabled=False) as page:
        expect(page.locator("#q")).to_be_focused()
        page.keyboard.type("DEMO3:c.224-11G>A")
        page.keyboard.press("Tab")
        with page.expect_navigation():
            page.keyboard.press("Enter")
        assert "is likely to alter splicing" in page.inner_text(".answer")
        assert page.url == f"{server.address}?as=variants&q=DEMO3%3Ac.224-11G%3EA"


def test_every_example_gives_an_answer_that_fits_a_phone(server, tool):
    with opened(server, tool("chromium")) as page:
        for number in range(6):
            with page.expect_navigation():
                page.locator("#hint a").nth(number).click()
            assert page.inner_text("#understood").startswith("Read as") and "could not" not in page.inner_text("main")
            assert page.evaluate("document.documentElement.scrollWidth") <= 375
            assert number > 0 or page.locator(".answer.likely").count() == 1


def test_a_list_is_sorted_downloaded_and_opened(server, tool):
    names = ["DEMO3:c.300del", "nonsense", "DEMO3:c.94-2A>G", "chr2-1571-G-A"]
    with opened(server, tool("chromium")) as page:
        page.fill("#q", "\n".join(names))
        with page.expect_navigation():
            page.keyboard.press("Control+Enter")
        for order in ([2, 3, 0, 1], [0, 3, 2, 1]):
            with page.expect_navigation():
                page.get_by_role("button", name="Probability").press("Enter")
            assert page.locator("tbody th a").all_inner_texts() == [names[number] for number in order]
        with page.expect_download() as download:
            page.get_by_text("Download the table").click()
        in_order = page.locator("tbody th a").all_inner_texts()
        assert [row["id"] for row in rows_of(download.value.path().read_text())] == in_order
        with page.expect_navigation():
            page.get_by_role("link", name=names[3]).click()
        assert "c.224-11G>A" in page.inner_text("h2") and page.evaluate("document.images[0].naturalWidth") > 300
        page.go_back()
        assert page.locator("tbody th a").all_inner_texts() == in_order

        page.set_viewport_size({"width": 680, "height": 700})  # an A4 page within its margins
        page.emulate_media(media="print")
        assert page.locator(".scroll").evaluate("box => box.scrollWidth <= box.clientWidth")
        assert f"by splicesite {__version__}" in page.locator("footer:visible").inner_text()


def test_the_list_shows_every_column_on_a_laptop_and_the_figures_fit_a_phone(server, tool):
    long_name = "DEMO3:c.223+1_223+2ins" + "ACGT" * 12
    with opened(server, tool("chromium")) as page:
        page.goto(f"{server.address}?{urlencode({'q': 'DEMO3:c.94-2A>G'})}")
        boxes = [part.bounding_box() for part in page.locator(".sequence table, figure img").all()]
        assert len(boxes) == 4 and all(box["x"] + box["width"] <= 375 for box in boxes)
        page.set_viewport_size({"width": 1280, "height": 700})
        page.goto(f"{server.address}?" + urlencode({"q": f"{long_name}\nDEMO3:c.224-11G>A\nnonsense"}))
        assert page.locator(".scroll").evaluate("box => box.scrollWidth <= box.clientWidth")
