"""Compares the maps of thinned pose graphs: algconn's, MAC's and evenly spaced loop closures.

Errors and resistances are divided by those of the resistance greedy, and λ₂ and speed by MAC's.
This benchmark needs GTSAM.
"""

import argparse
import math
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from scipy.sparse.csgraph import connected_components

import algconn
from benchmarks import map_methods
from benchmarks.map_error import PoseGraph
from benchmarks.peers.mac import Mac, Triples
from benchmarks.pose_measurements import Floats
from benchmarks.problems import POSE_GRAPHS, Instance, load_pose_instance
from benchmarks.report import Ratios, parser, print_headings, print_machine, print_row
from benchmarks.scoring import build_adjacency, compute_mean_resistance, require_agreement
from benchmarks.timing import time_in_turns

# The shares of the loop closures that are kept.
_SHARES = ("5%", "10%", "20%", "50%")
_GREEDY = "the greedy"
_MAC = "MAC"
_EVEN = "even spacing"
# Each table as its measure, the method that the others are divided by, and the ratios' decimals.
_TABLES = (
    ("expected error", _GREEDY, 2),
    ("real error", _GREEDY, 2),
    ("resistance", _GREEDY, 3),
    ("λ₂", _MAC, 3),
)


class _NoComparisonError(Exception):
    """The methods cannot be compared on this problem."""


class _Row(NamedTuple):
    """The figures of one problem. ``scores`` is indexed by the method and then by the measure."""

    title: str
    k: int
    scores: dict[str, dict[str, float]]
    seconds: dict[str, float]


def main(argv: Sequence[str] | None = None) -> None:
    command_line = parser(__doc__)
    command_line.add_argument(
        "--graphs",
        nargs="+",
        default=POSE_GRAPHS,
        metavar="NAME",
        help="g2o files in data/pose, without their extension",
    )
    map_methods.add_methods_argument(command_line, ["slam", "default"])
    command_line.add_argument("--repeats", type=int, default=3, help="timed runs of each solver")
    arguments = command_line.parse_args(argv)
    if arguments.repeats < 1:
        command_line.error("--repeats must be at least 1")
    rows = list(_measure_rows(arguments))
    if not rows:
        raise SystemExit("there is no pose graph to measure")
    print_machine()
    ratios = Ratios()
    for measure, baseline, decimals in _TABLES:
        _print_scores(rows, measure, baseline, decimals, ratios)
    _print_speeds(rows, ratios)
    ratios.print_summary()


def _measure_rows(arguments: argparse.Namespace) -> Iterator[_Row]:
    """Yield a row for each graph and share. What cannot be measured is skipped with a notice."""
    for name in arguments.graphs:
        if arguments.only not in name:
            continue
        path = arguments.folder / "data" / "pose" / f"{name}.g2o"
        try:
            graph = algconn.read_graph(path)
            pose_graph = PoseGraph.load(path)
        except (algconn.InputError, ValueError) as error:
            print(f"skipped {name}: {error}", file=sys.stderr)
            continue
        for share in _SHARES:
            instance = load_pose_instance(path, share)
            # The tables come only at the end, which may be many minutes away.
            print(f"measuring {name} at {share}", file=sys.stderr)
            try:
                _require_enough_links(instance)
                selections, seconds = _run_methods(instance, graph, arguments)
            except _NoComparisonError as error:
                print(f"skipped {name} at {share}: {error}", file=sys.stderr)
                continue
            scores = {
                method: _score(links, instance, graph, pose_graph)
                for method, links in selections.items()
            }
            yield _Row(name, instance.k, scores, seconds)


def _require_enough_links(instance: Instance) -> None:
    components, _ = connected_components(build_adjacency(instance.nodes, instance.base))
    least = max(components - 1, 1)
    if instance.k < least:
        raise _NoComparisonError(f"k is {instance.k}, and a comparison needs at least {least}")


def _run_mac(mac: Mac) -> tuple[Floats, Floats]:
    try:
        return mac.solve()
    except RuntimeError as error:
        # SuperLU may refuse the Laplacian when MAC's start leaves the graph disconnected.
        raise _NoComparisonError(f"MAC failed: {error}") from error


def _run_methods(
    instance: Instance, graph: algconn.Graph, arguments: argparse.Namespace
) -> tuple[dict[str, Triples], dict[str, float]]:
    """Return the links of every method, and the seconds of ours and of MAC."""
    mac = Mac(arguments.mac, instance.nodes, instance.base, instance.candidates, instance.k)
    our_solvers = [partial(method.solve, graph, instance.k) for method in arguments.methods]
    mac_run, *our_runs = time_in_turns([partial(_run_mac, mac), *our_solvers], arguments.repeats)
    selections = {}
    seconds = {_MAC: mac_run.seconds}
    for method, run in zip(arguments.methods, our_runs, strict=True):
        links = map_methods.convert_to_numbers(run.answer.edges, graph)
        require_agreement(instance.score(links), run.answer, instance.k)
        selections[f"`{method}`"] = links
        seconds[f"`{method}`"] = run.seconds
    # MAC is credited with the best of its roundings, although only the nearest is timed.
    selections[_MAC] = map_methods.choose_best_rounding(instance, mac, mac_run.answer)
    selections[_EVEN] = map_methods.choose_evenly(instance)
    selections[_GREEDY] = map_methods.choose_by_greedy(instance)
    return selections, seconds


def _score(
    links: Triples, instance: Instance, graph: algconn.Graph, pose_graph: PoseGraph
) -> dict[str, float]:
    loop_closures = map_methods.convert_to_ids(links, graph)
    adjacency = build_adjacency(instance.nodes, [*instance.base, *links])
    return {
        "expected error": pose_graph.expected_error(loop_closures),
        "real error": pose_graph.real_error(loop_closures),
        "resistance": compute_mean_resistance(adjacency),
        "λ₂": instance.score(links),
    }


def _print_scores(
    rows: list[_Row], measure: str, baseline: str, decimals: int, ratios: Ratios
) -> None:
    """Print the baseline's figure on one measure, and every other method's ratio to it."""
    methods = [method for method in rows[0].scores if method != baseline]
    print_headings(["problem", "k", f"{baseline}'s {measure}", *methods])
    for row in rows:
        divisor = row.scores[baseline][measure]
        cells = [row.title, row.k, f"{divisor:.4g}"]
        for method in methods:
            ratio = row.scores[method][measure] / divisor if divisor else math.inf
            cells.append(ratios.add(f"{method}: {measure} / {baseline}'s", ratio, decimals))
        print_row(cells)


def _print_speeds(rows: list[_Row], ratios: Ratios) -> None:
    methods = [method for method in rows[0].seconds if method != _MAC]
    print_headings(["problem", "k", "MAC's seconds", *(f"{method} speed" for method in methods)])
    for row in rows:
        cells = [row.title, row.k, f"{row.seconds[_MAC]:.2f}"]
        for method in methods:
            speed = row.seconds[_MAC] / row.seconds[method]
            cells.append(ratios.add(f"{method}: speed / MAC's", speed))
        print_row(cells)


if __name__ == "__main__":
    main()
