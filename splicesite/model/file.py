"""Finding and opening a site model."""

import os
from typing import Any

from splicesite.formats.documents import read_document
from splicesite.formats.text import Path, display_name
from splicesite.model.document import FORMAT, VERSION, read_fields
from splicesite.model.model import Model
from splicesite.model.shipped import SHIPPED_MODELS, shipped_path
from splicesite.support.errors import InputError


def model_path(name_or_path: Path) -> Path:
    if isinstance(name_or_path, str) and name_or_path in SHIPPED_MODELS:
        return shipped_path(name_or_path)
    return os.path.join(name_or_path, "model.json") if os.path.isdir(name_or_path) else name_or_path


def load_model(name_or_path: Path = "donor") -> Model:
    """A shipped model by its name, a model file, or the main model of a run folder."""
    path = model_path(name_or_path)
    if not os.path.exists(path):
        raise InputError(f"no such file, and no shipped model ({', '.join(SHIPPED_MODELS)})", display_name(path))
    return from_document(read_document(path, FORMAT, VERSION, "model"), display_name(path))


def as_model(model: Model | Path) -> Model:
    return model if isinstance(model, Model) else load_model(model)


def from_document(document: dict[str, Any], name: str) -> Model:
    return Model(**read_fields(document, name))
