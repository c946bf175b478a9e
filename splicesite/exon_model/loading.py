"""Opening a model of either kind. Site models load nothing that exon models alone need."""

import os

from splicesite.exon_model import document as exon_document
from splicesite.exon_model.model import ExonModel, needs_a_genome
from splicesite.formats.files.documents import read_document
from splicesite.formats.files.text import StrPath, display_name
from splicesite.site_model import document as site_document
from splicesite.site_model.model import Model
from splicesite.site_model.shipped import SHIPPED_MODELS, model_path
from splicesite.support.errors import InputError

AnyModel = Model | ExonModel
_VERSIONS = {site_document.FORMAT: site_document.VERSION, exon_document.FORMAT: exon_document.VERSION}


def load_model(name_or_path: StrPath = "donor") -> AnyModel:
    """Open a model of either kind.

    Parameters
    ----------
    name_or_path : str or path
        A shipped model ("donor", "acceptor", "donor-wide", "acceptor-wide" or "human"), a model file, which may be
        compressed, or a run folder, whose main model is taken.

    Returns
    -------
    Model or ExonModel
        Whichever the file holds.

    Raises
    ------
    InputError
        If the file is absent, damaged, or of a newer format.
    """
    path = model_path(name_or_path)
    if not os.path.exists(path):
        raise InputError(f"no such file, and no shipped model ({', '.join(SHIPPED_MODELS)})", display_name(path))
    return from_document(read_document(path, _VERSIONS, "model"), display_name(path))


def from_document(document: dict, file: str) -> AnyModel:
    if document.get("format") == exon_document.FORMAT:
        return ExonModel(**exon_document.read_fields(document, file))
    return Model(**site_document.read_fields(document, file))


def as_model(model: AnyModel | StrPath) -> AnyModel:
    return model if isinstance(model, AnyModel) else load_model(model)


def as_site_model(model: AnyModel | StrPath) -> Model:
    loaded = as_model(model)
    if isinstance(loaded, ExonModel):
        raise needs_a_genome(loaded.name)
    return loaded
