"""The SDP solvers, sparsifiers and refiners each do their own job well."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import linprog

import algconn
from algconn.plugin import Fractional, Sparsifier
from truth import Case, dense, medium_case, small_case, small_cases


def cutting_plane_optimum(case):
    """The relaxation by Kelley's method on HiGHS, which shares nothing with our solvers."""
    count, cuts, limits = len(case.candidates), [], []
    base = dense(case.nodes, case.base)
    parts = np.array([dense(case.nodes, [link]) for link in case.candidates])
    weights, upper = np.full(count, case.k / count), np.inf
    for _ in range(300):
        values, vectors = np.linalg.eigh(base + np.tensordot(weights, parts, 1) + 1e3)
        if values[0] >= upper * (1 - 1e-5):
            return upper
        for vector in vectors.T[:-1]:
            cuts.append([*-(parts @ vector @ vector), 1])
            limits.append(vector @ base @ vector)
        solved = linprog(
            [0] * count + [-1],
            [*cuts, [1] * count + [0]],
            [*limits, case.k],
            bounds=[(0, 1)] * count + [(0, None)],
        )
        weights, upper = solved.x[:-1], -solved.fun
    raise AssertionError("the reference did not converge")


@pytest.mark.parametrize("seed", range(6))
def test_flow_brackets_an_independent_optimum(seed):
    case = medium_case(seed, nodes=9, candidates=12, k=3)
    result, optimum = case.solve(algconn.relax), cutting_plane_optimum(case)
    assert result.lambda2 <= optimum * (1 + 1e-6) <= result.upper_bound * (1 + 2e-5)
    assert result.gap <= 1e-3


@given(case=small_cases)
def test_flow_certifies_its_tolerance(case):
    result = case.solve(algconn.relax)
    assert result.gap <= 1e-3 or (result.status == "iteration_limit" and result.gap <= 1e-2)


def test_flow_converges_in_a_few_iterations_on_a_pose_graph():
    config = {"sdp_solver": {"max_iterations": 25}}
    assert algconn.relax("gallery:robot", "10%", config=config).gap <= 1e-3


def test_flow_widens_its_block_past_a_repeated_eigenvalue():
    case = medium_case(nodes=120, candidates=900, k=30)
    narrow, wide = (
        case.solve(algconn.relax, config={"sdp_solver": {"max_rank": rank, "max_iterations": 60}})
        for rank in (8, 64)
    )
    assert wide.gap < 0.02 < narrow.gap


def test_frank_wolfe_converges_where_lambda2_is_simple():
    assert algconn.relax("gallery:robot:500", "50%", config="frank-wolfe").gap < 0.05


def test_systematic_sampling_keeps_the_marginals(context):
    problem = medium_case(nodes=10, candidates=6, k=2).problem()
    weights = np.array([1, 0.5, 0.3, 0.15, 0.05, 0])
    sampler = context.component(Sparsifier, "systematic")
    draws = [sampler.sparsify(problem, Fractional(weights), context).indices for _ in range(2000)]
    assert np.bincount(np.concatenate(draws), minlength=6) / 2000 == pytest.approx(
        weights, abs=0.03
    )


def test_largest_takes_the_largest_that_connect(context):
    links = [(0, 1, 1.0), (0, 1, 1.0), (0, 1, 2.0), (1, 2, 1.0)]
    problem, fractional = Case(3, [], links, 3).problem(), Fractional([0.7, 1, 0.7, 0.1])
    chosen = context.component(Sparsifier, "largest").sparsify(problem, fractional, context)
    assert chosen.indices.tolist() == [1, 2, 3]


def test_fiedler_is_ghosh_and_boyds_heuristic():
    case, expected = medium_case(k=6), []
    for _ in range(case.k):
        vector = np.linalg.eigh(dense(case.nodes, case.base + expected))[1][:, 1]
        rest = [link for link in case.candidates if link not in expected]
        expected.append(max(rest, key=lambda e, x=vector: e[2] * (x[e[0]] - x[e[1]]) ** 2))
    assert sorted(case.solve(config="fiedler-greedy").edges) == sorted(expected)


def test_greedy_beats_the_fiedler_heuristic_where_links_saturate():
    case = medium_case()
    greedy = case.solve(config={"sparsifier": "greedy", "refiner": "none"})
    assert greedy.lambda2 > 1.1 * case.solve(config="fiedler-greedy").lambda2


def test_more_search_gives_more():
    case = medium_case(nodes=300, candidates=900, k=20)
    configs = ({"refiner": "none"}, "fast", {"preset": "thorough", "refiner": {"rounds": 25}})
    rounded, fast, thorough = (case.solve(config=config).lambda2 for config in configs)
    assert 1.2 * rounded < fast < thorough


def test_exchange_finds_the_optimum_with_a_partial_spectrum():
    case = medium_case(nodes=80, candidates=16, k=3)
    assert case.solve().lambda2 == pytest.approx(case.optimum(), rel=1e-8)


def test_exchange_keeps_a_spanning_tree_connected():
    rng = np.random.default_rng(0)
    links = [(u, v, float(rng.uniform(1, 9))) for u, v in combinations(range(70), 2)]
    case = Case(70, [], links, 69)
    result = case.solve(config="fast")
    assert result.lambda2 == pytest.approx(case.lambda2(result.edges), rel=1e-8)
    assert result.lambda2 > case.solve(config={"preset": "fast", "refiner": "none"}).lambda2 > 0


@pytest.mark.parametrize(
    "options", [{"shortlist": 2}, {"max_rank": 1}, {"heat": 0}, {"rounds": 1, "patience": 1}]
)
def test_exchange_at_the_ends_of_its_options(options):
    for case in (small_case(1), medium_case()):
        start = case.solve(config={"refiner": "none"}).lambda2
        assert case.solve(config={"refiner": options}).lambda2 >= start
