"""A result as text for a terminal: a table of figures, what they mean, and the links."""

import math
from collections.abc import Sequence

import numpy as np

from algconn._input.graph import Graph, full_laplacian
from algconn._input.provenance import Provenance
from algconn._output.results import (
    Attainment,
    Augmentation,
    Connectivity,
    Decision,
    Relaxation,
    Result,
    Sparsification,
    Status,
)
from algconn._runtime.trade import TRADE, format_trade
from algconn._support.errors import count_noun
from algconn._support.terminal import format_table

# The results that have a status.
_Answer = Augmentation | Relaxation | Sparsification
_Figures = list[tuple[str, str]]

# A longer list would push the figures off the screen.
_MAX_LINKS_SHOWN = 50
_EARLY_ENDINGS = {
    Status.TIME_LIMIT: "The time limit cut the search short.",
    Status.INTERRUPTED: "The search was interrupted.",
    Status.ITERATION_LIMIT: "The solver stopped before it reached its tolerance.",
    Status.REJECTED: "With its printed thresholds, the paper's algorithm rejected the problem.",
}


def describe_input(graph: Graph) -> str:
    """Say in one line what was read: the format, the nodes, the edges and their weights."""
    provenance = graph._provenance
    assert provenance is not None
    source = provenance.name or "standard input"
    if provenance.options.format is not None:
        source += f" as {provenance.options.format}"
    parts = [count_noun(graph._base.nodes, "node"), count_noun(len(graph._base.edges), "edge")]
    if graph._candidates is not None:
        parts.append(count_noun(len(graph._candidates), "candidate"))
    return f"read {source}: {', '.join(parts)}, {_describe_weights(graph, provenance)}"


def summarise(result: Result) -> str:
    """Write the summary of one result."""
    if isinstance(result, Connectivity):
        return format_table(_list_connectivity_figures(result))
    figures = _list_figures(result)
    if isinstance(result, Augmentation):
        figures += _list_trade_figures(result)
    figures.append(("status", f"{result.status}, in {result.seconds['total']:.2f} s"))
    explanation = _explain(result)
    if result.status in _EARLY_ENDINGS:
        explanation += f" {_EARLY_ENDINGS[result.status]}"
    paragraphs = [format_table(figures), explanation]
    if _has_links_to_show(result):
        listing = _list_shares(result) if isinstance(result, Relaxation) else _list_links(result)
        paragraphs.append(listing)
    return "\n\n".join(paragraphs)


def summarise_curve(results: Sequence[Augmentation]) -> str:
    """Write the summary of the results for several values of k, with a row for each."""
    if any(_has_requested_trade(result) for result in results):
        return _summarise_trades(results)
    rows = [
        ("k", "lambda2", "upper bound", "gap", "status"),
        ("0", f"{results[0].lambda2_before:.6g}", "", "", ""),
    ]
    for result in results:
        figures = (f"{result.lambda2:.6g}", f"{result.upper_bound:.6g}", f"{result.gap:.2%}")
        rows.append((f"{result.k:,}", *figures, result.status))
    return (
        f"{format_table(rows)}\n\n"
        "No choice of k candidates gives a lambda2 above the bound in its row.\n"
        "-o FILE.csv or --json gives the links."
    )


def _summarise_trades(results: Sequence[Augmentation]) -> str:
    rows = [("k", "trade", "lambda2", "given up", "resistance", "upper bound", "gap", "status")]
    for result in results:
        rows.append(
            (
                f"{result.k:,}",
                format_trade(result.config[TRADE]),
                f"{result.lambda2:.6g}",
                f"{result.lambda2_given_up:.2%}",
                _format_resistance(result.resistance, result.resistance_error),
                f"{result.upper_bound:.6g}",
                f"{result.gap:.2%}",
                result.status,
            )
        )
    return (
        f"{format_table(rows)}\n\n"
        "No choice of k candidates gives a lambda2 above the bound in its row.\n"
        "The resistance is the mean effective resistance over all pairs of nodes.\n"
        "-o FILE.csv or --json gives the links."
    )


def _has_requested_trade(result: Augmentation) -> bool:
    return not isinstance(result.config[TRADE], str)


def _format_resistance(resistance: float | None, error: float | None) -> str:
    if resistance is None:
        return ""
    return f"{resistance:.4g} +/- {error:.2g}" if error else f"{resistance:.6g}"


def _list_trade_figures(result: Augmentation) -> _Figures:
    """List the resistance and what it cost, unless λ₂ was all that mattered in this run."""
    if not _has_requested_trade(result) and "polish" not in result.seconds:
        return []
    before = _format_resistance(result.resistance_before, result.resistance_before_error)
    figures = [
        ("lambda2 given up", f"{result.lambda2_given_up:.2%}"),
        ("resistance before", before),
        ("resistance after", _format_resistance(result.resistance, result.resistance_error)),
    ]
    return [(name, text) for name, text in figures if text]


def _describe_weights(graph: Graph, provenance: Provenance) -> str:
    weights = full_laplacian(graph).edges.weight
    if not provenance.options.weighted:
        return "weights ignored"
    if len(weights) == 0 or (provenance.weight_origin is None and (weights == 1).all()):
        return "unweighted"
    text = f"weights {weights.min():.4g}"
    if weights.max() > weights.min():
        text += f" to {weights.max():.4g}"
    if provenance.weight_origin is not None:
        text += f" from {provenance.weight_origin}"
    return f"{text}, inverted" if provenance.options.inverts else text


def _list_connectivity_figures(result: Connectivity) -> _Figures:
    return [
        ("nodes", f"{len(result.nodes):,}"),
        ("edges", f"{result.edge_count:,}"),
        ("components", f"{result.components:,}"),
        ("normalized lambda2" if result.normalized else "lambda2", f"{result.lambda2:.9g}"),
    ]


