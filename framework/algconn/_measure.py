"""The core's own eigensolver: every reported λ₂ comes from here.

It is Davidson's method from a fresh random vector, which guards against a missed eigenvalue. The
chosen Laplacian solver only proposes search directions. The value and its residual are computed
from the edges, so a faulty solver can cause an error but not a wrong figure.
"""

import math
from functools import cached_property

import attrs
import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import breadth_first_order
from scipy.sparse.linalg import SuperLU, splu

from algconn._context import Context
from algconn._edges import Floats, Laplacian, spanning_forest
from algconn._errors import ConvergenceError, PluginError
from algconn._interfaces import PreparedSolver

# A relative residual of r puts an eigenvalue within r, and typically within r², of the value.
_TOLERANCE = 5e-9
# Rounding a vector leaves a residual near ε·√(condition). Past this much, we would rather fail.
_WORST_TOLERANCE = 1e-5
# The residual may be this many times its rounding floor, as the tree overstates it.
_FLOOR_MARGIN = 30
_MAX_STEPS = 3000
# A full basis restarts from its lowest Ritz vectors.
_BASIS_SIZE, _KEPT_ON_RESTART = 24, 8
# Loose solves are cheapest. They tighten at each restart, the sign that they are not enough.
_FIRST_SOLVE_TOLERANCE, _LAST_SOLVE_TOLERANCE = 1e-2, 1e-6


@attrs.frozen(eq=False)
class Fiedler:
    """λ₂ with a centred unit eigenvector."""

    value: float
    vector: Floats


def measure(laplacian: Laplacian, context: Context, *, heed_deadline: bool = False) -> Fiedler:
    """λ₂ of any Laplacian: exactly 0 if it is disconnected."""
    count, component = laplacian.components()
    if count > 1:
        side = (component == component[0]).astype(np.float64)
        return Fiedler(0.0, _unit(side))
    solver = context.laplacian_solver.prepare(laplacian, context)
    return _Davidson(laplacian, solver, context).run(heed_deadline)


def _unit(vector: Floats) -> Floats:
    """Centred, of length 1, and with its largest entry positive."""
    vector = vector - vector.mean()
    return vector / math.copysign(np.linalg.norm(vector), vector[np.argmax(np.abs(vector))])


