"""The paper's matrix multiplicative-weights solver of the P-SDP. docs/paper.md describes it."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import ClassVar, Literal

import attrs
import numpy as np
from attrs.validators import ge, gt, le, lt

from algconn.plugin import Context, Floats, Fractional, Problem, SdpSolver, Threshold
from algconn_plugins._kernels import LANES
from algconn_plugins.sdp_solvers.mwu import stepping
from algconn_plugins.sdp_solvers.mwu.bracket import Bracket
from algconn_plugins.sdp_solvers.mwu.exponential import (
    Exponential,
    SketchedExponential,
    dense_exponential,
)
from algconn_plugins.sdp_solvers.mwu.stepping import Round

# Up to here an eigendecomposition is quicker than the sketch, and above that it will not fit.
_DENSE_UP_TO, _MOST_DENSE_NODES = 200, 5000
# Weights are measured after this many rounds, or this share of the rounds so far if that is more.
_CHECK_EVERY, _CHECK_SHARE = 5, 0.05
# Single embeddings swing. Their average, fading by this much a round, is the better certificate.
_MEMORY, _DUAL_RANK = 0.9, 48
# Each bisection takes at least a quarter off the bracket's logarithm.
_MOST_BISECTIONS = 100


@attrs.frozen
class Mwu(SdpSolver):
    """Matrix multiplicative weights against an oracle: cheap rounds, and many of them."""

    name: ClassVar[str] = "mwu"

    exponential: Literal["auto", "dense", "sketch"] = "auto"
    step: Literal["adaptive", "proven"] = "adaptive"
    tolerance: float = attrs.field(default=0.05, validator=[gt(0), lt(1)])
    """The certified relative gap at which to stop."""
    max_iterations: int = attrs.field(default=3000, validator=ge(1))
    sketch_width: int = attrs.field(default=32, validator=[ge(1), le(4096)])
    """The sketch's dimension d, rounded up to a multiple of 8. Scores err by about √(2/d)."""

    def refusal(self, problem: Problem) -> str | None:
        if self.exponential == "dense" and problem.nodes > _MOST_DENSE_NODES:
            return f"its dense exponential takes at most {_MOST_DENSE_NODES:,} nodes"
        return super().refusal(problem)

    def relax(self, problem: Problem, context: Context) -> Fractional:
        bracket = Bracket(problem, context, self.tolerance)
        if bracket.confirm() or context.expired:
            return bracket.result()
        dual, due, unchecked = np.empty((problem.nodes, 0)), _CHECK_EVERY, None
        rounds = islice(self._rounds(problem, bracket, context), self.max_iterations)
        for turn, unchecked in enumerate(rounds, 1):
            dual = _averaged(dual, unchecked)
            if turn == due:
                _check(bracket, unchecked, dual)
                due, unchecked = turn + max(_CHECK_EVERY, int(_CHECK_SHARE * turn)), None
            bracket.report()
            if bracket.confirm() or context.expired:
                break
        if unchecked is not None:
            _check(bracket, unchecked, dual)
            bracket.confirm()
        return bracket.result()

    def _rounds(self, problem: Problem, bracket: Bracket, context: Context) -> Iterator[Round]:
        exponential: Exponential = dense_exponential
        if (kind := self.exponential) == "auto":
            kind = "dense" if problem.nodes <= _DENSE_UP_TO else "sketch"
            context.record_choice(self, exponential=kind)
        if kind == "sketch":
            # The proof needs a fresh sketch each round. To an adaptive step, that is noise.
            redraw = self.step == "proven"
            exponential = SketchedExponential(
                problem.nodes, self.sketch_width, context, redraw=redraw
            )
        if self.step == "adaptive":
            yield from stepping.adaptive(problem, bracket, exponential, context)
            return
        for _ in range(_MOST_BISECTIONS if problem.threshold is None else 1):
            threshold = problem.threshold or _midpoint(bracket)
            needed = stepping.proven_schedule(problem, threshold)[2]
            if needed > self.max_iterations:
                context.note(
                    f"the proof for mwu's step takes {needed:.3g} rounds at a target of "
                    f"{threshold.target:.3g}, and max_iterations is {self.max_iterations:,}"
                )
            for each in stepping.proven(problem, threshold, bracket, exponential, context):
                yield each
                if problem.threshold is None and threshold.is_settled(bracket.lower, bracket.upper):
                    break


def _midpoint(bracket: Bracket) -> Threshold:
    """A question that narrows the bracket's logarithm by a quarter, whichever way it is settled."""
    ratio = bracket.lower / bracket.upper
    return Threshold(bracket.upper * math.sqrt(ratio), 1 - ratio**0.25)


def _averaged(dual: Floats, latest: Round) -> Floats:
    """A factor of the fading average of Z, with its heaviest columns first."""
    both = np.hstack([math.sqrt(_MEMORY) * dual, math.sqrt(latest.step) * latest.vectors])
    axes = np.linalg.eigh(both.T @ both)[1]
    return both @ axes[:, ::-1][:, : min(_DUAL_RANK, len(both) - 1)]


def _check(bracket: Bracket, latest: Round, dual: Floats) -> None:
    bracket.bound.ask(dual)
    bracket.offer(latest.demand, dual[:, :LANES])
