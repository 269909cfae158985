"""algconn and MAC in turn on the same problems: λ₂ and solve time, as ratios."""

import math
import time
from collections.abc import Callable, Sequence
from functools import partial
from itertools import compress
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

from threadpoolctl import threadpool_limits

import algconn
from benchmarks.peers.mac import Mac
from benchmarks.problems import Instance, instances
from benchmarks.report import parser, print_head, print_machine, print_row


def in_turn(solvers: Sequence[Callable[[], Any]], repeats: int) -> list[tuple[Any, float]]:
    """Each solver's answer from an untimed warm-up, and its median time after that."""
    answers = [solve() for solve in solvers]
    times: list[list[float]] = [[] for _ in solvers]
    for _ in range(repeats):
        for solve, seconds in zip(solvers, times, strict=True):
            started = time.perf_counter()
            solve()
            seconds.append(time.perf_counter() - started)
    return list(zip(answers, map(median, times), strict=True))


def compare(
    instance: Instance, checkout: Path, presets: list[str], repeats: int
) -> tuple[float, float, list[tuple[float, float, float]]]:
    """MAC's λ₂ and time, then the λ₂, time and gap of each preset."""
    mac = Mac(checkout, instance.nodes, instance.base, instance.candidates, instance.k)
    nodes = range(instance.nodes)
    graph, links = (algconn.Graph(e, nodes=nodes) for e in (instance.base, instance.candidates))
    ours = [
        partial(algconn.augment, graph, instance.k, candidates=links, config=p) for p in presets
    ]
    # MAC is no slower on one BLAS thread, and idle threads would spin into our timings.
    with threadpool_limits(1, "blas"):
        ((nearest, weights), mac_seconds), *runs = in_turn([mac.solve, *ours], repeats)
    roundings = [nearest, *mac.madow_draws(weights)]
    mac_value = max(instance.score(list(compress(instance.candidates, x))) for x in roundings)
    figures = []
    for result, seconds in runs:
        value = instance.score(result.edges)
        if len(result.edges) > instance.k or not math.isclose(value, result.lambda2, rel_tol=1e-7):
            raise SystemExit(f"{instance.title}: the scorer gives {value}, against {result}")
        figures.append((value, seconds, result.gap))
    return mac_value, mac_seconds, figures


def main(argv: Sequence[str] | None = None) -> None:
    made = parser(__doc__)
    made.add_argument("--presets", nargs="+", default=["fast", "default", "thorough"])
    made.add_argument("--repeats", type=int, default=3, help="timed runs of each solver")
    arguments = made.parse_args(argv)
    presets: list[str] = arguments.presets
    heads = [f"`{preset}` {column}" for preset in presets for column in ("λ₂", "speed", "gap")]
    print_machine()
    print_head(["problem", "k", "MAC λ₂", "MAC s", *heads])
    ratios: dict[str, dict[str, list[float]]] = {preset: {} for preset in presets}
    for instance in instances(arguments.folder, arguments.only):
        mac_value, mac_seconds, figures = compare(
            instance, arguments.mac, presets, arguments.repeats
        )
        cells = [instance.title, instance.k, f"{mac_value:.5g}", f"{mac_seconds:.2f}"]
        for preset, (value, seconds, gap) in zip(presets, figures, strict=True):
            quality, speed = value / mac_value if mac_value else math.inf, mac_seconds / seconds
            cells += [
                f"{quality:.3f}×",
                f"{speed:.1f}×" if speed >= 1 else f"{speed:.2f}×",
                f"{gap:.2%}",
            ]
            found = {"λ₂ over MAC's": quality, "speed over MAC's": speed}
            for column in ("mac", "best_known") if instance.reference else ():
                found[f"λ₂ over the reference {column}"] = value / float(instance.reference[column])
            for name, ratio in found.items():
                ratios[preset].setdefault(name, []).append(ratio)
        print_row(cells)
    print()
    for preset, found_ratios in ratios.items():
        for name, each in found_ratios.items():
            spread = f"least {min(each):.4f}, greatest {max(each):.4f}"
            print(f"{preset}: {name}: geometric mean {geometric_mean(each):.4f}, {spread}")


if __name__ == "__main__":
    main()
