"""Turns what the pipeline returns into the public results, in the user's own node labels."""

from typing import Any

from algconn._api.call import Call
from algconn._certify.resistance import Resistance
from algconn._input.graph import label_edges
from algconn._input.input_record import InputRecord
from algconn._input.limits import report_degree_limits
from algconn._model.arrays import Floats
from algconn._model.problem import Problem
from algconn._model.selection import Selection
from algconn._output.results import Attainment, Augmentation, Decision, Relaxation, Sparsification
from algconn._pipeline.solution import Outcome, Solution
from algconn._pipeline.sparsifying import SparsifiedGraph
from algconn._pipeline.target_search import TargetOutcome


def report_augmentation(call: Call, record: InputRecord, solution: Solution) -> Augmentation:
    """Build the result of ``augment`` for a given k or budget."""
    kind = "reweighting" if solution.problem.reweight else "selecting"
    return Augmentation(problem=kind, **_solution_fields(call, record, solution))


def report_attainment(
    call: Call, record: InputRecord, outcome: TargetOutcome, target: float
) -> Attainment:
    """Build the result of ``augment`` for a target."""
    fields = _solution_fields(call, record, outcome.solution)
    fields["status"] = outcome.status
    return Attainment(
        target=target,
        reached=outcome.reached,
        lower_bound=outcome.lower_bound,
        certified_lower_bound=outcome.certified_lower_bound,
        lower_certificate=outcome.lower_certificate,
        most=outcome.most,
        **fields,
    )


def report_relaxation(
    call: Call, record: InputRecord, weights: Floats, outcome: Outcome
) -> Relaxation:
    """Build the result of ``relax``."""
    return Relaxation(**_relaxation_fields(call, record, weights, outcome))


def report_decision(call: Call, record: InputRecord, weights: Floats, outcome: Outcome) -> Decision:
    """Build the result of ``decide``."""
    threshold = outcome.reduced_problem.threshold
    assert threshold is not None
    fields = _relaxation_fields(call, record, weights, outcome)
    return Decision(target=threshold.target, slack=threshold.slack, **fields)


def report_sparsification(call: Call, record: InputRecord, kept: SparsifiedGraph) -> Sparsification:
    """Build the result of ``sparsify``."""
    return Sparsification(
        lower=kept.lower,
        upper=kept.upper,
        status=kept.status,
        k=kept.problem.k,
        **_link_fields(record, kept.problem, kept.selection),
        **common_fields(call, record),
    )


def common_fields(call: Call, record: InputRecord) -> dict[str, Any]:
    """Return the fields that every result has. The total time is taken here."""
    log = call.log
    return {
        "subject": record,
        "nodes": record.solved_graph.nodes,
        "config": call.config.as_dict(log.choices),
        "seed": call.seed,
        "seconds": log.seconds | {"total": log.clock.elapsed},
        "notes": tuple(log.notes),
    }


def _solution_fields(call: Call, record: InputRecord, solution: Solution) -> dict[str, Any]:
    fields = _link_fields(record, solution.problem, solution.selection)
    costs = solution.problem.links(solution.selection).cost
    fields["costs"] = None if costs is None else costs.tolist()
    fields["lambda2_given_up"] = solution.lambda2_given_up
    fields |= _resistance_fields("resistance", solution.resistance)
    fields |= _resistance_fields("resistance_before", solution.resistance_before)
    return fields | _bound_fields(call, record, solution)


def _resistance_fields(name: str, resistance: Resistance | None) -> dict[str, float]:
    if resistance is None:
        return {}
    return {name: resistance.value, f"{name}_error": resistance.error}


def _relaxation_fields(
    call: Call, record: InputRecord, weights: Floats, outcome: Outcome
) -> dict[str, Any]:
    candidates = label_edges(record.solved_graph, outcome.reduced_problem.candidates)
    return {"weights": weights, "candidates": candidates} | _bound_fields(call, record, outcome)


def _link_fields(record: InputRecord, problem: Problem, selection: Selection) -> dict[str, Any]:
    return {
        "edges": label_edges(record.solved_graph, problem.links(selection)),
        "multipliers": selection.multipliers.tolist(),
        "max_edges": problem.max_edges,
    }


def _bound_fields(call: Call, record: InputRecord, outcome: Outcome) -> dict[str, Any]:
    problem = outcome.reduced_problem
    return common_fields(call, record) | {
        "lambda2": outcome.lambda2,
        "lambda2_before": outcome.base.value,
        "upper_bound": outcome.upper_bound,
        "certified_bound": outcome.certified_bound,
        "certificate": outcome.certificate,
        "status": outcome.status,
        "history": outcome.history,
        "k": problem.k,
        "budget": problem.budget,
        "max_new_degree": report_degree_limits(problem.degree_limits),
    }
