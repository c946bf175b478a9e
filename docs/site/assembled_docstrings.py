"""The estimators' docstrings are put together as they are imported, so reading the source does not show them."""

from typing import Any

import griffe


class AssembledDocstrings(griffe.Extension):
    def on_class_members(self, *, cls: griffe.Class, agent: griffe.Visitor | griffe.Inspector, **_: Any) -> None:
        if "__doc__" in cls.members:
            text = griffe.dynamic_import(cls.path).__doc__
            cls.docstring = griffe.Docstring(text, parent=cls, parser=agent.docstring_parser)
