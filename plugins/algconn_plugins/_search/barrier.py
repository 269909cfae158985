"""The barrier: a smooth stand-in for λ₂, under which a swap is evaluated exactly and cheaply.

The first-order score w_e (v_a − v_b)² of a link e = a–b, for the Fiedler vector v, has two faults.
It misses that a link saturates: more weight between two nodes soon stops helping. And it looks at
one eigenvector, although λ₂ cannot rise past λ₃.

So let V hold the r lowest eigenvectors of the current Laplacian L, leaving out the constant one.
Let σ = (1 − margin) λ₂ be a *shift* a little below λ₂. The barrier is

    det(I − σM) = det(L − σVVᵀ) / det L,    where M = VᵀL⁺V,

with both determinants on the space orthogonal to the constant vector. At the current selection it
is the product of 1 − σ/λ_i over the r eigenvalues. It therefore rises with each of them, and most
with the lowest. The smaller the margin, the more λ₂ alone counts. V and σ stay fixed while links
are swapped, and L and M change.

By the matrix determinant lemma, a swap's effect on each determinant depends only on the *transfer
resistances* of the two links. For L, these are

    K_ef = √(w_e w_f) b_eᵀL⁺b_f,

where b_e is the incidence vector of e. For L − σVVᵀ, Woodbury's identity gives them as

    K′ = K + A (I/σ − M)⁻¹ Aᵀ,

where A has the row a_e = √w_e b_eᵀL⁺V for each link, called its *flows*. This module computes K,
K′, A and M, and ``_kernels.search.swap_ratio`` has the formula for a swap. M and A are scaled so
that the current λ₂ is 1.
"""

import attrs
import numpy as np

from algconn.plugin import Floats, Fractional, Ints
from algconn_plugins._linalg.blocks import differences, padded_zeros
from algconn_plugins._search.probes import estimate_resistance_terms
from algconn_plugins._search.state import SearchState

# This is added to each estimated gain, so that it has a logarithm.
_MIN_GAIN = 1e-200
# The relaxation knows nothing of saturation, so a link that it left out keeps this much credit.
_MIN_PRIOR = 1e-3


@attrs.frozen(eq=False)
class Barrier:
    """The barrier at one state of a search.

    At that state M is diagonal, and ``_inverse_values`` is its diagonal, λ₂/λ_i. ``_weights`` is
    the diagonal of (I/σ − M)⁻¹, which says how much each eigenvector counts. ``_flows`` is A, for
    all the candidates.
    """

    _state: SearchState
    _inverse_values: Floats
    _weights: Floats
    _flows: Floats

    @classmethod
    def build(cls, state: SearchState, margin: float) -> "Barrier":
        """Build the barrier with the shift σ = (1 − margin) λ₂."""
        values = state.space.values
        inverse_values = values[0] / values
        weights = 1 / (1 / (1 - margin) - inverse_values)
        flows = differences(state.problem.candidates, state.space.vectors)
        flows *= np.sqrt(values[0]) / values
        return cls(state, inverse_values, weights, flows)

    def estimate_gains(self, rng: np.random.Generator) -> Floats:
        """Estimate the share of the barrier that each candidate would add, or lose if dropped.

        That is a_e (I/σ − M)⁻¹ a_eᵀ, divided by 1 + K_ee for an unselected link and by 1 − K_ee for
        a selected one. The divisor is what a first-order score lacks. A link across a high
        resistance saturates, and a link that carries most of its own current is hard to spare.
        """
        state = self._state
        selected = state.indices
        variances = estimate_resistance_terms(state.solver, state.problem.candidates, selected, rng)
        divisors = variances + 1
        divisors[selected] = np.maximum(variances[selected], np.finfo(float).eps)
        return np.square(self._flows) @ self._weights / divisors + _MIN_GAIN

    def compute_matrices(
        self, shortlist: Ints, truncation_penalty: float = 0.0
    ) -> tuple[Floats, Floats]:
        """Return K bordered by A and M, and K′, as ``_kernels.search.shortlist`` takes them.

        The barrier leaves out the eigenvalues above the block, so it can overrate a swap that
        lowers one of them. A ``truncation_penalty`` of 0 ignores them, and 1 assumes the worst,
        which is that they all equal the highest in the block.
        """
        transfer, flows = self._compute_rows(shortlist)
        count = len(shortlist)
        size = count + len(self._inverse_values)
        plain = padded_zeros(size, size)
        plain[:count, :count] = transfer
        plain[:count, count:size] = flows
        plain[count:, count:size] = np.diag(self._inverse_values)

        # The eigenvalues above the block would add at most this share of their part of K to K′.
        # Their part is all of K less the block's part, which is A M⁻¹ Aᵀ.
        tail_share = truncation_penalty * self._weights[-1] * self._inverse_values[-1]
        block_part = (flows * (self._weights - tail_share / self._inverse_values)) @ flows.T
        shifted = padded_zeros(count, count)
        np.add((1 + tail_share) * transfer, block_part, out=shifted[:, :count])
        return plain, shifted

    def _compute_rows(self, shortlist: Ints) -> tuple[Floats, Floats]:
        """Return K and A for a shortlist. A dummy edge, past the last candidate, gets zeros."""
        is_real = shortlist < len(self._flows)
        real_links = shortlist[is_real]
        flows = self._flows[real_links]
        transfer = self._state.solver.transfer(self._state.problem.candidates.take(real_links))
        if len(real_links) < len(shortlist):
            # A row and a column of zeros go in front, and every dummy edge reads those.
            rows = np.where(is_real, np.cumsum(is_real), 0)
            flows = np.pad(flows, ((1, 0), (0, 0)))[rows]
            transfer = np.pad(transfer, (1, 0))[np.ix_(rows, rows)]
        return transfer, flows


def compute_prior(fractional: Fractional) -> Floats:
    """Return a positive factor for each candidate's gain: how much the relaxation favours it."""
    return fractional.weights + _MIN_PRIOR
