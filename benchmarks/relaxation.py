"""The gap that ``relax`` certifies, beside MAC's bound and a known bracket on the optimum."""

import math
from collections.abc import Sequence

import algconn
from benchmarks.problems import instances
from benchmarks.report import parser, print_head, print_machine, print_row

# The reference figures have five or six digits.
_PRINTED_ACCURACY = 1e-5


def main(argv: Sequence[str] | None = None) -> None:
    arguments = parser(__doc__, with_mac=False).parse_args(argv)
    print_machine()
    print_head(["problem", "k", "λ₂ of the weights", "bound", "gap", "iterations", "MAC's bound"])
    for instance in instances(arguments.folder, arguments.only):
        graph = algconn.Graph(instance.base, nodes=range(instance.nodes))
        result = algconn.relax(graph, instance.k, candidates=algconn.Graph(instance.candidates))
        shares = zip(result.candidates, result.weights, strict=True)
        value = instance.score([(u, v, weight * share) for (u, v, weight), share in shares])
        known = instance.reference
        at_least = float(known.get("relaxation_at_least", 0)) * (1 - _PRINTED_ACCURACY)
        at_most = float(known.get("relaxation_at_most", math.inf)) * (1 + _PRINTED_ACCURACY)
        agrees = math.isclose(value, result.lambda2, rel_tol=1e-7)
        if not agrees or value > at_most or result.upper_bound < at_least:
            raise SystemExit(f"{instance.title}: {result} against {value}, [{at_least}, {at_most}]")
        iterations = sum(step.stage == "relax" for step in result.history)
        figures = [f"{value:.6g}", f"{result.upper_bound:.6g}", f"{result.gap:.3%}", iterations]
        print_row([instance.title, instance.k, *figures, known.get("mac_bound", "")])


if __name__ == "__main__":
    main()
