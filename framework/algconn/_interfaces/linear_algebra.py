"""The interfaces for linear algebra: Laplacian solvers and eigensolvers.

A *block* is an n×r array whose columns are vectors over the nodes. A vector is *centred* if its
entries add up to zero, and L⁺ is the pseudoinverse of the Laplacian L.
"""

import math
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, ClassVar

import attrs
import numpy as np

from algconn._interfaces.component import Component
from algconn._model.arrays import Floats
from algconn._model.edges import Edges, Laplacian
from algconn._support.errors import UnsupportedError

if TYPE_CHECKING:
    from algconn._interfaces.context import Context

# The default `precondition` is a solve to this relative residual. Empirical.
_PRECONDITIONER_TOLERANCE = 0.1
# The default `transfer` solves for this many edges at once, which bounds its memory.
_TRANSFER_BLOCK_WIDTH = 16
# Conjugate gradients give the diagonal, which matters most, to about the square of this.
_TRANSFER_TOLERANCE = 1e-4
# The biharmonic matrix has the potentials' own error, not its square, so it needs closer solves.
_BIHARMONIC_TOLERANCE = 1e-6


class PreparedSolver(ABC):
    """Solves linear systems in the Laplacian of one connected graph.

    ``LaplacianSolver.prepare`` returns one. A subclass implements ``solve`` and ``reweighted``,
    and may override the other methods to speed them up. No method may change its arguments.

    Parameters
    ----------
    laplacian : Laplacian
        The Laplacian L. It is kept as the attribute of the same name.

    Attributes
    ----------
    exact : bool
        Whether ``solve`` is as accurate as rounding allows, whatever the tolerance. Searches use
        more solves where it is true.
    factor_work : float
        If the solver holds a sparse Cholesky factor, the sum of the squares of its column counts,
        and otherwise infinity. From it the core judges whether it can afford a factor of its own,
        to measure the effective resistance exactly.

    Examples
    --------
    The effective resistance between the ends of a path of two unit edges is 2:

    >>> import numpy as np
    >>> from algconn.plugin import Edges, Laplacian, PreparedSolver
    >>> class Pseudoinverse(PreparedSolver):
    ...     exact = True
    ...
    ...     def solve(self, block, tolerance):
    ...         return np.linalg.pinv(self.laplacian.matrix().toarray(), rcond=1e-12) @ block
    ...
    ...     def reweighted(self, laplacian):
    ...         return Pseudoinverse(laplacian)
    >>> solver = Pseudoinverse(Laplacian(3, Edges([0, 1], [1, 2], [1.0, 1.0])))
    >>> solver.transfer(Edges([0], [2], [1.0])).round(6)
    array([[2.]])
    """

    exact: ClassVar[bool] = False
    factor_work: float = math.inf

    def __init__(self, laplacian: Laplacian) -> None:
        self.laplacian = laplacian

    @abstractmethod
    def solve(self, block: Floats, tolerance: float) -> Floats:
        """Solve L X = block.

        Parameters
        ----------
        block : ndarray, shape (n, r)
            The right-hand sides. The mean of each column is ignored.
        tolerance : float
            The relative residual to reach in each column, as far as rounding allows.

        Returns
        -------
        ndarray, shape (n, r)
            L⁺ block, whose columns add up to zero.

        Raises
        ------
        ConvergenceError
            If it reaches an iteration limit first.
        """

    @abstractmethod
    def reweighted(self, laplacian: Laplacian) -> "PreparedSolver":
        """Prepare a solver for the same edges with new weights. This one stays valid.

        Parameters
        ----------
        laplacian : Laplacian
            The same edges in the same order. Some weights may be zero.

        Returns
        -------
        PreparedSolver
            A new solver, which may share work such as an ordering with this one.
        """

    def precondition(self, block: Floats) -> Floats:
        """Apply a cheap approximation of L⁺. By default, this is a rough solve.

        Parameters
        ----------
        block : ndarray, shape (n, r)
            Any vectors.

        Returns
        -------
        ndarray, shape (n, r)
            Roughly L⁺ block, with columns that add up to zero.
        """
        return self.solve(block, _PRECONDITIONER_TOLERANCE)

    def transfer(self, edges: Edges) -> Floats:
        """Compute the transfer-current matrix of a few edges.

        Parameters
        ----------
        edges : Edges
            Any edges between the graph's nodes. They need not be in the graph.

        Returns
        -------
        ndarray, shape (len(edges), len(edges))
            The entries √(w_e w_f) b_eᵀL⁺b_f. The diagonal holds each edge's weight times the
            effective resistance between its ends.
        """
        matrix = np.empty((len(edges), len(edges)))
        for first in range(0, len(edges), _TRANSFER_BLOCK_WIDTH):
            columns = slice(first, first + _TRANSFER_BLOCK_WIDTH)
            currents = _build_currents(edges.take(columns), self.laplacian.nodes)
            matrix[:, columns] = edges.differences(self.solve(currents, _TRANSFER_TOLERANCE))
        return (matrix + matrix.T) / 2

    def transfer_and_biharmonic(self, edges: Edges) -> tuple[Floats, Floats]:
        """Compute the two matrices that say how a few edges would change tr L⁺.

        By default, this solves for each edge, and holds all of those potentials at once.

        Parameters
        ----------
        edges : Edges
            Any edges between the graph's nodes. They need not be in the graph.

        Returns
        -------
        transfer : ndarray, shape (len(edges), len(edges))
            The matrix K that ``transfer`` returns.
        biharmonic : ndarray, shape (len(edges), len(edges))
            The matrix T with the entries √(w_e w_f) b_eᵀL⁺L⁺b_f. Adding the edge e lowers tr L⁺ by
            T_ee / (1 + K_ee).
        """
        nodes = self.laplacian.nodes
        potentials = np.empty((nodes, len(edges)))
        for first in range(0, len(edges), _TRANSFER_BLOCK_WIDTH):
            columns = slice(first, first + _TRANSFER_BLOCK_WIDTH)
            currents = _build_currents(edges.take(columns), nodes)
            potentials[:, columns] = self.solve(currents, _BIHARMONIC_TOLERANCE)
        transfer = edges.differences(potentials)
        return (transfer + transfer.T) / 2, potentials.T @ potentials

    def trace(self) -> float | None:
        """Compute tr L⁺, if this solver can do so for about the cost of its preparation.

        Searches use it to compare graphs. The resistance in a result is never taken from it.

        Returns
        -------
        float or None
            The trace, to five or six digits. By default it is None, which means that it is unknown.
        """
        return None


