"""Chooses a Laplacian solver for each graph, and another if that one stalls."""

from contextlib import suppress
from typing import ClassVar

import attrs
import numpy as np

from algconn import ConvergenceError, UnsupportedError
from algconn.plugin import Context, Floats, Laplacian, LaplacianSolver, PreparedSolver

# A factor below this much work takes about a tenth of a second, whatever the graph's size.
_ALWAYS_AFFORDABLE = 5e8
# With this many edges, predicting the fill costs more than finding out whether `cg` will do.
_WORTH_PROBING = 80_000
# It will if it reaches these residuals in so many steps. The first turns meshes away early.
_PROBES = ((1e-2, 15), (1e-4, 40))
# Far more steps than each takes on a graph that suits it.
_PATIENCE = {"cg": 400, "approx-cholesky": 1000}


@attrs.frozen
class Auto(LaplacianSolver):
    """``cg`` on large, well-connected graphs, ``direct`` where the predicted factor is cheap, and
    otherwise ``approx-cholesky``. When one stalls, a stronger one takes over.
    """

    name: ClassVar[str] = "auto"

    work_per_edge: float = attrs.field(default=2e4, validator=attrs.validators.ge(0))
    """The most that a factor may cost for each edge, in ``direct``'s measure of work."""

    def prepare(self, laplacian: Laplacian, context: Context) -> PreparedSolver:
        edges = len(laplacian.edges)
        may_fill = laplacian.nodes**3 / 3 > _ALWAYS_AFFORDABLE and edges >= _WORTH_PROBING
        if may_fill and _is_well_connected(laplacian, context):
            return _Escalating(laplacian, ["cg", "approx-cholesky", "direct"], context)
        affordable = max(self.work_per_edge * edges, _ALWAYS_AFFORDABLE)
        with suppress(UnsupportedError):
            return _prepared(laplacian, context, "direct", max_work=affordable)
        return _Escalating(laplacian, ["approx-cholesky", "direct"], context)


def _is_well_connected(laplacian: Laplacian, context: Context) -> bool:
    # Noise of its own, so that the choice is the same for every seed.
    noise = np.random.default_rng(0).standard_normal((laplacian.nodes, 1))
    try:
        for tolerance, steps in _PROBES:
            solver = context.component(LaplacianSolver, "cg", max_iterations=steps)
            solver.prepare(laplacian, context).solve(noise, tolerance)
    except ConvergenceError:
        return False
    return True


def _prepared(
    laplacian: Laplacian, context: Context, name: str, **options: float
) -> PreparedSolver:
    solver = context.component(LaplacianSolver, name, **options)
    prepared = solver.prepare(laplacian, context)
    context.record_choice(solver)
    return prepared


class _Escalating(PreparedSolver):
    """The first of these solvers that has not stalled."""

    def __init__(self, laplacian: Laplacian, names: list[str], context: Context) -> None:
        super().__init__(laplacian)
        self._names, self._context = names, context
        self._solver = self._first_that_prepares()

    def __repr__(self) -> str:
        return repr(self._solver)

    def solve(self, block: Floats, tolerance: float) -> Floats:
        while len(self._names) > 1:
            with suppress(ConvergenceError):
                return self._solver.solve(block, tolerance)
            self._context.note(f"{self._names[0]!r} stalled, so {self._names[1]!r} took over")
            self._names = self._names[1:]
            self._solver = self._first_that_prepares()
        return self._solver.solve(block, tolerance)

    def precondition(self, block: Floats) -> Floats:
        return self._solver.precondition(block)

    def reweighted(self, laplacian: Laplacian) -> PreparedSolver:
        if self._solver.exact:
            return self._solver.reweighted(laplacian)
        return _Escalating(laplacian, self._names, self._context)

    def _first_that_prepares(self) -> PreparedSolver:
        while (name := self._names[0]) in _PATIENCE:
            with suppress(ConvergenceError):
                return _prepared(
                    self.laplacian, self._context, name, max_iterations=_PATIENCE[name]
                )
            self._names = self._names[1:]
        try:
            return _prepared(self.laplacian, self._context, name)
        except UnsupportedError as error:
            raise ConvergenceError(
                "the iterative Laplacian solvers stalled, and the graph is too dense to factor; "
                "a narrower range of weights helps"
            ) from error
