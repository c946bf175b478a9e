"""The report's sentences and tables, computed from a run's results."""

from typing import Any

import numpy as np

from splicesite.features.alphabet import BASES
from splicesite.features.terms import Bases
from splicesite.lasso.names import METHOD_TITLES, PAPER_COR_MAX
from splicesite.report.comparison import SIZES, CalibrationBin, Standing, standings
from splicesite.site_model.explain import effect_size, position_effects
from splicesite.site_model.model import Model

_STRONGEST = 12


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _named(name: str) -> str:
    return f"the {METHOD_TITLES[name]}" if name in METHOD_TITLES else f"“{name}”"


def summary(results: dict[str, Any]) -> list[str]:
    """The run's model, which is from its first split."""
    methods, main, data, settings = results["methods"], results["main_method"], results["data"], results["settings"]
    entry = methods[main]
    low, high = entry["test"]["intervals"]["cor_max"]
    rule = "cor_max on a validation set" if settings["protocol"] == "paper" else "cross-validated deviance"
    budget = [f"{settings[f'max_{kind}']} {kind}" for kind in ("variables", "groups") if settings[f"max_{kind}"]]
    return [
        f"The model is the {METHOD_TITLES[main]}, trained for {data['site']}s on {data['description']}, with its "
        f"penalty chosen by {rule}{f' within a budget of {_listed(budget)}' if budget else ''}.",
        f"On {data['test']['true']:,} true sites and {data['test']['decoys']:,} decoys held out for testing, it "
        f"reaches a cor_max of {entry['test']['cor_max']:.3f} (95% interval {low:.3f} to {high:.3f}) and an average "
        f"precision of {entry['test']['average_precision']:.3f}.",
        f"It uses {entry['n_variables']:,} of {settings['n_columns']:,} variables, in {entry['n_groups']} of "
        f"{settings['n_groups']} groups.",
    ]


def verdict(results: dict[str, Any]) -> list[str]:
    """The main method against the others, in accuracy and then in each measure of size."""
    others = standings(results["methods"])
    main, title = others.pop(results["main_method"]), METHOD_TITLES[results["main_method"]]
    n_splits, mean = len(main.chosen), main.means
    sentences = []
    if n_splits > 1:
        low, high = main.test["intervals"]["cor_max"]
        sentences.append(
            f"Over {n_splits} splits of the training sites, the {title} has a mean cor_max of {mean['test']:.3f} "
            f"({low:.3f} to {high:.3f}), from {mean['n_variables']:,.0f} variables in {mean['n_groups']:.0f} groups."
        )
    if others:
        sentences.append(_accuracy_sentence(title, others, "mean cor_max" if n_splits > 1 else "cor_max"))
    if sized := {name: other for name, other in others.items() if other.has_sizes}:
        variables, groups = (_size_clause(main, sized, size) for size in SIZES)
        sentences.append(f"{'On average, the' if n_splits > 1 else 'The'} {title} uses {variables}. It uses {groups}.")
    return sentences


def beside_the_paper(methods: dict[str, Any]) -> list[str]:
    """Nothing, unless the run is of the paper's own task."""
    tests = {name: found.test for name, found in standings(methods).items() if "paper_cor_max" in methods[name]}
    if not tests:
        return []
    papers_best = max(PAPER_COR_MAX, key=PAPER_COR_MAX.__getitem__)
    sentences = [
        f"In the paper, on one split, {_named(papers_best)} came first with a cor_max of "
        f"{PAPER_COR_MAX[papers_best]:.3f}, and {_named('coadaptive')} had {PAPER_COR_MAX['coadaptive']:.3f}."
    ]
    if len(tests) > 1:
        best = max(tests, key=lambda name: tests[name]["cor_max"])
        where = "here, as means over the splits" if "over_splits" in methods[best] else "here"
        standing = f"Of the paper's methods {where}, {_named(best)} is first with {tests[best]['cor_max']:.4f}"
        if papers_best in tests and papers_best != best:
            standing += f", and {_named(papers_best)} has {tests[papers_best]['cor_max']:.4f}"
        sentences.append(f"{standing}.")
    beyond = []
    for name, test in tests.items():
        low, high = test["intervals"]["cor_max"]
        if not low <= methods[name]["paper_cor_max"] <= high:
            beyond.append(_named(name))
    exceptions = f" except {_listed(beyond)}" if beyond else ""
    which = "no method" if len(beyond) == len(tests) else f"every method{exceptions}"
    return [*sentences, f"The paper's figure is within this run's 95% interval for {which}."]


