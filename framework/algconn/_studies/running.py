"""What happens inside a run's own process: an untimed warm-up, then the timed and counted run."""

import os
import pickle
import sys
import time
from collections import Counter
from contextlib import suppress
from typing import Any

import attrs
import numpy as np

from algconn._api.call import Call, start_call
from algconn._api.measuring import measure_connectivity
from algconn._api.reporting import report_augmentation, report_relaxation
from algconn._devkit.conformance import examples
from algconn._input.graph import from_listing
from algconn._input.input_record import InputRecord
from algconn._input.listings import NamedListing
from algconn._interfaces.sources import Listing
from algconn._model.edges import Edges
from algconn._model.pairs import Pairs
from algconn._model.problem import Problem
from algconn._output.results import Augmentation, Connectivity, Relaxation
from algconn._pipeline.polishing import polish
from algconn._pipeline.relaxing import solve_relaxation
from algconn._pipeline.solving import solve_and_polish
from algconn._runtime.counting import COUNTS, with_call_counts
from algconn._studies.jobs import OK, Job, Record
from algconn._studies.software import Software
from algconn._support.errors import InputError, UnsupportedError, describe_error
from algconn._support.threads import blas_threads
from algconn._support.versions import versions

# At this size, the default pipeline reaches all of its compiled code.
_LOADING_NODES = 120
# At this size, any config is quick. All pairs are listed, which takes other code than many pairs.
_TINY_NODES = 10
# The time limit for warming up the run's own config, which may have slow components.
_WARM_UP_SECONDS = 0.01
# At this trade, the default polisher reaches its compiled code.
_LOADING_TRADE = 0.05

# The limits of the miniature problems that warm up. They only have to leave some choice.
_MINIATURE_K = 3
_MINIATURE_BUDGET = 4.0
_MINIATURE_MAX_EDGES = 4


def warm_up(job: Job) -> None:
    """Load the code that the built-in components need for this kind of problem."""
    versions()
    sizes = [_LOADING_NODES]
    if job.problem.pairs is not None:
        sizes.append(_TINY_NODES)
    # A trade is refused when reweighting.
    trade = None if job.problem.reweight else _LOADING_TRADE
    for nodes in sizes:
        with suppress(Exception):
            call = start_call(None, 0, None, trade=trade)
            _solve(job, _build_miniature(job.problem, nodes), call)


def run(job: Job) -> tuple[Record, list[str]]:
    """Do the run. Return its record, and the modules that were imported while it was timed."""
    try:
        settings = pickle.loads(job.config)
        with suppress(Exception):
            _warm_up_config(job, settings)
        return _run_timed(job)
    except MemoryError:
        return job.record("memory", "it could not get the memory that it asked for"), []
    except (UnsupportedError, InputError) as error:
        # The input is known to be good, so a complaint about it is really about this config.
        return job.record("unsupported", describe_error(error)), []
    except Exception as error:
        return job.record("error", describe_error(error)), []


def machine() -> Record:
    """Describe the machine that this process is on, for a run's record."""
    return {"threads": {"cores": os.cpu_count(), "blas": blas_threads()}}


def _warm_up_config(job: Job, settings: dict[str, Any]) -> None:
    """Call the run's own components on a tiny problem."""
    miniature = _build_miniature(job.problem, _TINY_NODES)
    call = start_call(settings, 0, _WARM_UP_SECONDS)
    _solve(job, miniature, call)
    if job.task == "augment" and call.config.requests_trade:
        # Unlike the other stages, polishing does not start after the time limit. So it needs a
        # clock of its own.
        solution = solve_and_polish(miniature, call.context, call.seed)
        polish(solution, start_call(settings, 0, _WARM_UP_SECONDS).context, call.seed)


def _run_timed(job: Job) -> tuple[Record, list[str]]:
    modules_before = set(sys.modules)
    counts = Counter[str]()
    # The components are unpickled afresh, so that the warm-up leaves no trace in them.
    call = start_call(pickle.loads(job.config), job.seed, job.time_limit)
    context = attrs.evolve(call.context, config=with_call_counts(call.config, counts))
    cpu_before = time.process_time()
    fields = _solve(job, job.problem, attrs.evolve(call, context=context))
    fields["seconds"]["cpu"] = time.process_time() - cpu_before
    imported = [name for name in sys.modules if name not in modules_before]
    fields["counts"] = {name: counts[name] for name in COUNTS}
    return job.record(OK, **fields, versions=Software().versions(call.config)), imported


def _solve(job: Job, problem: Problem, call: Call) -> dict[str, Any]:
    """Do the job's task on a problem, and return the fields of a record that come from it."""
    numbered_nodes = Listing(range(problem.nodes), Edges([], [], []))
    graph = from_listing(NamedListing(numbered_nodes, "the problem"))
    record = InputRecord(graph, graph, largest_component=False)
    result: Connectivity | Augmentation | Relaxation
    if job.task == "connectivity":
        result = measure_connectivity(call, record, problem.base)
    elif job.task == "augment":
        solution = solve_and_polish(problem, call.context, call.seed)
        result = report_augmentation(call, record, solution)
    else:
        result = report_relaxation(call, record, *solve_relaxation(problem, call.context))

    fields: dict[str, Any] = {"lambda2": float(result.lambda2)}
    if not isinstance(result, Connectivity):
        for name in ("lambda2_before", "upper_bound", "gap"):
            fields[name] = float(getattr(result, name))
        fields["status"] = result.status.value
    if isinstance(result, Augmentation):
        fields["links"] = len(result.edges)
        for name in ("resistance_before", "resistance", "resistance_error", "lambda2_given_up"):
            fields[name] = getattr(result, name)
    return fields | {"seconds": dict(result.seconds), "resolved_config": result.config}


def _build_miniature(problem: Problem, nodes: int) -> Problem:
    """Build a small problem with the same features."""
    base = examples.mesh(nodes)
    small = Problem(base, examples.links(nodes, 2 * nodes), _MINIATURE_K, problem.fractional)
    if problem.budget is not None:
        candidates = examples.priced(small.candidates)
        small = attrs.evolve(small, candidates=candidates, budget=_MINIATURE_BUDGET)
    if problem.degree_limits is not None:
        small = attrs.evolve(small, degree_limits=np.ones(nodes, np.int64))
    if problem.pairs is not None:
        pairs = Pairs(base, ports=small.degree_limits)
        small = attrs.evolve(small, candidates=Edges([], [], []), pairs=pairs)
    if problem.max_edges:
        small = attrs.evolve(small, max_edges=_MINIATURE_MAX_EDGES)
    return attrs.evolve(small, reweight=problem.reweight)
