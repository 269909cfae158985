"""The paper's algorithms: their growth, their rivals, and the whole pipeline. Needs no data."""

import argparse
import json
import tempfile
import time
import timeit
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import scipy.sparse as sp

import algconn
from algconn.plugin import Context, Fractional, Problem, Selection, Sparsifier
from benchmarks.problems import Instance
from benchmarks.report import print_head, print_machine, print_row
from benchmarks.whole_command import run as run_command

K = 4
# One solver at every size, so that growth is the algorithm's and not a change of method.
SOLVER = {"laplacian_solver": "approx-cholesky"}
# Beyond this, only the first iterations are timed, as they are at every size.
WHOLE_RUNS_UP_TO, FIRST_ROUNDS, FIRST_ITERATIONS = 20_000, 30, 3
# Seconds after which `exact` is stopped.
PATIENCE = 90


@attrs.frozen
class Clocked(Sparsifier):
    """Another sparsifier, with the time of each of its reports, of which an iteration makes one."""

    name = "clocked"
    supports = frozenset({"reweighting"})
    inner: dict[str, Any]
    times: list[float] = attrs.field(factory=list)

    def sparsify(self, problem: Problem, fractional: Fractional, context: Context) -> Selection:
        watched = context.aside()
        watched.report = lambda **_: self.times.append(time.perf_counter())
        self.times.append(time.perf_counter())
        return context.component(Sparsifier, **self.inner).sparsify(problem, fractional, watched)


def expanders(nodes: int) -> str:
    return f"gallery:expanders:{nodes}"


def sparsified(nodes: int, max_edges: int | None, **inner: Any) -> tuple[Any, np.ndarray]:
    """The result of rounding even weights, and the seconds of each iteration."""
    clocked = Clocked(inner)
    config = SOLVER | {"sdp_solver": "none", "sparsifier": clocked, "refiner": "none"}
    result = algconn.augment(expanders(nodes), K, reweight=True, max_edges=max_edges, config=config)
    return result, np.diff(clocked.times)


def mwu_rounds(nodes: int, oracle: str, limit: int) -> tuple[float, np.ndarray]:
    """The gap, and the seconds of each round."""
    options = {"exponential": "sketch", "max_iterations": limit}
    config = SOLVER | {"preset": "paper", "oracle": oracle, "sdp_solver": options}
    result = algconn.relax(expanders(nodes), K, config=config)
    return result.gap, np.diff([0] + [s.seconds for s in result.history if s.stage == "relax"])


def growth(sizes: Sequence[int]) -> None:
    heads = ["nodes", "edges", "first iterations, s each", "growth", "whole run, s each", "growth"]
    print_head(["algorithm", *heads, "iterations", "outcome"])
    for title in ("mwu, paper oracle", "mwu, top-k oracle", "bss"):
        before = None
        for nodes in sizes:
            whole = nodes <= WHOLE_RUNS_UP_TO
            if title == "bss":
                first, limit = FIRST_ITERATIONS, 10**5 if whole else FIRST_ITERATIONS + 1
                options = {"name": "bss", "algebra": "sketch", "max_iterations": limit}
                result, seconds = sparsified(nodes, None, **options)
                outcome = f"{len(result.edges)} links"
            else:
                first, limit = FIRST_ROUNDS, 10**5 if whole else FIRST_ROUNDS + 1
                gap, seconds = mwu_rounds(nodes, title.split()[1], limit)
                outcome = f"gap {gap:.1%}"
            # The first includes setting up.
            now = np.array([seconds[1 : first + 1].mean(), seconds[1:].mean()])
            ratios = ["", ""] if before is None else [f"{ratio:.1f}×" for ratio in now / before]
            cells = [f"{now[1]:.3g}", ratios[1], len(seconds), outcome] if whole else [""] * 4
            print_row([title, f"{nodes:,}", f"{5 * nodes:,}", f"{now[0]:.3g}", ratios[0], *cells])
            before = now


def products(sizes: Sequence[int]) -> None:
    """The machine's own growth, for work that is exactly linear."""
    print_head(["nodes", "ms for one SciPy product with 16 columns", "growth"])
    before = None
    for nodes in sizes:
        u, v, weight = zip(*algconn.read_graph(expanders(nodes)).edges, strict=True)
        half = sp.csr_array((weight, (u, v)), shape=(nodes, nodes))
        product = partial((half + half.T).dot, np.ones((nodes, 16)))
        now = np.median(timeit.repeat(product, number=1, repeat=50))
        print_row([f"{nodes:,}", f"{1000 * now:.3g}", f"{now / before:.1f}×" if before else ""])
        before = now


def kmst(sizes: Sequence[int]) -> None:
    heads = [f"{name} {what}" for name in ("bss", "kmst") for what in ("iterations", "s", "λ₂")]
    print_head(["nodes", *heads, "kmst's time over bss's"])
    for nodes in sizes:
        runs = [sparsified(nodes, 10 * K, name=name) for name in ("bss", "kmst")]
        cells = [(len(s), f"{s.sum():.1f}", f"{result.lambda2:.3g}") for result, s in runs]
        print_row(
            [f"{nodes:,}", *cells[0], *cells[1], f"{runs[1][1].sum() / runs[0][1].sum():.1f}×"]
        )


