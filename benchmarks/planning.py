"""Costs and degree limits on a power grid, beside a greedy and beside a plain count."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import product

import numpy as np

import algconn
from benchmarks.peers import cost_greedy
from benchmarks.problems import instances
from benchmarks.report import Ratios, parser, print_head, print_machine, print_row
from benchmarks.scoring import adjacency, checked
from benchmarks.timing import in_turn

COSTS = {
    "uniform, 1 to 10": lambda rng, count: rng.uniform(1, 10, count),
    "uniform, 0.5 to 1.5": lambda rng, count: rng.uniform(0.5, 1.5, count),
    "log-normal, σ = 1": lambda rng, count: rng.lognormal(0, 1, count),
}


def main(argv: Sequence[str] | None = None) -> None:
    made = parser(__doc__, with_mac=False)
    made.add_argument(
        "--links", type=int, nargs="+", default=[10, 50], help="budgets, in mean costs"
    )
    made.add_argument("--repeats", type=int, default=3)
    made.add_argument("--seed", type=int, default=0)
    arguments, ratios = made.parse_args(argv), Ratios()
    print_machine()
    heads = ["links", "λ₂", "over the greedy's", "gap", "s", "over k = 50", "over k = links"]
    print_head(["costs", "budget", "degree", *heads])
    for instance in instances(arguments.folder, arguments.only or "power-links"):
        graph = algconn.Graph(instance.base, nodes=range(instance.nodes))
        for (name, draw), links in product(COSTS.items(), arguments.links):
            costs = draw(np.random.default_rng(arguments.seed), len(instance.candidates))
            offers = [(*link, cost) for link, cost in zip(instance.candidates, costs, strict=True)]
            solve = partial(algconn.augment, graph, candidates=algconn.Graph(offers))
            for degree in (None, 1):
                budget = round(links * costs.mean())
                limited = partial(solve, budget=budget, max_new_degree=degree)
                count = len(limited().edges)
                runs = in_turn(
                    [limited, partial(solve, instance.k), partial(solve, count)], arguments.repeats
                )
                (result, seconds), *plain = runs
                value = checked(instance.score(result.edges), result, len(offers))
                base = adjacency(instance.nodes, instance.base)
                taken = cost_greedy.chosen(base, np.array(offers), budget, degree or math.inf)
                peer = instance.score([instance.candidates[at] for at in taken])
                cells = [count, f"{value:.4g}", ratios.add("λ₂ over the greedy's", value / peer, 2)]
                cells += [f"{result.gap:.0%}", f"{seconds:.2f}"]
                cells += [
                    ratios.add(f"time {head}", seconds / run[1])
                    for head, run in zip(heads[-2:], plain, strict=True)
                ]
                print_row([name, budget, degree or "", *cells])
    ratios.print()


if __name__ == "__main__":
    main()
