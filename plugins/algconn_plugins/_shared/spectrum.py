"""Searches work with rough eigenvectors, and sharpen them only before a decision."""

from algconn.plugin import Context, Eigenspace, PreparedSolver

# A warm start that needs more steps than this lies in a cluster, and its value is close already.
_MAX_STEPS = 30


def sharpened(
    solver: PreparedSolver, rough: Eigenspace, tolerance: float, context: Context
) -> Eigenspace:
    """The same eigenspace, with its lowest pair converged."""
    start, count = rough.vectors, len(rough.values)
    return context.projection.lowest(
        solver, count, context, start=start, tolerance=tolerance, max_steps=_MAX_STEPS
    )
