"""The public functions."""

import math
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from algconn._config import ConfigLike, resolve
from algconn._context import Context
from algconn._edges import Edges
from algconn._errors import InputError
from algconn._generated import is_better_unlisted, with_pairs_listed
from algconn._graph import Graph, labelled, whole, without_base
from algconn._journal import Journal
from algconn._largest import largest_component as cut_to_largest
from algconn._measure import TOLERANCE, measure
from algconn._pipeline import (
    SPARSIFYING_DEFAULTS,
    Pairing,
    Relaxing,
    Reweighting,
    Selecting,
    Sparsifying,
)
from algconn._posing import NUMBER, pose
from algconn._problem import Problem, Selection, Threshold
from algconn._reading import GraphLike, as_graph
from algconn._results import Augmentation, Connectivity, Decision, Relaxation, Sparsification
from algconn._threads import single_threaded_blas

DEFAULT_SLACK = 0.05


def augment(
    graph: GraphLike,
    k: int | str,
    *,
    candidates: GraphLike | None = None,
    reweight: bool = False,
    max_edges: int | None = None,
    largest_component: bool = False,
    config: ConfigLike = None,
    seed: int = 0,
    time_limit: float | None = None,
) -> Augmentation:
    """Pick at most k candidates that make λ₂ large, and bound what any other k could reach.

    Args:
        graph: A path, ``"gallery:NAME"``, a SciPy sparse adjacency matrix, a NetworkX graph or
            a ``Graph``.
        k: A count, or a share of the candidates such as ``"10%"``, rounded down.
        candidates: Any form of ``graph``, or ``"hops:H"`` or ``"all"``. By default the graph's own
            if it has them, as a g2o file does, and otherwise ``"all"``.
        reweight: Choose the weights too. k then limits the sum of the multipliers on them.
        max_edges: The most links to add. When reweighting, there is no limit by default.
        largest_component: Leave out the nodes outside the graph's largest component.
        config: A preset name, a TOML file or a mapping.
        seed: The same input, config and seed give the same answer, unless time runs out.
        time_limit: Seconds after which the search stops and its best answer is certified.
    """
    call = _Call(config, seed, time_limit)
    made, problem = call.pose(
        graph, k, candidates, largest_component, reweight=reweight, max_edges=max_edges
    )
    listing = "reweighting" if reweight else call.config.needing_a_list()
    if listing or not is_better_unlisted(problem):
        problem = with_pairs_listed(problem, listing or "augment")
    with single_threaded_blas():
        pipeline = Reweighting if reweight else Selecting if problem.pairs is None else Pairing
        run = pipeline(problem, call.config, call.context, call.journal)
        chosen = run.run()
    return Augmentation(
        problem="reweighting" if reweight else "selecting",
        **_links(made, problem, chosen),
        **call.bounded_report(made, run),
    )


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
    return Relaxation(**call.relaxed(made, problem))


def decide(
    graph: GraphLike,
    k: int | str,
    target: float,
    *,
    candidates: GraphLike | None = None,
    slack: float = DEFAULT_SLACK,
    largest_component: bool = False,
    config: ConfigLike = None,
    seed: int = 0,
    time_limit: float | None = None,
) -> Decision:
    """Find fractional weights that reach (1 − slack) × target, or prove that none reach the target.

    ``target`` is a value of λ₂, and ``slack`` the paper's δ′. Other arguments as ``augment``.
    """
    if not (isinstance(target, NUMBER) and 0 < target < math.inf):
        raise InputError(f"the target must be a positive value of λ₂, not {target!r}")
    if not (isinstance(slack, NUMBER) and 0 < slack < 1):
        raise InputError(f"the slack must be above 0 and below 1, not {slack!r}")
    call, threshold = _Call(config, seed, time_limit), Threshold(float(target), float(slack))
    made, problem = call.pose(graph, k, candidates, largest_component, fractional=True)
    report = call.relaxed(made, attrs.evolve(problem, threshold=threshold))
    return Decision(target=threshold.target, slack=threshold.slack, **report)


