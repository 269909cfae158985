"""The time and peak memory of a whole process: the first, which compiles, and later ones."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.problems import instances
from benchmarks.report import parser, print_head, print_machine, print_row
from benchmarks.timing import megabytes

_LATER_RUNS = 3
# A child's peak memory starts from its parent's, so a small process stands in between.
_LAUNCHER = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def run(arguments: list[str], **environment: str) -> tuple[float, float]:
    """Seconds and peak megabytes of ``python -m arguments``."""
    command = [sys.executable, "-c", _LAUNCHER, sys.executable, "-m", *arguments]
    seconds, peak = subprocess.check_output(command, env=os.environ | environment).split()
    return float(seconds), megabytes(int(peak))


def main(argv: Sequence[str] | None = None) -> None:
    arguments = parser(__doc__).parse_args(argv)
    print_machine()
    print_head(["problem", "k", "first run", "later runs", "MAC", "later runs' speed"])
    seen = set()
    for instance in instances(arguments.folder, arguments.only):
        if instance.title in seen:
            continue
        seen.add(instance.title)
        with tempfile.TemporaryDirectory() as scratch:
            stored = Path(scratch) / "problem.npz"
            parts = {"base": instance.base, "candidates": instance.candidates}
            np.savez(stored, nodes=instance.nodes, k=instance.k, **parts)
            ours = ["algconn", "augment", *instance.arguments, "--json"]
            theirs = ["benchmarks.peers.mac", str(arguments.mac), str(stored)]
            first = run(ours, NUMBA_CACHE_DIR=scratch)
            pairs = [
                (run(ours, NUMBA_CACHE_DIR=scratch), run(theirs, OPENBLAS_NUM_THREADS="1"))
                for _ in range(_LATER_RUNS)
            ]
        later, mac = ([*map(median, zip(*side, strict=True))] for side in zip(*pairs, strict=True))
        cells = [f"{seconds:.1f} s, {peak:.0f} MB" for seconds, peak in (first, later, mac)]
        print_row([instance.title, instance.k, *cells, f"{mac[0] / later[0]:.1f}×"])


if __name__ == "__main__":
    main()
