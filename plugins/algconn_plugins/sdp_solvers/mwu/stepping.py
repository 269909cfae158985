"""The two step rules of ``mwu``. Each plays the game, and yields after every round."""

import math
from collections import deque
from collections.abc import Iterator

import attrs
import numpy as np

from algconn.plugin import Context, Floats, Laplacian, Problem, Threshold
from algconn_plugins.sdp_solvers.mwu.bracket import Bracket
from algconn_plugins.sdp_solvers.mwu.exponential import Exponential
from algconn_plugins.sdp_solvers.mwu.game import State, Units

# The oracle's width: −ℓN ⪯ M ⪯ ρN.
LOWER_WIDTH, UPPER_WIDTH = 1, 3

# The adaptive target lies this far up the bracket, on a log scale.
_AIM = 0.95
# A step may change the gain by this share of the bracket; twice that, and it is taken again.
_SWING = 1.0
_FIRST_STEP, _GROWTH, _DEEPEST_CUT, _MOST_CUTS = 0.1, 1.5, 0.1, 20
# The price of the budget moves by e when this many budgets are overspent for unit time.
_BUDGET_UNIT = 2.0
# Averages leave out the first half of the rounds, to within this share of them.
_MARK_SPACING = 0.1


@attrs.frozen(eq=False)
class Round:
    vectors: Floats
    """The embedding that the oracle saw."""
    step: float
    demand: Floats
    """A multiple of the weights that the play so far suggests."""


def degree(problem: Problem) -> float:
    """Δ: at least the largest degree in G and in W, and enough that L_{G+W} ⪯ 3Δ."""
    base, added = problem.base.degrees, Laplacian(problem.nodes, problem.candidates).degrees
    return float(max(base.max(), added.max(), (base + added).max() * 2 / UPPER_WIDTH))


def proven_schedule(problem: Problem, threshold: Threshold) -> tuple[float, float, int]:
    """Δ, the step, and the number of rounds T after which the average is feasible."""
    delta = max(degree(problem), threshold.target)
    error = threshold.slack * threshold.target / delta / 3
    epsilon = min(1 / 2, error / (2 * LOWER_WIDTH))
    # The regret grows with the logarithm of all three blocks' size, and not of n alone.
    size = problem.nodes + len(problem.candidates)
    rounds = math.ceil(4 * UPPER_WIDTH * math.log(size) / (error * epsilon))
    return delta, -math.log1p(-epsilon) / (2 * UPPER_WIDTH), rounds


def proven(
    problem: Problem,
    threshold: Threshold,
    bracket: Bracket,
    exponential: Exponential,
    context: Context,
) -> Iterator[Round]:
    """The paper's T rounds for one target."""
    delta, step, rounds = proven_schedule(problem, threshold)
    state = State.start(problem, Units(delta, len(problem.candidates)), exponential)
    for _ in range(rounds):
        move = _move(state, threshold.target, delta, bracket, context)
        if move is None:
            return
        seen, state = state, state.after(move, threshold.target, step, exponential)
        yield Round(seen.embedding.vectors, step, state.bought)


def adaptive(
    problem: Problem, bracket: Bracket, exponential: Exponential, context: Context
) -> Iterator[Round]:
    """Rounds whose target follows the bracket, and whose step follows the potential's curvature.

    A new target only rescales Z, so the play goes on through it. Each block's loss is measured
    against its own right-hand side, where the paper uses the far larger Δ and m.
    """
    units = Units(math.sqrt(bracket.lower * bracket.upper), _BUDGET_UNIT * problem.k)
    state, pace, delta = State.start(problem, units, exponential), _FIRST_STEP, degree(problem)
    marks, turn = deque([(0, state.bought)]), 0
    # The solver's own limit on iterations ends this.
    while True:
        bracket.bound.ask_about(state.embedding)
        target = bracket.lower ** (1 - _AIM) * bracket.upper**_AIM
        move = _move(state, target, max(delta, target), bracket, context)
        if move is None:
            return
        gain = state.gain(move, target, state)
        # A move that overspends many times over gets that much less of a step, and more swing.
        size = max(move.sum() / problem.k, 1)
        allowed = max(gain, _SWING * size * (bracket.upper - bracket.lower))
        if not allowed > 0:
            return
        for _ in range(_MOST_CUTS):
            step = pace / size
            following = state.after(move, target, step, exponential)
            swing = (gain - following.gain(move, target, state)) / allowed
            if swing <= 2:
                break
            pace *= max(1 / swing, _DEEPEST_CUT)
        turn += 1
        if turn >= marks[-1][0] * (1 + _MARK_SPACING):
            marks.append((turn, following.bought))
        if len(marks) > 1 and marks[1][0] <= turn / 2:
            marks.popleft()
        yield Round(state.embedding.vectors, step, following.bought - marks[0][1])
        state, pace = following, pace / min(max(swing, 1 / _GROWTH), _GROWTH)


def _move(
    state: State, target: float, delta: float, bracket: Bracket, context: Context
) -> Floats | None:
    """The oracle's weights, or None if it fails. Its certificate then goes to the bracket."""
    problem = state.problem
    response = context.oracle.respond(problem, state.priced(target, delta), context)
    if response.selection is None:
        bracket.bound.offer(response.certificate)
        return None
    move = np.zeros(len(problem.candidates))
    move[response.selection.indices] = response.selection.multipliers
    return move
