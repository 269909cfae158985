"""relax → round → refine → certify. Components propose; the core checks and measures."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from algconn._certificate import Certificate, cannot_connect
from algconn._checks import checked_fractional, checked_selection
from algconn._config import Config
from algconn._context import Context
from algconn._edges import Floats, Laplacian
from algconn._errors import ConvergenceError, PluginError, counted
from algconn._interfaces import Fractional
from algconn._journal import Journal
from algconn._measure import measure
from algconn._problem import Problem, Selection
from algconn._results import Status

_RELAXING = ("laplacian_solver", "projection", "oracle", "sdp_solver")
_SELECTING = (*_RELAXING, "sparsifier", "refiner")
# A measured λ₂ may pass the bound by its own error, and no more.
_MEASURING_ERROR = 1e-7
# Interlacing takes k + 1 eigenvectors, so it is tried only for a small k and a wide gap.
_INTERLACING_MOST_LINKS, _INTERLACING_LEAST_GAP, _INTERLACING_STEPS = 24, 0.05, 8
# After two steps, an estimate this many times the bound will not come down to it.
_INTERLACING_HOPE = 1.5
# Chosen links hold a disconnected base together this faintly while its eigenvectors are found.
_FAINT = 1e-6


class _Run:
    """What both pipelines keep: the best answer's λ₂, and the best certificate."""

    def __init__(self, problem: Problem, config: Config, context: Context, journal: Journal):
        self.problem, self.config, self.context, self.journal = problem, config, context, journal
        config.require_support(problem, _RELAXING if problem.fractional else _SELECTING)
        self.certificate = Certificate(np.empty((problem.nodes, 0)), "components")
        self.disconnected = cannot_connect(problem)
        self._stopped_short = False
        if self.disconnected:
            journal.upper_bound = 0.0
            journal.note(_why_disconnected(problem))
        with journal.stage("certify"):
            self.lambda2_before = self.lambda2 = self._measure(problem.base)
            journal.checked(self.lambda2)

    @property
    def upper_bound(self) -> float:
        bound = self.journal.upper_bound
        if self.lambda2 > bound * (1 + _MEASURING_ERROR):
            raise ConvergenceError(f"the measured λ₂ {self.lambda2} is above its bound {bound}")
        return max(bound, self.lambda2)

    @property
    def status(self) -> Status:
        if self.disconnected:
            return Status.DISCONNECTED
        if self.journal.interrupted:
            return Status.INTERRUPTED
        if self.lambda2 >= self.context.good_enough:
            return Status.OPTIMAL
        if self.journal.timed_out:
            return Status.TIME_LIMIT
        unfinished = self._stopped_short and self.problem.fractional
        return Status.ITERATION_LIMIT if unfinished else Status.CONVERGED

    @property
    def _trivial(self) -> bool:
        return self.disconnected or self.problem.k in (0, len(self.problem.candidates))

    def _author(self, key: str) -> str:
        return f"{key} {self.config.components[key].name!r}"

    def _measure(self, laplacian: Laplacian) -> float:
        """λ₂. Its eigenvector is a dual certificate too, and a tight one in the trivial cases."""
        fiedler = measure(laplacian, self.context, connected=self.problem.links_needed == 0)
        self._offer(Certificate(fiedler.vector[:, None]))
        return fiedler.value

    def _offer(self, certificate: Certificate | None) -> None:
        if certificate is None:
            return
        if not isinstance(certificate, Certificate):
            raise PluginError(f"a component gave {type(certificate).__name__} as a Certificate")
        # A copy of the core's own class, so that no override of `bound` has a say.
        certificate = Certificate(certificate.vectors, certificate.kind)
        bound = certificate.bound(self.problem)
        if bound < self.journal.upper_bound:
            self.certificate, self.journal.upper_bound = certificate, bound

    def _uniform(self) -> Fractional:
        count = len(self.problem.candidates)
        share = 0.0 if self.problem.k == 0 else self.problem.k / count
        return checked_fractional(Fractional(np.full(count, share)), self.problem, "the core")

    def _relax(self) -> Fractional:
        with self.journal.stage("relax"):
            answer = self.context.sdp_solver.relax(self.problem, self.context)
            fractional = checked_fractional(answer, self.problem, self._author("sdp_solver"))
            self._offer(fractional.certificate)
        self._stopped_short = not (fractional.converged or self.journal.timed_out)
        return fractional

    def _note_if_stopped_short(self) -> None:
        if self._stopped_short and self.status is not Status.OPTIMAL:
            self.journal.note(
                f"{self._author('sdp_solver')} stopped short of its tolerance: "
                "the bound holds, but more iterations may lower it"
            )

    @contextmanager
    def _interruptible(self) -> Iterator[None]:
        """Ctrl-C inside ends the search, and the run goes on with what was reported."""
        try:
            yield
        except KeyboardInterrupt:
            self.journal.interrupted = True
            self._offer(self.journal.reported_certificate)


