"""The figure of `explain --plot`."""

import numpy as np
from matplotlib.figure import Figure

from splicesite.exon_model.explanation import SiteExplanation
from splicesite.features.alphabet import encode
from splicesite.formats.files.text import StrPath
from splicesite.report.site_figure import draw_site
from splicesite.report.style import (
    WIDTH,
    canvas,
    draw_base_map,
    draw_letters,
    label_positions,
    save_plot,
)
from splicesite.site_model.explain import Explanation


def plot_explanation(explanation: Explanation | SiteExplanation, path: StrPath) -> None:
    """Draw the figure of `explain --plot`, which shows where a site's bits come from.

    Parameters
    ----------
    explanation : Explanation or SiteExplanation
        What `Model.explain` or `explain_at` returned.
    path : str or path
        The file to write. Its name ends in .png, .svg or .pdf, which chooses the format.

    Raises
    ------
    UsageError
        If the name has another ending.
    """
    if isinstance(explanation, SiteExplanation):
        save_plot(path, lambda: draw_site(explanation))
    else:
        save_plot(path, lambda: draw_window(explanation))


def draw_window(explanation: Explanation) -> Figure:
    """Each base's share, and what each single-base change would do."""
    window, shares = explanation.window, explanation.base_shares
    indexes = range(window.length)
    figure, (letters, changes) = canvas(WIDTH if len(shares) < 60 else 13, [1.9, 1.4], right=0.95, gap=0.6)
    heights = np.zeros((len(shares), 4))
    heights[indexes, encode(explanation.alt or explanation.sequence)] = shares
    draw_letters(letters, heights)
    span = max(float(np.ptp([0, *shares])), 0.1)
    letters.set(ylim=(min(shares.min(), 0) - 0.06 * span, max(shares.max(), 0) + 0.06 * span), ylabel="Share (bits)")
    letters.axhline(0, color="black", linewidth=0.6)
    total, baseline = (f"{value:+.2f}".replace("-", "−") for value in (explanation.total, explanation.baseline))
    title = f"Score {total} bits: each base's share, added to {baseline} for the average decoy"
    letters.set_title(f"Change of {total} bits: each base's share" if explanation.alt else title)
    label_positions(letters, window, indexes, labels=False)
    if len(shares) < 60:
        pairs = zip(explanation.sequence, explanation.alt or explanation.sequence, strict=True)
        letters.set_xticks(indexes, [old if old == new else f"{old}>{new}" for old, new in pairs])
        letters.tick_params(axis="x", labelsize=10 if len(shares) <= 14 else 7)
    bases = encode(explanation.sequence)
    values = explanation.substitutions.copy()
    values[indexes, bases] = np.nan
    draw_base_map(changes, values, "Bits")
    changes.plot(indexes, bases, "o", color="black", markersize=4 if len(shares) < 60 else 1.5)
    changes.set_title(
        "Change in score if one base were replaced; dots mark the " + ("reference" if explanation.alt else "sequence")
    )
    label_positions(changes, window, indexes)
    return figure
