"""A polisher for algconn. It lowers the mean effective resistance, and keeps λ₂ above a floor.

Each field of the class is an option, as in ``--set polisher.swaps=50``, and the string under a
field is its meaning.
"""

from typing import ClassVar

import attrs
import numpy as np

from algconn.plugin import (
    Context,
    Floats,
    Polisher,
    PreparedSolver,
    Problem,
    Selection,
    hookimpl,
    require_api,
)

require_api(4)

# Only λ₂ is needed, but asking for a few more eigenpairs helps when its neighbours are close.
_EIGENPAIRS = 4
# A quick call tries at most this many swaps, so that it adds little to the time of the run.
_QUICK_SWAPS = 5
# A swap must keep this share of the graph's spanning trees. One that disconnects it keeps none, and
# the margin covers the error of an iterative solver.
_MIN_TREE_SHARE = 1e-3


@attrs.frozen
class Example(Polisher):
    """Swaps a random link for the best of some random candidates, if λ₂ keeps to the floor."""

    name: ClassVar[str] = "example"

    swaps: int = attrs.field(default=30, validator=attrs.validators.ge(0))
    """The number of swaps to try. Each takes at most one eigensolve."""

    sample: int = attrs.field(default=50, validator=attrs.validators.ge(1))
    """The number of candidates that are compared for each swap."""

    def polish(
        self, problem: Problem, selection: Selection, floor: float, context: Context, *, quick: bool
    ) -> Selection:
        """Return a selection whose resistance is no higher than that of the one given."""
        # The solvers come from the context, so that the user's config applies here too.
        solver = context.prepare(problem.laplacian(selection))
        for _ in range(min(self.swaps, _QUICK_SWAPS) if quick else self.swaps):
            if context.expired:
                break
            trial = self._propose_swap(problem, selection, solver, context.rng)
            if trial is not None:
                trial_solver = context.prepare(problem.laplacian(trial))
                space = context.projection.lowest(trial_solver, _EIGENPAIRS, context)
                if space.converged and space.values[0] >= floor:
                    selection, solver = trial, trial_solver
            # One report in each iteration paces the clock, and lets Ctrl-C keep the best so far.
            context.report(best=selection)
        return selection

    def _propose_swap(
        self,
        problem: Problem,
        selection: Selection,
        solver: PreparedSolver,
        rng: np.random.Generator,
    ) -> Selection | None:
        """Replace one link so that the resistance falls, or return None if the sample cannot."""
        links = rng.permutation(selection.indices)
        unused = np.setdiff1d(np.arange(len(problem.candidates)), links)
        offers = rng.permutation(unused)[: self.sample]
        edges = problem.candidates.take(np.append(links[0], offers))
        gains = _compute_gains(*solver.transfer_and_biharmonic(edges))
        if gains.max() <= 0:
            return None
        return Selection(np.append(links[1:], offers[gains.argmax()]))


def _compute_gains(transfer: Floats, biharmonic: Floats) -> Floats:
    """Compute how far tr L⁺ falls if each later edge replaces the first, by Woodbury's identity."""
    removal = 1 - transfer[0, 0]
    addition = 1 + transfer.diagonal()[1:]
    coupling = transfer[0, 1:]
    tree_share = removal * addition + coupling**2
    scaled_gains = (
        removal * biharmonic.diagonal()[1:]
        + 2 * coupling * biharmonic[0, 1:]
        - addition * biharmonic[0, 0]
    )
    gains = np.zeros(len(tree_share))
    np.divide(scaled_gains, tree_share, out=gains, where=tree_share > _MIN_TREE_SHARE)
    return gains


@hookimpl
def algconn_polishers() -> list[type[Polisher]]:
    """Register the polisher with algconn."""
    return [Example]
