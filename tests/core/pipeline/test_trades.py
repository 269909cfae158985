"""A trade keeps to its floor and to every limit, and its figures agree with dense algebra."""

from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import algconn
from algconn import Graph, Status, augment
from dense_polisher import RandomSwaps
from resistances import by_eigenvalues, connected
from truth import Plan, lambda2, medium_case, non_edges, small_case, small_plan

SEEDS = st.integers(0, 10**6)
TRADES = [0, 0.01, 0.3, 1]
# The λ₂ of a disconnected graph is below this, by dense algebra.
ROUNDING = 1e-11
# The relaxation takes most of a small problem's time, and has no part in a trade.
QUICK = {
    "preset": "fast",
    "sdp_solver": "none",
    "refiner": {"rounds": 1},
    "polisher": {"rounds": 3},
}


def assert_true_resistance(stated, error, nodes, edges):
    if lambda2(nodes, edges) < ROUNDING:
        assert (stated, error) == (None, None)
    else:
        assert stated == pytest.approx(by_eigenvalues(nodes, edges), rel=1e-8)
        assert error == 0


def assert_true_trade(result, untraded, trade, nodes, base):
    """Check a result against dense algebra, and against the same run without a trade."""
    edges = base + result.edges
    assert_true_resistance(result.resistance, result.resistance_error, nodes, edges)
    assert_true_resistance(result.resistance_before, result.resistance_before_error, nodes, base)
    assert not any("was not used" in note for note in result.notes)
    if untraded.lambda2 == 0:
        assert (result.lambda2, result.lambda2_given_up) == (0, 0)
        return
    found = lambda2(nodes, base + untraded.edges)
    final = lambda2(nodes, edges)
    assert result.lambda2 == pytest.approx(final, rel=1e-8)
    assert final >= (1 - trade - 1e-9) * found
    assert result.lambda2_given_up == pytest.approx(max(1 - final / found, 0), abs=1e-8)
    assert result.upper_bound == pytest.approx(untraded.upper_bound, rel=1e-12)
    assert result.gap == pytest.approx(1 - final / untraded.upper_bound, abs=1e-8)
    assert result.resistance <= by_eigenvalues(nodes, base + untraded.edges) * (1 + 1e-8)


@given(SEEDS, st.sampled_from(TRADES))
def test_a_list_of_candidates(seed, trade):
    case = small_case(seed)
    result = case.solve(trade=trade, config=QUICK)
    assert len(result.edges) <= case.k
    assert_true_trade(result, case.solve(trade="none", config=QUICK), trade, case.nodes, case.base)


@given(SEEDS, st.sampled_from(TRADES))
def test_budgets_and_degree_limits(seed, trade):
    plan = small_plan(seed)
    result = plan.solve(trade=trade, config=QUICK)
    assert result.lambda2 == pytest.approx(plan.measured(result), abs=1e-9)
    assert_true_trade(result, plan.solve(trade="none", config=QUICK), trade, plan.nodes, plan.base)
    assert plan.verify(result)


@pytest.mark.parametrize("limit", ["k", "budget", "degree"])
def test_a_wide_trade_lowers_the_resistance_within_each_limit(limit):
    case = medium_case(seed=1, nodes=40, candidates=60)
    offers = [(*link, 1.0 + at % 3) for at, link in enumerate(case.candidates)]
    plan = Plan(40, case.base, offers, **{limit: 1 if limit == "degree" else 10})
    untraded = plan.solve(trade="none", config=QUICK)
    results = [plan.solve(trade=trade, config=QUICK) for trade in TRADES]
    for trade, result in zip(TRADES, results, strict=True):
        assert result.lambda2 == pytest.approx(plan.measured(result))
        assert_true_trade(result, untraded, trade, 40, case.base)
    assert results[-1].lambda2_given_up > 0.01
    assert results[-1].resistance < untraded.resistance


