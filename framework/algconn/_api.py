"""The public functions."""

from typing import Any

import numpy as np

from algconn._config import ConfigLike, resolve
from algconn._context import Context
from algconn._edges import Edges
from algconn._errors import InputError
from algconn._graph import Graph, labelled, whole
from algconn._journal import Journal
from algconn._largest import largest_component as cut_to_largest
from algconn._measure import measure
from algconn._pipeline import Relaxing, Selecting
from algconn._posing import pose
from algconn._problem import Problem
from algconn._reading import GraphLike, as_graph
from algconn._results import Augmentation, Connectivity, Relaxation
from algconn._threads import single_threaded_blas


def augment(
    graph: GraphLike,
    k: int | str,
    *,
    candidates: GraphLike | None = None,
    largest_component: bool = False,
    config: ConfigLike = None,
    seed: int = 0,
    time_limit: float | None = None,
) -> Augmentation:
    """Pick at most k candidates that make λ₂ large, and bound what any other k could reach.

    Args:
        graph: A path, ``"gallery:NAME"``, a SciPy sparse adjacency matrix or a ``Graph``.
        k: A count, or a share of the candidates such as ``"10%"``, rounded down.
        candidates: Any form of ``graph``, or ``"hops:H"`` or ``"all"``. By default the graph's own
            if it has them, as a g2o file does, and otherwise ``"all"``.
        largest_component: Leave out the nodes outside the graph's largest component.
        config: A preset name, a TOML file or a mapping.
        seed: The same input, config and seed give the same answer, unless time runs out.
        time_limit: Seconds after which the search stops and its best answer is certified.
    """
    call = _Call(config, seed, time_limit)
    made, problem = call.pose(graph, k, candidates, largest_component, fractional=False)
    with single_threaded_blas():
        run = Selecting(problem, call.config, call.context, call.journal)
        chosen = problem.candidates.take(run.run().indices)
    return Augmentation(edges=labelled(made, chosen), **call.bounded_report(made, run))


def relax(
    graph: GraphLike,
    k: int | str,
    *,
    candidates: GraphLike | None = None,
    largest_component: bool = False,
    config: ConfigLike = None,
    seed: int = 0,
    time_limit: float | None = None,
) -> Relaxation:
    """Solve the relaxation, where each candidate may be taken in part. Arguments as ``augment``."""
    call = _Call(config, seed, time_limit)
    made, problem = call.pose(graph, k, candidates, largest_component, fractional=True)
    with single_threaded_blas():
        run = Relaxing(problem, call.config, call.context, call.journal)
        weights = run.run()
    links = labelled(made, problem.candidates)
    return Relaxation(weights=weights, candidates=links, **call.bounded_report(made, run))


def connectivity(
    graph: GraphLike,
    *,
    largest_component: bool = False,
    config: ConfigLike = None,
    seed: int = 0,
    time_limit: float | None = None,
) -> Connectivity:
    """λ₂ and a Fiedler vector of all the graph's edges, its own candidates among them.

    An unfinished eigensolve has no value to give, so running out of time raises.
    """
    call = _Call(config, seed, time_limit)
    with call.journal.stage("read"):
        made = as_graph(graph)
        if largest_component:
            made, _ = cut_to_largest(made, None)
        call.journal.notes += made._notes
        laplacian = whole(made)
    call.config.require_support(Problem(laplacian, Edges([], [], []), 0), ("laplacian_solver",))
    with single_threaded_blas(), call.journal.stage("certify"):
        fiedler = measure(laplacian, call.context, heed_deadline=True)
    return Connectivity(
        lambda2=fiedler.value,
        vector=fiedler.vector,
        edge_count=len(laplacian.edges),
        components=1 if fiedler.value > 0 else laplacian.components()[0],
        **call.report(made),
    )


class _Call:
    """The arguments that every function takes, checked, and the fields that every result has."""

    def __init__(self, config: ConfigLike, seed: int, time_limit: float | None) -> None:
        if not isinstance(seed, int | np.integer) or seed < 0:
            raise InputError(f"the seed must be a whole number of at least 0, not {seed!r}")
        is_number = isinstance(time_limit, int | float | np.number)
        if time_limit is not None and not (is_number and time_limit >= 0):
            raise InputError(f"the time limit must be at least 0 seconds, not {time_limit!r}")
        self.seed = int(seed)
        self.journal = Journal(time_limit)
        self.config = resolve(config)
        self.context = Context(self.config, np.random.default_rng(self.seed), self.journal)

    def pose(
        self,
        graph: GraphLike,
        k: int | str,
        candidates: GraphLike | None,
        largest: bool,
        *,
        fractional: bool,
    ) -> tuple[Graph, Problem]:
        with self.journal.stage("read"):
            made, notes = as_graph(graph), self.journal.notes
            return pose(made, k, candidates, fractional=fractional, largest=largest, notes=notes)

    def report(self, graph: Graph) -> dict[str, Any]:
        return {
            "nodes": graph.nodes,
            "config": self.config.as_dict(self.journal.choices),
            "seed": self.seed,
            "seconds": self.journal.seconds | {"total": self.journal.elapsed()},
            "notes": tuple(self.journal.notes),
        }

    def bounded_report(self, graph: Graph, run: Relaxing | Selecting) -> dict[str, Any]:
        return self.report(graph) | {
            "lambda2": run.lambda2,
            "lambda2_before": run.lambda2_before,
            "upper_bound": run.upper_bound,
            "status": run.status,
            "k": run.problem.k,
            "certificate": run.certificate,
            "history": self.journal.history(run.lambda2, run.upper_bound),
        }
