"""The core's mean resistance is exact where it says so, and otherwise within its stated error."""

import math
from itertools import count

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from algconn import ConvergenceError
from algconn._certify.resistance import exact, measure_resistance
from algconn._certify.resistance.estimate import estimate_trace
from algconn._certify.resistance.star_mesh import try_star_mesh
from algconn._certify.resistance.superlu import try_superlu
from algconn._verify.resistance.inversion import try_selected_inversion
from algconn.plugin import LaplacianSolver, PreparedSolver
from resistances import by_eigenvalues, by_fractions, connected, cycle, of_cycle, widened
from truth import component, dense, grid, lambda2, laplacian, names

SEEDS = st.integers(0, 10**6)
# The exact methods use only that λ₂ is positive.
TINY = 1e-300
NODES = 300
EDGES = connected(0, NODES, 600)
LAMBDA2 = lambda2(NODES, EDGES)
MEAN = by_eigenvalues(NODES, EDGES)


def measure(nodes, edges, context, lambda2=TINY, *, work=math.inf, is_required=False, seed=0):
    graph = laplacian(nodes, edges)
    return measure_resistance(
        graph, lambda2, context, factor_work=work, is_required=is_required, seed=seed
    )


def estimate(context, seed=0, edges=EDGES):
    return measure(NODES, edges, context, LAMBDA2, is_required=True, seed=seed)


def assert_exact(result, expected, tolerance=1e-9):
    assert result.error == 0
    assert result.value == pytest.approx(expected, rel=tolerance, abs=0)


@pytest.fixture
def no_factor(monkeypatch):
    """Leaves no memory for an exact method, so that a small graph is estimated."""
    monkeypatch.setattr(exact, "_MEMORY_SHARE", 0)


def altered_solver(alter):
    """Make a config whose solver has a false trace, and applies a function to each solution."""

    class Altered(PreparedSolver):
        exact = True

        def __init__(self, graph):
            super().__init__(graph)
            self.inverse = np.linalg.inv(graph.matrix().toarray() + 1 / graph.nodes)

        def solve(self, block, tolerance):
            return alter(self.inverse @ block)

        def reweighted(self, graph):
            return Altered(graph)

        def trace(self):
            return 1.0

    return {"laplacian_solver": component(LaplacianSolver, prepare=lambda _, g, c: Altered(g))}


@pytest.mark.parametrize("nodes", [2, 3, 18, 64, 65, 300])
def test_closed_forms(context, nodes):
    ring = cycle(np.ones(nodes))
    star = [(0, v, 1.0) for v in range(1, nodes)]
    complete = [(u, v, 1.0) for u in range(nodes) for v in range(u)]
    assert_exact(measure(nodes, ring[:-1], context), (nodes + 1) / 3)
    assert_exact(measure(nodes, ring, context), (nodes + 1) / 6)
    assert_exact(measure(nodes, star, context), 2 * (nodes - 1) / nodes)
    assert_exact(measure(nodes, complete, context), 2 / nodes)


def test_a_very_long_cycle(context):
    assert_exact(measure(100_000, cycle(np.ones(100_000)), context), 100_001 / 6, 1e-8)


def test_several_large_hubs_are_kept_from_superlu(context, monkeypatch):
    monkeypatch.setattr(exact, "try_superlu", lambda _: pytest.fail("its ordering is quadratic"))
    leaves = 20_000
    edges = [(hub, 3 + leaf, 1.0) for hub in range(3) for leaf in range(leaves)]
    trace = (leaves - 1) / 3 + 2 / leaves + 1 / (leaves + 3)
    assert_exact(measure(leaves + 3, edges, context, work=3e5), 2 * trace / (leaves + 2))


