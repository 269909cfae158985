"""Chooses a Laplacian solver for each graph, by the fill that a factor would have."""

from typing import ClassVar

import attrs

from algconn import UnsupportedError
from algconn.plugin import Context, Laplacian, LaplacianSolver, PreparedSolver

# A factor below this much work takes about a tenth of a second, whatever the graph's size.
_ALWAYS_AFFORDABLE = 5e8


@attrs.frozen
class Auto(LaplacianSolver):
    """``direct`` where the predicted factor is cheap, and otherwise ``approx-cholesky``."""

    name: ClassVar[str] = "auto"

    work_per_edge: float = attrs.field(default=2e4, validator=attrs.validators.ge(0))
    """The most that a factor may cost for each edge, in ``direct``'s measure of work."""

    def prepare(self, laplacian: Laplacian, context: Context) -> PreparedSolver:
        affordable = max(self.work_per_edge * len(laplacian.edges), _ALWAYS_AFFORDABLE)
        solver = context.component(LaplacianSolver, "direct", max_work=affordable)
        try:
            prepared = solver.prepare(laplacian, context)
        except UnsupportedError:
            solver = context.component(LaplacianSolver, "approx-cholesky")
            prepared = solver.prepare(laplacian, context)
        context.record_choice(solver)
        return prepared
