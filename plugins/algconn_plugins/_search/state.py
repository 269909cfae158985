"""The state of a search among listed candidates: a selection, and its low eigenvectors.

The eigenvectors form a *block*, whose number of columns is its *rank*. They are rough, because each
state starts from those of the last one and takes only a step or two of the eigensolver.
"""

import attrs

from algconn.plugin import Context, Floats, Ints, Problem, Selection
from algconn_plugins._kernels import LANES
from algconn_plugins._linalg.spectrum import EigenEstimate

# Up to this many nodes, the block holds every eigenvector, which makes the barrier exact.
MAX_NODES_FOR_FULL_SPECTRUM = 64
# The tolerance on an eigenvector's relative residual. The error in its value is about the square.
EIGENVECTOR_TOLERANCE = 1e-3
# The eigensolver's steps for a selection that has no close warm start. It is empirical.
_COLD_STEPS = 3
# The block grows until its top eigenvalue is this many times λ₂, which is too high to matter soon.
_MIN_SPREAD = 4.0


@attrs.frozen(eq=False)
class SearchState(EigenEstimate):
    """A selection that connects the graph, with the solver and low eigenspace of its Laplacian.

    ``indices`` are the selected candidates of ``problem``. The solver's Laplacian has their edges
    last, in the same order.
    """

    problem: Problem
    indices: Ints

    @classmethod
    def compute(
        cls,
        problem: Problem,
        indices: Ints,
        context: Context,
        *,
        rank: int,
        start: Floats | None,
        steps: int = _COLD_STEPS,
    ) -> "SearchState":
        """Prepare a solver for a selection, and take some eigensolver steps from ``start``."""
        if problem.nodes <= MAX_NODES_FOR_FULL_SPECTRUM:
            rank = problem.nodes - 1
        solver = context.laplacian_solver.prepare(problem.laplacian(Selection(indices)), context)
        space = context.projection.lowest(
            solver, rank, context, start=start, tolerance=EIGENVECTOR_TOLERANCE, max_steps=steps
        )
        return cls(solver, space, problem, indices)

    def compute_nearby(self, indices: Ints, context: Context, max_rank: int) -> "SearchState":
        """Compute the state of a similar selection, with this one's vectors as a warm start.

        If the block's eigenvalues are close together, it gets more vectors and a second step.
        """
        values = self.space.values
        rank = len(values)
        steps = 1
        if values[-1] < _MIN_SPREAD * values[0]:
            rank += LANES
            steps = 2
        rank = min(max(rank, LANES), max_rank)
        return self.compute(
            self.problem, indices, context, rank=rank, start=self.space.vectors, steps=steps
        )


def connects_graph(problem: Problem, indices: Ints) -> bool:
    """Whether the base graph with these links is connected."""
    if problem.links_needed == 0:
        return True
    component_count, _ = problem.laplacian(Selection(indices)).components()
    return component_count == 1