class Relaxing(_Run):
    """The relaxation alone."""

    def run(self) -> Floats:
        fractional = self._uniform()
        if not self._trivial:
            with self._interruptible():
                fractional = self._relax()
            reported = self.journal.reported_best
            if self.journal.interrupted and isinstance(reported, np.ndarray):
                author = self._author("sdp_solver")
                fractional = checked_fractional(Fractional(reported), self.problem, author)
        with self.journal.stage("certify"):
            self.lambda2 = self._measure(self.problem.laplacian(fractional.weights))
            self.journal.checked(self.lambda2)
        self._note_if_stopped_short()
        return fractional.weights


class Selecting(_Run):
    """The whole pipeline."""

    _best: Selection | None = None

    def run(self) -> Selection:
        problem, journal = self.problem, self.journal
        if not self._trivial:
            with self._interruptible():
                self._search()
        reported = journal.reported_best
        if journal.interrupted and isinstance(reported, Selection):
            self._consider(reported, "a component", problem.candidates.weight)
        if self._best is None:
            priority = problem.candidates.weight
            if isinstance(reported, np.ndarray):
                priority = checked_fractional(Fractional(reported), problem, "a component").weights
            return self._consider(problem.select(priority), "the core", priority)
        self._note_if_stopped_short()
        return self._best

    def _search(self) -> None:
        problem, context, journal = self.problem, self.context, self.journal
        fractional = self._relax()
        with journal.stage("round"):
            answer = context.sparsifier.sparsify(problem, fractional, context)
        best = self._consider(answer, self._author("sparsifier"), fractional.weights)
        if self.lambda2 < context.good_enough and not context.expired:
            with journal.stage("refine"):
                answer = context.refiner.refine(problem, best, fractional, context)
            best = self._consider(answer, self._author("refiner"), fractional.weights)
        with journal.stage("certify"):
            self._try_interlacing(best)

    def _consider(self, answer: object, author: str, priority: Floats) -> Selection:
        """Check and measure an answer, and return the best selection so far."""
        with self.journal.stage("certify"):
            selection = checked_selection(answer, self.problem, author)
            if self._best is not None and np.array_equal(selection.indices, self._best.indices):
                return self._best
            value = self._measure(self.problem.laplacian(selection))
            if value == 0 and not self.disconnected:
                self.journal.note(f"{author} left the graph in pieces, so links were swapped in")
                selection = self.problem.select(priority, preferring=selection.indices)
                value = self._measure(self.problem.laplacian(selection))
            if self._best is None or value > self.lambda2:
                self._best, self.lambda2 = selection, value
            self.journal.checked(self.lambda2)
            return self._best

    def _try_interlacing(self, best: Selection) -> None:
        problem, context = self.problem, self.context
        wide_gap = self.lambda2 < (1 - _INTERLACING_LEAST_GAP) * self.journal.upper_bound
        if not wide_gap or problem.k > min(_INTERLACING_MOST_LINKS, problem.nodes - 2):
            return
        if context.expired:
            return
        faint = problem.laplacian(Selection(best.indices, np.full(len(best), _FAINT)))
        solver = context.laplacian_solver.prepare(
            faint if problem.links_needed else problem.base, context
        )
        vectors, hope = None, _INTERLACING_HOPE * self.journal.upper_bound
        for step in range(_INTERLACING_STEPS):
            # Spare columns make the last needed one converge.
            space = context.projection.lowest(
                solver, problem.k + 8, context, start=vectors, max_steps=1
            )
            vectors = space.vectors
            if step and space.values[: problem.k + 1][-1] > hope:
                return
            if space.converged or context.expired:
                break
        self._offer(Certificate(space.vectors[:, : problem.k + 1], "interlacing"))
        self.journal.checked(self.lambda2)


def _why_disconnected(problem: Problem) -> str:
    needed = problem.links_needed
    left = needed + 1 - len(problem.joining_links(problem.candidates.weight))
    if left > 1:
        return f"even with every candidate, the graph has {left:,} components"
    return (
        f"the graph has {needed + 1:,} components, so connecting it takes "
        f"{counted(needed, 'link')}, and k is {problem.k:,}"
    )
