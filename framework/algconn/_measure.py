"""The core's own eigensolver: every reported λ₂ comes from here.

It is Davidson's method from a fresh random vector, which guards against a missed eigenvalue. The
chosen Laplacian solver only proposes search directions, after passing an audit. The value and its
residual are computed from the edges, so a faulty solver can cause an error but not a wrong figure.
"""

import math

import attrs
import numpy as np
import scipy.sparse as sp

from algconn._context import Context
from algconn._edges import Floats, Laplacian
from algconn._errors import ConvergenceError, PluginError
from algconn._interfaces import PreparedSolver

# A relative residual of r puts an eigenvalue within r, and typically within r², of the value.
_TOLERANCE = 5e-9
# Rounding a vector leaves a residual near ε·√(condition). Past this much, we would rather fail.
_WORST_TOLERANCE = 1e-5
_FLOOR_MARGIN = 10
# At the step limit, a residual below this still gives an answer, with a note of its accuracy.
_MAX_STEPS, _TOLERABLE = 5000, 1e-6
# A full basis restarts from its lower half. It doubles each time, since optimised graphs have
# large clusters at λ₂, up to a size or a number of entries.
_FIRST_BASIS, _LARGEST_BASIS, _MOST_ENTRIES = 24, 192, 50_000_000
# Each eigenvector's share of the noise is of order 1, so this is the chance that a lost one goes
# unseen. The margin is for the rounding of a right solution.
_AUDIT_RESIDUAL, _AUDIT_MARGIN = 1e-4, 1000
_EPSILON = float(np.finfo(float).eps)
# Loose solves are cheapest. They tighten whenever they prove not to be enough.
_FIRST_SOLVE_TOLERANCE, _LAST_SOLVE_TOLERANCE = 1e-2, 1e-10


@attrs.frozen(eq=False)
class Fiedler:
    """λ₂ with a centred unit eigenvector."""

    value: float
    vector: Floats


def measure(
    laplacian: Laplacian, context: Context, *, connected: bool = False, heed_deadline: bool = False
) -> Fiedler:
    """λ₂ of any Laplacian: exactly 0 if it is in pieces. ``connected`` says that it is not."""
    if not connected:
        count, component = laplacian.components()
        if count > 1:
            return Fiedler(0.0, _unit((component == component[0]).astype(np.float64)))
    solver = context.laplacian_solver.prepare(laplacian, context)
    return _Davidson(laplacian, solver, context).run(heed_deadline)


def least_ratio(top: Laplacian, bottom: Laplacian, context: Context) -> float:
    """The least xᵀ top x / xᵀ bottom x, rounded down by its own error."""
    if top.components()[0] > 1:
        return 0.0
    solver = context.laplacian_solver.prepare(top, context)
    lambda2 = _Davidson(top, solver, context).run(heed_deadline=False).value
    pencil = _Davidson(top, solver, context, _Mass(bottom.matrix(), lambda2))
    return pencil.run(heed_deadline=False).value * (1 - pencil.error)


@attrs.frozen(eq=False)
class _Mass:
    """The M of a pencil Lx = λMx, in place of the identity."""

    matrix: sp.csr_array
    lambda2: float
    """Of L alone, which the error bound needs."""


def _unit(vector: Floats) -> Floats:
    """Centred, of length 1, and with its largest entry positive."""
    vector = vector - vector.mean()
    return vector / math.copysign(np.linalg.norm(vector), vector[np.argmax(np.abs(vector))])


