"""Chooses a projection by the graph's size."""

from typing import ClassVar

import attrs

from algconn.plugin import Context, Edges, Eigenspace, Floats, Laplacian, PreparedSolver, Projection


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
        return self._chosen(solver.laplacian.nodes, context).lowest(
            solver, count, context, start=start, tolerance=tolerance, max_steps=max_steps
        )

    def pencil(self, base: Laplacian, added: Edges, count: int, context: Context) -> Eigenspace:
        return self._chosen(base.nodes, context).pencil(base, added, count, context)

    def _chosen(self, nodes: int, context: Context) -> Projection:
        name = "dense" if nodes <= self.dense_up_to else "block-krylov"
        chosen = context.component(Projection, name)
        context.record_choice(chosen)
        return chosen
