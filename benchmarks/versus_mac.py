"""algconn and MAC in turn on the same problems: λ₂ and solve time, as ratios."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import compress
from pathlib import Path

import algconn
from benchmarks.peers.mac import Mac
from benchmarks.problems import Instance, instances
from benchmarks.report import Ratios, parser, print_head, print_machine, print_row
from benchmarks.scoring import checked
from benchmarks.timing import in_turn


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
    ((nearest, weights), mac_seconds), *runs = in_turn([mac.solve, *ours], repeats)
    roundings = [nearest, *mac.madow_draws(weights)]
    mac_value = max(instance.score(list(compress(instance.candidates, x))) for x in roundings)
    figures = [
        (checked(instance.score(result.edges), result, instance.k), seconds, result.gap)
        for result, seconds in runs
    ]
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
    ratios = Ratios()
    for instance in instances(arguments.folder, arguments.only):
        mac_value, mac_seconds, figures = compare(
            instance, arguments.mac, presets, arguments.repeats
        )
        cells = [instance.title, instance.k, f"{mac_value:.5g}", f"{mac_seconds:.2f}"]
        for preset, (value, seconds, gap) in zip(presets, figures, strict=True):
            quality, speed = value / mac_value if mac_value else math.inf, mac_seconds / seconds
            cells += [
                ratios.add(f"{preset}: λ₂ over MAC's", quality, 3),
                ratios.add(f"{preset}: speed over MAC's", speed),
                f"{gap:.2%}",
            ]
            for column in ("mac", "best_known") if instance.reference else ():
                figure = float(instance.reference[column])
                ratios.add(f"{preset}: λ₂ over the reference {column}", value / figure)
        print_row(cells)
    ratios.print()


if __name__ == "__main__":
    main()
