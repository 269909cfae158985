"""Studies of trades and polishers: what their runs record, and how their resistances are shown."""

import csv
import re
from pathlib import Path

import attrs
import pytest

import algconn
from algconn._api.call import start_call
from algconn._studies import running
from algconn._studies.analysis import compute_effects
from algconn._studies.plan import planned
from algconn._studies.spec import read_study
from algconn.plugin import Polisher

STORED = Path(__file__).parents[2] / "released/stored/study-format-1"
FIELDS = ("resistance_before", "resistance", "resistance_error", "lambda2_given_up")
WARNING = "No run called its polisher"


def row(trade, polisher, resistance, problem="p", **others):
    """Make a row of a study that varies the trade and the polisher."""
    stored = algconn.Ablation.read(STORED).rows[0]
    names = {
        "problem": problem,
        "config": f"{trade} {polisher}",
        "factors": {"trade": str(trade), "polisher": polisher},
        "resolved_config": {"trade": trade, "polisher": {"name": polisher}},
    }
    return stored | names | {"resistance": resistance, "lambda2_given_up": 0.0125} | others


def show(rows, folder):
    """Return the printed table and the report of these rows."""
    ablation = algconn.Ablation("A study", "augment", rows, 0)
    ablation.write(folder)
    return str(ablation), (folder / "report.html").read_text("utf-8")


def read_ratios(printed):
    headings, *lines = printed.split("\n\n")[1].splitlines()
    start, end = headings.index("resistance ratio"), headings.index("time ratio")
    return [line[start:end].strip() for line in lines]


def test_a_row_has_the_figures_of_a_plain_call(tmp_path):
    study = {
        "problems": ["gallery:robot:200", {"graph": "gallery:path:6", "reweight": True}],
        "budgets": [20],
        "baseline": {"trade": "5%"},
        "vary": {"trade": ["none"], "polisher.rounds": [1]},
    }
    ablation = algconn.ablate(study, tmp_path)
    traded, plain, brief, refused, reweighted, _ = ablation.rows
    for run in (traded, plain, brief):
        result = algconn.augment("gallery:robot:200", 20, config=run["resolved_config"])
        assert [run[name] for name in FIELDS] == [getattr(result, name) for name in FIELDS]
    assert traded["resistance"] < plain["resistance"] < plain["resistance_before"]
    assert plain["lambda2_given_up"] == 0 < traded["lambda2_given_up"] <= 0.05
    assert brief["resolved_config"]["polisher"]["rounds"] == 1
    assert (refused["outcome"], reweighted["outcome"]) == ("unsupported", "ok")
    assert [refused[name] for name in FIELDS] == [None] * len(FIELDS)
    assert WARNING not in str(ablation)
    assert algconn.Ablation.read(tmp_path).rows == ablation.rows
    with (tmp_path / "rows.csv").open(encoding="utf-8") as table:
        assert float(next(csv.DictReader(table))["resistance"]) == traded["resistance"]


@pytest.mark.parametrize("other", [("none", "a"), (0.05, "b")], ids=["trade", "polisher"])
def test_configs_that_polish_differently_get_a_resistance_ratio(other, tmp_path):
    rows = [row(0.05, "a", 2), row(*other, 4), row(0.05, "a", 10, "q"), row(*other, 80, "q")]
    printed, report = show(rows, tmp_path)
    assert read_ratios(printed) == ["1.0000", "4.0000"]
    for text in ("resistance ratio", "4.000 [4.000, 4.000]", "λ₂ given up", "1.25%", "polish s"):
        assert text in report


def test_configs_that_polish_alike_are_shown_as_if_they_had_no_resistance(tmp_path):
    chose = {"trade": 0.05, "polisher": {"name": "a", "chose": ["direct"]}}
    rows = [row(0.05, "a", 2), row(0.05, "a", 4, config="other", resolved_config=chose)]
    shown = show(rows, tmp_path)
    assert shown == show([run | {"resistance": None} for run in rows], tmp_path)
    assert not re.search("resistance|polish", "".join(shown))


def test_a_ratio_says_when_it_leaves_runs_out(tmp_path):
    rows = [row(0.05, "a", 2), row("none", "a", 3), row("auto", "a", None)]
    rows += [row(0.05, "a", 5, "q"), row("none", "a", None, "q"), row("auto", "a", None, "q")]
    printed, report = show(rows, tmp_path)
    assert read_ratios(printed) == ["1.0000", "1.5000 (1 of 2)", ""]
    assert "It leaves out runs" in printed
    assert "The effect on the resistance" not in report


def test_a_polishers_effect_leaves_out_the_runs_that_never_polish():
    rows = [row("none", "a", 4), row("none", "b", 4), row(0.05, "a", 2), row(0.05, "b", 1)]
    trade, polisher = compute_effects(rows)
    assert (trade.pairs, polisher.pairs) == (2, 1)
    assert trade.resistance_ratios == pytest.approx([8**-0.5])
    assert polisher.resistance_ratios == pytest.approx([0.5])


def test_the_table_says_when_no_polisher_ran():
    study = {"problems": ["gallery:path:30"], "budgets": [2], "vary": {"polisher.rounds": [1]}}
    assert WARNING in str(algconn.ablate(study))


def test_a_polisher_is_warmed_up_although_the_warm_up_has_run_out_of_time(tmp_path, monkeypatch):
    log = tmp_path / "calls.txt"

    @attrs.frozen
    class Logging(Polisher):
        name = "logging"

        def polish(self, problem, selection, floor, context, *, quick):
            with log.open("a") as calls:
                print(problem.nodes, file=calls)
            return selection

    # The first clock of the warm-up has expired from the start, and no later one has a limit.
    limits = iter([0])
    monkeypatch.setattr(
        running, "start_call", lambda config, seed, _: start_call(config, seed, next(limits, None))
    )
    baseline = {"trade": 0.05, "polisher": Logging()}
    study = {"problems": ["gallery:path:30"], "budgets": [2], "baseline": baseline}
    _, (job,) = planned(read_study(study))
    record, _ = running.run(job)
    assert record["outcome"] == "ok"
    assert log.read_text().split() == ["10", "30"]
