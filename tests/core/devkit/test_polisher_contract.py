"""The checks of a polisher reach every limit and every setting, and say which one failed."""

import numpy as np
import pytest

from algconn._devkit.conformance import collect_checks
from algconn.plugin import Selection
from algconn.testing import parametrize_with_checks
from dense_polisher import (
    RandomSwaps,
    break_polisher,
    drop_a_link,
    ignore_the_floor,
    polish_correctly,
    spectrum,
)


def run_check(name, polisher):
    (bound,) = (bound for bound in collect_checks(polisher, ()) if bound.name == name)
    return bound.run()


def assert_fails(name, polisher, *phrases):
    outcome = run_check(name, polisher)
    assert not outcome.passed
    for phrase in phrases:
        assert phrase in outcome.detail


def has_features(*features):
    return lambda call: call.problem.features == set(features)


def take_one_too_many(call):
    return Selection(np.arange(call.problem.k + 1))


def take_the_first_k(call):
    return Selection(np.arange(call.problem.k))


def build_a_star(call):
    pairs = call.problem.pairs
    spokes = pairs.index(np.zeros(call.problem.nodes, int), np.arange(call.problem.nodes))
    return Selection(spokes[pairs.allows(spokes)][: call.problem.k])


def report_one_too_many(call):
    call.context.report(best=take_one_too_many(call))
    return call.selection


@parametrize_with_checks([RandomSwaps(), break_polisher(lambda call: call.selection)])
def test_a_correct_polisher_passes(check):
    check()


@pytest.mark.parametrize(
    ("features", "fault", "complaint"),
    [
        ((), take_one_too_many, "the limit is"),
        ((), report_one_too_many, "its report"),
        ((), drop_a_link, "disconnected the graph"),
        (("costs",), take_the_first_k, "for a budget of"),
        (("degree-limits",), take_the_first_k, "max_new_degree"),
        (("all-pairs",), take_the_first_k, "not a candidate's"),
        (("all-pairs",), lambda call: Selection([]), "disconnected the graph"),
        (("all-pairs", "degree-limits"), build_a_star, "max_new_degree"),
    ],
)
def test_each_limit_is_checked(features, fault, complaint):
    assert_fails("feasibility", break_polisher(fault, has_features(*features)), complaint)


@pytest.mark.parametrize("supports", [(), ("costs",), ("all-pairs",), ("reweighting",)])
def test_it_meets_the_features_that_it_supports_but_never_reweighting(supports):
    met = set()

    def record_features(call):
        met.update(call.problem.features)
        return call.selection

    polisher = break_polisher(record_features, supports=frozenset(supports))
    assert run_check("feasibility", polisher).passed
    assert met == set(supports) - {"reweighting"}


@pytest.mark.parametrize("name", ["feasibility", "floor", "resistance"])
@pytest.mark.parametrize(
    ("when", "setting"),
    [
        (lambda call: call.quick, "quick=True"),
        (lambda call: not call.quick, "quick=False"),
        (lambda call: call.floor == 0, "a floor of 0%"),
        (lambda call: call.context.expired, "with no time"),
    ],
)
def test_each_setting_is_checked(name, when, setting):
    assert_fails(name, break_polisher(drop_a_link, when), setting)


def test_a_floor_that_allows_no_loss_is_checked():
    lenient = break_polisher(lambda call: polish_correctly(call, 0.9 * call.floor))
    assert_fails("floor", lenient, "the floor is", "a floor of 100%")


def test_a_floor_below_the_given_lambda2_is_checked():
    def allows_a_loss(call):
        return call.floor < 0.999 * spectrum(call.problem, call.selection)[0]

    polisher = break_polisher(ignore_the_floor, allows_a_loss)
    assert_fails("floor", polisher, "the floor is", "a floor of 99%")
