"""What a finished run returns."""

import attrs

from algconn._certify.eigensolver import Fiedler
from algconn._certify.resistance import Resistance
from algconn._model.certificate import Certificate
from algconn._model.problem import Problem
from algconn._model.selection import Selection
from algconn._output.results import Status
from algconn._pipeline.reductions.candidates import CandidateReduction
from algconn._pipeline.run import Run
from algconn._pipeline.shortfall import explain_shortfall
from algconn._runtime.context import RunContext
from algconn._runtime.run_log import Step
from algconn._support.errors import ConvergenceError, PluginError

# A measured λ₂ may exceed a true bound by its own relative error, and by no more.
_MEASURING_ERROR = 1e-7


@attrs.frozen(eq=False)
class WarmStart:
    """What a run can reuse from an earlier one on the same graph and candidates.

    Attributes
    ----------
    base
        λ₂ and a Fiedler vector of the base graph.
    certificate
        The earlier certificate, which proves some bound under any limits.
    selection, lambda2
        An earlier answer that is still feasible, and its λ₂. The new answer will be no worse.
    """

    base: Fiedler
    certificate: Certificate
    selection: Selection | None = None
    lambda2: float = 0.0


@attrs.frozen(eq=False, kw_only=True)
class Outcome:
    """The checked figures of a run. The public results describe most of these fields.

    Attributes
    ----------
    reduced_problem
        The problem that the stages solved, which the certificate is for.
    base
        λ₂ and a Fiedler vector of the base graph.
    """

    reduced_problem: Problem
    base: Fiedler
    lambda2: float
    upper_bound: float
    certified_bound: float
    certificate: Certificate
    status: Status
    history: tuple[Step, ...]
    notes: tuple[str, ...]


@attrs.frozen(eq=False, kw_only=True)
class Solution(Outcome):
    """The outcome of ``solve``: a selection of the candidates of the problem that it was given.

    Attributes
    ----------
    reduction
        How that problem became the one that the stages solved.
    was_searched
        Whether the solution rests on an exhaustive search, by the refiner or for a way to connect
        the graph. If such a search leaves a gap, the notes say why.
    factor_work
        What a Cholesky factor of a graph like the answer's takes, if that is known.
    lambda2_found
        λ₂ before any of it was traded.
    resistance, resistance_before
        The mean effective resistance with and without the links, once ``polish`` has measured it.
    """

    reduction: CandidateReduction
    selection: Selection
    was_searched: bool
    factor_work: float
    lambda2_found: float
    resistance: Resistance | None = None
    resistance_before: Resistance | None = None

    @property
    def problem(self) -> Problem:
        """The problem that ``solve`` was given."""
        return self.reduction.original

    @property
    def has_alternatives(self) -> bool:
        """Whether this is a connected answer of whole links, some of which could be swapped."""
        problem = self.reduced_problem
        if problem.reweight or self.lambda2 == 0:
            return False
        return 0 < len(self.selection) < problem.candidate_count

    @property
    def lambda2_given_up(self) -> float:
        """The share of ``lambda2_found`` that was traded."""
        return 1 - self.lambda2 / self.lambda2_found if self.lambda2 < self.lambda2_found else 0.0

    def warm_start(self, *, is_still_feasible: bool) -> WarmStart:
        """Return what the next run can reuse. That includes the answer if it is still feasible."""
        if is_still_feasible:
            return WarmStart(self.base, self.certificate, self.selection, self.lambda2)
        return WarmStart(self.base, self.certificate)


def conclude(run: Run, reduction: CandidateReduction) -> Solution:
    """Turn a finished run into a solution of the problem before its reduction."""
    figures = attrs.asdict(summarise(run), recurse=False)
    return Solution(
        reduction=reduction,
        selection=reduction.restore(run.best_selection),
        was_searched=run.was_searched or run.stays_disconnected,
        factor_work=run.context.last_factor_work,
        lambda2_found=run.incumbent.lambda2,
        **figures,
    )


def summarise(run: Run) -> Outcome:
    """Check a finished run's figures against each other, and work out its status."""
    incumbent = run.incumbent
    lambda2 = incumbent.lambda2
    require_certificate_to_hold(lambda2, incumbent.certified_bound, incumbent.certificate)
    require_search_to_hold(lambda2, incumbent.search_bound, run.context)
    # Rounding may put λ₂ just above a tight bound.
    certified_bound = max(incumbent.certified_bound, lambda2)
    upper_bound = min(certified_bound, max(incumbent.search_bound, lambda2))
    status = _determine_status(run, upper_bound)
    shortfall = explain_shortfall(run, status, upper_bound)
    if shortfall is not None:
        run.log.note(shortfall)
    if run.sdp_stopped_short and status not in (Status.OPTIMAL, Status.REJECTED):
        run.log.note(
            f"{run.context.config.describe('sdp_solver')} stopped short of its tolerance: "
            "the bound holds, but more iterations may lower it"
        )
    return Outcome(
        reduced_problem=run.problem,
        base=run.base,
        lambda2=lambda2,
        upper_bound=upper_bound,
        certified_bound=certified_bound,
        certificate=incumbent.certificate,
        status=status,
        history=run.log.history(lambda2, upper_bound),
        notes=tuple(run.log.notes),
    )


def require_certificate_to_hold(lambda2: float, bound: float, certificate: Certificate) -> None:
    """Raise an error if a measured λ₂ refutes the bound that this certificate gave."""
    if lambda2 > bound * (1 + _MEASURING_ERROR):
        raise ConvergenceError(
            f"the measured λ₂ {lambda2} is above its bound {bound}, "
            f"which came from the {certificate.kind} certificate"
        )


def require_search_to_hold(lambda2: float, search_bound: float, context: RunContext) -> None:
    """Raise an error if a measured λ₂ refutes the bound that the refiner's search claims."""
    if lambda2 > search_bound * (1 + _MEASURING_ERROR):
        raise PluginError(
            f"{context.config.describe('refiner')} claims that no λ₂ is above "
            f"{search_bound:.9g}, and one is {lambda2:.9g}"
        )


def judge_gap(lambda2: float, upper_bound: float, context: RunContext) -> Status:
    """Return the status of a connected answer, from its gap and from how its search ended."""
    clock = context.log.clock
    if clock.interrupted:
        return Status.INTERRUPTED
    if lambda2 >= upper_bound * (1 - context.config.gap_tolerance):
        return Status.OPTIMAL
    return Status.TIME_LIMIT if clock.was_cut_short else Status.CONVERGED


def _determine_status(run: Run, upper_bound: float) -> Status:
    if run.is_rejected:
        return Status.REJECTED
    if run.stays_disconnected and upper_bound == 0:
        return Status.DISCONNECTED
    status = judge_gap(run.incumbent.lambda2, upper_bound, run.context)
    if status is Status.CONVERGED and run.sdp_stopped_short and run.problem.fractional:
        return Status.ITERATION_LIMIT
    return status