def path_with_links(nodes: int) -> tuple[algconn.Graph, algconn.Graph]:
    rng = np.random.default_rng(0)
    u = rng.integers(nodes, size=3 * nodes)
    v = (u + rng.integers(2, nodes - 1, size=len(u))) % nodes
    links = algconn.Graph(zip(u.tolist(), v.tolist(), strict=True))
    return algconn.read_graph(f"gallery:path:{nodes}"), links


def exact(sizes: Sequence[int]) -> None:
    print_head(["problem", "k", "flow, s", "its gap", "exact, s", "its gap", "ratio"])
    for nodes in sizes:
        path, links = path_with_links(nodes)
        problems = [
            {
                "name": f"path of {nodes}, random links",
                "graph": path,
                "candidates": links,
                "budgets": nodes // 20,
            },
            {"graph": expanders(nodes), "budgets": K},
            {"graph": f"gallery:robot:{nodes}", "budgets": nodes // 50},
        ]
        configs = {n: {"sdp_solver": {"name": n, "tolerance": 0.01}} for n in ("flow", "exact")}
        study = {"task": "relax", "problems": problems, "configs": configs, "time_limit": PATIENCE}
        rows = algconn.ablate(study).rows
        for runs in zip(rows[::2], rows[1::2], strict=True):
            seconds = [run["seconds"]["total"] for run in runs]
            over = "over " * (runs[1]["status"] == "time_limit")
            cells = [
                c
                for s, run in zip(seconds, runs, strict=True)
                for c in (f"{s:.2f}", f"{run['gap']:.2%}")
            ]
            print_row(
                [runs[0]["problem"], runs[0]["k"], *cells, f"{over}{seconds[1] / seconds[0]:.0f}×"]
            )


def scored(graph: str, result: algconn.Augmentation) -> float:
    """λ₂ by the benchmarks' own scorer, which must agree with the result."""
    read = algconn.read_graph(graph)
    value = Instance(graph, [], len(read.nodes), read.edges, [], result.k, {}).score(result.edges)
    if not np.isclose(value, result.lambda2, rtol=1e-6, atol=0):
        raise SystemExit(f"{graph}: {result} against {value}")
    return value


def pipelines(sizes: Sequence[int]) -> None:
    heads = ["paper λ₂", "s", "default λ₂", "s", "default over paper", "selecting λ₂"]
    print_head(["problem", "total weight k", "links", *heads])
    for graph, k, limit in _comparisons(sizes):
        paper = algconn.augment(graph, k, reweight=True, max_edges=limit, config="paper")
        default = algconn.augment(graph, k, reweight=True, max_edges=len(paper.edges))
        values = [scored(graph, each) for each in (paper, default)]
        cells = [f"{values[0]:.4g}", f"{paper.seconds['total']:.1f}"]
        cells += [f"{values[1]:.4g}", f"{default.seconds['total']:.1f}"]
        selecting = f"{algconn.augment(graph, k).lambda2:.4g}" if limit == k else ""
        print_row([graph, k, len(paper.edges), *cells, f"{values[1] / values[0]:.2f}×", selecting])


def _comparisons(sizes: Sequence[int]) -> Iterator[tuple[str, int, int | None]]:
    for nodes in sizes:
        for graph, k in ((expanders(nodes), K), (f"gallery:robot:{nodes // 2}", 2 * K)):
            yield from ((graph, k, limit) for limit in (k, 4 * k, None))


def memory(sizes: Sequence[int]) -> None:
    print_head(["nodes", "λ₂ before", "λ₂ after", "bound", "links", "seconds", "peak MB"])
    for nodes in sizes:
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch) / "result.json"
            flags = ["-k", str(K), "--preset", "paper", "--reweight", "-o", str(path)]
            seconds, peak = run_command(["algconn", "augment", expanders(nodes), *flags])
            result = json.loads(path.read_text())
        figures = [f"{result[key]:.3g}" for key in ("lambda2_before", "lambda2", "upper_bound")]
        print_row([f"{nodes:,}", *figures, len(result["edges"]), f"{seconds:.0f}", f"{peak:.0f}"])


TABLES = {
    "growth": (growth, [1_000, 10_000, 100_000]),
    "products": (products, [1_000, 10_000, 100_000]),
    "kmst": (kmst, [500, 1_000, 2_000]),
    "exact": (exact, [500]),
    "pipelines": (pipelines, [1_000]),
    "memory": (memory, [10_000]),
}


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=TABLES)
    parser.add_argument("--nodes", type=int, nargs="+", help="other sizes than the table's own")
    arguments = parser.parse_args(argv)
    # Compiled code and the solvers' libraries are loaded before anything is timed.
    for solver in ({"name": "mwu", "exponential": "sketch"}, "exact"):
        algconn.augment(expanders(24), 2, reweight=True, config=SOLVER | {"sdp_solver": solver})
    algconn.augment(expanders(120), 2, reweight=True, max_edges=4)
    print_machine()
    table, sizes = TABLES[arguments.table]
    table(arguments.nodes or sizes)


if __name__ == "__main__":
    main()
