"""The models that come with the package."""

import os

SITE_MODELS = ("donor", "acceptor", "donor-wide", "acceptor-wide")
SHIPPED_MODELS = (*SITE_MODELS, "human")


def shipped_path(name: str) -> str:
    return os.path.join(os.path.dirname(__file__), f"{name}.json")


def model_path(name_or_path: str | os.PathLike[str]) -> str | os.PathLike[str]:
    if isinstance(name_or_path, str) and name_or_path in SHIPPED_MODELS:
        return shipped_path(name_or_path)
    return os.path.join(name_or_path, "model.json") if os.path.isdir(name_or_path) else name_or_path
