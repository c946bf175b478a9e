"""Every public function, class and member has a NumPy-style docstring that describes just what it takes or holds."""

import dataclasses
import inspect
import re
from functools import cached_property
from pathlib import Path

import pytest

import splicesite
from splicesite.scanning.scan import Scan
from splicesite.shortlisting.shortlist import Shortlist
from splicesite.variants.annotate import Predictions, VariantEffects
from splicesite.variants.prediction.writing import LATER_COLUMNS

# These can't be imported from the package, but users hold them.
RESULTS = [Scan, Shortlist, Predictions, VariantEffects]
PUBLIC = [getattr(splicesite, name) for name in splicesite.__all__ if name != "__version__"]


def described(thing):
    """The names under Parameters and Attributes that have a description below them."""
    sections = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(thing.__doc__ or ""), flags=re.MULTILINE)
    texts = dict(zip(sections[1::2], sections[2::2], strict=True))
    text = "\n".join(texts.get(title, "") for title in ("Parameters", "Attributes"))
    return set(re.findall(r"^\**(\w+)(?: : .+)?\n    \S", text, re.MULTILINE))


def needed(thing):
    if thing in RESULTS:
        return set()
    if dataclasses.is_dataclass(thing):
        return {field.name for field in dataclasses.fields(thing) if not field.name.startswith("_")}
    if hasattr(thing, "_fields"):
        return {*thing._fields, *(LATER_COLUMNS if thing is splicesite.Prediction else ())}
    function = thing.__init__ if inspect.isclass(thing) else thing
    return set(inspect.signature(function).parameters) - {"self"} if inspect.isfunction(function) else set()


def members(cls):
    """Those that the package defines, and not scikit-learn or Python."""
    for name in dir(cls):
        member = inspect.getattr_static(cls, name)
        if isinstance(member, property | cached_property):
            member = member.fget if isinstance(member, property) else member.func
        member = getattr(member, "__func__", member)
        if not name.startswith("_") and inspect.isfunction(member) and member.__module__.startswith("splicesite"):
            yield f"{cls.__name__}.{name}", member


THINGS = {thing.__name__: thing for thing in PUBLIC + RESULTS}
THINGS |= {name: member for thing in PUBLIC + RESULTS if inspect.isclass(thing) for name, member in members(thing)}


@pytest.mark.parametrize("name", THINGS)
def test_nothing_is_left_out_or_left_over(name):
    thing = THINGS[name]
    assert thing.__doc__ and not thing.__doc__.startswith(f"{name}(")  # a dataclass or a named tuple makes one up
    assert needed(thing) - described(thing) == set()
    if inspect.isfunction(thing):
        assert described(thing) - needed(thing) == set()


def test_the_check_sees_what_it_should():
    def example(first, second, *rest):
        """Does nothing.

        Parameters
        ----------
        first : int
            Described.
        second : int

        Returns
        -------
        rest : int
            In the wrong section.
        """

    assert needed(example) - described(example) == {"second", "rest"}
    assert {"Model.score", "Model.site", "LassoClassifier.fit", "Predictions.counts"} <= THINGS.keys()


def test_the_reference_lists_every_public_name():
    pages = "".join(page.read_text("utf-8") for page in (Path(__file__).parents[1] / "docs").rglob("*.md"))
    listed = re.findall(r"^::: splicesite\.(?:\S+\.)?(\w+)$", pages, re.MULTILINE)
    assert sorted(listed) == sorted(thing.__name__ for thing in PUBLIC + RESULTS)
