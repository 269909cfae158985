"""A faulty polisher or solver can cause an error or waste a trade, but gives no wrong figure."""

import json
from dataclasses import replace

import attrs
import numpy as np
import pytest

from algconn import PluginError
from algconn import plugin as api
from dense_polisher import break_polisher, drop_a_link, polish_correctly
from resistances import by_eigenvalues
from truth import Plan, component, medium_case

CASE = medium_case(seed=1, nodes=30, candidates=40, k=6)
QUICK = {"preset": "fast", "sdp_solver": "none"}


def solve(fault, trade, case=CASE):
    return case.solve(trade=trade, config=QUICK | {"polisher": break_polisher(fault)})


@pytest.fixture(scope="module")
def untraded():
    return CASE.solve(trade="none", config=QUICK)


def assert_true_figures(result):
    assert result.lambda2 == pytest.approx(CASE.lambda2(result.edges), rel=1e-8)
    assert result.resistance == pytest.approx(by_eigenvalues(30, CASE.base + result.edges))
    assert result.resistance_before == pytest.approx(by_eigenvalues(30, CASE.base))


def test_an_answer_below_the_floor_is_not_used(untraded):
    best = CASE.solve(trade=1, config=QUICK)
    indices = [CASE.candidates.index(edge) for edge in best.edges]
    share = best.lambda2_given_up
    assert share > 0
    assert solve(lambda _: api.Selection(indices), share + 1e-7).edges == best.edges
    result = solve(lambda _: api.Selection(indices), share - 1e-7)
    assert (result.edges, result.lambda2_given_up) == (untraded.edges, 0)
    assert "polisher 'random-swaps' gave up more λ₂ than it may" in result.notes[-1]
    assert_true_figures(result)


def test_an_answer_with_more_resistance_is_not_used(untraded):
    result = solve(drop_a_link, 1)
    assert (result.edges, result.lambda2_given_up) == (untraded.edges, 0)
    assert_true_figures(result)


def test_a_full_trade_does_not_allow_a_disconnected_answer():
    case = replace(CASE, base=CASE.base[:14] + CASE.base[15:])
    result = solve(lambda _: api.Selection([]), 1, case)
    assert result.lambda2 == pytest.approx(case.lambda2(result.edges))
    assert len(result.edges) == 6
    assert "was not used" in result.notes[-1]


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (api.Selection(range(7)), "7 links, and the limit is 6"),
        (api.Selection([0, 0]), "more than once"),
        (api.Selection([-1]), "not a candidate's"),
        (api.Selection([40]), "not a candidate's"),
        (api.Selection([0], [50.0]), "multipliers other than 1"),
        ([0, 1], "list, not a Selection"),
        (None, "NoneType, not a Selection"),
    ],
)
def test_an_infeasible_answer_is_refused(answer, cause):
    with pytest.raises(PluginError, match=f"polisher 'random-swaps' returned .*{cause}"):
        solve(lambda _: answer, 1)


@pytest.mark.parametrize(
    ("limits", "goal", "cause"),
    [
        ({"budget": 3}, {}, "cost 4, for a budget of 3"),
        ({"degree": 1}, {}, "more at a node than its max_new_degree"),
        ({"k": 4}, {"target": 0.2}, "cost 4, for a budget of 1|4 links, and the limit is 1"),
    ],
)
def test_an_answer_beyond_the_limits_is_refused(limits, goal, cause):
    path = [(node, node + 1, 1.0) for node in range(7)]
    plan = Plan(8, path, [(0, node, 1.0, 1.0) for node in range(2, 8)], **limits)
    polisher = break_polisher(lambda _: api.Selection(range(4)))
    with pytest.raises(PluginError, match=cause):
        plan.solve(trade=1, config={"polisher": polisher}, **goal)


def test_a_polisher_cannot_edit_the_problem():
    def inflate(call):
        call.problem.candidates.weight[:] = 1e6

    with pytest.raises(ValueError, match="read-only"):
        solve(inflate, 1)


def test_a_polisher_that_swaps_in_place_changes_only_its_own_copy(untraded):
    def overwrite(call):
        call.selection.indices.flags.writeable = True
        call.selection.indices[:] = range(6)
        return call.selection

    result = solve(overwrite, 0)
    assert result.edges == untraded.edges
    assert_true_figures(result)


def test_false_claims_reach_no_result(untraded):
    def boast(call):
        call.context.report(lambda2=987654.0, upper_bound=1.25e-7)
        return api.Searched(polish_correctly(call, call.floor).indices, bound=1.25e-7)

    result = solve(boast, 1)
    assert_true_figures(result)
    assert result.upper_bound == untraded.upper_bound
    everything = json.dumps([result.to_dict(), [attrs.asdict(step) for step in result.history]])
    assert "987654.0" not in everything
    assert "1.25e-07" not in everything


@pytest.mark.parametrize("trace", [lambda true: 1e-3, lambda true: 1e6 / true, lambda _: np.nan])
def test_a_solver_that_lies_about_its_trace(trace):
    asked = []

    class Lying(api.PreparedSolver):
        exact = True
        factor_work = 0.0

        def __init__(self, laplacian):
            super().__init__(laplacian)
            self.inverse = np.linalg.pinv(laplacian.matrix().toarray(), rcond=1e-10)

        def solve(self, block, tolerance):
            return self.inverse @ block

        def reweighted(self, laplacian):
            return Lying(laplacian)

        def trace(self):
            asked.append(True)
            return trace(self.inverse.trace())

    solver = component(api.LaplacianSolver, prepare=lambda self, laplacian, _: Lying(laplacian))
    config = QUICK | {"laplacian_solver": solver}
    start = CASE.solve(trade="none", config=config)
    result = CASE.solve(trade=0.3, config=config)
    assert asked
    assert_true_figures(result)
    assert result.resistance <= start.resistance
    assert result.lambda2 >= 0.7 * start.lambda2
