"""The contracts of oracles, SDP solvers, sparsifiers and refiners.

These four interfaces all take a problem and return a choice of its candidates, so they share
their checks. They differ in the other arguments that they need, and in the type of their answer.
"""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import attrs
import numpy as np

from algconn._certify.feasibility import checked_fractional, checked_selection
from algconn._devkit.conformance import examples
from algconn._devkit.conformance.examples import Example
from algconn._devkit.conformance.fixture import (
    CheckFixture,
    Contract,
    ContractViolation,
    Invocation,
    on_example,
    require,
)
from algconn._devkit.conformance.general import check_deadline
from algconn._devkit.conformance.starts import build_initial_selection, solve_relaxation
from algconn._interfaces.relaxation import Embedding, Fractional, Response
from algconn._model.arrays import Floats
from algconn._model.certificate import Certificate
from algconn._model.problem import Problem
from algconn._model.selection import Searched, Selection
from algconn._runtime.context import RunContext

# A solver has its own tolerance, but one that claims convergence must have at most this gap.
# Empirical.
_MAX_CONVERGED_GAP = 0.15
# The relative difference between two figures that is put down to rounding error.
_ROUNDING_TOLERANCE = 1e-6
# The number of columns in the embedding that an oracle is given. Any small number would do.
_EMBEDDING_WIDTH = 3
# The method through which each interface is called.
_METHODS = {
    "oracle": "respond",
    "sdp_solver": "relax",
    "sparsifier": "sparsify",
    "refiner": "refine",
}


class _Solved(NamedTuple):
    """An example, the component's answer to it, and the context that holds its reports."""

    name: str
    problem: Problem
    answer: Any
    context: RunContext


def check_feasibility(fixture: CheckFixture) -> None:
    """Its answers and its reports are feasible, even if the time is up from the start."""
    for time_limit, suffix in ((None, ""), (0, ", with no time")):
        solved = _solve_examples(fixture, examples.general_problems(), time_limit)
        for name, problem, answer, context in solved:
            with on_example(name + suffix):
                _require_feasible(fixture, problem, answer)
                reported = context.log.reported_best
                if isinstance(reported, Selection):
                    checked_selection(reported, problem, "its report")
                elif reported is not None:
                    checked_fractional(Fractional(reported), problem, "its report")


def check_repeated_eigenvalues(fixture: CheckFixture) -> None:
    """It gives a feasible answer where λ₂ is repeated."""
    for name, problem, answer, _ in _solve_examples(fixture, examples.symmetric_problems()):
        with on_example(name):
            _require_feasible(fixture, problem, answer)


def check_valid_certificates(fixture: CheckFixture) -> None:
    """Each certificate proves a finite bound, and no bound that it reports is below λ₂."""
    for name, problem, answer, context in _solve_examples(fixture, examples.general_problems()):
        with on_example(name):
            # An SDP solver may return no certificate, but an oracle must return one.
            if answer.certificate is not None or isinstance(answer, Response):
                bound = _evaluate_certificate(answer.certificate, problem)
                require(bound < math.inf, "its certificate proves no finite bound")
            if isinstance(answer, Fractional):
                bound = _find_lowest_reported_bound(context)
                lambda2 = _compute_lambda2(problem, answer.weights)
                require(
                    bound >= lambda2 * (1 - _ROUNDING_TOLERANCE),
                    f"it reported a bound of {bound:g}, but its own λ₂ is {lambda2:g}",
                )


def check_optimality(fixture: CheckFixture) -> None:
    """Its selection's score equals the bound that its certificate puts on every selection."""
    for name, problem, answer, _ in _solve_examples(fixture, examples.general_problems()):
        with on_example(name):
            if problem.pairs is not None or answer.selection is None:
                continue
            edges = problem.laplacian(answer.selection).edges
            score = edges.scores(_build_embedding(problem).vectors).sum()
            ratio = score / _evaluate_certificate(answer.certificate, problem)
            require(abs(ratio - 1) <= _ROUNDING_TOLERANCE, f"it scores {ratio:.4g} times its bound")


def check_accuracy(fixture: CheckFixture) -> None:
    """If it claims convergence, its λ₂ is near the bound that it, or the default solver, proves."""
    for name, problem, answer, _ in _solve_examples(fixture, examples.general_problems()):
        with on_example(name):
            if not answer.converged or problem.pairs is not None:
                continue
            certificate = answer.certificate or solve_relaxation(problem).certificate
            bound = _evaluate_certificate(certificate, problem)
            gap = 1 - _compute_lambda2(problem, answer.weights) / bound
            require(gap <= _MAX_CONVERGED_GAP, f"it claims convergence with a gap of {gap:.0%}")


