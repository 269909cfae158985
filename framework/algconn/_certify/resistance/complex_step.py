"""What the two eliminations share: tr L⁺ from the pivots of L + ihI, for a tiny h.

To *ground* a node is to delete its row and column, which leaves a positive definite L_g. Then
tr L⁺ = tr L_g⁻¹ − 1ᵀL_g⁻¹1 / n. The first term is the derivative of log det(L_g + sI) at s = 0, and
that logarithm is a sum over the pivots. With s = ih, the imaginary part of each pivot is h times
its derivative, so no difference is taken. This is the *complex step*.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from algconn._model.edges import Laplacian

Complexes: TypeAlias = NDArray[np.complex128]

# No eigenvalue of L_g is below the least weight over n², so a step of this share of that weight
# leaves no trace of its square.
_STEP_SHARE = 1e-30


def choose_step(graph: Laplacian) -> float:
    """Return h for a graph whose weights are all positive."""
    return _STEP_SHARE * float(graph.edges.weight.min())


def sum_log_derivatives(pivots: Complexes, step: float) -> float:
    """Sum the derivatives of these pivots' logarithms, which is their part of tr L_g⁻¹."""
    return float((pivots.imag / step / pivots.real).sum())