@given(SEEDS, st.integers(2, 250), st.sampled_from([0, 1, 30, 600]))
def test_each_method_agrees_with_dense_algebra(context, seed, nodes, extra):
    edges = connected(seed, nodes, extra)
    mean = by_eigenvalues(nodes, edges)
    assert_exact(measure(nodes, edges, context), mean)
    graph = laplacian(nodes, edges)
    trace = pytest.approx(mean * (nodes - 1) / 2, rel=1e-9)
    assert try_superlu(graph) == trace
    assert try_star_mesh(graph, math.inf, math.inf) == trace


@given(SEEDS, st.integers(2, 9), st.integers(0, 12))
def test_wide_weights_agree_with_fractions(context, seed, nodes, extra):
    edges = widened(seed, connected(seed, nodes, extra))
    assert_exact(measure(nodes, edges, context), by_fractions(nodes, edges), 1e-13)


@pytest.mark.parametrize("seed", range(3))
def test_a_cycle_of_wide_weights(context, seed):
    edges = widened(seed, cycle(np.ones(150)))
    assert_exact(measure(150, edges, context), of_cycle([weight for _, _, weight in edges]))


@given(SEEDS, st.integers(65, 600), st.sampled_from([1, 30, 600]), st.floats(0.2, 1))
def test_rounding_never_passes_as_exact(context, seed, nodes, extra, power):
    edges = [(u, v, w**power) for u, v, w in widened(seed, connected(seed, nodes, extra))]
    trace = try_selected_inversion(laplacian(nodes, edges))
    assert_exact(measure(nodes, edges, context, work=1e6), 2 * trace / (nodes - 1), 1e-8)


@pytest.mark.parametrize("scale", [1e-290, 1e290])
def test_the_unit_of_the_weights_does_not_matter(context, scale):
    edges = [(u, v, weight * scale) for u, v, weight in EDGES]
    assert_exact(measure(NODES, edges, context), MEAN / scale)


@pytest.mark.parametrize("scale", [1e-290, 1e290])
def test_the_unit_of_the_weights_does_not_change_an_estimate(context, no_factor, scale):
    edges = [(u, v, weight * scale) for u, v, weight in EDGES]
    scaled = measure(NODES, edges, context, LAMBDA2 * scale, is_required=True)
    plain = estimate(context)
    assert (scaled.value * scale, scaled.error * scale) == pytest.approx((plain.value, plain.error))


def test_the_widest_weights_are_exact_or_have_no_figure(context):
    weights = np.tile([1e-99, 1.0, 1e99], 40)
    assert_exact(measure(120, cycle(weights), context), of_cycle(weights))
    assert measure(120, cycle(weights**1.5), context) is None


def test_edges_of_weight_zero_are_ignored(context):
    assert_exact(measure(3, [(0, 1, 1.0), (0, 2, 0.0), (1, 2, 1.0)], context), 4 / 3)


def test_a_disconnected_graph_has_no_figure(context):
    assert measure(4, [(0, 1, 1.0), (2, 3, 1.0)], context, 0.0, is_required=True) is None


def test_a_costly_figure_is_measured_only_if_required(context):
    edges = grid(30, 30)
    assert measure(900, edges, context) is None
    mean = by_eigenvalues(900, edges)
    assert_exact(measure(900, edges, context, work=2e5), mean)
    assert_exact(measure(900, edges, context, is_required=True), mean)


@pytest.mark.parametrize("work", [0, -1, 1e30, math.nan])
def test_a_false_hint_changes_no_figure(context, work):
    assert_exact(measure(NODES, EDGES, context, work=work), MEAN)


@pytest.mark.parametrize("solver", names("laplacian_solver"))
def test_every_solver_gives_an_estimate(context_for, no_factor, solver):
    result = estimate(context_for({"laplacian_solver": solver}))
    assert abs(result.value - MEAN) < 4 * result.error < 0.05 * MEAN


