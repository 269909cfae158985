"""Spanning trees from an empty base, beside the values that LaplacianOpt.jl publishes."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from statistics import geometric_mean, median

import algconn
from benchmarks.networks import reference
from benchmarks.report import parser, print_head, print_machine, print_row

# The published figures have nine digits, and are themselves an eigensolver's.
_SAME = 1e-6


def main(argv: Sequence[str] | None = None) -> None:
    made = parser(__doc__, with_mac=False)
    made.add_argument("--preset", default="thorough")
    made.add_argument("--nodes", type=int, nargs="+", help="only these sizes")
    made.add_argument("--time-limit", type=float, default=300)
    made.add_argument("--keep", type=Path, help="a folder for the study, to resume from")
    arguments = made.parse_args(argv)
    known = {row["file"]: row for row in reference(arguments.folder, "trees.csv")}
    problems = [
        {"graph": arguments.folder / "data/trees" / name, "budgets": int(row["k"])}
        for name, row in known.items()
        if arguments.only in name and int(row["k"]) + 1 in (arguments.nodes or [int(row["k"]) + 1])
    ]
    study = {"problems": problems, "baseline": arguments.preset, "time_limit": arguments.time_limit}
    rows = algconn.ablate(study, arguments.keep).rows
    if failed := [row for row in rows if row["outcome"] != "ok"]:
        raise SystemExit(f"{failed[0]['problem']}: {failed[0]['reason']}")
    ratio = {r["problem"]: r["lambda2"] / float(known[r["problem"]]["published"]) for r in rows}
    print_machine()
    heads = [
        "instances",
        "equal",
        "better",
        "least",
        "mean",
        "proven",
        "median gap",
        "median s",
        "most s",
    ]
    print_head(["nodes", *heads])
    for k, group in groupby(rows, lambda row: row["k"]):
        each = list(group)
        ratios, seconds = [ratio[r["problem"]] for r in each], [r["seconds"]["total"] for r in each]
        counts = [sum(abs(r - 1) <= _SAME for r in ratios), sum(r > 1 + _SAME for r in ratios)]
        cells = [len(each), *counts, f"{min(ratios):.4f}×", f"{geometric_mean(ratios):.4f}×"]
        cells += [
            sum(r["status"] == "optimal" for r in each),
            f"{median(r['gap'] for r in each):.0%}",
        ]
        print_row([k + 1, *cells, f"{median(seconds):.1f}", f"{max(seconds):.1f}"])
    if unproven := [r for name, r in ratio.items() if known[name]["status"] != "optimal"]:
        print(f"\nWhere the published value is not proven: mean {geometric_mean(unproven):.4f}")
    print("Better:", ", ".join(f"{name} {r:.4f}×" for name, r in ratio.items() if r > 1 + _SAME))


if __name__ == "__main__":
    main()