def _build_currents(edges: Edges, nodes: int) -> Floats:
    """Build the block with the column √w_e b_e for each edge."""
    currents = np.zeros((nodes, len(edges)))
    currents[edges.u, np.arange(len(edges))] = np.sqrt(edges.weight)
    currents[edges.v, np.arange(len(edges))] = -np.sqrt(edges.weight)
    return currents


class LaplacianSolver(Component, ABC):
    """A method for Laplacian systems, which prepares once in order to solve many times.

    The config key is ``laplacian_solver``, and the hook is ``algconn_laplacian_solvers``.

    See Also
    --------
    PreparedSolver : What ``prepare`` returns.

    Examples
    --------
    A solver that picks a built-in by the size of the graph:

    >>> import algconn
    >>> from algconn.plugin import LaplacianSolver
    >>> class BySize(LaplacianSolver):
    ...     name = "by-size"
    ...
    ...     def prepare(self, laplacian, context):
    ...         name = "direct" if laplacian.nodes < 1000 else "cg"
    ...         solver = context.component(LaplacianSolver, name)
    ...         context.record_choice(solver)
    ...         return solver.prepare(laplacian, context)
    >>> result = algconn.connectivity("gallery:cycle:4", config={"laplacian_solver": BySize()})
    >>> round(result.lambda2, 6), result.config["laplacian_solver"]["chose"]
    (2.0, ['direct'])
    """

    @abstractmethod
    def prepare(self, laplacian: Laplacian, context: "Context") -> PreparedSolver:
        """Do the work that all solves with one Laplacian share, such as a factorisation.

        Parameters
        ----------
        laplacian : Laplacian
            The Laplacian of a connected graph.
        context : Context
            Access to the rest of the run.

        Returns
        -------
        PreparedSolver
            A solver for that Laplacian.

        Raises
        ------
        UnsupportedError
            If the work or the memory would be too much for this method.
        """


