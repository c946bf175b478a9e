"""The path of a public class is `splicesite.Name`, wherever its code lives, so that its pickles outlive any move."""

from typing import TypeVar

Class = TypeVar("Class", bound=type)


def public(cls: Class) -> Class:
    cls.__module__ = "splicesite"
    return cls
