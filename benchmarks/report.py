"""What the benchmarks share: their arguments, and Markdown tables."""

import argparse
import os
import platform
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from statistics import geometric_mean


def parser(description: str | None, *, with_mac: bool = True) -> argparse.ArgumentParser:
    made = argparse.ArgumentParser(description=description)
    made.add_argument("folder", type=Path, help="holds data/, and perhaps reference/")
    if with_mac:
        made.add_argument("--mac", type=Path, required=True, help="a checkout of MAC")
    made.add_argument("--only", default="", help="run the problems whose name contains this")
    return made


class Ratios:
    """Named ratios from each row, summed up under the table."""

    def __init__(self) -> None:
        self._found: dict[str, list[float]] = {}

    def add(self, name: str, ratio: float, digits: int = 1) -> str:
        """Record one, and return its cell."""
        self._found.setdefault(name, []).append(ratio)
        return f"{ratio:.{max(digits, 2) if ratio < 1 else digits}f}×"

    def print(self) -> None:
        print()
        for name, each in self._found.items():
            spread = f"least {min(each):.4f}, greatest {max(each):.4f}"
            print(f"{name}: geometric mean {geometric_mean(each):.4f}, {spread}")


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
