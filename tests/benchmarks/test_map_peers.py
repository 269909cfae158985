"""The map benchmark's peers and its mean resistance, against dense algebra."""

import math
from itertools import combinations

import numpy as np
import pytest

from benchmarks.peers import even_spacing, resistance_greedy
from benchmarks.scoring import build_adjacency, compute_mean_resistance
from truth import dense, links, tree

# More than one block of right-hand sides.
NODES = 40
# Far below the λ₂ of any component here, so that connecting two components comes first.
SHIFT = 1e-6


def path(nodes):
    return [(v, v + 1, 1.0) for v in range(nodes - 1)]


def shifted_trace(edges, shift):
    """Return tr (L + εI)⁻¹, without the eigenvalue of the constant vector."""
    return np.sum(1 / (np.linalg.eigvalsh(dense(NODES, edges))[1:] + shift))


def test_the_mean_resistance_is_the_mean_over_all_pairs():
    rng = np.random.default_rng(0)
    edges = tree(rng, NODES) + links(rng, NODES, 25)
    inverse = np.linalg.pinv(dense(NODES, edges), 1e-10)
    pairs = combinations(range(NODES), 2)
    expected = np.mean([inverse[u, u] + inverse[v, v] - 2 * inverse[u, v] for u, v in pairs])
    assert compute_mean_resistance(build_adjacency(NODES, edges)) == pytest.approx(expected)


def test_a_disconnected_graph_has_an_infinite_mean_resistance():
    assert compute_mean_resistance(build_adjacency(5, path(4))) == math.inf


@pytest.mark.parametrize("max_drift", [1e-6, -1], ids=["updated", "recomputed"])
def test_the_greedy_adds_the_link_that_lowers_the_trace_most(monkeypatch, max_drift):
    monkeypatch.setattr(resistance_greedy, "_MAX_DRIFT", max_drift)
    rng = np.random.default_rng(1)
    base, candidates = tree(rng, NODES), links(rng, NODES, 60)
    edges, expected = list(base), []
    # This many links make the greedy factor the Laplacian again.
    for _ in range(40):
        free = (index for index in range(len(candidates)) if index not in expected)
        best = min(free, key=lambda index: shifted_trace([*edges, candidates[index]], 0))
        expected.append(best)
        edges.append(candidates[best])
    assert resistance_greedy.choose_links(NODES, base, candidates, 40) == expected


@pytest.mark.parametrize("seed", range(3))
def test_the_greedy_connects_the_base_first(seed):
    rng = np.random.default_rng(seed)
    base = [edge for edge in path(NODES) if edge[0] not in (6, 19)]
    candidates = links(rng, NODES, 30)
    edges = list(base)
    chosen = resistance_greedy.choose_links(NODES, base, candidates, 4)
    assert len(chosen) == 4
    for step, index in enumerate(chosen):
        free = (other for other in range(len(candidates)) if other not in chosen[:step])
        assert index == min(free, key=lambda i: shifted_trace([*edges, candidates[i]], SHIFT))
        edges.append(candidates[index])


def test_the_greedy_says_when_the_candidates_cannot_connect_the_base():
    with pytest.raises(ValueError, match="cannot connect"):
        resistance_greedy.choose_links(5, path(4), [(0, 2, 1.0)], 1)


def test_even_spacing_keeps_the_middle_of_each_part():
    candidates = [(0, v, 1.0) for v in range(2, 11)]
    assert even_spacing.choose_links(11, path(11), candidates, 3) == [1, 4, 7]
    assert even_spacing.choose_links(11, path(11), candidates, 20) == list(range(9))


def test_even_spacing_connects_the_base_first():
    candidates = [(0, v, 1.0) for v in (2, 3, 4, 5)]
    assert even_spacing.choose_links(6, path(5), candidates, 2) == [3, 1]