def _solve_examples(
    fixture: CheckFixture, problems: Iterable[Example], time_limit: float | None = None
) -> Iterator[_Solved]:
    """Call the component on each of these examples that it accepts."""
    for name, problem in _select_examples(fixture, problems):
        use = _build_use(fixture, problem)
        with on_example(name):
            context = fixture.build_context(time_limit)
            answer = use.call(fixture.component, context)
        yield _Solved(name, problem, answer, context)


def _select_examples(fixture: CheckFixture, problems: Iterable[Example]) -> list[Example]:
    """Return the examples that the component accepts, in the form that the core gives them.

    Oracles and SDP solvers never meet reweighting, and are asked for the relaxation itself.
    """
    if fixture.interface in ("oracle", "sdp_solver"):
        problems = [
            Example(name, attrs.evolve(problem, fractional=problem.pairs is None))
            for name, problem in problems
            if not problem.reweight
        ]
    return fixture.select_accepted(problems)


def _build_use(fixture: CheckFixture, problem: Problem) -> Invocation:
    """Prepare the arguments that the component's interface takes for this problem."""
    arguments: tuple[Any, ...]
    if fixture.interface == "oracle":
        arguments = (problem, _build_embedding(problem))
    elif fixture.interface == "sdp_solver":
        arguments = (problem,)
    elif fixture.interface == "sparsifier":
        arguments = (problem, solve_relaxation(problem))
    else:
        arguments = (problem, build_initial_selection(problem), solve_relaxation(problem))

    def call(component: Any, context: RunContext) -> Any:
        # In a real run, the core has always proved some bound before it calls a component.
        bound = Certificate(_build_embedding(problem).vectors).bound(problem)
        method = getattr(component, _METHODS[fixture.interface])
        return method(*arguments, context.with_bound(lambda: bound))

    return Invocation(call, arguments)


def _build_embedding(problem: Problem) -> Embedding:
    """Build a random embedding, centred and of unit norm. It is the same on every call."""
    vectors = examples.random_block(problem.nodes, _EMBEDDING_WIDTH)
    vectors -= vectors.mean(axis=0)
    vectors /= np.linalg.norm(vectors)
    return Embedding(vectors, problem.candidates.scores(vectors))


def _require_feasible(fixture: CheckFixture, problem: Problem, answer: Any) -> None:
    """Fail unless the answer has the interface's type and keeps to the problem's limits."""
    if fixture.interface == "oracle":
        require(isinstance(answer, Response), "respond gave no Response")
        selection = answer.selection
        if selection is not None and problem.pairs is None:
            weights = np.bincount(selection.indices, selection.multipliers, len(problem.candidates))
            checked_fractional(Fractional(weights), problem, "it")
    elif fixture.interface == "sdp_solver":
        checked_fractional(answer, problem, "it")
    else:
        selection = checked_selection(answer, problem, "it")
        if isinstance(answer, Searched):
            lambda2 = _compute_lambda2(problem, selection)
            require(
                answer.bound >= lambda2 * (1 - _ROUNDING_TOLERANCE), "its bound is below its own λ₂"
            )


def _evaluate_certificate(certificate: Certificate | None, problem: Problem) -> float:
    """Return the bound that the certificate proves, ignoring any subclass's own ``bound``."""
    if not isinstance(certificate, Certificate):
        raise ContractViolation(f"its certificate is {certificate!r:.40}")
    return Certificate.bound(certificate, problem)


def _find_lowest_reported_bound(context: RunContext) -> float:
    # A history drops the estimates that its final figures refute. These two refute none.
    steps = context.log.history(0, math.inf)
    bounds = [step.upper_bound for step in steps if step.upper_bound is not None]
    return min(bounds, default=math.inf)


def _compute_lambda2(problem: Problem, choice: Selection | Floats) -> float:
    return float(examples.compute_spectrum(problem.laplacian(choice))[0])


def _build_typical_use(fixture: CheckFixture) -> Invocation:
    first = _select_examples(fixture, examples.general_problems())[0]
    return _build_use(fixture, first.problem)


def _build_long_use(fixture: CheckFixture) -> Invocation:
    first = _select_examples(fixture, examples.long_problems())[0]
    return _build_use(fixture, first.problem)


ORACLE_CONTRACT = Contract(
    checks=(check_feasibility, check_optimality, check_valid_certificates),
    typical_use=_build_typical_use,
)
SDP_SOLVER_CONTRACT = Contract(
    checks=(
        check_feasibility,
        check_accuracy,
        check_valid_certificates,
        check_repeated_eigenvalues,
        check_deadline,
    ),
    typical_use=_build_typical_use,
    long_use=_build_long_use,
)
# Sparsifiers and refiners both return a selection, and share this contract.
SELECTION_CONTRACT = Contract(
    checks=(check_feasibility, check_repeated_eigenvalues, check_deadline),
    typical_use=_build_typical_use,
    long_use=_build_long_use,
)
