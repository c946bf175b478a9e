"""The package's own JSON files, which say what they are and which version of their format they follow."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from splicesite.formats.files.text import StrPath, open_source
from splicesite.support.arrays import Floats
from splicesite.support.errors import InputError

MAX_DOCUMENT = 32 << 20
_LARGEST = 1e6


def read_document(path: StrPath, newest_versions: dict[str, int], what: str) -> dict[str, Any]:
    """`newest_versions` has an entry for each format that will do. The first is the one that errors name."""
    with open_source(path) as source:
        data = source.read_all(MAX_DOCUMENT, f"a {what} file")
    return parse_document(data, source.name, newest_versions, what)


def parse_document(data: bytes, name: str, newest_versions: dict[str, int], what: str) -> dict[str, Any]:
    try:
        document = json.loads(data)
    except json.JSONDecodeError as error:
        raise InputError(f"not a {what} file, or a damaged one: {error.msg}", name, error.lineno) from None
    except (ValueError, RecursionError):
        raise InputError(f"not a {what} file: it is not JSON text", name) from None
    if not isinstance(document, dict) or document.get("format") not in list(newest_versions):
        form = next(iter(newest_versions))
        raise InputError(f'not a {what} file: it has no "format": "{form}"', name)
    version, newest_version = document.get("format_version"), newest_versions[document["format"]]
    if type(version) is not int or version < 1:
        raise InputError(f"the {what} file is damaged: its format_version is not a whole number", name)
    if version > newest_version:
        cause = f"written in format version {version}, and this release reads up to {newest_version}"
        raise InputError(f"{cause}; upgrade splicesite", name)
    return document


@contextmanager
def damage_reported(what: str, file: str) -> Iterator[None]:
    """Turns whatever goes wrong in reading a document's fields into one error."""
    try:
        yield
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"the {what} is damaged: it has no {error}", file) from None
    except (ValueError, TypeError, AttributeError, OverflowError) as error:
        raise InputError(f"the {what} is damaged: {error}", file) from None


def checked_numbers(
    values: Any, key: str, shape: tuple[int, ...], low: float = -_LARGEST, high: float = _LARGEST
) -> Floats:
    array = np.array(values, object)
    if array.shape != shape or not all(type(value) in (int, float) and low <= value <= high for value in array.flat):
        amount = " × ".join(map(str, shape)) + " numbers" if shape else "a number"
        raise ValueError(f"{key!r} must be {amount} from {low:g} to {high:g}")
    return array.astype(float)


def readable_json(document: dict[str, Any]) -> str:
    """Indented, but with each list of numbers, and each entry of a list, on one line."""

    def written(value: Any, indent: str) -> str:
        inner = indent + "  "
        if isinstance(value, dict) and value:
            entries = (f"{inner}{json.dumps(key)}: {written(item, inner)}" for key, item in value.items())
            return "{\n" + ",\n".join(entries) + f"\n{indent}}}"
        if isinstance(value, list) and value and isinstance(value[0], dict):
            is_flat = not any(isinstance(item, list | dict) for item in value[0].values())
            entries = (
                inner + (json.dumps(item, allow_nan=False) if is_flat else written(item, inner)) for item in value
            )
            return "[\n" + ",\n".join(entries) + f"\n{indent}]"
        return json.dumps(value, allow_nan=False)

    return written(document, "") + "\n"
