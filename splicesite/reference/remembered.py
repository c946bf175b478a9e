"""The record of which reference `setup` made ready."""

import json
import logging
import os
from pathlib import Path
from typing import NamedTuple

from splicesite.formats.files.documents import damage_reported, read_document
from splicesite.formats.files.output import save_text
from splicesite.support.errors import InputError
from splicesite.support.folders import data_folder

log = logging.getLogger(__name__)

FORMAT, VERSION = "splicesite-reference", 2
RECORD_NAME = "reference.json"


class Original(NamedTuple):
    """A user's genome, as it was when `setup` made a packed copy of it."""

    path: str
    size: int
    modified_ns: int

    @classmethod
    def of(cls, path: str) -> "Original":
        status = os.stat(path)
        return cls(os.path.abspath(path), status.st_size, status.st_mtime_ns)


class Remembered(NamedTuple):
    title: str
    genome: str
    annotation: str
    aliases: str | None
    original: Original | None = None

    def check_files(self) -> None:
        for path in filter(None, (self.genome, self.annotation, self.aliases)):
            if not os.path.isfile(path):
                raise InputError("setup remembered this file, and it is gone; run splicesite setup again", path)
        # The copy serves on if the original is deleted.
        if self.original and os.path.isfile(self.original.path) and Original.of(self.original.path) != self.original:
            doubt = "has changed since setup copied it, and the old bases are used"
            log.warning("%s %s. Run splicesite setup on it again.", self.original.path, doubt)


def record_path() -> Path | None:
    folder = data_folder()
    return folder and folder / RECORD_NAME


def recall() -> Remembered | None:
    path = record_path()
    if path is None or not os.path.exists(path):
        return None
    try:
        document = read_document(path, {FORMAT: VERSION}, "setup")
        with damage_reported("setup file", str(path)):
            # Version 1 has no original.
            original = Original(**document["original"]) if document.get("original") else None
            title, genome, annotation, aliases = (document[key] for key in ("title", "genome", "annotation", "aliases"))
            texts = [title, genome, annotation, *filter(None, (aliases, original and original.path))]
            if not all(isinstance(text, str) and text for text in texts):
                raise ValueError("a name or a path is not text")
    except InputError as error:
        raise InputError(f"{error}. Delete it, or run splicesite setup with an assembly or two files") from None
    return Remembered(title, genome, annotation, aliases, original)


def remember(remembered: Remembered, folder: Path) -> None:
    original = remembered.original and remembered.original._asdict()
    document = {"format": FORMAT, "format_version": VERSION, **remembered._asdict(), "original": original}
    save_text(folder / RECORD_NAME, json.dumps(document, indent=2) + "\n")
