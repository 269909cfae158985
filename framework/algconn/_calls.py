"""One call of a public function: its settings, its pipeline and its report."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from algconn._config import ConfigLike, resolve
from algconn._context import Context
from algconn._edges import Edges, Laplacian
from algconn._errors import InputError
from algconn._generated import is_better_unlisted, with_pairs_listed
from algconn._graph import labelled
from algconn._journal import Journal
from algconn._measure import Fiedler, measure
from algconn._pipeline import (
    Pairing,
    Relaxing,
    Reweighting,
    Selecting,
)
from algconn._posing import NUMBER, pose
from algconn._problem import Problem, Selection
from algconn._reading import GraphLike, as_graph
from algconn._results import (
    Augmentation,
)
from algconn._subject import Subject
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
        k: int | str,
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
        listing = "reweighting" if problem.reweight else self.config.needing_a_list()
        if listing or not is_better_unlisted(problem):
            problem = with_pairs_listed(problem, listing or "augment")
        pipeline = (
            Reweighting if problem.reweight else Selecting if problem.pairs is None else Pairing
        )
        with single_threaded_blas():
            run = pipeline(problem, self.config, self.context, self.journal, earlier)
            chosen = run.run()
        result = Augmentation(
            problem="reweighting" if problem.reweight else "selecting",
            **link_fields(subject, problem, chosen),
            **self.bounded_report(subject, run),
        )
        return result, run

    def relaxed(self, subject: Subject, problem: Problem) -> dict[str, Any]:
        problem = with_pairs_listed(problem, "the relaxation")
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
            "history": self.journal.history(run.lambda2, run.upper_bound),
        }
