"""The path of a public class is `splicesite.Name`, wherever its code lives, so that its pickles outlive any move.

Earlier releases named other modules in their pickles. Each of those can still be imported, and has its public classes.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type)
# For each module that is gone, the one that now has its classes. "" is the package's own list of public names.
_HOMES = {
    "errors": "",
    "exons.explanation": "exon_model.explanation",
    "exons.model": "",
    "exons.weights": "exon_model.weights",
    "formats.table_layout": "",
    "genome.effect_text": "",
    "genome.scan": "",
    "model.explain": "site_model.explain",
    "model.linear": "site_model.linear",
    "model.model": "",
    "variants.effect_text": "",
    "variants.prediction_text": "",
}
_FOLDERS = ("exons", "genome", "model")


def public(cls: Class) -> Class:
    cls.__module__ = "splicesite"
    return cls


class _ReleasedPaths:
    """Python asks it last, so it never hides a real module."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, inner = name.partition(".")
        if package != "splicesite" or inner not in (*_HOMES, *_FOLDERS):
            return None
        return ModuleSpec(name, self, is_package=inner in _FOLDERS)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """A plain module will do."""

    def exec_module(self, module: ModuleType) -> None:
        if (inner := module.__name__.partition(".")[2]) in _HOMES:
            home = import_module(f"splicesite.{_HOMES[inner]}".rstrip("."))
            vars(module)["__getattr__"] = lambda name: getattr(home, name)


def keep_released_paths() -> None:
    sys.meta_path.append(_ReleasedPaths())
