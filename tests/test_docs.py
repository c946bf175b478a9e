"""The manual's examples run, and print what the manual shows."""

import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

import splicesite
from splicesite.cli.main import COMMANDS
from splicesite.cli.train import summary_table

ROOT = Path(__file__).parents[1]
MANUAL = sorted((ROOT / "docs").rglob("*.md"))
PAGES = [*sorted(ROOT.glob("*.md")), ROOT / "examples/README.md", ROOT / "reports/README.md", *MANUAL]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")], ids=lambda page: page.name)
def test_commands(cli, page):
    """A shown output is compared word by word, and "..." ends the comparison. Other programs run in a shell."""
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        command, _, shown = example.partition("\n")
        if command.startswith("splicesite "):
            done = cli(*shlex.split(command)[1:])
            code, out = done.code, done.out
        else:
            code, out = subprocess.getstatusoutput(command)
        texts = out, shown.partition("...")[0]
        if command.split()[1] in ("train", "evaluate"):  # a fit's last digits may differ between processors
            texts = (re.sub(r"(?<=0\.\d)\d+|(?<= )\d+(?=\s)", "N", text) for text in texts)
        got, wanted = (text.split() for text in texts)
        assert code == 0 and got[: len(wanted) if "..." in shown else None] == wanted, command


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python(page, capsys):
    """What a line prints is shown in the comment after it."""
    code = "".join(blocks(page, "python"))
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*\)  # (.*)", code)


def test_the_readme_shows_the_memset_run_that_is_kept(cli):
    """Its commands need MEMset, so they are checked against what they wrote to reports/."""
    readme, run = "".join(blocks(ROOT / "README.md", "text")), ROOT / "reports/memset"
    assert summary_table(json.loads((run / "results.json").read_text())) in readme
    assert cli("score", "CAGGTAAGT", "--model", run).out.splitlines()[1] in readme


def test_the_public_names_are_listed():
    python = (ROOT / "docs/reference/python.md").read_text("utf-8")
    assert [name for name in splicesite.__all__ if f"`{name}" not in python or not getattr(splicesite, name)] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_a_commands_options_are_listed(cli, command):
    table = (ROOT / "docs/reference/commands.md").read_text("utf-8").partition("## All options")[2]
    rows = [row for row in table.splitlines() if f"`{command}`" in row]
    flag = r"--[a-z][a-z-]+"
    listed = {"--help", "--quiet", *re.findall(flag, " ".join(rows))}
    assert rows and listed == set(re.findall(flag, cli(command, "--help").out))


def anchors(page):
    """Those that GitHub gives to the headings. `mkdocs build --strict` checks the site's."""
    prose = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


def test_links_lead_somewhere():
    pattern = r'(?:\]\(|<img src=")(?!http)([^)"]+)'
    links = [(page, link) for page in PAGES for link in re.findall(pattern, page.read_text("utf-8"))]
    assert links and [(page.name, link) for page, link in links if not leads_somewhere(page, link)] == []


def test_the_source_names_pages_that_exist():
    files = [file for folder in ("splicesite", "benchmarks", "data_scripts") for file in (ROOT / folder).rglob("*.py")]
    paths = {path for file in files for path in re.findall(r"docs/[\w/-]+\.md", file.read_text("utf-8"))}
    assert paths and [path for path in paths if not (ROOT / path).exists()] == []


def test_every_page_is_in_the_contents():
    navigation, contents = ((ROOT / name).read_text("utf-8") for name in ("mkdocs.yml", "docs/README.md"))
    paths = [page.relative_to(ROOT / "docs").as_posix() for page in MANUAL if page != ROOT / "docs/README.md"]
    assert [path for path in paths if f"- {path}\n" not in navigation] == []
    assert [path for path in paths if f"({path})" not in contents] == []


def test_the_citation_and_the_changelog_have_this_version():
    assert f"\nversion: {splicesite.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert (
        re.search(r"^## (\S+)", (ROOT / "CHANGELOG.md").read_text("utf-8"), re.MULTILINE)[1] == splicesite.__version__
    )
