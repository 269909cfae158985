"""An estimate of tr L⁺ by Hutch++, from solves that are checked against the edges.

For any orthonormal and centred Q, tr L⁺ is tr QᵀL⁺Q plus the mean of zᵀL⁺z, where z is a vector of
random signs without its mean and its part in Q. A Q that holds the lowest eigenvectors removes most
of the variance. A poor one only makes the stated error larger.

For any x, the number 2zᵀx − xᵀLx falls short of zᵀL⁺z by rᵀL⁺r, where r = z − Lx. That *shortfall*
lies between 0 and ‖r‖²/λ₂, whatever the solver returned as x.
"""

import math

import attrs
import numpy as np

from algconn._certify.eigensolver.operators import CheckedSolver, LaplacianOperator, build_operator
from algconn._interfaces.context import Context
from algconn._model.arrays import Floats
from algconn._model.edges import Laplacian
from algconn._support.errors import AlgconnError

# So many directions are deflated (empirical).
_DIRECTIONS = 12
# They come from this many steps of inverse iteration (empirical).
_SKETCH_STEPS = 2
# They need only be rough, so those solves stop at this relative residual (empirical).
_SKETCH_TOLERANCE = 1e-2
# The number of probes does not adapt to the graph, so that two graphs' estimates are paired.
_PROBES = 64
# With fewer probes than this, their spread says too little about the error.
_MIN_PROBES = 24
# A solve aims at a residual of this norm. As tr L⁺ ≥ 1/λ₂, its square bounds the relative bias.
_RESIDUAL = 1e-3
# An estimate is refused if its bias could be more than this share of it.
_MAX_BIAS = 1e-2
# This share of the estimate is added to its error, for rounding and because 0 would mean exact.
_ROUNDING = 1e-9


def estimate_trace(
    laplacian: Laplacian, lambda2: float, context: Context, seed: int
) -> tuple[float, float] | None:
    """Estimate tr L⁺ and its error, or return None if the solver fails or the time runs out."""
    if context.expired:
        return None
    try:
        solver = CheckedSolver(context.prepare(laplacian), context.laplacian_solver.name)
        forms = _QuadraticForms(build_operator(laplacian), solver, lambda2)
        return _run_hutch_plus_plus(forms, context, np.random.default_rng(seed))
    except (AlgconnError, MemoryError):
        return None


@attrs.frozen(eq=False)
class _QuadraticForms:
    """Evaluates zᵀL⁺z with an untrusted ``solver``, given that λ₂ is at least ``lambda2``."""

    operator: LaplacianOperator
    solver: CheckedSolver
    lambda2: float

    def bound(self, vector: Floats) -> tuple[float, float]:
        """Compute a lower bound on zᵀL⁺z for a centred vector, and a bound on its shortfall."""
        tolerance = _RESIDUAL / max(1.0, float(np.linalg.norm(vector)))
        solution = self.solver.solve(vector, tolerance)
        # A large constant would multiply the rounding in the vector's sum.
        solution = solution - solution.mean()
        image, energy = self.operator.apply(solution)
        residual = vector - image
        return 2 * float(vector @ solution) - energy, float(residual @ residual) / self.lambda2


def _run_hutch_plus_plus(
    forms: _QuadraticForms, context: Context, rng: np.random.Generator
) -> tuple[float, float] | None:
    nodes = forms.operator.laplacian.nodes
    basis = _find_low_directions(forms.solver, nodes, context, rng)
    if basis is None:
        return None
    deflated = []
    for direction in basis[1:]:
        if context.expired:
            return None
        deflated.append(forms.bound(direction))

    probed = []
    for _ in range(_PROBES):
        if context.expired:
            break
        signs = rng.choice([-1.0, 1.0], nodes)
        probed.append(forms.bound(signs - (basis @ signs) @ basis))
    if len(probed) < _MIN_PROBES:
        return None

    trace, bias = np.sum(deflated, axis=0) + np.mean(probed, axis=0)
    if not bias < _MAX_BIAS * trace:
        return None
    # The samples are divided by the trace so that their squares cannot overflow or underflow.
    samples = np.array(probed)[:, 0] / trace
    relative_error = samples.std(ddof=1) / math.sqrt(len(samples)) + _ROUNDING
    return float(trace), float(relative_error * trace + bias)


def _find_low_directions(
    solver: CheckedSolver, nodes: int, context: Context, rng: np.random.Generator
) -> Floats | None:
    """Return orthonormal rows: the constant vector, and then roughly the lowest eigenvectors."""
    basis = rng.standard_normal((min(_DIRECTIONS + 1, nodes), nodes))
    for _ in range(_SKETCH_STEPS):
        basis[0] = 1
        for direction in basis[1:]:
            if context.expired:
                return None
            direction[:] = solver.solve(direction, _SKETCH_TOLERANCE)
        basis = np.linalg.qr(basis.T).Q.T.copy()
    return basis
