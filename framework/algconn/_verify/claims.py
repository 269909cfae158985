"""The checks for each kind of result, in the order in which they run."""

import math
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from algconn._input.graph import full_laplacian
from algconn._input.input_record import InputRecord
from algconn._model.edges import Edges, Laplacian
from algconn._model.problem import Problem
from algconn._support.errors import count_noun
from algconn._support.json_text import label_text
from algconn._verify.bounds import (
    check_conclusions,
    check_lower_bound,
    check_target,
    check_upper_bound,
)
from algconn._verify.check import EIGENVALUE_TOLERANCE, Check, compare_figure
from algconn._verify.eigenvalues import (
    compute_lambda2,
    compute_largest_ratio,
    compute_rayleigh_quotient,
)
from algconn._verify.inputs import list_usable_candidates
from algconn._verify.links import InvalidLinksError, parse_chosen_links, parse_fractional_links
from algconn._verify.resistance import check_given_up, check_resistance
from algconn._verify.stored import CONNECTIVITY, FRACTIONAL_KINDS, Document, problem_kind

# Where λ₂ is 0, a Rayleigh quotient counts as 0 below this share of the largest degree. It is a
# sum of squares, so rounding leaves far less than the usual 1e-16.
_ZERO_QUOTIENT = 1e-20


def check_claims(
    document: Document, input_record: InputRecord, problem: Problem
) -> Iterator[Check]:
    """Yield the checks that follow ``check_input``. They end early if the links are wrong."""
    kind = problem_kind(document)
    if kind == CONNECTIVITY:
        yield from _check_connectivity(document, full_laplacian(input_record.solved_graph))
        return

    try:
        links = _parse_links(document, problem, input_record.solved_graph.nodes)
    except InvalidLinksError as error:
        yield Check("links", False, str(error))
        return
    yield Check("links", True, f"{count_noun(len(links), 'candidate')}, within the limits")

    augmented = Laplacian(problem.nodes, problem.base.edges + links)
    if kind == "sparsification":
        yield from _check_spectral_range(document, problem, augmented)
        return
    lambda2_before = compute_lambda2(problem.base)
    lambda2 = compute_lambda2(augmented)
    yield compare_figure(document, "lambda2_before", lambda2_before)
    yield compare_figure(document, "lambda2", lambda2)
    yield check_upper_bound(document, problem)
    yield check_conclusions(document, problem)
    if kind == "target":
        # What ``--json`` prints has no certificates, and has failed the upper bound already.
        if "lower_certificate" in document:
            yield check_lower_bound(document, problem)
        yield check_target(document, problem, links)
    # Documents of earlier releases have none of these keys.
    if "resistance_before" in document:
        yield check_resistance(document, "resistance_before", problem.base, lambda2_before)
    if "resistance" in document:
        yield check_resistance(document, "resistance", augmented, lambda2)
    if "lambda2_given_up" in document:
        yield check_given_up(document)


def check_input(document: Document, input_record: InputRecord) -> Check:
    """Check that the input has the recorded fingerprints, and the same nodes in the same order."""
    has_record = bool(document.get("input"))
    if has_record:
        changed_part = _find_changed_part(document, input_record)
        if changed_part is not None:
            return Check("input", False, f"the result was not made from this {changed_part} input")
    nodes = input_record.solved_graph.nodes
    labels = document.get("labels", nodes)
    has_same_labels = list(map(label_text, labels)) == list(map(label_text, nodes))
    if document["nodes"] != len(nodes) or not has_same_labels:
        return Check("input", False, "the result is for other nodes")
    detail = "the fingerprints match" if has_record else "same nodes; no fingerprint stored"
    return Check("input", True, detail)


def _find_changed_part(document: Document, input_record: InputRecord) -> str | None:
    """Return the first part of the input that differs from its record, if any does."""
    parts = ["graph", "candidates", "costs"]
    if problem_kind(document) == CONNECTIVITY:
        parts.remove("candidates")
    current = input_record.record()
    for part in parts:
        if _identity(document["input"].get(part)) != _identity(current.get(part)):
            return part
    return None


def _identity(description: object) -> object:
    """Return what identifies a part of the input: its fingerprint, or a rule for candidates."""
    return description["fingerprint"] if isinstance(description, dict) else description


def _parse_links(document: Document, problem: Problem, nodes: Sequence[Hashable]) -> Edges:
    labels = document.get("labels", nodes)
    if problem_kind(document) in FRACTIONAL_KINDS:
        return parse_fractional_links(document, list_usable_candidates(problem), labels)
    return parse_chosen_links(document, problem, labels)


def _check_spectral_range(
    document: Document, problem: Problem, sparse: Laplacian
) -> Iterator[Check]:
    """Check how closely the sparsified graph approximates the one with every candidate."""
    candidates = list_usable_candidates(problem).candidates
    full = Laplacian(problem.nodes, problem.base.edges + candidates)
    yield compare_figure(document, "lower", 1 / compute_largest_ratio(full, sparse))
    yield compare_figure(document, "upper", compute_largest_ratio(sparse, full))


def _check_connectivity(document: Document, graph: Laplacian) -> Iterator[Check]:
    """Check a result of ``connectivity``, which may have been asked for a looser tolerance."""
    yield compare_figure(document, "edge_count", len(graph.edges), tolerance=0)
    yield compare_figure(document, "components", graph.components()[0], tolerance=0)
    normalized = document.get("normalized", False)
    tolerance = max(document.get("input", {}).get("tolerance", 0), EIGENVALUE_TOLERANCE)
    lambda2 = compute_lambda2(graph, normalized=normalized)
    yield compare_figure(document, "lambda2", lambda2, tolerance)
    if "vector" in document:
        vector = np.array(document["vector"], np.float64).reshape(graph.nodes)
        quotient = compute_rayleigh_quotient(graph, vector, normalized=normalized)
        zero = _ZERO_QUOTIENT * graph.degrees.max() if lambda2 == 0 else 0
        agrees = math.isclose(quotient, lambda2, rel_tol=tolerance, abs_tol=zero)
        yield Check("vector", agrees, f"its Rayleigh quotient is {quotient:.9g}")
