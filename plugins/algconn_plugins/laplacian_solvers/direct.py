"""The Laplacian solver ``direct``: exact solves by sparse Cholesky factorisation.

The factorisation has a symbolic phase, which depends only on the edges, and a numeric phase, which
is repeated for new weights. Its *work* is the sum of the squares of the factor's column counts.
"""

from functools import cached_property
from typing import ClassVar

import attrs
import numpy as np

from algconn import UnsupportedError
from algconn.plugin import Context, Edges, Floats, Laplacian, LaplacianSolver, PreparedSolver
from algconn_plugins._kernels import linalg as kernels
from algconn_plugins._linalg.blocks import contiguous, padded_zeros, require_rows
from algconn_plugins._linalg.ordering import Index, find_elimination_order, list_neighbours
from algconn_plugins._linalg.paths import Paths

# An entry of the factor is a double and a 32-bit row index.
_BYTES_PER_ENTRY = 12
# A factor of this size stays well within its 32-bit indices.
_MAX_FACTOR_BYTES = 8.4e9
# A factor may take this share of the memory limit, which leaves room for a second and for blocks.
_MEMORY_SHARE = 0.25
_GIGABYTE = 1e9
# The biharmonic matrix is a finite difference, over a shift of at most this share of λ₂. That is
# also its relative error, and a smaller shift would lose more than that to rounding.
_RELATIVE_SHIFT = 1e-6

_ADVICE = "on this graph; use 'auto' or 'approx-cholesky'"
_DISCONNECTED = "a Laplacian solver needs a connected graph"


@attrs.frozen
class Direct(LaplacianSolver):
    """Solves exactly, by sparse Cholesky factorisation. It is the fastest solver where the factor
    stays sparse, as on road networks, pose graphs and planar meshes, and the most accurate for
    widely spread weights. It is slow on large, well-connected graphs.

    It orders the nodes by approximate minimum degree, which gives the cost of the factor before any
    arithmetic. Each pivot is the sum of its column's conductances, so nothing is ever subtracted.
    New weights on the same edges reuse the order and the pattern of the factor.

    References
    ----------
    - P. R. Amestoy, T. A. Davis and I. S. Duff, "An approximate minimum degree ordering algorithm",
      SIAM Journal on Matrix Analysis and Applications 17(4), 1996, as described in the comments of
      ``amd_2.c`` in SuiteSparse.
    - W. K. Grassmann, M. I. Taksar and D. P. Heyman, "Regenerative analysis and steady state
      distributions for Markov chains", Operations Research, 1985, as described in QuantEcon's
      ``gth_solve``.
    """

    name: ClassVar[str] = "direct"

    max_work: float = attrs.field(default=1e12, validator=attrs.validators.gt(0))
    """A graph is refused, before any factoring, if the squares of its factor's column lengths would
    sum to more than this."""

    def prepare(self, laplacian: Laplacian, context: Context) -> PreparedSolver:
        return _CholeskySolver(laplacian, _analyse(laplacian, self.max_work, context.memory_limit))


@attrs.frozen(eq=False)
class _Pattern:
    """The symbolic factorisation: all that depends on the edges and not on their weights.

    Attributes
    ----------
    order, position
        The nodes in elimination order, and each node's place in that order.
    column_starts, rows
        The places of the factor's entries below the diagonal, in compressed sparse columns.
    edge_slots
        The entry of the factor that each edge's weight goes into.
    work
        The sum of the squares of the column counts.
    """

    order: Index
    position: Index
    column_starts: Index
    rows: Index
    edge_slots: Index
    work: float


def _analyse(laplacian: Laplacian, max_work: float, memory_limit: float) -> _Pattern:
    """Compute the symbolic factorisation, or refuse a graph whose factor is too expensive."""
    nodes = laplacian.nodes
    edges = laplacian.edges
    graph = _order_graph(laplacian, max_work)

    parent = _zeros(nodes)
    column_counts = _zeros(nodes)
    kernels.symbolic.build_elimination_tree(graph, parent, column_counts, _zeros(nodes))
    # An empty column is a root of the elimination tree, and each component has one.
    if not column_counts[:-1].all():
        raise UnsupportedError(_DISCONNECTED)
    counts = column_counts.astype(np.float64)
    work = float(counts @ counts)
    _require_affordable(work, counts.sum(), max_work, memory_limit)

    column_starts = _zeros(nodes + 1)
    np.cumsum(column_counts, out=column_starts[1:])
    rows = _zeros(column_starts[-1])
    kernels.symbolic.fill_row_indices(graph, parent, column_starts.copy(), _zeros(nodes), rows)

    position = graph.position
    slots = _zeros(len(edges))
    kernels.symbolic.locate_edges(column_starts, rows, position[edges.u], position[edges.v], slots)
    return _Pattern(graph.order, position, column_starts, rows, slots, work)


