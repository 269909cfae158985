"""`connectivity` beside NetworkX's best method for each file, and beside each fixed solver."""

import math
import warnings
from collections.abc import Iterator, Sequence
from functools import partial

import scipy.sparse as sp

import algconn
from benchmarks.networks import networks, reference
from benchmarks.report import Ratios, parser, print_head, print_machine, print_row
from benchmarks.timing import apart, in_turn

_FILES = (
    "power.graph",
    "power_grid.gml",
    "4elt.graph",
    "wing.graph",
    "hep-th.graph",
    "cora.cites",
    "routes.dat",
    "git_edges.csv",
    "wiki-Vote.txt",
    "jagmesh7.mtx",
    "airlines.graphml",
    "USAir97.net",
    "asoiaf-all-edges.csv",
    "rome99.gr",
)
_METHODS = ("lanczos", "lobpcg", "tracemin_lu", "tracemin_pcg")
_SOLVERS = ("direct", "amg", "approx-cholesky", "cg")
# A value further than this from ours is wrong, and its time does not count.
_AGREEMENT = 1e-6
# A rival is dropped once it has taken this many times the best so far, or this many seconds.
_HOPELESS, _LEAST_WAIT = 1.5, 1.0
# Runs longer than this are not repeated.
_LONG_RUN = 5.0


def _networkx(graph: sp.csr_array, method: str, runs: int) -> Iterator[float]:
    import networkx as nx

    warnings.simplefilter("ignore")
    given = nx.from_scipy_sparse_array(graph)
    nx.algebraic_connectivity(nx.path_graph(50), method=method)
    return (nx.algebraic_connectivity(given, method=method, seed=0) for _ in range(runs))


def best_of_networkx(
    graph: sp.csr_array, value: float, repeats: int, limit: float
) -> tuple[str | None, float]:
    """The quickest method that gives this value within the limit, and its least time."""
    best: tuple[str | None, float] = None, limit
    for method in _METHODS:
        wait, before = min(max(_HOPELESS * best[1], _LEAST_WAIT), limit), 0.0
        runs = repeats if best[1] < _LONG_RUN else 1
        for found, seconds, _ in apart(partial(_networkx, graph, method, runs), wait):
            if math.isclose(found, value, rel_tol=_AGREEMENT) and seconds - before < best[1]:
                best = method, seconds - before
            before = seconds
    if best[0] is not None and best[1] < _LONG_RUN:
        ends = [0.0, *(run[1] for run in apart(partial(_networkx, graph, best[0], repeats)))]
        best = best[0], min(best[1], *map(float.__sub__, ends[1:], ends))
    return best


def _fixed(graph: sp.csr_array, solver: str) -> Iterator[float]:
    config = {"laplacian_solver": solver}
    algconn.connectivity("gallery:grid:30,30", config=config)
    return (algconn.connectivity(graph, config=config).lambda2 for _ in range(1))


def main(argv: Sequence[str] | None = None) -> None:
    import networkx as nx

    made = parser(__doc__, with_mac=False)
    made.add_argument("--repeats", type=int, default=3, help="timed runs of each solver")
    made.add_argument("--limit", type=float, default=60, help="seconds for a NetworkX method")
    arguments = made.parse_args(argv)
    known = {row["file"]: row for row in reference(arguments.folder, "graphs.csv")}
    ratios = Ratios()
    print_machine()
    heads = ["network", "nodes", "λ₂", "NetworkX", "its s", "our s", "speed", "from NetworkX"]
    print_head([*heads, "`auto` chose", "best fixed", "`auto` over it"])
    for name, graph in networks(arguments.folder, _FILES, arguments.only):
        ((result, first),) = in_turn([partial(algconn.connectivity, graph)], 1)
        listed = float(known.get(name, {}).get("largest_component_lambda2", result.lambda2))
        if not math.isclose(result.lambda2, listed, rel_tol=_AGREEMENT):
            raise SystemExit(f"{name}: the reference gives {listed}, against {result}")
        wait = max(2 * _HOPELESS * first, _LEAST_WAIT)
        rivals = [each for each in _SOLVERS if list(apart(partial(_fixed, graph, each), wait))]
        calls = [
            partial(algconn.connectivity, nx.from_scipy_sparse_array(graph)),
            *(
                partial(algconn.connectivity, graph, config={"laplacian_solver": solver})
                for solver in ("auto", *rivals)
            ),
        ]
        converted, auto, *fixed = (seconds for _, seconds in in_turn(calls, arguments.repeats))
        method, theirs = best_of_networkx(graph, result.lambda2, arguments.repeats, arguments.limit)
        print_row(
            [
                name,
                f"{graph.shape[0]:,}",
                f"{result.lambda2:.8g}",
                method or "none in time",
                f"{theirs:.3g}",
                f"{auto:.2g}",
                ratios.add("speed over NetworkX's, from a matrix", theirs / auto),
                ratios.add("speed over NetworkX's, from its own graph", theirs / converted),
                ", ".join(result.config["laplacian_solver"]["chose"]),
                rivals[fixed.index(min(fixed))],
                ratios.add("time of auto over the best fixed solver's", auto / min(fixed), 2),
            ]
        )
    ratios.print()


if __name__ == "__main__":
    main()
