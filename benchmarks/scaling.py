"""The `fast` preset beside the Fiedler greedy, on three families of graphs of growing size."""

import argparse
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from math import isqrt
from pathlib import Path

import scipy.sparse as sp

import algconn
from benchmarks.peers import fiedler_greedy
from benchmarks.report import print_head, print_machine, print_row
from benchmarks.scoring import adjacency
from benchmarks.timing import apart

FAMILIES = {
    "mesh": lambda nodes: f"grid:{isqrt(nodes)},{isqrt(nodes)}",
    "roads": lambda nodes: f"roads:{nodes}",
    "preferential": lambda nodes: f"preferential:{nodes}",
}
# SciPy takes too long to score the largest graphs. A loose residual can only flatter the greedy.
_SCORING_TOLERANCE = 1e-4
# The greedy's eigensolvers race over so many links. One that is still at it after this many times
# the other's time is not tried on larger graphs.
_RACE, _HOPELESS = 2, 1.5


@dataclass(frozen=True)
class Row:
    family: str
    nodes: int
    lambda2: float
    gap: float
    seconds: float
    megabytes: float
    peer_lambda2: float
    peer_seconds: float
    peer_megabytes: float
    eigensolver: str
    extrapolated: bool
    """Whether the greedy's time is scaled up from its first links."""


def _ours(graph: sp.csr_array, k: int) -> Iterator[tuple[float, float]]:
    for warm_up in ("grid:30,30", "preferential:30000"):
        algconn.augment(f"gallery:{warm_up}", 2, config="fast")
    results = (algconn.augment(graph, k, config="fast") for _ in range(1))
    return ((result.lambda2, result.gap) for result in results)


def _greedy(graph: sp.csr_array, k: int, eigensolver: str) -> Iterator[tuple[int, int]]:
    return islice(fiedler_greedy.links(graph, eigensolver), k)


def _race(graph: sp.csr_array, eigensolvers: list[str]) -> list[str]:
    """The eigensolvers that are not hopeless, the quickest first."""
    times: dict[str, float] = {}
    for name in eigensolvers if len(eigensolvers) > 1 else ():
        limit = _HOPELESS * min(times.values()) if times else None
        if len(run := list(apart(partial(_greedy, graph, _RACE, name), limit))) == _RACE:
            times[name] = run[-1][1]
    return sorted(times, key=times.__getitem__) or eigensolvers


def measured(family: str, sizes: Sequence[int], k: int, keep: Path | None) -> Iterator[Row]:
    name_for, eigensolvers = FAMILIES[family], sorted(fiedler_greedy.EIGENSOLVERS)
    for size in sizes:
        read = algconn.read_graph(f"gallery:{name_for(size)}")
        nodes = len(read.nodes)
        graph = adjacency(nodes, read.edges)
        (((value, gap), seconds, megabytes),) = apart(partial(_ours, graph, k))
        eigensolvers = _race(graph, eigensolvers)
        stored = keep and keep / f"{family}-{size}-{k}.json"
        links = json.loads(stored.read_text()) if stored and stored.is_file() else None
        run = []
        for step in apart(partial(_greedy, graph, k, eigensolvers[0])):
            run.append(step)
            if links and step[1] > seconds and len(run) >= _RACE:
                break
        if links is None:
            links = [link for link, _, _ in run]
            if stored:
                stored.write_text(json.dumps(links))
        linked = graph + adjacency(nodes, ((u, v, 1) for u, v in links))
        # The first link pays for the set-up, and is left out of the rate.
        rate = (run[-1][1] - run[0][1]) / max(len(run) - 1, 1)
        yield Row(
            family,
            nodes,
            value,
            gap,
            seconds,
            megabytes,
            algconn.connectivity(linked, tolerance=_SCORING_TOLERANCE).lambda2,
            run[-1][1] + rate * (k - len(run)),
            run[-1][2],
            eigensolvers[0],
            len(run) < k,
        )


def main(argv: Sequence[str] | None = None) -> None:
    made = argparse.ArgumentParser(description=__doc__)
    made.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    made.add_argument("--sizes", nargs="+", type=int, default=[10_000, 100_000, 1_000_000])
    made.add_argument("-k", type=int, default=100)
    made.add_argument("--plot", type=Path, help="write a picture here")
    made.add_argument(
        "--keep",
        type=Path,
        help="a folder for the greedy's links. Once it has them, the greedy runs only until it "
        "has taken longer than we did, and its time is scaled up from there",
    )
    arguments = made.parse_args(argv)
    if arguments.keep:
        arguments.keep.mkdir(parents=True, exist_ok=True)
    print_machine()
    heads = ["family", "nodes", "λ₂", "gap", "s", "growth", "MB", "growth"]
    print_head([*heads, "greedy with", "its s", "its MB", "λ₂ over its", "speed over its"])
    rows: list[Row] = []
    for family in arguments.families:
        last = None
        for row in measured(family, arguments.sizes, arguments.k, arguments.keep):
            print_row(_cells(row, last))
            rows.append(last := row)
    if arguments.plot:
        from benchmarks.scaling_plot import draw

        draw(rows, arguments.k, arguments.plot)


def _cells(row: Row, last: Row | None) -> list[str]:
    about = "≈" * row.extrapolated
    return [
        row.family,
        f"{row.nodes:,}",
        f"{row.lambda2:.6g}",
        f"{row.gap:.0%}",
        f"{row.seconds:.1f}",
        f"{row.seconds / last.seconds:.1f}×" if last else "",
        f"{row.megabytes:,.0f}",
        f"{row.megabytes / last.megabytes:.1f}×" if last else "",
        row.eigensolver,
        f"{about}{row.peer_seconds:,.1f}",
        f"{row.peer_megabytes:,.0f}",
        f"{row.lambda2 / row.peer_lambda2:.4f}×",
        f"{about}{row.peer_seconds / row.seconds:.1f}×",
    ]


if __name__ == "__main__":
    main()
