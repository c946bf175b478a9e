"""Brings the README, and whatever else the manual links to outside docs/, into the site.

The pages link to each other by their places in the repository, so that they can be read there too.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

ROOT = Path(__file__).parents[2]
_CONTENTS = "docs/README.md"
# MkDocs would make a home page of both READMEs. With no ending, a browser would save the licence, not show it.
_RENAMED = {"README.md": "index.md", _CONTENTS: "contents.md", "LICENSE": "LICENSE.txt"}
# The path of a relative link or of an <img>, without its anchor.
_LINK = re.compile(r'(?:(?<=\]\()|(?<=<img src="))(?![a-z]+:)[^)"#\s]+')


def on_files(files: Files, config: MkDocsConfig) -> Files:
    waiting = ["README.md", *(f"docs/{file.src_uri}" for file in files.documentation_pages())]
    files.remove(files.src_uris["README.md"])
    files.append(File.generated(config, _in_site(_CONTENTS), abs_src_path=str(ROOT / _CONTENTS)))
    seen = set()
    while waiting:
        path = waiting.pop()
        if path in seen or not (ROOT / path).is_file():  # MkDocs reports the link that leads nowhere
            continue
        seen.add(path)
        if not path.startswith("docs/"):
            is_in_nav = "/" not in path
            inclusion = InclusionLevel.INCLUDED if is_in_nav else InclusionLevel.NOT_IN_NAV
            files.append(File.generated(config, _in_site(path), abs_src_path=str(ROOT / path), inclusion=inclusion))
        if path.endswith(".md"):
            waiting += [_target(path, link) for link in _LINK.findall((ROOT / path).read_text("utf-8"))]
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    path = Path(page.file.abs_src_path).resolve().relative_to(ROOT.resolve()).as_posix()
    folder = posixpath.dirname(page.file.src_uri) or "."
    # In a table, GitHub needs a bar in code to be escaped, but MkDocs would show the backslash.
    markdown = re.sub(r"`[^`\n]+`", lambda code: code[0].replace("\\|", "|"), markdown)
    return _LINK.sub(lambda link: posixpath.relpath(_in_site(_target(path, link[0])), folder), markdown)


def _target(page: str, link: str) -> str:
    """A link's place in the repository. A folder stands for its README."""
    path = posixpath.normpath(posixpath.join(posixpath.dirname(page), link))
    return f"{path}/README.md" if (ROOT / path).is_dir() else path


def _in_site(path: str) -> str:
    return _RENAMED.get(path, path.removeprefix("docs/"))
