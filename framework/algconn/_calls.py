"""One call of a public function: its settings, its pipeline and its report."""

import math
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from algconn._config import ConfigLike, resolve
from algconn._context import Context
from algconn._edges import Edges, Laplacian
from algconn._errors import InputError
from algconn._generated import is_better_unlisted, with_pairs_listed
from algconn._graph import labelled
from algconn._journal import Journal
from algconn._limits import stated_limits, usable
from algconn._measure import Fiedler, measure
from algconn._pipeline import Pairing, Relaxing, Reweighting, Selecting
from algconn._posing import NUMBER, pose
from algconn._problem import Problem, Selection
from algconn._reading import GraphLike, as_graph
from algconn._results import Attainment, Augmentation
from algconn._subject import Subject
from algconn._targeting import REACHED, Targeting
from algconn._threads import single_threaded_blas


def link_fields(subject: Subject, problem: Problem, chosen: Selection) -> dict[str, Any]:
    edges = problem.links(chosen)
    return {
        "edges": labelled(subject.posed, edges),
        "multipliers": chosen.multipliers.tolist(),
        "max_edges": problem.max_edges,
    }


class Call:
    """The arguments that every function takes, checked, and the fields that every result has."""

    def __init__(
        self,
        config: ConfigLike,
        seed: int,
        time_limit: float | None,
        defaults: Mapping[str, Any] | None = None,
    ) -> None:
        if not isinstance(seed, int | np.integer) or seed < 0:
            raise InputError(f"the seed must be a whole number of at least 0, not {seed!r}")
        if time_limit is not None and not (isinstance(time_limit, NUMBER) and time_limit >= 0):
            raise InputError(f"the time limit must be at least 0 seconds, not {time_limit!r}")
        self.seed = int(seed)
        self.journal = Journal(time_limit)
        self.config = resolve(config, defaults=defaults)
        self.context = Context(self.config, np.random.default_rng(self.seed), self.journal)

    def pose(
        self,
        graph: GraphLike,
        k: int | str | None,
        candidates: GraphLike | None,
        largest: bool,
        **kind: Any,
    ) -> tuple[Subject, Problem]:
        with self.journal.stage("read"):
            made, notes = as_graph(graph), self.journal.notes
            return pose(made, k, candidates, largest=largest, notes=notes, **kind)

    def augmented(
        self, subject: Subject, problem: Problem, earlier: Selecting | None = None
    ) -> tuple[Augmentation, Selecting]:
        run, chosen = self._selected(problem, self.context, self.journal, earlier)
        kind = "reweighting" if problem.reweight else "selecting"
        return Augmentation(problem=kind, **self._answer(subject, run, chosen)), run

    def attained(self, subject: Subject, problem: Problem, target: float) -> Attainment:
        def solve(probe: Problem, earlier: Selecting | None) -> tuple[Selecting, Selection]:
            journal = self.journal.probe(target * REACHED)
            context = Context(self.context._config, self.context.rng, journal)
            return self._selected(probe, context, journal, earlier)

        if listing := self.config.needing_a_list():
            problem = with_pairs_listed(problem, listing)
        if not is_better_unlisted(attrs.evolve(problem, k=0)):
            problem = with_pairs_listed(problem, "augment")
        search = Targeting(problem, target, solve)
        # Unlisted pairs are far too many to try them all first.
        probe = search.run(start_small=problem.pairs is not None)
        self.journal.notes += probe.run.journal.notes
        if search.best is None and not search.is_unreachable:
            self.journal.note("the target was not reached, and was not shown to be out of reach")
        answer = self._answer(subject, probe.run, probe.chosen)
        answer["status"] = search.status(self.config.gap_tolerance)
        return Attainment(
            **answer,
            target=target,
            reached=True if search.best else False if search.is_unreachable else None,
            lower_bound=min(search.lower_bound, probe.spent if search.best else math.inf),
            certified_lower_bound=min(search.certified, probe.spent if search.best else math.inf),
            lower_certificate=search.proof,
            most=problem.k if problem.budget is None else problem.budget,
        )

    def _selected(
        self, problem: Problem, context: Context, journal: Journal, earlier: Selecting | None
    ) -> tuple[Selecting, Selection]:
        listing = "reweighting" if problem.reweight else self.config.needing_a_list()
        if listing or not is_better_unlisted(problem):
            problem = with_pairs_listed(problem, listing or "augment")
        problem = usable(problem)
        pipeline = (
            Reweighting if problem.reweight else Selecting if problem.pairs is None else Pairing
        )
        with single_threaded_blas():
            run = pipeline(problem, self.config, context, journal, earlier)
            return run, run.run()

    def _answer(self, subject: Subject, run: Selecting, chosen: Selection) -> dict[str, Any]:
        costs = run.problem.links(chosen).cost
        links = link_fields(subject, run.problem, chosen)
        links["costs"] = None if costs is None else costs.tolist()
        return links | self.bounded_report(subject, run)

    def relaxed(self, subject: Subject, problem: Problem) -> dict[str, Any]:
        problem = usable(with_pairs_listed(problem, "the relaxation"))
        with single_threaded_blas():
            run = Relaxing(problem, self.config, self.context, self.journal)
            weights = run.run()
        links = labelled(subject.posed, problem.candidates)
        return {"weights": weights, "candidates": links} | self.bounded_report(subject, run)

    def measured(self, laplacian: Laplacian, **options: Any) -> Fiedler:
        self.config.require_support(Problem(laplacian, Edges([], [], []), 0), ("laplacian_solver",))
        with single_threaded_blas(), self.journal.stage("certify"):
            return measure(laplacian, self.context, heed_deadline=True, **options)

    def report(self, subject: Subject) -> dict[str, Any]:
        return {
            "subject": subject,
            "nodes": subject.posed.nodes,
            "config": self.config.as_dict(self.journal.choices),
            "seed": self.seed,
            "seconds": self.journal.seconds | {"total": self.journal.elapsed()},
            "notes": tuple(self.journal.notes),
        }

    def bounded_report(self, subject: Subject, run: Relaxing | Selecting) -> dict[str, Any]:
        return self.report(subject) | {
            "lambda2": run.lambda2,
            "lambda2_before": run.lambda2_before,
            "upper_bound": run.upper_bound,
            "status": run.status,
            "k": run.problem.k,
            "certificate": run.certificate,
            "history": run.journal.history(run.lambda2, run.upper_bound),
            "certified_bound": run.certified_bound,
            "budget": run.problem.budget,
            "max_new_degree": stated_limits(run.problem.degree_limits),
        }
