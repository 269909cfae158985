"""The flags that several commands share."""

import argparse
import re
from pathlib import Path
from typing import TypeAlias, get_args

from algconn._input.duplicates import Repeats
from algconn._input.read_options import AUTO, CANDIDATE_OPTIONS, INHERITED_OPTIONS, LABEL_RULES

# A parser or a group of its flags. argparse has no public name for their common base.
Group: TypeAlias = argparse._ActionsContainer

# At most 18 digits, so that the number fits in 64 bits.
_WHOLE_NUMBER = re.compile(r"[+-]?\d{1,18}")
# The usage shows these values for the flags that the graph and the candidates both have.
_METAVARS = {
    "format": "NAME",
    "columns": "U,V[,W]",
    "weight": "NAME|1/NAME|none",
    "delimiter": "CHAR|tab|space",
    "decimal": "point|comma",
    "header": "yes|no",
    "labels": "|".join(LABEL_RULES),
    "sheet": "NAME|N",
}


def add_graph(group: Group) -> None:
    """Add the argument GRAPH."""
    group.add_argument(
        "graph",
        metavar="GRAPH",
        help="a file in any format that 'algconn plugins' lists, - for standard input, or "
        "gallery:NAME for a generated graph",
    )


def add_candidates(
    group: Group,
    *,
    default: str = "those in GRAPH, such as a g2o file's loop closures, or else all",
) -> None:
    """Add ``--candidates``. ``default`` says in words what leaving it out means."""
    group.add_argument(
        "--candidates",
        metavar="FILE|all|hops:H",
        help="the links to choose from: those in a file, all pairs that are not edges, or such "
        f"pairs at most H edges apart (default: {default})",
    )


def add_json(group: Group, *, instead_of: str) -> None:
    """Add ``--json``."""
    group.add_argument(
        "--json", action="store_true", help=f"print one JSON object instead of {instead_of}"
    )


def add_limits(group: Group) -> None:
    """Add the limits that may be given with k or in its place."""
    group.add_argument(
        "--budget", metavar="B", type=float, help="the most that the links may cost in total"
    )
    group.add_argument(
        "--max-new-degree",
        metavar="D|FILE",
        type=_parse_number_or_path,
        help="the most new links at a node: one number for all nodes, or a file with a node and "
        "its limit on each row",
    )


def add_reading(command: argparse.ArgumentParser, *, with_candidates: bool) -> None:
    """Add the flags that say how to read the graph, and perhaps a file of candidates."""
    group = command.add_argument_group("reading")
    group.add_argument(
        "--largest-component",
        action="store_true",
        help="use only the largest connected component of GRAPH",
    )
    group.add_argument(
        "--format",
        metavar=_METAVARS["format"],
        help="GRAPH's format, if its name and content do not show it",
    )
    group.add_argument(
        "--columns",
        metavar=_METAVARS["columns"],
        help="the columns of a table that hold an edge's two ends and its weight, by name or by "
        "number from 1",
    )
    group.add_argument(
        "--weight",
        metavar=_METAVARS["weight"],
        default=AUTO,
        help="the column or attribute that holds the weights, where higher means better "
        "connected; 1/NAME inverts lengths, and none sets every weight to 1",
    )
    group.add_argument(
        "--repeats", choices=get_args(Repeats), help="how to merge duplicate edges in GRAPH"
    )
    group.add_argument(
        "--encoding",
        metavar="NAME",
        help="the encoding of a file that is not UTF-8, such as cp1251",
    )
    _add_table_reading(group)
    if with_candidates:
        _add_candidate_reading(command.add_argument_group("reading a file of candidates"))


def _add_table_reading(group: Group) -> None:
    meanings = {
        "delimiter": "the character between a table's fields, if its first lines do not show it",
        "decimal": "the decimal mark in a table, which says whether 9.000 is nine or nine thousand",
        "header": "whether a table's first row is a header or a count, and not an edge",
        "labels": "take a table's labels as written, or merge variants such as Ayr and AYR and "
        "drop rows with a missing end such as NA",
        "sheet": "the sheet of a workbook, by name or by number from 1",
    }
    for name, meaning in meanings.items():
        group.add_argument(f"--{name}", metavar=_METAVARS[name], help=meaning)


def _add_candidate_reading(group: Group) -> None:
    for name in CANDIDATE_OPTIONS:
        meaning = f"like --{name}, for the candidate file"
        if name in INHERITED_OPTIONS:
            meaning += " if it differs from GRAPH"
        group.add_argument(f"--candidate-{name}", metavar=_METAVARS[name], help=meaning)
    group.add_argument(
        "--cost",
        metavar="NAME|none",
        default=AUTO,
        help="the column or attribute that holds the candidates' costs, if it is not 'cost'; none "
        "ignores them",
    )


def add_method(command: argparse.ArgumentParser) -> None:
    """Add the flags that choose the components and their options."""
    group = command.add_argument_group("method")
    group.add_argument(
        "--preset",
        metavar="NAME",
        help="a named set of settings: fast, default, thorough, exact, slam, or another that "
        "'algconn plugins' lists",
    )
    group.add_argument("--config", metavar="FILE", type=Path, help="a TOML file of settings")
    group.add_argument(
        "--set",
        dest="settings",
        metavar="KEY=VALUE",
        action="append",
        default=[],
        help="one setting, such as laplacian_solver=amg or refiner.rounds=40; may be repeated",
    )
    group.add_argument(
        "--seed", metavar="N", type=int, default=0, help="the random seed (default: 0)"
    )
    group.add_argument(
        "--time-limit", metavar="S", type=float, help="stop searching after this many seconds"
    )


def add_output(command: argparse.ArgumentParser) -> None:
    """Add the flags that say what to print and to write."""
    group = command.add_argument_group("output")
    add_json(group, instead_of="a summary")
    group.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        type=Path,
        action="append",
        default=[],
        help="also write the links (.csv), the result with its certificate (.json), or the graph "
        "with the new links (.g2o, .graphml, .txt, ...); may be repeated",
    )
    group.add_argument(
        "--output-format",
        metavar="NAME",
        help="make -o write the graph with the new links in this format",
    )
    group.add_argument(
        "--plot", metavar="FILE", type=Path, help="draw the answer in a .png, .svg or .pdf file"
    )


def _parse_number_or_path(text: str) -> int | str:
    return int(text) if _WHOLE_NUMBER.fullmatch(text) else text
