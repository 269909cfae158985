"""The heat kernel exp(−S) of a Laplacian S, orthogonal to the constant vector, as FFᵀ."""

import math
from collections.abc import Callable, Iterator

import attrs
import numpy as np
from numpy.typing import NDArray

from algconn import ConvergenceError
from algconn.plugin import Floats, Laplacian
from algconn_plugins import _kernels as kernels
from algconn_plugins._shared.blocks import centred, lifted, padded_zeros

# Directions this far below the top, in the exponent, hold under 1e-13 of the kernel each.
_DEPTH = 30.0
# The Krylov space grows by this factor between checks, until the relative residual is below this.
# A small change between checks would not do: it also occurs while close eigenvalues pass for one.
_FIRST_CHECK, _GROWTH, _RESIDUAL = 12, 1.2, 0.01
_MOST_STEPS = 20_000
# The basis is kept in single precision, up to this many numbers. Beyond, it is computed twice.
_MOST_KEPT = 150_000_000
# Rounding lets the constant vector in, and its eigenvalue of 0 would take over in a few more steps.
# The recurrence has two terms, so two steps in each so many are centred.
_CENTRE_EVERY = 6
# What is left of a Krylov vector is rounding below this share of the operator's size.
_EXHAUSTED = 1e-13


@attrs.frozen(eq=False)
class Kernel:
    vectors: Floats
    """A centred F with ‖F‖ = 1."""
    log_trace: float
    """exp(−S) = exp(log_trace)·FFᵀ."""


Exponential = Callable[[Laplacian], Kernel]


def dense_exponential(laplacian: Laplacian) -> Kernel:
    """Exact, from an eigendecomposition."""
    values, vectors = np.linalg.eigh(lifted(laplacian))
    heights = values[:-1] - values[0]
    kept = int(np.sum(heights < _DEPTH))
    return _normalised(vectors[:, :kept] * np.exp(-heights[:kept] / 2), values[0])


@attrs.define(eq=False)
class SketchedExponential:
    """F = exp(−S/2)·Ω for a Johnson–Lindenstrauss matrix Ω, by Lanczos's method.

    The whole block counts as one vector, so one polynomial in S serves every column. Unlike a
    Chebyshev polynomial, it adapts to a few low outliers, as in the paper's case.
    """

    probes: Floats
    _last_steps: int = 0
    """What the last Laplacian took. The next one is close to it."""

    @classmethod
    def drawn(cls, nodes: int, width: int, rng: np.random.Generator) -> "SketchedExponential":
        width += -width % kernels.LANES
        return cls(centred(rng.standard_normal((nodes, width))) / math.sqrt(width))

    def __call__(self, laplacian: Laplacian) -> Kernel:
        mixture, lowest, kept = self._converged(laplacian)
        basis = kept or (block for block, _, _ in _lanczos(laplacian, self.probes))
        total, size = np.zeros(self.probes.shape), np.linalg.norm(self.probes)
        for share, block in zip((mixture * size).tolist(), basis, strict=False):
            total += share * block
        return _normalised(total, lowest)

    def _converged(self, laplacian: Laplacian) -> tuple[Floats, float, list[NDArray[np.float32]]]:
        """exp((θ − T)/2)·e₁, the tridiagonal T's least eigenvalue θ, and the basis if it fits."""
        from scipy.linalg import eigh_tridiagonal

        diagonal, beside, kept = [], [], []
        due = max(_FIRST_CHECK, self._last_steps - 2)
        for block, alpha, beta in _lanczos(laplacian, self.probes):
            diagonal.append(alpha)
            beside.append(beta)
            if len(diagonal) * block.size <= _MOST_KEPT:
                kept.append(block.astype(np.float32))
            else:
                kept.clear()
            if len(diagonal) < due and beta:
                continue
            # Higher Ritz values add nothing, and the eigenvectors of them all would not fit.
            matrix = np.array(diagonal), np.array(beside[:-1])
            (lowest,) = eigh_tridiagonal(*matrix, True, "i", (0, 0))
            window = (lowest - 1 - 1e-9 * abs(lowest), lowest + 2 * _DEPTH + 1e-9 * abs(lowest))
            values, vectors = eigh_tridiagonal(*matrix, False, "v", window)
            shares = vectors[0] * np.exp((lowest - values) / 2)
            if beta * np.abs(vectors[-1] * shares).sum() <= _RESIDUAL * np.linalg.norm(shares):
                self._last_steps = len(diagonal)
                return vectors @ shares, float(lowest), kept
            due = math.ceil(due * _GROWTH)
        raise ConvergenceError(
            f"mwu's sketched exponential did not converge in {_MOST_STEPS:,} steps; "
            "this graph is too far from an expander for it, so use sdp_solver 'flow'"
        )


def _lanczos(laplacian: Laplacian, start: Floats) -> Iterator[tuple[Floats, float, float]]:
    """Each basis block, with its diagonal entry and the next off-diagonal one, which ends at 0.

    A block is overwritten two steps later.
    """
    matrix, noise = laplacian.matrix(), _EXHAUSTED * laplacian.degrees.max()
    rows = matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data
    block, other, beta = padded_zeros(*start.shape), padded_zeros(*start.shape), 0.0
    block += start / np.linalg.norm(start)
    for step in range(_MOST_STEPS):
        alpha = kernels.krylov.advance(*rows, block, beta, other)
        beta = math.sqrt(kernels.krylov.deflate(other, alpha, block))
        if beta <= noise:
            yield block, alpha, 0.0
            return
        yield block, alpha, beta
        other *= 1 / beta
        if step % _CENTRE_EVERY < 2:
            other[:] = centred(other)
        block, other = other, block


def _normalised(block: Floats, shift: float) -> Kernel:
    block = centred(block)
    size = float(np.linalg.norm(block))
    return Kernel(block / size, 2 * math.log(size) - shift)
