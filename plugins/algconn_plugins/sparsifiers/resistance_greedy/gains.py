"""What each candidate would take off tr L⁺, kept up to date as links are added.

Candidate e has the *gain* T_ee / (1 + K_ee), where K_ee = w_e b_eᵀL⁺b_e is on the diagonal of the
transfer matrix, and T_ee = w_e b_eᵀL⁺L⁺b_e on that of the biharmonic matrix. Its *priority* is its
gain, divided by its cost if there is a budget.

An update subtracts from both diagonals. They can fall by many decades, and little but rounding
error may then be left. So each update errs towards a higher gain, by a margin for its rounding. A
candidate is added only after a solve has shown that its true priority matches all these optimistic
ones. The margin does not cover the errors that far larger gains leave behind, so every candidate is
solved for again whenever the best priority has fallen by several decades.
"""

import numpy as np

from algconn.plugin import Context, Floats, Ints, Problem
from algconn_plugins._linalg.blocks import column_dots, differences
from algconn_plugins._search.limits import compute_relative_costs, compute_remaining, find_addable
from algconn_plugins._search.ranking import top_among
from algconn_plugins.sparsifiers.resistance_greedy.pseudoinverse import Pseudoinverse

# Candidates are solved for in blocks of this many, which bounds the memory (empirical).
_BLOCK_WIDTH = 16
# An update is taken to be wrong by at most this share of the entry before it (empirical).
_ROUNDING_MARGIN = 1e-10
# Priorities within this share of each other are tied. It is well above the margin, so that a
# symmetric graph's many equal candidates are not solved for again at every step.
_TIE_TOLERANCE = 1e-7
# Every candidate is solved for again when the best priority is below this share of what it was the
# last time (empirical).
_REFRESH_SHARE = 1e-7


class Gains:
    """The gains of all the candidates, for the base with a growing selection of links.

    The constructor solves for every candidate that fits. One that is selected, or that no longer
    fits, has the priority −∞. One that there was no time to solve for has the priority 0.
    """

    def __init__(self, problem: Problem, selected: Ints, context: Context) -> None:
        self._problem = problem
        self._context = context
        self._links = problem.candidates
        self._remaining = compute_remaining(problem, selected)
        self._costs = None if problem.budget is None else compute_relative_costs(self._links)
        self._pseudoinverse = Pseudoinverse(problem, selected, context)

        self._transfer = np.zeros(len(self._links))
        self._biharmonic = np.zeros(len(self._links))
        self._is_addable = np.zeros(len(self._links), bool)
        self._is_addable[find_addable(problem, selected)] = True
        self._refresh()

    def compute_priorities(self, which: Ints | slice = slice(None)) -> Floats:
        """Compute the priorities of some candidates, or of all, from the diagonals."""
        gains = self._biharmonic[which] / (1 + self._transfer[which])
        if self._costs is not None:
            gains /= self._costs[which]
        return np.where(self._is_addable[which], gains, -np.inf)

    def add_best(self) -> int | None:
        """Add the best candidate and return it, or return None if none fits or the time is up."""
        if not self._is_addable.any() or self._context.expired:
            return None
        priorities = self.compute_priorities()
        # After an update that overflowed, the maximum is infinite or NaN, and fails this test too.
        if not self._refresh_below <= priorities.max() < np.inf:
            self._refresh()
            priorities = self.compute_priorities()
        best = int(priorities.argmax())
        potentials = self._recompute_block(np.array([best]))
        priorities[best] = self.compute_priorities(np.array([best]))[0]
        if priorities.max() > priorities[best] * (1 + _TIE_TOLERANCE):
            best = self._find_true_best(best, priorities)
            potentials = self._recompute_block(np.array([best]))
        self._add(best, potentials)
        return best

    def _find_true_best(self, best: int, priorities: Floats) -> int:
        """Solve for the rivals of a candidate whose priority is true, and return the winner.

        The most promising go first, since each new winner rules out more of the others.
        """
        # The batches double in size, so this many take in every candidate.
        for doublings in range(len(priorities).bit_length()):
            rivals = np.flatnonzero(priorities > priorities[best] * (1 + _TIE_TOLERANCE))
            if len(rivals) == 0 or self._context.expired:
                break
            batch = top_among(priorities, rivals, _BLOCK_WIDTH * 2**doublings)
            self._recompute(batch)
            priorities[batch] = self.compute_priorities(batch)
            contenders = np.append(best, batch)
            best = int(contenders[priorities[contenders].argmax()])
        return best

    def _refresh(self) -> None:
        """Solve for every candidate that can still be added."""
        self._recompute(np.flatnonzero(self._is_addable))
        self._refresh_below = _REFRESH_SHARE * self.compute_priorities().max()

    def _recompute(self, indices: Ints) -> None:
        """Solve for these candidates' diagonal entries, until the time is up."""
        for first in range(0, len(indices), _BLOCK_WIDTH):
            self._recompute_block(indices[first : first + _BLOCK_WIDTH])
            self._context.report()
            if self._context.expired:
                break

    def _recompute_block(self, indices: Ints) -> Floats:
        """Solve for a few candidates' diagonal entries, and return their potentials."""
        links = self._links
        potentials = self._pseudoinverse.compute_potentials(indices)
        columns = np.arange(len(indices))
        drops = potentials[links.u[indices], columns] - potentials[links.v[indices], columns]
        self._transfer[indices] = np.sqrt(links.weight[indices]) * np.maximum(drops, 0)
        self._biharmonic[indices] = column_dots(potentials, potentials)
        return potentials

    def _add(self, index: int, potentials: Floats) -> None:
        """Add a candidate to the graph, given its potentials as a column."""
        correction = potentials / np.sqrt(1 + self._transfer[index])
        self._update_diagonals(correction)
        self._pseudoinverse.add(index, correction[:, 0])
        self._is_addable[index] = False
        if self._problem.is_limited:
            self._remaining = self._remaining.after(self._links.take(np.array([index])))
            self._is_addable &= self._remaining.admits(self._links)

    def _update_diagonals(self, correction: Floats) -> None:
        """Update the diagonals for the subtraction of ccᵀ from L⁺, which must be still to come.

        L⁺L⁺ then loses czᵀ + zcᵀ, where z = L⁺c − ‖c‖² c / 2.
        """
        squared_norm = np.vdot(correction, correction)
        partner = self._pseudoinverse.apply(correction) - squared_norm / 2 * correction
        correction_drops = differences(self._links, correction)[:, 0]
        partner_drops = differences(self._links, partner)[:, 0]

        self._transfer *= 1 - _ROUNDING_MARGIN
        self._transfer -= correction_drops**2
        np.maximum(self._transfer, 0, out=self._transfer)
        self._biharmonic *= 1 + _ROUNDING_MARGIN
        self._biharmonic -= 2 * correction_drops * partner_drops
        np.maximum(self._biharmonic, 0, out=self._biharmonic)
