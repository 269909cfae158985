"""The commands that solve or measure: augment, relax, decide, sparsify and connectivity."""

import argparse
import json
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from typing import Any

import attrs

from algconn._api.augmenting import augment
from algconn._api.curves import curve
from algconn._api.measuring import connectivity
from algconn._api.relaxing import decide, relax
from algconn._api.sparsifying import sparsify
from algconn._cli.console import ExitStatus, print_message
from algconn._cli.inputs import build_candidate_request, build_graph_request
from algconn._cli.outputs import prepare_destinations, require_graph_outputs, write_outputs
from algconn._cli.progress import show_progress
from algconn._cli.summary import describe_input, summarise, summarise_curve
from algconn._input.graph import Graph
from algconn._input.reading import as_graph
from algconn._output.documents import build_curve_document
from algconn._output.results import Connectivity, Result, Status
from algconn._pipeline.sparsifying import SPARSIFYING_DEFAULTS
from algconn._runtime.config import parse_setting, resolve_config
from algconn._runtime.resolved_config import Config
from algconn._runtime.trade import Trade, parse_trade
from algconn._support.errors import InputError

_FUNCTIONS: dict[str, Callable[..., Result]] = {
    "augment": augment,
    "relax": relax,
    "decide": decide,
    "sparsify": sparsify,
    "connectivity": connectivity,
}
# Where a command has one of these flags, its function has an argument of the same name.
_FORWARDED_FLAGS = (
    "k",
    "target",
    "reweight",
    "max_edges",
    "budget",
    "max_new_degree",
    "slack",
    "normalized",
    "tolerance",
    "largest_component",
    "seed",
)


def run_solver(arguments: argparse.Namespace) -> ExitStatus:
    """Check the flags, read the graph, solve, and then print and write the results."""
    k_values = _parse_k_values(arguments)
    trades = _parse_trades(arguments)
    is_curve = len(k_values) > 1 or len(trades) > 1
    destinations = prepare_destinations(arguments)
    config = _build_config(arguments)
    # Standard output is for the result alone, and SCS prints when it is interrupted.
    with redirect_stdout(sys.stderr), show_progress("reading"):
        started = time.perf_counter()
        graph = as_graph(build_graph_request(arguments))
        require_graph_outputs(destinations, graph, arguments, is_curve)
        reading_seconds = time.perf_counter() - started
        results = _solve(arguments, graph, k_values, trades, config, reading_seconds)

    distinct_notes = dict.fromkeys(note for result in results for note in result.notes)
    for note in distinct_notes:
        print_message(f"note: {note}")
    try:
        print(_format_results(graph, results, is_curve, arguments.json), flush=True)
    finally:
        # The files are written even if standard output is a pipe that has been closed.
        write_outputs(destinations, results, is_curve)

    last = results[-1]
    if not isinstance(last, Connectivity) and last.status is Status.INTERRUPTED:
        return ExitStatus.INTERRUPTED
    return ExitStatus.SUCCESS


def _parse_k_values(arguments: argparse.Namespace) -> list[str]:
    """Split ``-k`` at its commas, and refuse a list where the command cannot take one."""
    if getattr(arguments, "k", None) is None:
        return []
    k_values = [part.strip() for part in arguments.k.split(",")]
    if len(k_values) == 1:
        return k_values
    if any(map(_has_leading_zero, k_values[1:])):
        # The comma in "1,000" was meant to separate thousands.
        raise InputError(
            f"commas in -k separate several values of k; write {''.join(k_values)} for one value"
        )
    if arguments.command != "augment":
        raise InputError(f"only augment takes several values of k, and k is {arguments.k!r}")
    if arguments.target is not None:
        raise InputError("with --target, k is one upper limit, and not a list")
    return k_values


def _parse_trades(arguments: argparse.Namespace) -> list[Trade]:
    """Split ``--trade`` at its commas, and refuse a list where the command cannot take one."""
    if getattr(arguments, "trade", None) is None:
        return []
    parts = [part.strip() for part in arguments.trade.split(",")]
    if any(map(_has_leading_zero, parts[1:])):
        raise InputError(
            "commas in --trade separate several values; write a decimal point, as in 0.01"
        )
    trades = [parse_trade(part, InputError) for part in parts]
    if len(trades) > 1 and (arguments.k is None or arguments.target is not None):
        raise InputError("a list of trades needs -k, which may be 100%, and takes no --target")
    return trades


def _has_leading_zero(text: str) -> bool:
    return text.isdigit() and len(text) > 1 and text.startswith("0")


def _build_config(arguments: argparse.Namespace) -> Config:
    """Combine the config file, the preset and each ``--set``. The later ones take precedence."""
    preset = None if arguments.preset is None else {"preset": arguments.preset}
    settings = [parse_setting(text) for text in arguments.settings]
    defaults = SPARSIFYING_DEFAULTS if arguments.command == "sparsify" else None
    return resolve_config(arguments.config, preset, *settings, defaults=defaults)


def _solve(
    arguments: argparse.Namespace,
    graph: Graph,
    k_values: list[str],
    trades: list[Trade],
    config: Config,
    reading_seconds: float,
) -> list[Result]:
    """Call the command's function. The time spent on reading counts as part of that call."""
    keywords = {name: value for name, value in vars(arguments).items() if name in _FORWARDED_FLAGS}
    keywords["config"] = config.as_dict({})
    keywords["time_limit"] = _remaining_time(arguments.time_limit, reading_seconds)
    if "candidates" in arguments:
        keywords["candidates"] = build_candidate_request(arguments)
    if trades:
        keywords["trade"] = trades if len(trades) > 1 else trades[0]

    results: list[Result]
    if len(k_values) > 1 or len(trades) > 1:
        del keywords["k"], keywords["target"]
        results = [*curve(graph, k_values, **keywords)]
    elif getattr(arguments, "no_base", False):
        if arguments.candidates is not None:
            raise InputError("with --no-base, GRAPH holds the candidates; leave out --candidates")
        keywords["candidates"] = graph
        results = [sparsify(None, **keywords)]
    else:
        results = [_FUNCTIONS[arguments.command](graph, **keywords)]
    return [_add_reading_time(results[0], reading_seconds), *results[1:]]


def _remaining_time(time_limit: float | None, elapsed: float) -> float | None:
    if time_limit is not None and time_limit > 0:
        return max(time_limit - elapsed, 0)
    # An invalid limit is passed on as it is, for the function to refuse.
    return time_limit


def _add_reading_time(result: Result, reading_seconds: float) -> Result:
    seconds = dict(result.seconds)
    seconds["read"] += reading_seconds
    seconds["total"] += reading_seconds
    return attrs.evolve(result, seconds=seconds)


def _format_results(graph: Graph, results: Sequence[Any], is_curve: bool, as_json: bool) -> str:
    if not as_json:
        summary = summarise_curve(results) if is_curve else summarise(results[0])
        return f"{describe_input(graph)}\n\n{summary}"
    documents = [result.to_dict() for result in results]
    return json.dumps(build_curve_document(documents) if is_curve else documents[0])
