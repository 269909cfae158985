"""No relaxation."""

from typing import ClassVar

import attrs
import numpy as np

from algconn.plugin import Context, Fractional, Problem, SdpSolver


@attrs.frozen
class NoRelaxation(SdpSolver):
    """Spreads the budget evenly. The bound then rests on the core's own, weaker certificates."""

    name: ClassVar[str] = "none"

    def relax(self, problem: Problem, context: Context) -> Fractional:
        count = len(problem.candidates)
        # As a start for rounding this is all that was asked; as a relaxation it is unsolved.
        return Fractional(np.full(count, problem.k / count), converged=not problem.fractional)
