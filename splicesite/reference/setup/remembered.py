"""The record of which reference `setup` made ready."""

import json
import os
from pathlib import Path
from typing import NamedTuple

from splicesite.formats.files.documents import damage_reported, read_document
from splicesite.formats.files.output import save_text
from splicesite.support.errors import InputError
from splicesite.support.folders import data_folder

FORMAT, VERSION = "splicesite-reference", 1
RECORD_NAME = "reference.json"


class Remembered(NamedTuple):
    title: str
    genome: str
    annotation: str
    aliases: str | None

    def check_present(self) -> None:
        for path in filter(None, (self.genome, self.annotation, self.aliases)):
            if not os.path.isfile(path):
                raise InputError("setup remembered this file, and it is gone; run splicesite setup again", path)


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
            remembered = Remembered(*(document[field] for field in Remembered._fields))
            texts = remembered[:3] if remembered.aliases is None else remembered
            if not all(isinstance(text, str) and text for text in texts):
                raise ValueError("a name or a path is not text")
    except InputError as error:
        raise InputError(f"{error}. Delete it, or run splicesite setup with an assembly or two files") from None
    return remembered


def remember(remembered: Remembered, folder: Path) -> None:
    document = {"format": FORMAT, "format_version": VERSION, **remembered._asdict()}
    save_text(folder / RECORD_NAME, json.dumps(document, indent=2) + "\n")
