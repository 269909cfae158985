"""How far a call runs past its time limit, beside the time of one eigensolve."""

import argparse
import time
from collections.abc import Sequence

import algconn
from benchmarks.report import print_head, print_machine, print_row

_PROBLEMS = (
    ("grid:400,400", "all", 300),
    ("roads:200000", "all", 300),
    ("preferential:50000", "all", 100),
    ("grid:200,200", "hops:2", 100),
    ("preferential:20000,2", "hops:2", 20),
)


def main(argv: Sequence[str] | None = None) -> None:
    made = argparse.ArgumentParser(description=__doc__)
    made.add_argument("--limits", nargs="+", type=float, default=[0.5, 1, 2, 4, 8])
    made.add_argument("--preset", default="thorough")
    arguments = made.parse_args(argv)
    for warm_up in ("all", "hops:2"):
        algconn.augment("gallery:grid:30,30", 5, candidates=warm_up)
    print_machine()
    print_head(["graph", "candidates", "k", *(f"{limit:g} s" for limit in arguments.limits)])
    for name, candidates, k in _PROBLEMS:
        graph, cells = algconn.read_graph(f"gallery:{name}"), []
        options = {"candidates": candidates, "config": arguments.preset}
        algconn.augment(graph, k, time_limit=min(arguments.limits), **options)
        for limit in arguments.limits:
            started = time.perf_counter()
            result = algconn.augment(graph, k, time_limit=limit, **options)
            late = time.perf_counter() - started - limit
            answer = algconn.Graph(graph.edges + result.edges)
            eigensolve = algconn.connectivity(answer).seconds["certify"]
            cells.append(f"{late:.2f} / {eigensolve:.2f}")
        print_row([name, candidates, k, *cells])


if __name__ == "__main__":
    main()
