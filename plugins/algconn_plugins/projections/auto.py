"""Chooses a projection by the graph's size."""

from typing import ClassVar

import attrs

from algconn.plugin import Context, Eigenspace, Floats, PreparedSolver, Projection


@attrs.frozen
class Auto(Projection):
    """``dense`` for small graphs, and otherwise ``block-krylov``."""

    name: ClassVar[str] = "auto"

    dense_up_to: int = attrs.field(default=100, validator=attrs.validators.ge(0))
    """The most nodes for which a dense solve beats a warm-started iteration."""

    def lowest(
        self,
        solver: PreparedSolver,
        count: int,
        context: Context,
        *,
        start: Floats | None = None,
        tolerance: float = 1e-6,
        max_steps: int | None = None,
    ) -> Eigenspace:
        small = solver.laplacian.nodes <= self.dense_up_to
        chosen = context.component(Projection, "dense" if small else "block-krylov")
        context.record_choice(chosen)
        return chosen.lowest(
            solver, count, context, start=start, tolerance=tolerance, max_steps=max_steps
        )