class _Davidson:
    """The basis is orthonormal under L, so λ₂ is the reciprocal of its Gram matrix's largest
    eigenvalue. Unlike a smallest one, that keeps its relative accuracy whatever the weights are.
    """

    def __init__(self, laplacian: Laplacian, solver: PreparedSolver, context: Context) -> None:
        self._laplacian, self._solver, self._context = laplacian, solver, context
        self._basis = np.empty((_BASIS_SIZE, laplacian.nodes))
        self._images = np.empty_like(self._basis)
        self._gram = np.empty((_BASIS_SIZE, _BASIS_SIZE))
        self._size = 0
        self._solve_tolerance = _FIRST_SOLVE_TOLERANCE
        edges, count = laplacian.edges, len(laplacian.edges)
        ends = np.column_stack([edges.u, edges.v]).ravel()
        layout = (np.tile([1.0, -1.0], count), ends, np.arange(0, 2 * count + 1, 2))
        self._incidence = sp.csr_array(layout, shape=(count, laplacian.nodes))
        self._divergence = self._incidence.T

    def run(self, heed_deadline: bool) -> Fiedler:
        noise = self._context.rng.standard_normal(self._laplacian.nodes)
        # The solver smooths the noise. One that returns nothing leaves the noise itself.
        if not self._extend(self._solve(noise)):
            self._extend(noise)
        proven = math.inf
        for _ in range(_MAX_STEPS):
            rotation = np.linalg.eigh(self._gram[: self._size, : self._size])[1][:, ::-1]
            vector = rotation[:, 0] @ self._basis[: self._size]
            image, energy = self._apply(vector)
            value = energy / (vector @ vector)
            residual = image - value * vector
            tolerance = self._reachable_tolerance(vector, energy)
            proven = math.sqrt(residual @ residual / (value * energy))
            if proven <= tolerance:
                return Fiedler(float(value), _unit(vector))
            if heed_deadline and self._context.expired:
                raise ConvergenceError("the time limit passed before λ₂ converged")
            correction = self._solve(residual)
            # The solver's own estimate says when the costlier, sharper check is worth making.
            if abs(correction @ residual) <= tolerance**2 * energy / 100:
                proven = math.sqrt(self._tree_energy(residual) / energy)
                if proven <= tolerance:
                    return Fiedler(float(value), _unit(vector))
            if self._size == _BASIS_SIZE:
                self._restart(rotation[:, :_KEPT_ON_RESTART])
            if not (self._extend(correction) or self._extend(residual)):
                self._restart(rotation[:, :1])
        raise ConvergenceError(
            f"λ₂ did not converge in {_MAX_STEPS} steps with laplacian_solver "
            f"{self._context.laplacian_solver.name!r} (relative residual {proven:.1e}); "
            "'direct' is the most accurate, and a narrower range of weights helps"
        )

    def _apply(self, vector: Floats) -> tuple[Floats, float]:
        """Lx and xᵀLx, from differences along the edges, where nothing large cancels."""
        differences = self._incidence @ vector
        currents = self._laplacian.edges.weight * differences
        return self._divergence @ currents, float(currents @ differences)

    def _solve(self, vector: Floats) -> Floats:
        block = (vector - vector.mean())[:, None]
        solved = np.asarray(self._solver.solve(block, self._solve_tolerance), dtype=np.float64)
        if solved.shape != block.shape or not np.isfinite(solved).all():
            name = self._context.laplacian_solver.name
            raise PluginError(f"laplacian_solver {name!r} gave no finite block of the right shape")
        return solved[:, 0]

    def _extend(self, direction: Floats) -> bool:
        """Add what is new in a direction to the basis, and say whether there was anything."""
        size, largest = self._size, np.abs(direction).max()
        if largest == 0 or size == self._laplacian.nodes - 1:
            return False
        direction = direction / largest
        for _ in range(3):
            overlap = self._images[:size] @ direction
            direction -= overlap @ self._basis[:size]
            direction -= direction.mean()
            image, energy = self._apply(direction)
            # Orthogonalising is exact enough unless it removed most of the vector.
            if energy > overlap @ overlap:
                break
        else:
            return False
        self._basis[size] = direction / math.sqrt(energy)
        self._images[size] = image / math.sqrt(energy)
        row = self._basis[: size + 1] @ self._basis[size]
        self._gram[size, : size + 1] = self._gram[: size + 1, size] = row
        self._size += 1
        return True

    def _restart(self, rotation: Floats) -> None:
        kept = rotation.T @ self._basis[: self._size]
        self._size = 0
        for vector in kept:
            self._extend(vector)
        self._solve_tolerance = max(self._solve_tolerance / 10, _LAST_SOLVE_TOLERANCE)

    def _reachable_tolerance(self, vector: Floats, energy: float) -> float:
        floor = np.finfo(float).eps * math.sqrt(self._laplacian.degrees @ vector**2 / energy)
        return min(max(_TOLERANCE, _FLOOR_MARGIN * float(floor)), _WORST_TOLERANCE)

    def _tree_energy(self, residual: Floats) -> float:
        """An upper bound on rᵀL⁺r: the energy of routing r through a spanning tree alone."""
        order, conductance, subtree_sums = self._tree
        flows = subtree_sums.solve((residual - residual.mean())[order])[1:]
        return float(flows**2 @ (1 / conductance))

    @cached_property
    def _tree(self) -> tuple[Floats, Floats, SuperLU]:
        """The heaviest spanning tree: its nodes from the root down, the weight above each, and a
        triangular system whose solution sums a vector over each subtree.
        """
        nodes, edges = self._laplacian.nodes, self._laplacian.edges
        tree = edges.take(spanning_forest(nodes, edges.u, edges.v, edges.weight))
        order, _ = breadth_first_order(Laplacian(nodes, tree).matrix() != 0, 0)
        position = np.argsort(order).astype(np.int32)
        parent, child = np.sort([position[tree.u], position[tree.v]], axis=0)
        children = sp.csc_array((np.ones(nodes - 1), (parent, child)), shape=(nodes, nodes))
        system = sp.eye_array(nodes, format="csc") - children
        factor = splu(system, permc_spec="NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1)
        return order, tree.weight[np.argsort(child)], factor
