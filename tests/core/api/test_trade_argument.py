"""The ways to state a trade, and the errors that come before any work."""

import json
import math

import numpy as np
import pytest

from algconn import ConfigError, Graph, InputError, UnsupportedError, augment, curve
from dense_polisher import break_polisher, ignore_the_floor

PATH = "gallery:path:16"
# An error about the trade must come before this file is looked for.
MISSING = "no-such-graph.csv"
BAD_TRADES = [-0.1, 1.5, 5, "101%", "-1%", "%", "", "much", "nan%", math.nan, math.inf, True]


@pytest.mark.parametrize(
    ("given", "share"),
    [("0.7%", 0.007), ("5 %", 0.05), ("0.25", 0.25), (np.float32(0.5), 0.5), (np.int64(1), 1)],
)
def test_a_share_may_be_a_number_or_a_percentage(given, share):
    assert augment(PATH, 0, trade=given).config["trade"] == share


@pytest.mark.parametrize("trade", BAD_TRADES)
def test_a_bad_trade_is_refused_before_the_graph_is_read(trade):
    message = "trade must be a share from 0 to 1"
    with pytest.raises(InputError, match=message):
        augment(MISSING, 1, trade=trade)
    with pytest.raises(InputError, match=message):
        curve(MISSING, [1], trade=[0, trade])
    with pytest.raises(ConfigError, match=message):
        augment(MISSING, 1, config={"trade": trade})


@pytest.mark.parametrize("trades", [[], [0, "auto"], ["none", "auto"]])
def test_a_list_of_trades_holds_only_shares(trades):
    with pytest.raises(InputError, match="shares only"):
        curve(MISSING, [1], trade=trades)


def test_a_list_where_one_trade_belongs_points_to_the_curve():
    with pytest.raises(InputError, match=r"in Python, curve with trade=\[0, 0.01\]"):
        augment(MISSING, 1, trade=[0, 1])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-k 2 --trade 5", "such as 0.01 or 1%"),
        ("-k 2 --trade 1%,", "not ''"),
        ("-k 2 --trade 0,01", "write a decimal point"),
        ("-k 2 --set trade=0,1%", "for several, use --trade 0,1%"),
        ("--max-new-degree 1 --trade 0,1%", "needs -k"),
        ("-k 2 --target 1 --trade 0,1%", "takes no --target"),
    ],
)
def test_mistakes_on_the_command_line(command, flags, message):
    status, output, error = command("augment", MISSING, *flags.split())
    assert (status, output) == (2, "")
    assert message in error


def test_the_flag_overrides_a_setting_which_overrides_the_file(command, file):
    flags = ["augment", PATH, "-k", "2", "--json"]
    layers = [
        (["--config", file("c.toml", 'preset = "fast"\ntrade = "5%"')], 0.05),
        (["--set", "trade=0.5"], 0.5),
        (["--set", "trade=20%"], 0.2),
        (["--trade", "none"], "none"),
    ]
    for more, trade in layers:
        flags += more
        document = json.loads(command(*flags)[1])
        assert document["config"]["trade"] == trade
        assert ("polish" in document["seconds"]) == (trade != "none")


def test_the_preset_for_pose_graphs_requests_a_trade():
    assert "polish" in augment("gallery:robot:100", 5, config="slam").seconds


def test_reweighting_refuses_a_trade_before_any_work_and_its_advice_works():
    steps = []
    options = {"reweight": True, "config": {"trade": 0.01}, "callback": steps.append}
    with pytest.raises(UnsupportedError, match=r"a trade of 1% cannot be served .* trade='none'"):
        augment(PATH, 2, **options)
    assert not steps
    assert augment(PATH, 2, trade="none", **options).problem == "reweighting"


@pytest.mark.parametrize("limits", [{"budget": 2}, {"max_new_degree": 1}])
@pytest.mark.parametrize("goal", [{"k": 2}, {"target": 0.5}])
def test_a_polisher_that_cannot_keep_a_limit_is_refused_before_any_work(limits, goal):
    steps = []
    path = Graph([(node, node + 1) for node in range(5)])
    offers = Graph([(0, 5, 1, 1), (0, 3, 1, 1), (1, 4, 1, 1), (2, 5, 1, 1)])
    config = {"polisher": break_polisher(ignore_the_floor, supports=frozenset())}
    options = {"candidates": offers, "config": config, "callback": steps.append} | limits | goal
    with pytest.raises(UnsupportedError, match=r"'random-swaps' cannot .* 'resistance-exchange'"):
        augment(path, trade=0, **options)
    assert not steps
    assert augment(path, **options).edges


def test_pairs_are_listed_for_a_polisher_that_needs_a_list():
    listed = []

    def count_candidates(call):
        listed.append(len(call.problem.candidates))
        return call.selection

    config = {"preset": "fast", "polisher": break_polisher(count_candidates, supports=frozenset())}
    augment("gallery:path:150", 2, config=config, trade=0)
    assert listed == [149 * 148 // 2]
    with pytest.raises(InputError, match="polisher 'random-swaps', unlike 'resistance-exchange'"):
        augment("gallery:path:20000", 2, config=config, trade=0)
