"""The swaps within one shortlist, against the dense quantities that they track."""

import attrs
import numpy as np
import pytest

from algconn.plugin import Edges
from algconn_plugins._search.limits import compute_remaining
from algconn_plugins.polishers.resistance_exchange.annealing import Annealer
from algconn_plugins.polishers.resistance_exchange.floor import Floor
from algconn_plugins.polishers.resistance_exchange.shortlists import split_into_regions
from algconn_plugins.polishers.resistance_exchange.state import State
from truth import as_edges, dense, links, medium_case

NODES = 20
K = 6
# The solver's biharmonic matrix is a finite difference, with about this relative error.
TOLERANCE = 1e-4


def spectrum(case, indices):
    edges = case.base + [case.candidates[index] for index in indices]
    return np.linalg.eigvalsh(dense(case.nodes, edges))[1:]


def trace(case, indices):
    return (1 / spectrum(case, indices)).sum()


def anneal(problem, context, level, heat):
    """Anneal all the candidates from the first K. With a floor, every eigenvector is known."""
    start = np.arange(K)
    state = State.build(problem, start, NODES - 1 if level else 0, context, None)
    floor = Floor(level, has_slack=False)
    floor.begin_round(state.lambda2, progress=1.0, shortlist_count=1)
    remaining = compute_remaining(problem, start)
    annealer = Annealer(state, floor, context.rng, problem.is_limited, remaining, heat, 60)
    others = np.arange(K, len(problem.candidates))
    kept = annealer.anneal(problem.candidates.take(start), problem.candidates.take(others))
    return annealer, kept.tolist()


@pytest.mark.parametrize("heat", [0, 3])
@pytest.mark.parametrize("seed", range(4))
def test_the_gain_is_the_fall_in_the_trace(context, seed, heat):
    case = medium_case(seed, NODES, candidates=30, k=K)
    annealer, kept = anneal(case.problem(), context, 0.0, heat)
    fall = trace(case, range(K)) - trace(case, kept)
    assert len(set(kept)) == K
    assert fall > 0
    assert annealer.gain == pytest.approx(fall, rel=TOLERANCE)


@pytest.mark.parametrize("seed", range(4))
def test_without_a_floor_no_single_swap_is_left_to_make(context, seed):
    case = medium_case(seed, NODES, candidates=30, k=K)
    _, kept = anneal(case.problem(), context, 0.0, heat=0)
    swaps = [
        [*kept[:place], add, *kept[place + 1 :]]
        for place in range(K)
        for add in set(range(30)) - set(kept)
    ]
    assert min(trace(case, swap) for swap in swaps) > trace(case, kept) * (1 - TOLERANCE)


@pytest.mark.parametrize("seed", range(4))
def test_with_every_eigenvector_the_predicted_lambda2_is_true(context, seed):
    case = medium_case(seed, NODES, candidates=30, k=K)
    level = 0.95 * spectrum(case, range(K))[0]
    annealer, kept = anneal(case.problem(), context, level, heat=3)
    assert sorted(kept) != list(range(K))
    assert annealer.predicted_lambda2 == pytest.approx(spectrum(case, kept)[0], rel=TOLERANCE)
    assert annealer.predicted_lambda2 >= level


@pytest.mark.parametrize("seed", range(4))
def test_a_budget_may_change_the_number_of_links_and_the_rest_is_accounted_for(context, seed):
    case = medium_case(seed, NODES, candidates=30, k=2 * K)
    costs = np.random.default_rng(seed).uniform(0.5, 2, 30)
    costs[:K] = 2
    candidates = Edges(*zip(*case.candidates, strict=True), cost=costs)
    problem = attrs.evolve(case.problem(), candidates=candidates, budget=2.0 * K)
    annealer, kept = anneal(problem, context, 0.0, heat=0.1)
    assert K < len(kept) <= 2 * K
    assert annealer.remaining.links == 2 * K - len(kept)
    assert annealer.remaining.money == pytest.approx(2 * K - costs[kept].sum())
    assert annealer.remaining.money >= 0
    assert annealer.gain == pytest.approx(trace(case, range(K)) - trace(case, kept), rel=TOLERANCE)


@pytest.mark.parametrize("count", [1, 2, 3, 7, 20])
def test_regions_share_out_the_links_evenly(count):
    rng = np.random.default_rng(0)
    regions = split_into_regions(as_edges(links(rng, 50, 200)), rng.normal(size=(50, 2)), count)
    sizes = [len(region) for region in regions]
    assert len(regions) == count
    assert sorted(np.concatenate(regions)) == list(range(200))
    assert max(sizes) - min(sizes) <= 1
