"""Times the thinning of ever larger simulated pose graphs. This benchmark needs no data."""

import argparse
from collections.abc import Sequence
from functools import partial

import algconn
from benchmarks import map_methods
from benchmarks.report import format_growth, print_headings, print_machine, print_row
from benchmarks.timing import time_in_turns


def main(argv: Sequence[str] | None = None) -> None:
    command_line = argparse.ArgumentParser(description=__doc__)
    map_methods.add_methods_argument(command_line, ["slam", "default:0.01", "default:1"])
    command_line.add_argument("--sizes", nargs="+", type=int, default=[1_000, 10_000, 100_000])
    command_line.add_argument("--shares", nargs="+", default=["10%", "50%"])
    command_line.add_argument("--repeats", type=int, default=3, help="timed runs at each size")
    arguments = command_line.parse_args(argv)
    if arguments.repeats < 1:
        command_line.error("--repeats must be at least 1")

    graphs = [algconn.read_graph(f"gallery:robot:{size}") for size in arguments.sizes]
    print_machine()
    print_headings(["method", "kept", "poses", "seconds", "growth"])
    for method in arguments.methods:
        for share in arguments.shares:
            solvers = [partial(method.solve, graph, share) for graph in graphs]
            runs = time_in_turns(solvers, arguments.repeats)
            previous = None
            for size, run in zip(arguments.sizes, runs, strict=True):
                growth = format_growth(run.seconds, previous)
                print_row([f"`{method}`", share, f"{size:,}", f"{run.seconds:.2f}", growth])
                previous = run.seconds


if __name__ == "__main__":
    main()
