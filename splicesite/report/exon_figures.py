"""The figures of an exon model's report."""

from typing import Any

import numpy as np

from splicesite.exon_model import kinds
from splicesite.exon_model.kinds import KINDS, SHORT_INTRON
from splicesite.exon_model.weights import ChainWeights
from splicesite.report.style import MUTED, SITE_STYLES, WIDTH, Drawing, canvas

_SHOWN_KINDS = {kinds.CODING_INTERNAL: "#D55E00", kinds.NON_CODING_INTERNAL: "#0072B2"}
_SMALL = 4.0


def sparsity(paths: dict[str, Any]) -> Drawing:
    figure, panels = canvas(WIDTH, [1.7, 1.7], left=0.85, gap=0.65)
    table: list[Any] = [("part", "n_variables", "n_groups", "average_precision", "chosen")]
    titles = {"signal": "The signal, alone", "context": "The motifs around it, among the sites in the chain"}
    for axes, (part, title) in zip(panels, titles.items(), strict=True):
        for site, style in SITE_STYLES.items():
            if f"{site} {part}" not in paths:
                continue
            path, chosen = paths[f"{site} {part}"]["path"], paths[f"{site} {part}"]["chosen"]
            for index, point in enumerate(path):
                table.append((f"{site} {part}", *(point[key] for key in table[0][1:4]), int(index == chosen)))
            x, y = np.array([(max(point["n_variables"], 1), point["average_precision"]) for point in path]).T
            axes.plot(x, y, color=style["color"], linestyle=style["linestyle"])
            axes.plot(x[chosen], y[chosen], **style, markeredgecolor="black", label=f"{site.capitalize()}s")
        axes.set(xscale="log", ylabel="Average precision", title=title)
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.grid(True)
    panels[0].legend(loc="upper left")
    panels[1].set_xlabel("Terms in the model (log scale); a marker is the one chosen")
    return Drawing(figure, table)


def lengths(observed: dict[str, Any], chain: ChainWeights) -> Drawing:
    figure, (exons, weights, introns) = canvas(WIDTH, [1.1, 1.3, 1.5], left=0.85, gap=0.62)
    table: list[Any] = [("curve", "length", "value")]

    def draw(axes: Any, name: str, x: Any, y: Any, **style: Any) -> None:
        axes.plot(x, y, label=name, **style)
        table.extend((name, int(length), float(value)) for length, value in zip(x, y, strict=True))

    for axes, name in ((exons, "exons"), (introns, "introns")):
        edges, counts = (np.array(observed[name][key], float) for key in ("edges", "counts"))
        density = counts / max(counts.sum(), 1) / np.diff(np.log2(edges))
        axes.stairs(density, edges, fill=True, color="#CCCCCC", label="Annotated")
        table.extend((f"annotated {name}", int(edge), value) for edge, value in zip(edges, density, strict=False))
        axes.set_ylabel("Share a doubling")
    for kind, colour in _SHOWN_KINDS.items():
        x = np.unique(
            np.geomspace(10, 3000 if KINDS[kind].is_coding else kinds.LONGEST_NON_CODING_EXON, 60).astype(int)
        )
        bits = chain.length_table[kind, x]
        draw(weights, KINDS[kind].name.capitalize(), x, bits - bits.max(), color=colour)
    short, means, tails = chain.introns
    x = np.unique(np.geomspace(10, observed["introns"]["edges"][-1], 300).astype(int))
    long = np.exp(-np.maximum(x[:, None] - SHORT_INTRON, 0) / means) @ tails[0]
    chances = np.where(x < SHORT_INTRON, short[np.minimum(x, SHORT_INTRON - 1)], long)
    draw(introns, "The model's, within a coding sequence", x, chances * x * np.log(2), color="#D55E00")
    exons.set(title="Internal exons of the main transcripts", xlim=(10, 3000))
    weights.set(title="What a length adds to an exon's weight, against the best length", ylabel="Bits", xlim=(10, 3000))
    introns.set(title="Introns", xlabel="Length in bases (log scale)", xlim=(10, x[-1]))
    for axes in (exons, weights, introns):
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:,.0f}")
    weights.legend(loc="lower center")
    introns.legend(loc="upper right")
    return Drawing(figure, table)


def evidence(sites: dict[str, Any]) -> Drawing:
    figure, (added, lost) = canvas(WIDTH, [1.7, 2.2], left=2.85, right=0.3, gap=0.8)
    table: list[Any] = [("site", "measure", "evidence", "average_precision")]
    for offset, (site, style) in zip((-0.2, 0.2), SITE_STYLES.items(), strict=True):
        steps, without = sites[site]["steps"], dict(sites[site]["without"])
        table += [
            (site, measure, *row)
            for measure, values in (("added", steps), ("without", without))
            for row in values.items()
        ]
        whole = without.pop("nothing")
        falls = {name[0].upper() + name[1:]: whole - value for name, value in without.items()}
        for axes, values in ((added, steps), (lost, falls)):
            bars = axes.barh(np.arange(len(values)) + offset, list(values.values()), 0.38, color=style["color"])
            bars.set_label(f"{site.capitalize()}s")
            axes.bar_label(bars, [f"{round(value, 3) + 0.0:.3f}" for value in values.values()], padding=2, fontsize=8)
            axes.set_yticks(range(len(values)), list(values))
            axes.set_ylim(len(values) - 0.4, -0.6)
    added.set(xlim=(0, 1.1), title="As evidence is added", xlabel="Average precision")
    lost.set(title="With one kind left out of the chain", xlabel="Fall in average precision")
    lost.margins(x=0.15)
    lost.legend(loc="lower right")
    return Drawing(figure, table)


def precision_recall(sites: dict[str, Any]) -> Drawing:
    points = {site: measured["curves"] for site, measured in sites.items()}
    return _curves(points, {"recall": "Recall", "precision": "Precision"}, marker=False)


def calibration(sites: dict[str, Any]) -> Drawing:
    labels = {"predicted": "Predicted probability", "observed": "Observed share of true sites"}
    points = {
        site: {key: [bin[key] for bin in measured["calibration"] if bin["sites"] >= 10] for key in labels}
        for site, measured in sites.items()
    }
    drawing = _curves(points, labels, marker=True)
    drawing.figure.axes[0].plot([0, 1], [0, 1], color=MUTED, linewidth=0.8)
    return drawing


def _curves(points: dict[str, Any], labels: dict[str, str], marker: bool) -> Drawing:
    figure, (axes,) = canvas(_SMALL, [3.0], left=0.7, right=0.2, top=0.15)
    (x, x_label), (y, y_label) = labels.items()
    table: list[Any] = [("site", x, y)]
    for site, curve in points.items():
        style = SITE_STYLES[site] | ({"markersize": 4} if marker else {"marker": ""})
        axes.plot(curve[x], curve[y], **style, label=f"{site.capitalize()}s")
        table += [(site, *pair) for pair in zip(curve[x], curve[y], strict=True)]
    axes.set(xlim=(0, 1), ylim=(0, 1.01), xlabel=x_label, ylabel=y_label)
    axes.grid(True)
    axes.legend(loc="upper left" if marker else "lower left")
    return Drawing(figure, table)