@pytest.mark.parametrize(("nodes", "edges"), [(NODES, EDGES), (144, grid(12, 12))])
def test_the_stated_error_is_a_standard_error(context, nodes, edges):
    graph = laplacian(nodes, edges)
    gap = lambda2(nodes, edges)
    values, errors = np.transpose([estimate_trace(graph, gap, context, s) for s in range(100)])
    scores = (values - by_eigenvalues(nodes, edges) * (nodes - 1) / 2) / errors
    assert abs(scores.mean()) < 0.35
    assert 0.75 < scores.std() < 1.25
    assert np.abs(scores).max() < 4


@pytest.mark.parametrize("extra", [0, 10, 400])
@pytest.mark.parametrize("seed", range(3))
def test_an_estimate_for_wide_weights_is_within_its_error(context, seed, extra):
    edges = [(u, v, math.sqrt(w)) for u, v, w in widened(seed, connected(seed, 200, extra))]
    graph = laplacian(200, edges)
    trace = try_selected_inversion(graph)
    value, error = estimate_trace(graph, 1 / trace, context, seed)
    assert abs(value - trace) < 4 * error < 0.1 * trace


def test_equal_seeds_give_paired_estimates(context, no_factor):
    state = context.rng.bit_generator.state
    edges = [*EDGES, (0, 1, 0.1)]
    first = estimate(context)
    change = estimate(context, edges=edges).value - first.value
    assert abs(change - (by_eigenvalues(NODES, edges) - MEAN)) < first.error / 10
    assert estimate(context) == first != estimate(context, seed=1)
    assert context.rng.bit_generator.state == state


def stall(_):
    raise ConvergenceError("it stalled")


@pytest.mark.parametrize(
    "alter",
    [lambda x: 2 * x, lambda x: x / 2, lambda x: 0 * x, lambda x: x * np.nan, np.ravel, stall],
)
def test_a_faulty_solver_gives_no_estimate(context_for, no_factor, alter):
    assert estimate(context_for(altered_solver(alter))) is None


def test_a_faulty_solver_changes_no_exact_figure(context_for):
    assert_exact(estimate(context_for(altered_solver(lambda x: 2 * x))), MEAN)


def test_a_solver_that_is_blind_to_the_fiedler_vector_gives_no_estimate(context_for, no_factor):
    fiedler = np.linalg.eigh(dense(NODES, EDGES))[1][:, 1:2]
    assert estimate(context_for(altered_solver(lambda x: x - fiedler @ (fiedler.T @ x)))) is None


@pytest.mark.parametrize("factor", [0, -1, 1e6])
@pytest.mark.parametrize("false_solve", [0, 23, 24, 35, 36, 99])
def test_one_false_solve_gives_no_false_figure(context_for, no_factor, false_solve, factor):
    solves = count()
    config = altered_solver(lambda x: factor * x if next(solves) == false_solve else x)
    result = estimate(context_for(config))
    # The first 24 solves only choose the directions to deflate, and any directions will do.
    if false_solve < 24:
        assert abs(result.value - MEAN) < 4 * result.error
    else:
        assert result is None


@pytest.mark.parametrize("alter", [lambda x: 1.003 * x, lambda x: 0.997 * x, lambda x: x + 1e9])
def test_a_slight_fault_is_covered_by_the_error(context_for, no_factor, alter):
    honest = estimate(context_for(altered_solver(lambda x: x)))
    result = estimate(context_for(altered_solver(alter)))
    assert abs(result.value - honest.value) <= result.error - 0.999 * honest.error


@pytest.mark.parametrize(("solves", "has_figure"), [(0, False), (30, False), (70, True)])
def test_an_estimate_stops_when_the_time_is_up(
    context_for, no_factor, monkeypatch, solves, has_figure
):
    done = []
    context = context_for(altered_solver(lambda x: done.append(1) or x))
    monkeypatch.setattr(type(context), "expired", property(lambda _: len(done) >= solves))
    result = estimate(context)
    assert (len(done), result is not None) == (solves, has_figure)
    if has_figure:
        assert abs(result.value - MEAN) < 4 * result.error