def _order_graph(laplacian: Laplacian, max_work: float) -> "kernels.symbolic.OrderedGraph":
    """Build the graph's adjacency lists, and find a fill-reducing order."""
    nodes = laplacian.nodes
    edges = laplacian.edges
    starts, neighbours = list_neighbours(nodes, edges.u, edges.v)
    order = find_elimination_order(starts, neighbours, max_work)
    if order is None:
        raise _too_much_work(max_work)
    position = _zeros(nodes)
    position[order] = np.arange(nodes)
    return kernels.symbolic.OrderedGraph(starts, neighbours, order, position)


def _require_affordable(work: float, entries: float, max_work: float, memory_limit: float) -> None:
    """Refuse a factor that needs too much work or too much memory."""
    if work > max_work:
        raise _too_much_work(max_work)
    needed = _BYTES_PER_ENTRY * entries
    allowed = min(_MAX_FACTOR_BYTES, _MEMORY_SHARE * memory_limit)
    if needed > allowed:
        raise UnsupportedError(
            f"laplacian_solver 'direct' may take {allowed / _GIGABYTE:.2g} GB of memory for a "
            f"factor, and would need {needed / _GIGABYTE:.2g} GB {_ADVICE}"
        )


def _too_much_work(max_work: float) -> UnsupportedError:
    return UnsupportedError(
        f"laplacian_solver 'direct' would pass its max_work of {max_work:.3g} {_ADVICE}"
    )


def _zeros(length: int) -> Index:
    return np.zeros(length, np.uint32)


def _factorise(laplacian: Laplacian, pattern: _Pattern, shift: float) -> "kernels.cholesky.Factor":
    """Compute the numeric factorisation of L + shift·I on this pattern."""
    weights = np.bincount(pattern.edge_slots, laplacian.edges.weight, len(pattern.rows))
    factor = kernels.cholesky.Factor(
        column_starts=pattern.column_starts,
        rows=pattern.rows,
        # With no edges, `bincount` returns integers.
        multipliers=np.asarray(weights, np.float64),
        pivots=np.full(laplacian.nodes, shift),
    )
    kernels.cholesky.factorise(factor)
    # Edges of zero weight can disconnect a graph whose pattern is connected.
    if not (factor.pivots[:-1] > 0).all():
        raise UnsupportedError(_DISCONNECTED)
    return factor


class _CholeskySolver(PreparedSolver):
    """Solves by substitution in a finished factor."""

    exact: ClassVar[bool] = True

    def __init__(self, laplacian: Laplacian, pattern: _Pattern) -> None:
        super().__init__(laplacian)
        self.factor_work = pattern.work
        self._pattern = pattern
        self._factor = _factorise(laplacian, pattern, 0.0)

    def __repr__(self) -> str:
        entries = len(self._pattern.rows)
        return f"<Cholesky factor: {self.laplacian.nodes:,} nodes, {entries:,} entries>"

    def reweighted(self, laplacian: Laplacian) -> PreparedSolver:
        return _CholeskySolver(laplacian, self._pattern)

    def solve(self, block: Floats, tolerance: float) -> Floats:
        nodes = self.laplacian.nodes
        width = block.shape[1]
        require_rows(block, nodes)
        block = contiguous(block)
        order = self._pattern.order
        solution = np.empty(block.shape)
        if width == 1:
            kernels.triangular.solve_vector(self._factor, order, block, solution)
        else:
            work = padded_zeros(nodes + 1, width)
            kernels.triangular.solve_block(self._factor, order, block, work, solution)
        return solution

    def transfer(self, edges: Edges) -> Floats:
        return Paths(self._factor, self._pattern.position, edges).compute_transfer(self._factor)

    def transfer_and_biharmonic(self, edges: Edges) -> tuple[Floats, Floats]:
        """Compute the biharmonic matrix as the rate at which a shift lowers the transfer matrix.

        The derivative of (L + sI)⁻¹ at s = 0 is −L⁺L⁺, on vectors that add up to zero.
        """
        shift, shifted_factor = self._shifted
        paths = Paths(self._factor, self._pattern.position, edges)
        transfer = paths.compute_transfer(self._factor)
        biharmonic = paths.compute_transfer(shifted_factor)
        biharmonic -= transfer
        biharmonic *= -1 / shift
        return transfer, biharmonic

    def trace(self) -> float:
        """Compute the trace as the rate at which a shift raises log det(L + sI).

        By the matrix-tree theorem, L's positive eigenvalues multiply to n times its positive
        pivots. The shift also moves the zero eigenvalue to s.
        """
        shift, shifted_factor = self._shifted
        unshifted = np.append(self._factor.pivots[:-1], self.laplacian.nodes * shift)
        return float(np.log(shifted_factor.pivots / unshifted).sum() / shift)

    @cached_property
    def _shifted(self) -> tuple[float, "kernels.cholesky.Factor"]:
        """A shift s far below λ₂, and the factor of L + sI."""
        # Let a unit current enter at each node, and all of it leave at one. The highest potential
        # is then the norm of the grounded inverse, which is at least 1/λ₂.
        nodes = self.laplacian.nodes
        currents = np.zeros((nodes, 1))
        currents[self._pattern.order[-1]] = -nodes
        shift = _RELATIVE_SHIFT / float(np.ptp(self.solve(currents, 0.0)))
        return shift, _factorise(self.laplacian, self._pattern, shift)
