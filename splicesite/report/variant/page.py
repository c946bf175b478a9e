"""The page of `variant --html`, and the parts that the local page shares with it."""

import base64
import threading
from collections.abc import Callable
from datetime import date
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from splicesite.report.style import encode_figure, house_style
from splicesite.report.templating import templates
from splicesite.report.variant import sequence
from splicesite.report.variant.figure import can_draw, draw_splicing
from splicesite.report.variant.words import LIMITS, Told, made_by, tell
from splicesite.variants.explanation.facts import (
    Answer,
    Setting,
)

# Matplotlib's settings belong to the whole process, so threads take turns to draw.
_DRAWING = threading.Lock()


class Section(NamedTuple):
    variant: Answer
    told: Told
    # A data address, or "" if there is nothing to draw.
    image: str


def embedded(draw: Callable[[], Figure]) -> str:
    with _DRAWING, house_style():
        figure = draw()
        content = encode_figure(figure, "svg")
        figure.clear()
    return "data:image/svg+xml;base64," + base64.b64encode(content).decode()


def page_values(variants: list[Answer], setting: Setting, most_figures: int = 200) -> dict[str, Any]:
    """What variant_sections.jinja needs."""
    listed = [(variant, told) for variant in variants for told in tell(variant, setting)]
    sections = [
        Section(variant, told, _image(told) if number < most_figures and can_draw(told) else "")
        for number, (variant, told) in enumerate(listed)
    ]
    return {
        "sections": sections,
        "setting": setting,
        "limits": LIMITS,
        "today": date.today(),
        "sequence": sequence,
        "made_by": made_by(setting),
    }


def _image(told: Told) -> str:
    return embedded(lambda: draw_splicing(told))


def variant_page(variants: list[Answer], setting: Setting) -> bytes:
    page = templates().get_template("variant.html.jinja").render(page_values(variants, setting))
    return page.encode(errors="replace")
