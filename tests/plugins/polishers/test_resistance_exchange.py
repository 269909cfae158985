"""`resistance-exchange` as a whole, on problems too large for a single shortlist.

The polisher is called directly, since the core would hide a poor answer by refusing it.
"""

import numpy as np
import pytest

import algconn
from algconn.plugin import Pairs, Polisher, Problem, Selection
from algconn_plugins.polishers.resistance_exchange.state import State
from resistances import by_eigenvalues, widened
from truth import Case, grid, laplacian, medium_case, non_edges

NO_GREEDY = {"max_start_work": 0}


def measure(problem, selection):
    """Compute λ₂ and the trace with LAPACK."""
    values = np.linalg.eigvalsh(problem.laplacian(selection).matrix().toarray())[1:]
    return values[0], (1 / values).sum()


def polish(problem, start, floor, context, quick=False, **options):
    polisher = context.component(Polisher, "resistance-exchange", **options)
    return polisher.polish(problem, start, floor, context, quick=quick)


def select_for_lambda2(case):
    chosen = set(case.solve(config="fast").edges)
    return Selection([index for index, link in enumerate(case.candidates) if link in chosen])


@pytest.mark.parametrize("solver", ["direct", "approx-cholesky"])
def test_it_lowers_the_trace_above_a_floor_that_binds(context_for, solver):
    graph = algconn.read_graph("gallery:robot:400")
    case = Case(400, graph.edges, algconn.relax(graph, 0).candidates, 25)
    problem = case.problem()
    start = select_for_lambda2(case)
    found, first_trace = measure(problem, start)
    floor = 0.995 * found
    context = context_for({"laplacian_solver": solver})
    value, trace = measure(problem, polish(problem, start, floor, context, **NO_GREEDY))
    free_value, free_trace = measure(problem, polish(problem, start, 0, context, **NO_GREEDY))
    assert free_value < floor <= value
    assert free_trace < trace < 0.97 * first_trace


@pytest.mark.parametrize("seed", range(3))
def test_swaps_alone_beat_the_greedy_from_a_random_start(context, seed):
    case = medium_case(seed, nodes=200, k=20)
    answer = polish(case.problem(), Selection(np.arange(case.k)), 0, context, **NO_GREEDY)
    edges = case.base + [case.candidates[index] for index in answer.indices]
    assert by_eigenvalues(case.nodes, edges) < case.solve(config="resistance-greedy").resistance


def test_on_a_mesh_even_one_round_is_no_worse_than_the_greedy(context):
    rows, columns = 12, 20
    mesh = grid(rows, columns)
    # One column and every row make a comb, and the other edges of the mesh are the candidates.
    base = [edge for edge in mesh if abs(edge[0] - edge[1]) == 1 or edge[0] % columns == 0]
    case = Case(rows * columns, base, [edge for edge in mesh if edge not in base], 40)
    problem = case.problem()
    start = Selection(np.arange(case.k))
    greedy_trace = case.solve(config="resistance-greedy").resistance * (case.nodes - 1) / 2
    options = {"rounds": 1, "shortlist": 16}
    _, with_greedy = measure(problem, polish(problem, start, 0, context, **options))
    _, without = measure(problem, polish(problem, start, 0, context, **options, **NO_GREEDY))
    assert with_greedy <= greedy_trace * (1 + 1e-9) < without


def test_several_regions_keep_the_floor_together():
    graph = algconn.read_graph("gallery:robot:2600")
    found = algconn.augment(graph, 600, config="fast")
    config = {"preset": "slam", "polisher": {"rounds": 8}}
    result = algconn.augment(graph, 600, config=config, trade=0.002)
    assert result.lambda2 >= 0.998 * found.lambda2
    assert result.resistance < 0.95 * found.resistance


def test_among_all_pairs_it_comes_close_to_a_search_of_their_list(context):
    nodes, k = 60, 6
    case = Case(nodes, grid(3, 20), non_edges(nodes, grid(3, 20)), k)
    base = laplacian(nodes, case.base)
    problem = Problem(base, base.edges.take([]), k, pairs=Pairs(base))
    start = Selection(problem.pairs.completed(np.empty(0, int), k, context.rng))
    _, among_pairs = measure(problem, polish(problem, start, 0, context))
    listed = case.problem()
    _, on_list = measure(listed, polish(listed, Selection(np.arange(k)), 0, context))
    assert among_pairs < 1.01 * on_list


def test_a_base_in_pieces_stays_connected(context):
    case = medium_case(nodes=100, candidates=300, k=14)
    cuts = case.base[9::10]
    base = [edge for edge in case.base if edge not in cuts]
    problem = Case(case.nodes, base, cuts + case.candidates, case.k).problem()
    start = Selection(np.arange(case.k))
    value, trace = measure(problem, polish(problem, start, 0, context, heat=5, **NO_GREEDY))
    assert value > 1e-3
    assert trace < measure(problem, start)[1]


@pytest.mark.parametrize("seed", range(4))
def test_weights_that_span_sixteen_decades_do_no_harm(seed):
    case = medium_case(seed, nodes=30, candidates=60, k=5)
    case = Case(case.nodes, widened(seed, case.base), widened(seed + 1, case.candidates), case.k)
    found = case.solve(trade="none")
    result = case.solve(trade=0.1)
    assert result.lambda2 >= 0.9 * found.lambda2
    assert result.resistance <= found.resistance * (1 + 1e-9)


def test_the_same_seed_gives_the_same_links(context_for):
    case = medium_case(k=30)
    start = Selection(np.arange(case.k))
    first, second, other = (
        polish(case.problem(), start, 0, context_for(seed=seed), rounds=2).indices.tolist()
        for seed in (1, 1, 2)
    )
    assert first == second != other


def test_a_callback_hears_of_each_round():
    steps = []
    config = {"polisher": {"rounds": 5}}
    medium_case().solve(trade=0.05, config=config, callback=steps.append)
    assert [step.stage for step in steps].count("polish") == 5


@pytest.mark.parametrize(("quick", "notes"), [(False, 1), (True, 0)])
def test_failed_algebra_changes_nothing(context, monkeypatch, quick, notes):
    def fail(*_):
        raise algconn.ConvergenceError("the solve stalled")

    monkeypatch.setattr(State, "draw_smooth_potentials", fail)
    start = Selection(np.arange(12))
    assert polish(medium_case().problem(), start, 0, context, quick) is start
    assert sum("the solve stalled" in note for note in context.log.notes) == notes
