"""The bookkeeping of `simulate`, on draws whose errors are known."""

import pytest

import splicesite
from splicesite.training import simulations
from splicesite.training.simulations import SCENARIOS


@pytest.fixture
def drawn(monkeypatch):
    """The draws made so far. Draw k has the error k², and 10 more under the default selection."""
    calls = []

    def run_draw(scenario, coefficients, seed, number):
        calls.append((scenario, coefficients, seed, number))
        methods = SCENARIOS[scenario].published
        return {"paper": dict.fromkeys(methods, number**2), "default": dict.fromkeys(methods, number**2 + 10)}

    monkeypatch.setattr(simulations, "run_draw", run_draw)
    return calls


def test_the_tables_hold_means_standard_errors_and_the_papers_figures(drawn):
    text = simulations.format_tables(splicesite.simulate(["1", "overlap"], repeats=3))
    heading, paper, default = text.split("## ")
    assert "over 3 draws" in heading
    # 0, 1 and 4 have a mean of 5/3 and a standard error of sqrt(13)/3.
    for section, mean in ((paper, "1.67"), (default, "11.67")):
        _, disjoint, overlapping = section.strip().split("\n\n")
        assert f"| {mean} ± 1.20 (2.81)" in disjoint.splitlines()[2] and "Overlapping" not in disjoint
        assert f"| {mean} ± 1.20 (3.5)" in overlapping.splitlines()[3] and "Overlapping Group Lasso" in overlapping


def test_by_default_it_draws_the_papers_six_scenarios(drawn):
    rows = splicesite.simulate(repeats=1)
    assert {scenario for scenario, *_ in drawn} == {"1", "2", "3", "4", "5", "overlap"}
    assert all(row["standard_error"] is None for row in rows)


def test_only_damaged_draws_and_those_of_another_seed_are_made_again(drawn, tmp_path):
    state = tmp_path / "new" / "state"
    first = splicesite.simulate(["1"], repeats=2, state=state)
    (state / "1-normal-seed0-draw1.json").write_text('{"paper": {')
    (state / "1-constant-seed0-draw0.json").write_text('{"paper": {}}')
    drawn.clear()
    assert splicesite.simulate(["1"], repeats=2, state=state) == first
    assert drawn == [("1", "constant", 0, 0), ("1", "normal", 0, 1)]
    splicesite.simulate(["1"], repeats=2, state=state, seed=1)
    assert len(drawn) == 6


@pytest.mark.parametrize(("scenarios", "repeats"), [(["1"], 0), (["1", "6"], 1)])
def test_bad_options_are_refused(drawn, scenarios, repeats):
    with pytest.raises(splicesite.UsageError):
        splicesite.simulate(scenarios, repeats=repeats)