def kept_groups(methods: dict[str, Any]) -> dict[str, list[str]]:
    """For each method after the first, the groups that the first selects and it doesn't."""
    (_, main), *others = methods.items()
    return {name: [group for group in main["groups"] if group not in other["groups"]] for name, other in others}


def _accuracy_sentence(title: str, others: dict[str, Standing], measure: str) -> str:
    gaps = {name: other.test["minus_first"]["cor_max"] for name, other in others.items()}
    beyond = [
        f"{_named(name)} is {abs(gap['value']):.4f} {'higher' if gap['value'] > 0 else 'lower'}"
        for name, gap in gaps.items()
        if gap["interval"][0] > 0 or gap["interval"][1] < 0
    ]
    if not beyond:
        return f"No method's {measure} differs from the {title}'s by more than the test set's noise."
    rest = "; the rest are within it" if len(beyond) < len(gaps) else ""
    return f"In {measure}, {_listed(beyond)}, which is beyond the test set's noise{rest}."


def _size_clause(main: Standing, others: dict[str, Standing], size: str) -> str:
    """Which methods are larger and smaller on average, with a count of the splits wherever they disagree."""
    noun = SIZES[size]
    relations = {-1: f"fewer {noun} than", 0: f"as many {noun} as", 1: f"more {noun} than"}
    rivals: dict[int, list[str]] = {sign: [] for sign in relations}
    for name, other in others.items():
        gaps = np.subtract(main.sizes(size), other.sizes(size))  # one a split
        sign = int(np.sign(gaps.sum()))
        n_agreeing = np.count_nonzero(np.sign(gaps) == sign)
        exceptions = f" (in {n_agreeing} of {len(gaps)} splits)" if sign and n_agreeing < len(gaps) else ""
        rivals[sign].append(f"{_named(name)}{exceptions}")
    clauses = [f"{relations[sign]} {_listed(names)}" for sign, names in rivals.items() if names]
    return ", and ".join(clauses)


def strongest_terms(model: Model) -> list[dict[str, Any]]:
    """The sets of positions whose effects vary most among decoys, with their best and worst bases."""
    tables = position_effects(model)
    sizes = {positions: effect_size(model, positions) for positions in tables if positions}
    strongest_first = sorted(sizes, key=lambda positions: -sizes[positions])
    selected = {term.positions for term in model.terms if isinstance(term, Bases)}
    singles = [positions for positions in strongest_first if len(positions) == 1]
    joint = [positions for positions in strongest_first if len(positions) > 1 and positions in selected]
    rows = []
    for positions in singles[: _STRONGEST * 2 // 3] + joint[: _STRONGEST // 2]:
        table = tables[positions]
        row: dict[str, Any] = {"spread": sizes[positions]}
        for name, flat in (("best", table.argmax()), ("worst", table.argmin())):
            bases = "".join(BASES[level] for level in np.unravel_index(flat, table.shape))
            row[name] = str(Bases(positions, bases)), float(table.flat[flat])
        rows.append(row)
    return rows


def calibration_advice(bins: list[CalibrationBin]) -> list[str]:
    """On the highest probabilities, which are the ones acted on, and on the worst miss among the rest."""
    if not bins:
        return ["The test set is too small to check the probabilities."]
    *lower, top = bins
    sentences = [f"The highest bin of test sites was given {_outcome(top)}."]
    if not top.is_beyond_noise:
        sentences.append("That agrees within noise.")
    else:
        verdict = "too sure of its best candidates" if top.predicted > top.observed else "too cautious there"
        sentences.append(
            f"So the model is {verdict}: of 100 candidates like these, expect about {100 * top.observed:.0f} "
            f"to be true, not {100 * top.predicted:.0f}."
        )
    if missed := [entry for entry in lower if entry.is_beyond_noise]:
        worst = max(missed, key=lambda entry: abs(entry.predicted - entry.observed))
        sentences.append(
            f"Of the {len(lower)} other bins, {len(missed)} missed by more than noise, which one in twenty does by "
            f"chance. The widest such miss was given {_outcome(worst)}."
        )
    if top.is_beyond_noise or len(missed) > 1:
        sentences.append(
            "Use the probabilities to rank candidates, and read the chance that one is true from the figure. "
            "A score in bits errs in the same direction. Calls are not affected, since their threshold goes by rank."
        )
    return sentences


def _outcome(entry: CalibrationBin) -> str:
    digits = 2 if 0.05 <= entry.predicted <= 0.99 else 4
    return (
        f"a mean probability of {entry.predicted:.{digits}f}, and a share of {entry.observed:.{digits}f} were true "
        f"(95% interval {entry.low:.{digits}f} to {entry.high:.{digits}f})"
    )