@attrs.frozen(eq=False)
class Eigenspace:
    """Approximate lowest eigenpairs (Ritz pairs) of a Laplacian, or of a pencil of two.

    Parameters
    ----------
    values : ndarray, shape (r,)
        The Ritz values, in ascending order. Each is at least the eigenvalue that it stands for.
    vectors : ndarray, shape (n, r)
        The Ritz vectors. They are orthonormal, and each adds up to zero.
    converged : bool
        Whether the lowest pair met the tolerance.

    Examples
    --------
    >>> import numpy as np
    >>> from algconn.plugin import Edges, Eigenspace, Laplacian
    >>> path = Laplacian(3, Edges([0, 1], [1, 2], [1.0, 1.0]))
    >>> values, vectors = np.linalg.eigh(path.matrix().toarray())
    >>> Eigenspace(values[1:], vectors[:, 1:], converged=True).values.round(6)
    array([1., 3.])
    """

    values: Floats
    vectors: Floats
    converged: bool


class Projection(Component, ABC):
    """An eigensolver for the lowest eigenvectors that are orthogonal to the constant vector.

    The name is the paper's, which projects onto that subspace. Searches use this eigensolver to
    find their way. The λ₂ in a result is always measured by the core's own.

    The config key is ``projection``, and the hook is ``algconn_projections``.

    Examples
    --------
    >>> import numpy as np
    >>> import algconn
    >>> from algconn.plugin import Eigenspace, Projection
    >>> class Eigh(Projection):
    ...     name = "eigh"
    ...
    ...     def lowest(self, solver, count, context, *, start=None, tolerance=1e-6, max_steps=None):
    ...         values, vectors = np.linalg.eigh(solver.laplacian.matrix().toarray())
    ...         wanted = slice(1, count + 1)
    ...         return Eigenspace(values[wanted], vectors[:, wanted].copy(), converged=True)
    >>> algconn.augment("gallery:path:4", 1, config={"projection": Eigh()}).edges
    [(0, 3, 1.0)]
    """

    @abstractmethod
    def lowest(
        self,
        solver: PreparedSolver,
        count: int,
        context: "Context",
        *,
        start: Floats | None = None,
        tolerance: float = 1e-6,
        max_steps: int | None = None,
    ) -> Eigenspace:
        """Find the lowest eigenpairs of a Laplacian, from λ₂ upwards.

        Parameters
        ----------
        solver : PreparedSolver
            A solver for the Laplacian, which is ``solver.laplacian``.
        count : int
            The number of pairs wanted.
        context : Context
            Access to the rest of the run.
        start : ndarray, optional
            A warm start, with one row for each node and any number of columns.
        tolerance : float, optional
            The relative residual that the lowest pair should reach.
        max_steps : int, optional
            The most block solves to spend on reaching it.

        Returns
        -------
        Eigenspace
            The lowest min(count, n − 1) Ritz pairs, or fewer if the higher ones are lost in
            rounding.
        """

    def pencil(self, base: Laplacian, added: Edges, count: int, context: "Context") -> Eigenspace:
        """Find the directions in which a graph is weakest, relative to itself with more edges.

        These are the lowest eigenpairs of the pencil L_G v = λ L v, where L = L_G + L_W. Only the
        spectral sparsifiers ask for them. By default, ``block-krylov`` finds them, and the
        result's config records that.

        Parameters
        ----------
        base : Laplacian
            L_G, which need not be connected.
        added : Edges
            The edges of L_W. Together with them, the graph is connected.
        count : int
            The number of pairs wanted.
        context : Context
            Access to the rest of the run.

        Returns
        -------
        Eigenspace
            Ritz pairs whose vectors are orthonormal in the inner product of L. They span the
            paper's 𝕍: any u that is L-orthogonal to them has uᵀL_G u ≥ ½ λ_{count+1} uᵀLu. Pairs
            at λ = 1, where the added edges contribute nothing, are left out.
        """
        fallback = context.component(Projection, "block-krylov")
        if type(fallback).pencil is Projection.pencil:
            raise UnsupportedError(
                "the projection named 'block-krylov' comes from a plugin and has no method "
                "`pencil`, which the spectral sparsifiers need; give it one, or rename it"
            )
        context.record_choice(self, pencil=fallback.name)
        return fallback.pencil(base, added, count, context)
