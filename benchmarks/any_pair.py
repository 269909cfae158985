"""algconn and the Fiedler greedy in turn, with every pair a candidate: λ₂ and time, as ratios."""

from collections.abc import Sequence
from functools import partial
from itertools import islice

import scipy.sparse as sp

import algconn
from benchmarks.networks import networks, reference
from benchmarks.peers import fiedler_greedy
from benchmarks.report import Ratios, parser, print_head, print_machine, print_row
from benchmarks.scoring import adjacency, by_factor, checked
from benchmarks.timing import in_turn

_FILES, _BUDGETS = ("power.graph", "cora.cites", "routes.dat", "4elt.graph"), (10, 50)


def greedy(graph: sp.csr_array, k: int, eigensolver: str) -> list[tuple[int, int, float]]:
    return [(u, v, 1.0) for u, v in islice(fiedler_greedy.links(graph, eigensolver), k)]


def main(argv: Sequence[str] | None = None) -> None:
    made = parser(__doc__, with_mac=False)
    made.add_argument("--presets", nargs="+", default=["fast", "default", "thorough"])
    made.add_argument("--repeats", type=int, default=3, help="timed runs of each solver")
    arguments = made.parse_args(argv)
    presets, ratios = arguments.presets, Ratios()
    known = {(row["file"], row["k"]): row for row in reference(arguments.folder, "any-pair.csv")}
    heads = [f"`{preset}` {column}" for preset in presets for column in ("λ₂", "speed")]
    print_machine()
    print_head(["network", "k", "greedy λ₂", "greedy s", *heads, f"`{presets[-1]}` gap"])
    for name, graph in networks(arguments.folder, _FILES, arguments.only):
        nodes = graph.shape[0]
        for k in _BUDGETS:
            theirs = [partial(greedy, graph, k, each) for each in fiedler_greedy.EIGENSOLVERS]
            ours = [partial(algconn.augment, graph, k, config=preset) for preset in presets]
            runs = in_turn(theirs + ours, arguments.repeats)
            # The greedy gets the better λ₂ and the better time of its eigensolvers.
            peer = max(by_factor(graph + adjacency(nodes, run[0])) for run in runs[: len(theirs)])
            peer_seconds = min(seconds for _, seconds in runs[: len(theirs)])
            cells = [name, k, f"{peer:.5g}", f"{peer_seconds:.2f}"]
            for preset, (result, seconds) in zip(presets, runs[len(theirs) :], strict=True):
                value = checked(by_factor(graph + adjacency(nodes, result.edges)), result, k)
                cells.append(ratios.add(f"{preset}: λ₂ over the greedy's", value / peer, 3))
                cells.append(ratios.add(f"{preset}: speed over its", peer_seconds / seconds))
                for column in ("fiedler_greedy", "best_known") if (name, str(k)) in known else ():
                    figure = float(known[name, str(k)][column])
                    ratios.add(f"{preset}: λ₂ over the reference {column}", value / figure)
            print_row([*cells, f"{result.gap:.0%}"])
    ratios.print()


if __name__ == "__main__":
    main()
