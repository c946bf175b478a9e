"""The package's own JSON files, which say what they are and which version of their format they follow."""

import json
from typing import Any

from splicesite.formats.text import Path, open_source
from splicesite.support.errors import InputError

MAX_DOCUMENT = 32 << 20


def read_document(path: Path, form: str, newest_version: int, what: str) -> dict[str, Any]:
    with open_source(path) as source:
        data = source.read_all(MAX_DOCUMENT, f"a {what} file")
    return parse_document(data, source.name, form, newest_version, what)


def parse_document(data: bytes, name: str, form: str, newest_version: int, what: str) -> dict[str, Any]:
    try:
        document = json.loads(data)
    except json.JSONDecodeError as error:
        raise InputError(f"not a {what} file, or a damaged one: {error.msg}", name, error.lineno) from None
    except (ValueError, RecursionError):
        raise InputError(f"not a {what} file: it is not JSON text", name) from None
    if not isinstance(document, dict) or document.get("format") != form:
        raise InputError(f'not a {what} file: it has no "format": "{form}"', name)
    version = document.get("format_version")
    if type(version) is not int or version < 1:
        raise InputError(f"the {what} file is damaged: its format_version is not a whole number", name)
    if version > newest_version:
        cause = f"written in format version {version}, and this release reads up to {newest_version}"
        raise InputError(f"{cause}; upgrade splicesite", name)
    return document
