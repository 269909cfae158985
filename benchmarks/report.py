"""What the benchmarks share: their arguments, and Markdown tables."""

import argparse
import os
import platform
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path


def parser(description: str | None, *, with_mac: bool = True) -> argparse.ArgumentParser:
    made = argparse.ArgumentParser(description=description)
    made.add_argument("folder", type=Path, help="holds data/, and perhaps reference/")
    if with_mac:
        made.add_argument("--mac", type=Path, required=True, help="a checkout of MAC")
    made.add_argument("--only", default="", help="run the problems whose name contains this")
    return made


def print_machine() -> None:
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "numba"))
    machine = f"{os.cpu_count()} cores, {platform.machine()}"
    print(f"{machine}, Python {platform.python_version()}, {packages}")


def print_head(cells: list[str]) -> None:
    print()
    print_row(cells)
    print_row(["---"] + ["--:"] * (len(cells) - 1))


def print_row(cells: Iterable[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
