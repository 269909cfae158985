"""The pseudoinverse L⁺ of a graph that gains one link at a time.

Link e has the *potentials* p = √w_e L⁺b_e. By the Sherman–Morrison formula, adding it subtracts ccᵀ
from L⁺, where c = p / √(1 + w_e b_eᵀL⁺b_e) is its *correction*.
"""

import numpy as np

from algconn.plugin import Context, Floats, Ints, Problem, Selection
from algconn_plugins._linalg.blocks import column_dots

# Each correction slows every solve, so the solver is prepared again after this many (empirical).
_MAX_CORRECTIONS = 32
# It is also prepared again if they leave less than this share of a solution's norm, since the
# solution has then lost as many digits to cancellation.
_MIN_REMAINING_SHARE = 1e-3
# A solution that they enlarge by more than this factor is put down to rounding too (empirical).
_MAX_REMAINING_SHARE = 1e3
# An iterative solver must be this accurate, since the errors of all the updates add up (empirical).
_TOLERANCE = 1e-10


class Pseudoinverse:
    """Applies L⁺, by a solver for an earlier graph and the corrections for the links since then.

    ``selected`` holds the candidates that the graph has at first. They must connect it.
    """

    def __init__(self, problem: Problem, selected: Ints, context: Context) -> None:
        self._problem = problem
        self._context = context
        self._selected: list[int] = selected.tolist()
        self._corrections = np.empty((_MAX_CORRECTIONS, problem.nodes))
        self._prepare()

    def apply(self, block: Floats) -> Floats:
        """Compute L⁺ block."""
        solution = self._solver.solve(block, _TOLERANCE)
        if self._correction_count == 0:
            return solution
        corrections = self._corrections[: self._correction_count]
        corrected = solution - corrections.T @ (corrections @ block)
        shares = np.sqrt(column_dots(corrected, corrected) / column_dots(solution, solution))
        if shares.min() >= _MIN_REMAINING_SHARE and shares.max() <= _MAX_REMAINING_SHARE:
            return corrected
        self._prepare()
        return self._solver.solve(block, _TOLERANCE)

    def compute_potentials(self, indices: Ints) -> Floats:
        """Compute the potentials of these candidates, with a column for each."""
        links = self._problem.candidates
        columns = np.arange(len(indices))
        root_weights = np.sqrt(links.weight[indices])
        currents = np.zeros((self._problem.nodes, len(indices)))
        currents[links.u[indices], columns] = root_weights
        currents[links.v[indices], columns] -= root_weights
        return self.apply(currents)

    def add(self, index: int, correction: Floats) -> None:
        """Add a candidate to the graph, given its correction as a vector."""
        self._selected.append(index)
        if self._correction_count == _MAX_CORRECTIONS:
            self._prepare()
            return
        self._corrections[self._correction_count] = correction
        self._correction_count += 1

    def _prepare(self) -> None:
        laplacian = self._problem.laplacian(Selection(self._selected))
        self._solver = self._context.laplacian_solver.prepare(laplacian, self._context)
        self._correction_count = 0
