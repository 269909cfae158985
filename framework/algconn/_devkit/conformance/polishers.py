"""The contract of a polisher. Its answers are judged by dense algebra."""

from collections.abc import Callable, Iterable, Iterator
from itertools import product
from typing import Any, NamedTuple

from algconn._certify.feasibility import checked_selection
from algconn._devkit.conformance import examples
from algconn._devkit.conformance.examples import Example
from algconn._devkit.conformance.fixture import (
    CheckFixture,
    Contract,
    Invocation,
    on_example,
    require,
)
from algconn._devkit.conformance.general import check_deadline
from algconn._devkit.conformance.starts import build_initial_selection, refine_initial_selection
from algconn._model.edges import is_connected
from algconn._model.problem import Problem
from algconn._model.selection import Selection
from algconn._runtime.context import RunContext

# The floor of an ordinary call, as a share of the given selection's λ₂. It is a trade of 1%.
_TYPICAL_FLOOR_SHARE = 0.99
# The floors that are tried. The first allows no loss of λ₂, and the last allows any.
_FLOOR_SHARES = (1.0, _TYPICAL_FLOOR_SHARE, 0.0)
# The core discards an answer that is below the floor at all, so this allows only for rounding.
_FLOOR_TOLERANCE = 1e-9
# A polisher may compare resistances by a solver's `trace`, which has about six digits.
_RESISTANCE_TOLERANCE = 1e-6


class _Polished(NamedTuple):
    """One call, with the ``name`` by which a failed check refers to it, and its feasible answer."""

    name: str
    problem: Problem
    given: Selection
    floor: float
    answer: Selection


def check_feasibility(fixture: CheckFixture) -> None:
    """Its answers and its reports are feasible, and its answers connect the graph."""
    for call in _polish_examples(fixture, examples.polishing_problems(), build_initial_selection):
        with on_example(call.name):
            _require_connected(call)


def check_floor(fixture: CheckFixture) -> None:
    """Its λ₂ keeps to the floor, even if that is the λ₂ of a refined selection."""
    for call in _polish_examples(fixture, examples.polishing_problems(), refine_initial_selection):
        with on_example(call.name):
            _require_above_floor(call)


def check_resistance(fixture: CheckFixture) -> None:
    """Its mean effective resistance is no higher than that of the selection that it is given."""
    for call in _polish_examples(fixture, examples.polishing_problems(), refine_initial_selection):
        with on_example(call.name):
            _require_no_higher_resistance(call)


def check_repeated_eigenvalues(fixture: CheckFixture) -> None:
    """It keeps to the floor and raises no resistance where λ₂ is repeated."""
    for call in _polish_examples(fixture, examples.symmetric_problems(), refine_initial_selection):
        with on_example(call.name):
            _require_above_floor(call)
            _require_no_higher_resistance(call)


def _polish_examples(
    fixture: CheckFixture, problems: Iterable[Example], start: Callable[[Problem], Selection]
) -> Iterator[_Polished]:
    """Polish each accepted example in every setting, and fail if an answer or report is infeasible.

    ``start`` builds the selection that the polisher is given.
    """
    for example, problem in fixture.select_accepted(problems):
        given = checked_selection(start(problem), problem, "the stage before it")
        lambda2 = _compute_lambda2(problem, given)
        for time_limit, share, quick in product((None, 0), _FLOOR_SHARES, (False, True)):
            name = f"{example}, with a floor of {share:.0%} of λ₂ and quick={quick}"
            if time_limit == 0:
                name += ", with no time"
            floor = share * lambda2
            with on_example(name):
                context = fixture.build_context(time_limit)
                answer = fixture.component.polish(problem, given, floor, context, quick=quick)
                answer = checked_selection(answer, problem, "it")
                if context.log.reported_best is not None:
                    checked_selection(context.log.reported_best, problem, "its report")
            yield _Polished(name, problem, given, floor, answer)


def _require_connected(call: _Polished) -> None:
    require(is_connected(call.problem.laplacian(call.answer)), "it disconnected the graph")


def _require_above_floor(call: _Polished) -> None:
    _require_connected(call)
    lambda2 = _compute_lambda2(call.problem, call.answer)
    require(
        lambda2 >= call.floor * (1 - _FLOOR_TOLERANCE),
        f"its λ₂ is {lambda2:.10g}, and the floor is {call.floor:.10g}",
    )


def _require_no_higher_resistance(call: _Polished) -> None:
    _require_connected(call)
    before = _compute_resistance(call.problem, call.given)
    after = _compute_resistance(call.problem, call.answer)
    require(
        after <= before * (1 + _RESISTANCE_TOLERANCE),
        f"it raised the mean resistance from {before:.7g} to {after:.7g}",
    )


def _compute_lambda2(problem: Problem, selection: Selection) -> float:
    return float(examples.compute_spectrum(problem.laplacian(selection))[0])


def _compute_resistance(problem: Problem, selection: Selection) -> float:
    return 2 * float((1 / examples.compute_spectrum(problem.laplacian(selection))).mean())


def _build_use(
    fixture: CheckFixture, problems: Iterable[Example], quick_values: tuple[bool, ...]
) -> Invocation:
    """Prepare to polish the first accepted example, once for each of these values of ``quick``."""
    problem = fixture.select_accepted(problems)[0].problem
    given = build_initial_selection(problem)
    floor = _TYPICAL_FLOOR_SHARE * _compute_lambda2(problem, given)

    def call(component: Any, context: RunContext) -> Any:
        return [
            component.polish(problem, given, floor, context, quick=quick) for quick in quick_values
        ]

    return Invocation(call, (problem, given))


def _build_typical_use(fixture: CheckFixture) -> Invocation:
    return _build_use(fixture, examples.polishing_problems(), (False, True))


def _build_long_use(fixture: CheckFixture) -> Invocation:
    # The allowance after the deadline is for one call, so only the longer kind is made.
    problems = (example for example in examples.long_problems() if not example.problem.reweight)
    return _build_use(fixture, problems, (False,))


CONTRACT = Contract(
    checks=(
        check_feasibility,
        check_floor,
        check_resistance,
        check_repeated_eigenvalues,
        check_deadline,
    ),
    typical_use=_build_typical_use,
    long_use=_build_long_use,
)
