"""The ways of thinning a pose graph that the map benchmark and its pictures share."""

import argparse
from collections.abc import Callable, Sequence
from itertools import compress
from typing import NamedTuple, Self

import algconn
from benchmarks.peers import even_spacing, resistance_greedy
from benchmarks.peers.mac import Mac, Triples
from benchmarks.pose_measurements import Floats
from benchmarks.problems import Instance

# A peer that is given the number of nodes, the base, the candidates and k, and returns indices.
_Chooser = Callable[[int, Triples, Triples, int], list[int]]


class Method(NamedTuple):
    """A preset of algconn, and the share of λ₂ that it may trade, if one is given."""

    preset: str
    trade: float | None = None

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read ``PRESET`` or ``PRESET:TRADE``."""
        preset, colon, trade = text.partition(":")
        try:
            return cls(preset, float(trade) if colon else None)
        except ValueError:
            message = f"the trade in {text!r} must be a number, such as 0.01"
            raise argparse.ArgumentTypeError(message) from None

    def __str__(self) -> str:
        return self.preset if self.trade is None else f"{self.preset}:{self.trade:g}"

    def solve(self, graph: algconn.Graph, k: int | str) -> algconn.Augmentation:
        """Choose k of the pose graph's own loop closures, or a percentage of them."""
        if self.trade is None:
            return algconn.augment(graph, k, config=self.preset)
        return algconn.augment(graph, k, config=self.preset, trade=self.trade)


def add_methods_argument(command_line: argparse.ArgumentParser, default: list[str]) -> None:
    """Add the argument that names our methods."""
    command_line.add_argument(
        "--methods",
        nargs="+",
        type=Method.parse,
        default=[Method.parse(text) for text in default],
        metavar="PRESET[:TRADE]",
        help=f"our methods, such as default:0.01 (default: {' '.join(default)})",
    )


def choose_by_greedy(instance: Instance) -> Triples:
    """Return the links of the resistance greedy."""
    return _choose(resistance_greedy.choose_links, instance)


def choose_evenly(instance: Instance) -> Triples:
    """Return evenly spaced links."""
    return _choose(even_spacing.choose_links, instance)


def choose_best_rounding(instance: Instance, mac: Mac, answer: tuple[Floats, Floats]) -> Triples:
    """Return the links of the rounding of MAC's answer that has the largest λ₂."""
    nearest, weights = answer
    roundings = (nearest, *mac.draw_madow_roundings(weights))
    selections = (list(compress(instance.candidates, is_chosen)) for is_chosen in roundings)
    return max(selections, key=instance.score)


def convert_to_ids(links: Triples, graph: algconn.Graph) -> Triples:
    """Name the ends of an instance's links by their ids in the file."""
    ids = list(graph.nodes)
    return [(ids[u], ids[v], weight) for u, v, weight in links]


def convert_to_numbers(links: Sequence[tuple[int, int, float]], graph: algconn.Graph) -> Triples:
    """Name the ends of a result's links by their numbers in an instance."""
    numbers = {label: number for number, label in enumerate(graph.nodes)}
    return [(numbers[u], numbers[v], weight) for u, v, weight in links]


def _choose(choose_links: _Chooser, instance: Instance) -> Triples:
    indices = choose_links(instance.nodes, instance.base, instance.candidates, instance.k)
    return [instance.candidates[index] for index in indices]