class _Davidson:
    """The basis is orthonormal under L, so λ₂ is the reciprocal of its Gram matrix's largest
    eigenvalue. Unlike a smallest one, that keeps its relative accuracy whatever the weights are.
    """

    def __init__(
        self,
        laplacian: Laplacian,
        solver: PreparedSolver,
        context: Context,
        mass: _Mass | None = None,
    ) -> None:
        self._laplacian, self._solver, self._context, self._mass = laplacian, solver, context, mass
        self.error = math.inf
        """The relative residual that the last step proved."""
        self._basis = np.empty((_FIRST_BASIS, laplacian.nodes))
        self._images = np.empty_like(self._basis)
        self._gram = np.empty((_LARGEST_BASIS, _LARGEST_BASIS))
        self._size = 0
        self._solve_tolerance = _FIRST_SOLVE_TOLERANCE
        edges, count = laplacian.edges, len(laplacian.edges)
        ends = np.column_stack([edges.u, edges.v]).ravel()
        layout = (np.tile([1.0, -1.0], count), ends, np.arange(0, 2 * count + 1, 2))
        self._incidence = sp.csr_array(layout, shape=(count, laplacian.nodes))
        self._divergence = self._incidence.T

    def run(self, heed_deadline: bool) -> Fiedler:
        self._extend(self._audited_start())
        mixture = np.empty(0)
        for _ in range(_MAX_STEPS):
            previous, mixture = mixture, self._lowest(1)[:, 0]
            vector = mixture @ self._basis[: self._size]
            image, energy = self._apply(vector)
            weighed = self._weigh(vector)
            value = energy / float(vector @ weighed)
            residual = image - value * weighed
            lambda2 = value if self._mass is None else self._mass.lambda2
            tolerance = self._reachable_tolerance(vector, energy)
            self.error = math.sqrt(residual @ residual / (lambda2 * energy))
            if self.error <= tolerance:
                return Fiedler(value, _unit(vector))
            if heed_deadline and self._context.expired:
                raise ConvergenceError("the time limit passed before λ₂ converged")
            correction = self._solve(residual, self._solve_tolerance)
            # The solver's own estimate says when the sharper check is worth making.
            if abs(correction @ residual) <= tolerance**2 * energy:
                self.error = self._error_bound(residual, correction, lambda2) / math.sqrt(energy)
                if self.error <= tolerance:
                    return Fiedler(value, _unit(vector))
                self._tighten()
            if self._size == len(self._basis):
                mixture = self._restart(previous)
            if not (self._extend(correction) or self._extend(residual)):
                # Rounding has spoilt the basis.
                self._size, mixture = 0, np.empty(0)
                self._extend(vector)
        if self.error <= _TOLERABLE:
            self._context.note(f"λ₂ converged only to a relative accuracy of {self.error:.0e}")
            return Fiedler(value, _unit(vector))
        raise ConvergenceError(
            f"λ₂ did not converge in {_MAX_STEPS} steps with laplacian_solver "
            f"{self._context.laplacian_solver.name!r} (relative residual {self.error:.1e}); "
            "'direct' is the most accurate, and a narrower range of weights helps"
        )

    def _audited_start(self) -> Floats:
        """L⁺ times noise. A solver that is blind to the Fiedler vector would lead us past it, and
        is caught here: that vector's share of the noise would be left in the residual.
        """
        nodes = self._laplacian.nodes
        noise = self._context.rng.standard_normal(nodes)
        noise -= noise.mean()
        start = self._solve(noise, _AUDIT_RESIDUAL / math.sqrt(nodes) / 10)
        left = np.linalg.norm(noise - self._apply(start)[0])
        rounding = _AUDIT_MARGIN * _EPSILON * np.linalg.norm(self._laplacian.degrees * start)
        if left > _AUDIT_RESIDUAL + rounding:
            raise ConvergenceError(
                f"laplacian_solver {self._context.laplacian_solver.name!r} returned a solution "
                f"whose relative residual is {left / np.linalg.norm(noise):.1e}; use 'direct'"
            )
        return start

    def _lowest(self, count: int) -> Floats:
        """The lowest Ritz vectors, as mixtures of the basis."""
        # All of them: LAPACK's routine for a subset fails on exactly repeated eigenvalues.
        return np.linalg.eigh(self._gram[: self._size, : self._size])[1][:, : -count - 1 : -1]

    def _apply(self, vector: Floats) -> tuple[Floats, float]:
        """Lx and xᵀLx, from differences along the edges, where nothing large cancels."""
        differences = self._incidence @ vector
        currents = self._laplacian.edges.weight * differences
        return self._divergence @ currents, float(currents @ differences)

    def _weigh(self, vectors: Floats) -> Floats:
        return vectors if self._mass is None else self._mass.matrix @ vectors

    def _solve(self, vector: Floats, tolerance: float) -> Floats:
        block = (vector - vector.sum() / len(vector))[:, None]
        solved = np.asarray(self._solver.solve(block, tolerance), dtype=np.float64)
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
            direction -= direction.sum() / len(direction)
            image, energy = self._apply(direction)
            # Orthogonalising is exact enough unless it removed most of the vector.
            if energy > overlap @ overlap:
                break
        else:
            return False
        self._basis[size] = direction / math.sqrt(energy)
        self._images[size] = image / math.sqrt(energy)
        row = self._basis[: size + 1] @ self._weigh(self._basis[size])
        self._gram[size, : size + 1] = self._gram[: size + 1, size] = row
        self._size += 1
        return True

    def _restart(self, previous: Floats) -> Floats:
        """Keep the lowest Ritz vectors, and the last step's for momentum. Returns the lowest."""
        size, nodes = self._basis.shape
        last_step = np.pad(previous, (0, size - len(previous)))
        rotation = np.linalg.qr(np.column_stack([self._lowest(size // 2), last_step]))[0].T
        grown = 2 * size if 2 * size <= min(_LARGEST_BASIS, _MOST_ENTRIES // nodes) else size
        kept = self._size = len(rotation)
        basis, images = rotation @ self._basis, rotation @ self._images
        self._basis, self._images = np.empty((grown, nodes)), np.empty((grown, nodes))
        self._basis[:kept], self._images[:kept] = basis, images
        self._gram[:kept, :kept] = basis @ self._weigh(basis.T)
        self._tighten()
        return np.eye(kept)[0]

    def _tighten(self) -> None:
        self._solve_tolerance = max(self._solve_tolerance / 10, _LAST_SOLVE_TOLERANCE)

    def _reachable_tolerance(self, vector: Floats, energy: float) -> float:
        floor = _EPSILON * math.sqrt(self._laplacian.degrees @ vector**2 / energy)
        return min(max(_TOLERANCE, _FLOOR_MARGIN * floor), _WORST_TOLERANCE)

    def _error_bound(self, residual: Floats, correction: Floats, lambda2: float) -> float:
        """A bound on √(rᵀL⁺r) that holds for any correction c: ‖c‖ under L, plus ‖r − Lc‖/√λ₂.

        Unlike ‖r‖ alone, it is not swamped by the rounding of heavy edges.
        """
        image, energy = self._apply(correction)
        return math.sqrt(energy) + float(np.linalg.norm(residual - image)) / math.sqrt(lambda2)