@pytest.mark.parametrize("degree", [None, 1])
@pytest.mark.parametrize("nodes", [25, 150], ids=["listed", "unlisted"])
def test_all_pairs(nodes, degree):
    base = connected(3, nodes, 4)
    graph = Graph(base, nodes=range(nodes))
    options = {"max_new_degree": degree, "config": QUICK}
    untraded = augment(graph, 5, trade="none", **options)
    for trade in TRADES:
        result = augment(graph, 5, trade=trade, **options)
        assert len(set(result.edges)) == 5
        assert set(result.edges) <= set(non_edges(nodes, base))
        if degree == 1:
            assert len({node for edge in result.edges for node in edge[:2]}) == 10
        assert_true_trade(result, untraded, trade, nodes, base)
    assert result.resistance < untraded.resistance


@pytest.mark.parametrize("seed", range(4))
def test_a_full_trade_finds_the_least_resistance_of_a_small_problem(seed):
    case = medium_case(seed, nodes=12, candidates=10, k=3)
    choices = combinations(case.candidates, 3)
    least = min(by_eigenvalues(12, case.base + list(choice)) for choice in choices)
    assert case.solve(trade=1).resistance == pytest.approx(least, rel=1e-8)


def test_a_trade_of_zero_takes_an_equal_lambda2_with_less_resistance():
    # Either link gives a path of 12 nodes the λ₂ of a ring, and the refiner is kept from choosing.
    offers = Graph([(0, 11, 1.0), (1, 10, 1.0)])
    path = Graph([(node, node + 1, 1.0) for node in range(11)])
    config = {"sdp_solver": "none", "sparsifier": "fiedler", "refiner": "none"}
    options = {"candidates": offers, "config": config | {"polisher": RandomSwaps()}}
    assert augment(path, 1, trade="none", **options).edges == [(0, 11, 1.0)]
    result = augment(path, 1, trade=0, **options)
    assert result.edges == [(1, 10, 1.0)]
    assert result.lambda2_given_up < 1e-10


@pytest.mark.parametrize(("k", "mean"), [(0, 10 / 3), ("100%", 2 / 9)], ids=["path", "complete"])
def test_with_nothing_to_choose_the_figures_are_the_closed_forms(k, mean):
    result = augment("gallery:path:9", k, trade=1)
    assert (result.resistance_before, result.resistance) == pytest.approx((10 / 3, mean))
    assert (result.status, result.lambda2_given_up) == (Status.OPTIMAL, 0)


def test_a_proven_answer_is_no_longer_optimal_once_it_is_traded():
    proven = augment("gallery:path:16", 2, config="exact")
    traded = augment("gallery:path:16", 2, config="exact", trade=1)
    assert (proven.status, traded.status) == (Status.OPTIMAL, Status.CONVERGED)
    assert (traded.upper_bound, traded.bound_rests_on) == (proven.upper_bound, "search")
    assert algconn.verify("gallery:path:16", traded)


def test_reweighted_links_are_measured_at_their_new_weights():
    case = medium_case(nodes=20, candidates=15, k=3)
    result = case.solve(reweight=True)
    assert_true_resistance(result.resistance, 0, 20, case.base + result.edges)
    assert "polish" not in result.seconds


@settings(max_examples=10)
@given(SEEDS, st.sampled_from(TRADES), st.sampled_from([0.3, 0.9]))
def test_a_target_stays_reached_for_no_more_than_was_spent(seed, trade, share):
    plan = small_plan(seed)
    target = max(share * plan.optimum(), 0.01)
    untraded = plan.solve(target=target, trade="none", config=QUICK)
    result = plan.solve(target=target, trade=trade, config=QUICK)
    assert result.reached == untraded.reached
    assert (plan.measured(result) >= target * (1 - 1e-8)) == bool(result.reached)
    if result.costs is None:
        assert len(result.edges) <= len(untraded.edges)
    else:
        assert result.cost <= untraded.cost * (1 + 1e-9)
    assert_true_trade(result, untraded, trade, plan.nodes, plan.base)
    assert plan.verify(result)


def test_a_target_holds_back_a_full_trade():
    free = augment("gallery:path:16", 2, trade=1)
    low = augment("gallery:path:16", target=0.26, trade=1)
    high = augment("gallery:path:16", target=0.27, trade=1)
    assert (len(low.edges), len(high.edges)) == (2, 2)
    assert low.resistance == pytest.approx(free.resistance)
    assert free.lambda2 < 0.27 <= high.lambda2
