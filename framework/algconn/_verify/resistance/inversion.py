"""The checker's exact tr L⁺, by selected inversion.

Let Z be the inverse of L with one node grounded, padded with zeros. Then tr L⁺ = tr Z − 1ᵀZ1 / n.
Nodes of least degree are eliminated one by one, and the *kernel* that is left is inverted densely.
Takahashi's recurrence then gives the entries of Z on the factor's pattern, in reverse order. Every
pivot is a sum of conductances, and nothing is subtracted until the end, so any weights will do.
"""

import heapq
from typing import NamedTuple

import numpy as np

from algconn._model.arrays import Floats
from algconn._model.edges import Laplacian

# A sparse symmetric matrix, with a dict for each row.
_Rows = dict[int, dict[int, float]]

# A kernel of this many nodes takes about a second to invert.
_MAX_KERNEL_NODES = 3000
# A graph with more nodes than that is tried only up to this many edges, since each takes some
# microseconds.
_MAX_EDGES = 120_000
# So many updates of an entry take about a second, with those of the recurrence.
_MAX_UPDATES = 3e6
# A node is quicker to leave in the kernel if it is joined to more than this share of it
# (empirical).
_DENSE_SHARE = 0.015


class _Star(NamedTuple):
    """An eliminated ``node``, its ``pivot``, and each neighbour's share of that pivot."""

    node: int
    pivot: float
    shares: dict[int, float]


def try_selected_inversion(graph: Laplacian) -> float | None:
    """Compute tr L⁺ of a connected graph with positive weights, or None if it is too large."""
    if graph.nodes > _MAX_KERNEL_NODES and len(graph.edges) > _MAX_EDGES:
        return None
    conductances = _list_conductances(graph)
    stars = _eliminate_low_degrees(conductances)
    if len(conductances) > _MAX_KERNEL_NODES:
        return None

    # Forward substitution turns 1ᵀZ1 into a sum over the stars, and a form in the kernel's inverse.
    currents = [1.0] * graph.nodes
    total = 0.0
    for node, pivot, shares in stars:
        total += currents[node] ** 2 / pivot
        for neighbour, share in shares.items():
            currents[neighbour] += share * currents[node]
    kernel_inverse, inverse = _invert_kernel(conductances)
    kernel_currents = np.array([currents[node] for node in conductances])
    total += float(kernel_currents @ kernel_inverse @ kernel_currents)

    for star in reversed(stars):
        _extend_inverse(inverse, star)
    return sum(row[node] for node, row in inverse.items()) - total / graph.nodes


def _list_conductances(graph: Laplacian) -> _Rows:
    conductances: _Rows = {node: {} for node in range(graph.nodes)}
    edges = graph.edges
    for u, v, weight in zip(edges.u.tolist(), edges.v.tolist(), edges.weight.tolist(), strict=True):
        if u != v:
            conductances[u][v] = conductances[v][u] = conductances[u].get(v, 0.0) + weight
    return conductances


def _eliminate_low_degrees(conductances: _Rows) -> list[_Star]:
    """Eliminate nodes in the order of least degree, and leave the kernel in ``conductances``."""
    queue = [(len(row), node) for node, row in conductances.items()]
    heapq.heapify(queue)
    stars = []
    updates = 0
    while updates < _MAX_UPDATES:
        degree, node = heapq.heappop(queue)
        if node not in conductances or degree != len(conductances[node]):
            # The entry is out of date, and a newer one has been queued.
            continue
        size = len(conductances)
        if size <= _MAX_KERNEL_NODES and degree > _DENSE_SHARE * size:
            break
        # The least degree tends to rise, so this foresees that the kernel will stay too large.
        if updates + (size - _MAX_KERNEL_NODES) * degree**2 > _MAX_UPDATES:
            break
        star = _eliminate(conductances, node)
        stars.append(star)
        updates += degree**2
        for neighbour in star.shares:
            heapq.heappush(queue, (len(conductances[neighbour]), neighbour))
    return stars


def _eliminate(conductances: _Rows, node: int) -> _Star:
    """Remove a node, and join its neighbours so that no resistance among the others changes."""
    row = conductances.pop(node)
    pivot = sum(row.values())
    shares = {neighbour: conductance / pivot for neighbour, conductance in row.items()}
    for neighbour, conductance in row.items():
        neighbour_row = conductances[neighbour]
        del neighbour_row[node]
        for other, share in shares.items():
            if other != neighbour:
                neighbour_row[other] = neighbour_row.get(other, 0.0) + conductance * share
    return _Star(node, pivot, shares)


def _invert_kernel(conductances: _Rows) -> tuple[Floats, _Rows]:
    """Compute the kernel's part of Z, both whole and on its pattern. Its last node is grounded."""
    place = {node: index for index, node in enumerate(conductances)}
    columns = {node: [place[other] for other in row] for node, row in conductances.items()}
    matrix = np.zeros((len(place), len(place)))
    for node, row in conductances.items():
        matrix[place[node], columns[node]] = list(row.values())
    whole = np.pad(_invert_densely(matrix[:-1, :-1], matrix[:-1, -1]), (0, 1))

    selected = {}
    for node, row in conductances.items():
        entries = whole[place[node], [*columns[node], place[node]]]
        selected[node] = dict(zip([*row, node], entries.tolist(), strict=True))
    return whole, selected


def _invert_densely(conductances: Floats, to_ground: Floats) -> Floats:
    """Invert a grounded Laplacian by halves. The diagonal of ``conductances`` is never read."""
    if len(to_ground) == 1:
        return 1 / to_ground[:, None]
    half = len(to_ground) // 2
    across = conductances[:half, half:]
    first = _invert_densely(conductances[:half, :half], to_ground[:half] + across.sum(axis=1))
    shares = first @ across
    second = _invert_densely(
        conductances[half:, half:] + across.T @ shares, to_ground[half:] + to_ground[:half] @ shares
    )
    corner = shares @ second
    return np.block([[first + corner @ shares.T, corner], [corner.T, second]])


def _extend_inverse(inverse: _Rows, star: _Star) -> None:
    """Add an eliminated node's entries of Z, from those among its neighbours."""
    node, pivot, shares = star
    row = {node: 1 / pivot}
    for neighbour, share in shares.items():
        known = inverse[neighbour]
        entry = sum([known[other] * other_share for other, other_share in shares.items()])
        row[neighbour] = known[node] = entry
        row[node] += share * entry
    inverse[node] = row
