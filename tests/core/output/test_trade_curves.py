"""The results for several trades, as objects, text, CSV, JSON and pictures."""

import csv
import json
from xml.etree import ElementTree

import pytest
from matplotlib.figure import Figure

import algconn
from resistances import by_eigenvalues
from truth import lambda2

ROBOT = "gallery:robot:150"
ODOMETRY = algconn.read_graph(ROBOT).edges
FLAGS = ["augment", ROBOT, "-k", "12", "--trade", "0,1%,5%,100%"]
TRADES = [0, 0.01, 0.05, 1]


@pytest.fixture(scope="module")
def results():
    return algconn.curve(ROBOT, [12], trade=["100%", 0.05, 0, "1%", "5%"])


@pytest.fixture
def draw_chart(command, tmp_path, monkeypatch):
    """Runs a command with ``--plot``, and returns the axes of the chart."""
    figures = []
    save = Figure.savefig

    def keep_and_save(figure, *arguments, **keywords):
        figures.append(figure)
        save(figure, *arguments, **keywords)

    def draw(*flags):
        assert command(*flags, "--plot", tmp_path / "chart.svg")[0] == 0
        return figures[-1].axes[-1]

    monkeypatch.setattr(Figure, "savefig", keep_and_save)
    return draw


def test_each_trade_is_a_share_of_the_same_lambda2(results):
    untraded = algconn.augment(ROBOT, 12, trade="none")
    assert [result.config["trade"] for result in results] == TRADES
    for trade, result in zip(TRADES, results, strict=True):
        edges = ODOMETRY + result.edges
        share = 1 - lambda2(150, edges) / untraded.lambda2
        assert result.lambda2_given_up == pytest.approx(max(share, 0), abs=1e-8)
        assert share <= trade + 1e-9
        assert result.resistance == pytest.approx(by_eigenvalues(150, edges), rel=1e-8)
        assert result.upper_bound == untraded.upper_bound
    resistances = [result.resistance for result in results]
    assert resistances == sorted(resistances, reverse=True)
    assert resistances[-1] < resistances[0]


def test_lists_of_both_k_and_trades():
    results = algconn.curve("gallery:path:16", [2, 0], trade=[1, 0])
    points = [(result.k, result.config["trade"]) for result in results]
    assert points == [(0, 0), (0, 1), (2, 0), (2, 1)]
    assert [result.lambda2_given_up > 0.01 for result in results] == [False, False, False, True]
    # A history ends with the result's own figure, even if its trade changed nothing.
    assert [result.history[-1].lambda2 for result in results] == [r.lambda2 for r in results]


def test_the_table(command, results):
    lines = command(*FLAGS)[1].splitlines()
    assert lines[2].split()[:6] == ["k", "trade", "lambda2", "given", "up", "resistance"]
    for line, name, result in zip(lines[3:7], ["0%", "1%", "5%", "100%"], results, strict=True):
        k, trade, value, share, resistance, bound, _, status = line.split()
        assert (k, trade, status) == ("12", name, result.status)
        assert share == f"{result.lambda2_given_up:.2%}"
        expected = (result.lambda2, result.resistance, result.upper_bound)
        assert (float(value), float(resistance), float(bound)) == pytest.approx(expected, rel=1e-5)


def test_several_values_of_k_with_one_trade(command, tmp_path):
    flags = ["-k", "1,2", "--trade", "100%", "-o", tmp_path / "c.csv"]
    lines = command("augment", "gallery:path:16", *flags)[1].splitlines()
    assert [line.split()[:2] for line in lines[3:5]] == [["1", "100%"], ["2", "100%"]]
    assert (tmp_path / "c.csv").read_text().splitlines()[0] == "k,u,v,weight"


def test_the_files_hold_each_trades_links_and_verify(command, tmp_path, results):
    printed = command(*FLAGS, "--json", "-o", tmp_path / "c.csv", "-o", tmp_path / "c.json")[1]
    documents = json.loads(printed)["results"]
    with (tmp_path / "c.csv").open() as file:
        rows = list(csv.DictReader(file))
    for trade, result, document in zip(TRADES, results, documents, strict=True):
        own = [row for row in rows if float(row["trade"]) == trade]
        assert [(int(row["u"]), int(row["v"]), float(row["weight"])) for row in own] == result.edges
        assert [tuple(edge) for edge in document["edges"]] == result.edges
        assert (document["config"]["trade"], document["resistance"]) == (trade, result.resistance)
    assert command("verify", ROBOT, tmp_path / "c.json")[0] == 0

    stored = json.loads((tmp_path / "c.json").read_text())
    stored["results"][1]["resistance"] *= 0.9999
    stored["results"][3]["resistance_before"] *= 1.0001
    failed = [check.name for check in algconn.verify(ROBOT, stored).checks if not check.passed]
    assert failed == ["k = 12, trade = 0.01: resistance", "k = 12, trade = 1.0: resistance_before"]


def test_one_graph_cannot_hold_several_trades(command, tmp_path):
    status, _, error = command(*FLAGS, "-o", tmp_path / "g.graphml")
    assert (status, "one trade" in error) == (2, True)


def test_the_picture(draw_chart, tmp_path, results):
    axes = draw_chart(*FLAGS)
    points, bound = axes.lines
    assert points.get_xydata().tolist() == [[r.resistance, r.lambda2] for r in results]
    assert axes.get_ylim()[0] < bound.get_ydata()[0] == results[0].upper_bound < axes.get_ylim()[1]
    labels = [text.get_text() for text in axes.texts]
    assert (labels[0].split()[0], labels[-1].split()[-1]) == ("0%", "100%")
    texts = {element.text for element in ElementTree.parse(tmp_path / "chart.svg").iter()}
    assert texts >= {f"{ROBOT}: 12 new links, trade 100%", "mean effective resistance", "λ₂"}


@pytest.mark.parametrize(
    "flags",
    ["gallery:path:12 -k 1", "gallery:path:16 -k 0,2,100%", "gallery:robot:200 -k 90%"],
    ids=["no gap and one point", "figures near 0", "nearly equal figures"],
)
def test_the_ticks_are_short_true_and_not_negative(draw_chart, flags):
    axes = draw_chart("augment", *flags.split(), "--trade", "0,100%")
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        ticks = zip(axis.get_ticklocs(), axis.get_ticklabels(), strict=True)
        shown = {place: label.get_text() for place, label in ticks if low <= place <= high}
        assert low >= 0
        assert len(shown) >= 3
        assert [float(text) for text in shown.values()] == pytest.approx(list(shown))
        assert max(map(len, shown.values())) <= 8


def test_disconnected_answers_are_left_out_of_the_picture(draw_chart, file):
    graph = file("pieces.txt", "0 1\n2 3\n4 5\n")
    axes = draw_chart("augment", graph, "-k", "1,3", "--trade", "0,100%")
    assert [line.get_label() for line in axes.lines] == ["k = 3", "upper bound"]
    assert draw_chart("augment", graph, "-k", "1", "--trade", "0,100%").get_xlabel() == "k"