def sparsify(
    graph: GraphLike | None,
    candidates: GraphLike | None,
    k: int | str,
    *,
    max_edges: int | None = None,
    largest_component: bool = False,
    config: ConfigLike = None,
    seed: int = 0,
    time_limit: float | None = None,
) -> Sparsification:
    """Keep the whole graph and a few reweighted candidates, to approximate it with all of them.

    k is the number of directions, those where the graph is weakest, that the kept links must make
    good. It is raised to the number of links that would connect the graph. So a graph with no
    edges, or None, gives ordinary spectral sparsification of the candidates. The sparsifier is
    ``bss`` unless the config names another. Other arguments as ``augment``.
    """
    call = _Call(config, seed, time_limit, SPARSIFYING_DEFAULTS)
    if graph is None:
        if candidates is None:
            raise InputError("there is nothing to sparsify: give a graph, candidates or both")
        with call.journal.stage("read"):
            graph, candidates = without_base(as_graph(candidates)), None
    made, problem = call.pose(
        graph, k, candidates, largest_component, reweight=True, max_edges=max_edges
    )
    problem = with_pairs_listed(problem, "sparsify")
    with single_threaded_blas():
        run = Sparsifying(problem, call.config, call.context, call.journal)
        chosen, lower, upper = run.run()
    figures: dict[str, Any] = {"lower": lower, "upper": upper, "status": run.status, "k": problem.k}
    return Sparsification(**figures, **_links(made, problem, chosen), **call.report(made))


def connectivity(
    graph: GraphLike,
    *,
    normalized: bool = False,
    tolerance: float = TOLERANCE,
    largest_component: bool = False,
    config: ConfigLike = None,
    seed: int = 0,
    time_limit: float | None = None,
) -> Connectivity:
    """λ₂ and a Fiedler vector of all the graph's edges, its own candidates among them.

    ``normalized`` asks about D^(−½) L D^(−½) instead. ``tolerance`` is on the relative residual,
    and one that rounding puts out of reach gives the best there is, with a note. An unfinished
    eigensolve has no value to give, so running out of time raises.
    """
    if isinstance(tolerance, bool) or not (isinstance(tolerance, NUMBER) and 0 <= tolerance < 1):
        raise InputError(f"the tolerance must be at least 0 and below 1, not {tolerance!r}")
    if not isinstance(normalized, bool | np.bool_):
        raise InputError(f"normalized must be True or False, not {normalized!r}")
    call = _Call(config, seed, time_limit)
    with call.journal.stage("read"):
        made = as_graph(graph)
        if largest_component:
            made, _ = cut_to_largest(made, None)
        call.journal.notes += made._notes
        laplacian = whole(made)
    call.config.require_support(Problem(laplacian, Edges([], [], []), 0), ("laplacian_solver",))
    with single_threaded_blas(), call.journal.stage("certify"):
        fiedler = measure(
            laplacian,
            call.context,
            heed_deadline=True,
            tolerance=float(tolerance),
            normalized=normalized,
        )
    return Connectivity(
        lambda2=fiedler.value,
        vector=fiedler.vector,
        normalized=bool(normalized),
        edge_count=len(laplacian.edges),
        components=1 if fiedler.value > 0 else laplacian.components()[0],
        **call.report(made),
    )


def _links(graph: Graph, problem: Problem, chosen: Selection) -> dict[str, Any]:
    edges = problem.links(chosen)
    return {
        "edges": labelled(graph, edges),
        "multipliers": chosen.multipliers.tolist(),
        "max_edges": problem.max_edges,
    }


class _Call:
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
    ) -> tuple[Graph, Problem]:
        with self.journal.stage("read"):
            made, notes = as_graph(graph), self.journal.notes
            return pose(made, k, candidates, largest=largest, notes=notes, **kind)

    def relaxed(self, graph: Graph, problem: Problem) -> dict[str, Any]:
        problem = with_pairs_listed(problem, "the relaxation")
        with single_threaded_blas():
            run = Relaxing(problem, self.config, self.context, self.journal)
            weights = run.run()
        links = labelled(graph, problem.candidates)
        return {"weights": weights, "candidates": links} | self.bounded_report(graph, run)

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