def _list_figures(result: _Answer) -> _Figures:
    if isinstance(result, Sparsification):
        return [("lower", f"{result.lower:.6g}"), ("upper", f"{result.upper:.6g}")]
    figures = []
    if isinstance(result, Decision | Attainment):
        figures.append(("target", f"{result.target:.6g}"))
    figures.append(("lambda2 before", f"{result.lambda2_before:.6g}"))
    figures.append(("lambda2 after", f"{result.lambda2:.6g}"))
    if isinstance(result, Attainment):
        return figures + _list_spending(result)
    figures.append(("upper bound", f"{result.upper_bound:.6g}"))
    figures.append(("gap", f"{result.gap:.2%}"))
    if isinstance(result, Augmentation) and result.costs is not None:
        figures.append(("cost", f"{result.cost:.10g} of {result.budget:.10g}"))
    return figures


def _list_spending(result: Attainment) -> _Figures:
    figures = [("links", f"{len(result.edges):,}")]
    if result.costs is not None:
        figures.append(("cost", f"{result.cost:.10g}"))
    lower_bound = "out of reach" if result.reached is False else f"{result.lower_bound:.6g}"
    return [*figures, ("lower bound", lower_bound)]


def _explain(result: _Answer) -> str:
    """Say in sentences what the figures prove."""
    if isinstance(result, Sparsification):
        return (
            "With these links, the Laplacian lies between 'lower' and 'upper' times the one with "
            "every candidate."
        )
    if isinstance(result, Attainment):
        return _explain_attainment(result)
    if result.status is Status.DISCONNECTED:
        return "No choice within the limits connects the graph, so lambda2 stays 0."
    if isinstance(result, Decision):
        return _explain_decision(result)
    if isinstance(result, Relaxation):
        return f"No {_describe_allowed_shares(result)} give a lambda2 above the bound."
    return _explain_augmentation(result)


def _explain_augmentation(result: Augmentation) -> str:
    # The percentage is rounded down to two decimals, so that the sentence stays true.
    percentage = math.floor(10_000 * (1 - result.gap)) / 100
    closer = "" if result.status is Status.OPTIMAL else ", and may be closer"
    text = (
        f"No choice of {_describe_allowed_links(result)} gives a lambda2 above the bound.\n"
        f"So this answer has at least {percentage:g}% of the best possible lambda2{closer}."
    )
    if result.bound_rests_on == "search":
        text += _explain_search(result.certified_bound)
    return text


def _explain_attainment(result: Attainment) -> str:
    if result.reached is False:
        text = "No choice of the candidates, within the limits, reaches the target."
    else:
        outcome = "These links reach the target" if result.reached else "The target was not reached"
        verb = "are fewer" if result.costs is None else "cost less"
        text = f"{outcome}. No links that reach it {verb} than the lower bound."
    if result.lower_bound > result.certified_lower_bound:
        text += _explain_search(result.certified_lower_bound)
    return text


def _explain_decision(result: Decision) -> str:
    if result.feasible is None:
        return "Undecided: the target lies between what was reached and the bound."
    if result.feasible:
        return f"Feasible: these shares reach at least {100 - 100 * result.slack:g}% of the target."
    return f"Infeasible: no {_describe_allowed_shares(result)} can reach the target."


def _explain_search(certified_bound: float) -> str:
    return f"\nThat bound rests on a search. The certificate proves {certified_bound:.6g}."


def _describe_allowed_links(result: Augmentation) -> str:
    if result.problem == "reweighting":
        limit = result.max_edges
        candidates = "candidates" if limit is None else count_noun(limit, "candidate")
        return f"{candidates}, with multipliers that sum to {result.k:,},"
    if _has_limits_besides_k(result):
        return "candidates within the limits"
    return count_noun(result.k, "candidate")


def _describe_allowed_shares(result: Relaxation) -> str:
    if _has_limits_besides_k(result):
        return "shares of the candidates within the limits"
    return f"shares of the candidates that sum to {result.k:,}"


def _has_limits_besides_k(result: Augmentation | Relaxation) -> bool:
    return result.budget is not None or result.max_new_degree is not None


def _has_links_to_show(result: _Answer) -> bool:
    """Whether there are links, and they answer the question. After a no, they would mislead."""
    if result.status is Status.UNREACHABLE:
        return False
    if isinstance(result, Decision) and not result.feasible:
        return False
    links = result.candidates if isinstance(result, Relaxation) else result.edges
    return len(links) > 0


def _list_links(result: Augmentation | Sparsification) -> str:
    rows = [(u, v, f"{weight:.6g}") for u, v, weight in result.edges[:_MAX_LINKS_SHOWN]]
    title = f"{count_noun(len(result.edges), 'link')} to add"
    return _format_listing(title, "weight", rows, len(result.edges))


def _list_shares(result: Relaxation) -> str:
    rows = []
    for index in np.argsort(-result.weights, kind="stable")[:_MAX_LINKS_SHOWN]:
        u, v, _ = result.candidates[index]
        rows.append((u, v, f"{result.weights[index]:.4f}"))
    title = "The candidates with the largest shares"
    return _format_listing(title, "share", rows, len(result.weights))


def _format_listing(title: str, column: str, rows: Sequence[Sequence[object]], total: int) -> str:
    """Format the first rows of a list of ``total`` links, with a hint if there are more."""
    text = f"{title}:\n{format_table([('u', 'v', column), *rows])}"
    if total > len(rows):
        text += f"\n... and {total - len(rows):,} more; -o FILE.csv or --json gives them all"
    return text
