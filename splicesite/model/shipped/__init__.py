"""The models that come with the package."""

import os

SHIPPED_MODELS = ("donor", "acceptor", "donor-wide", "acceptor-wide")


def shipped_path(name: str) -> str:
    return os.path.join(os.path.dirname(__file__), f"{name}.json")
