"""Independent answers for the mean effective resistance, and graphs to try them on."""

from fractions import Fraction
from itertools import accumulate, combinations

import numpy as np

from truth import dense, links, tree


def by_eigenvalues(nodes, edges):
    """Compute the mean resistance with LAPACK."""
    return 2 * (1 / np.linalg.eigvalsh(dense(nodes, edges))[1:]).sum() / (nodes - 1)


def by_fractions(nodes, edges):
    """Compute the mean resistance exactly."""
    return float(2 * exact_pseudoinverse(nodes, edges).trace() / (nodes - 1))


def exact_pseudoinverse(nodes, edges):
    """Compute L⁺ in fractions, as (L + 11ᵀ/n)⁻¹ − 11ᵀ/n."""
    rows = np.full((nodes, 2 * nodes), Fraction(0))
    rows[:, :nodes] += Fraction(1, nodes)
    rows[range(nodes), range(nodes, 2 * nodes)] = Fraction(1)
    for u, v, weight in edges:
        rows[[u, v], [u, v]] += Fraction(weight)
        rows[[u, v], [v, u]] -= Fraction(weight)
    for node in range(nodes):
        pivot_row = rows[node] / rows[node, node]
        rows -= np.outer(rows[:, node], pivot_row)
        rows[node] = pivot_row
    return rows[:, nodes:] - Fraction(1, nodes)


def of_cycle(weights):
    """Compute a cycle's mean resistance from exact sums along its two arcs between each pair."""
    *places, total = accumulate((Fraction(1 / weight) for weight in weights), initial=0)
    arcs = [second - first for first, second in combinations(places, 2)]
    return float(sum(arc * (total - arc) for arc in arcs) / total / len(arcs))


def cycle(weights):
    return [(v, (v + 1) % len(weights), float(weight)) for v, weight in enumerate(weights)]


def connected(seed, nodes, extra):
    """Draw a tree and so many more edges, with the nodes in a random order."""
    rng = np.random.default_rng(seed)
    number = rng.permutation(nodes).tolist()
    return [(number[u], number[v], w) for u, v, w in tree(rng, nodes) + links(rng, nodes, extra)]


def widened(seed, edges):
    """Give the edges weights between 1e-8 and 1e8, half of them at one of those ends."""
    exponents = np.random.default_rng(seed).uniform(-16, 16, len(edges)).clip(-8, 8)
    return [(u, v, float(10**power)) for (u, v, _), power in zip(edges, exponents, strict=True)]
