"""`read_graph` beside `pandas.read_csv`, on long edge lists with whole-number ids."""

import argparse
import tempfile
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import algconn
from benchmarks.report import print_head, print_machine, print_row
from benchmarks.timing import in_turn


def tables(lines: int) -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng(0)
    ends = pd.DataFrame(rng.integers(lines // 5, size=(lines, 2)))
    half = ends.to_numpy()[: lines // 2]
    return {
        "random pairs": ends,
        "sorted, each edge both ways": pd.DataFrame(np.vstack([half, half[:, ::-1]])).sort_values(
            0
        ),
        "scattered 12-digit ids": pd.DataFrame(rng.integers(10**12, size=lines // 5)[ends]),
        "with weights": ends.assign(weight=(ends[0] + ends[1]) % 997 / 8 + 1),
    }


def main(argv: Sequence[str] | None = None) -> None:
    made = argparse.ArgumentParser(description=__doc__)
    made.add_argument("--lines", type=int, default=5_000_000)
    made.add_argument("--repeats", type=int, default=3)
    arguments = made.parse_args(argv)
    print_machine()
    print_head(["file", "MB", "pandas s", "our s", "our time over its", "labels, s"])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "edges.txt"
        for name, table in tables(arguments.lines).items():
            table.to_csv(path, sep=" ", header=False, index=False)
            readers = partial(pd.read_csv, sep=" ", header=None), algconn.read_graph
            runs = in_turn([partial(read, path) for read in readers], arguments.repeats)
            (_, theirs), (graph, ours) = runs
            started = time.perf_counter()
            labels = len(graph.nodes) and time.perf_counter() - started
            size = path.stat().st_size / 1e6
            print_row(
                [
                    name,
                    f"{size:.0f}",
                    f"{theirs:.2f}",
                    f"{ours:.2f}",
                    f"{ours / theirs:.2f}×",
                    f"{labels:.2f}",
                ]
            )


if __name__ == "__main__":
    main()
