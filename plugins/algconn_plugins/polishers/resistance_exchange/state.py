"""A selection with what a round needs to know of its graph."""

import attrs
import numpy as np

from algconn.plugin import Context, Edges, Floats, Ints, PreparedSolver, Problem, Selection
from algconn_plugins._linalg.blocks import scores
from algconn_plugins._search.probes import (
    PROBE_TOLERANCE,
    PROBES,
    draw_signs,
    estimate_resistance_terms,
)

# The relative residual of the eigenvectors that a round works with.
_EIGENVECTOR_TOLERANCE = 1e-3
# They get this many block solves from a cold start, and one after a round. It is empirical.
_COLD_STEPS = 3
# The residual at which λ₂ is compared with the floor. Its error is then about the square of this.
_CONFIRMING_TOLERANCE = 1e-6
# The most block solves to spend on reaching that.
_MAX_CONFIRMING_STEPS = 100
# 1 − K_ee is 0 for a bridge. It is raised to this, so that it can be divided by.
_MIN_SPARE_SHARE = 1e-16


@attrs.frozen(eq=False)
class State:
    """A connected selection, its solver, and its lowest eigenpairs.

    ``values`` are Ritz values, so they may overstate the eigenvalues a little. There are none if
    the search has no floor. ``trace`` is tr L⁺, or None if the solver cannot give it.
    """

    indices: Ints
    solver: PreparedSolver
    trace: float | None
    values: Floats
    vectors: Floats

    @classmethod
    def build(
        cls, problem: Problem, indices: Ints, rank: int, context: Context, start: Floats | None
    ) -> "State":
        """Prepare the solver, and find ``rank`` eigenpairs, starting from the given vectors."""
        solver = context.prepare(problem.laplacian(Selection(indices)))
        if rank == 0:
            return cls(indices, solver, solver.trace(), np.empty(0), np.empty((problem.nodes, 0)))
        space = context.projection.lowest(
            solver,
            rank,
            context,
            start=start,
            tolerance=_EIGENVECTOR_TOLERANCE,
            max_steps=_COLD_STEPS if start is None else 1,
        )
        return cls(indices, solver, solver.trace(), space.values, space.vectors)

    @property
    def lambda2(self) -> float:
        """The estimate of λ₂, which is infinite if the search has no use for it."""
        return float(self.values.min(initial=np.inf))

    def compute_lambda2(self, context: Context) -> float:
        """Solve for λ₂ closely enough to compare it with the floor."""
        space = context.projection.lowest(
            self.solver,
            len(self.values),
            context,
            start=self.vectors,
            tolerance=_CONFIRMING_TOLERANCE,
            max_steps=_MAX_CONFIRMING_STEPS,
        )
        return float(space.values[0])

    def draw_smooth_potentials(self, rng: np.random.Generator) -> Floats:
        """Apply L⁺ to random signs, from which the known eigenvectors have been removed."""
        signs = draw_signs(len(self.vectors), rng)
        signs -= self.vectors @ (self.vectors.T @ signs)
        return self.solver.solve(signs, PROBE_TOLERANCE)

    def estimate_gains(
        self,
        links: Edges,
        selected: Ints,
        potentials: Floats,
        mode_prices: Floats,
        rng: np.random.Generator,
    ) -> Floats:
        """Estimate what adding each link would gain, or what dropping a selected one would lose.

        That is T_ee / (1 + K_ee) or T_ee / (1 − K_ee). ``selected`` has the positions in ``links``
        of this state's indices. Each known eigenvector's part of T_ee is exact, and counts
        1 + its price times.
        """
        biharmonic = scores(links, potentials) / PROBES
        if len(self.values):
            biharmonic += scores(links, self.vectors * (np.sqrt(1 + mode_prices) / self.values))
        terms = estimate_resistance_terms(self.solver, links, selected, rng)
        divisors = 1 + terms
        divisors[selected] = np.maximum(terms[selected], _MIN_SPARE_SHARE)
        return biharmonic / divisors
