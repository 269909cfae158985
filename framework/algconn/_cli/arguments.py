"""The commands, and which flags each one takes. ``flags`` has those that several share."""

import argparse
import re
from pathlib import Path
from typing import Any, NoReturn

from algconn._api.relaxing import DEFAULT_SLACK
from algconn._certify.eigensolver import TOLERANCE
from algconn._cli import flags
from algconn._runtime.hooks import KINDS
from algconn._support.errors import InputError
from algconn._support.versions import algconn_version

_K_HELP = "the most links to add: a count, or a percentage of the candidates such as 10%%"
_FRACTIONAL_K_HELP = (
    "the most that the links' shares may sum to: a count, or a percentage of the candidates such "
    "as 10%%"
)


class _Parser(argparse.ArgumentParser):
    """A parser that raises ``InputError``, so that a wrong flag is reported like any bad input."""

    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when another flag is added.
        super().__init__(allow_abbrev=False, **options)
        # So that "-k -5%" gets the message about a negative k, and not one about a missing value.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see '{self.prog} --help'")


def parser() -> argparse.ArgumentParser:
    """Build the parser of the whole command line."""
    root = _Parser(
        prog="algconn",
        description="Pick the links that maximise a network's algebraic connectivity (lambda2), "
        "with a certified bound on what any other choice could reach.",
        epilog="example: algconn augment gallery:robot -k 10%",
    )
    root.add_argument("--version", action="version", version=f"algconn {algconn_version()}")
    commands = root.add_subparsers(dest="command", required=True, metavar="COMMAND")
    _add_augment(commands)
    _add_relax(commands)
    _add_decide(commands)
    _add_sparsify(commands)
    _add_connectivity(commands)
    _add_verify(commands)
    _add_plugins(commands)
    _add_ablate(commands)
    return root


def _add_command(commands: Any, name: str, purpose: str) -> argparse.ArgumentParser:
    description = f"{purpose[0].upper()}{purpose[1:]}."
    command = commands.add_parser(name, help=purpose, description=description)
    command.add_argument(
        "--no-plugins",
        action="store_true",
        # With a default, "plugins check" would overwrite the flag in "plugins --no-plugins check".
        default=argparse.SUPPRESS,
        help="load only the built-in components",
    )
    return command


def _add_problem_group(command: argparse.ArgumentParser) -> flags.Group:
    """Add the group for the flags that state the problem, with GRAPH as its first argument."""
    problem = command.add_argument_group("problem")
    flags.add_graph(problem)
    return problem


def _add_solving_flags(command: argparse.ArgumentParser, *, with_candidates: bool = True) -> None:
    """Add the flags that every command that solves or measures takes after its own."""
    flags.add_reading(command, with_candidates=with_candidates)
    flags.add_method(command)
    flags.add_output(command)


def _add_augment(commands: Any) -> None:
    command = _add_command(
        commands, "augment", "pick at most k links to add, so that lambda2 is as high as possible"
    )
    problem = _add_problem_group(command)
    problem.add_argument("-k", help=f"{_K_HELP}; a list such as 10,20,50 solves for each value")
    flags.add_candidates(problem)
    flags.add_limits(problem)
    problem.add_argument(
        "--target",
        metavar="LAMBDA2",
        type=float,
        help="reach this lambda2 with the fewest links, or the cheapest if they have costs",
    )
    problem.add_argument(
        "--trade",
        metavar="SHARE",
        help="the share of the lambda2 found that may be given up for a lower effective "
        "resistance, such as 1%%; a list such as 0,1%%,5%%,100%% solves for each value "
        "(default: the preset's)",
    )
    problem.add_argument(
        "--reweight",
        action="store_true",
        help="also choose a multiplier for each link's weight; k then limits the multipliers' sum",
    )
    problem.add_argument(
        "--max-edges",
        metavar="N",
        type=int,
        help="the most links to add; without --reweight, this only lowers k",
    )
    _add_solving_flags(command)


def _add_relax(commands: Any) -> None:
    command = _add_command(
        commands,
        "relax",
        "solve the relaxation, in which each link is taken in a share from 0 to 1",
    )
    problem = _add_problem_group(command)
    problem.add_argument("-k", help=_FRACTIONAL_K_HELP)
    flags.add_candidates(problem)
    flags.add_limits(problem)
    _add_solving_flags(command)


def _add_decide(commands: Any) -> None:
    command = _add_command(
        commands,
        "decide",
        "find shares of links that reach a target lambda2, or prove that none do",
    )
    problem = _add_problem_group(command)
    problem.add_argument("-k", help=_FRACTIONAL_K_HELP)
    flags.add_candidates(problem)
    flags.add_limits(problem)
    problem.add_argument(
        "--target", metavar="LAMBDA2", type=float, required=True, help="the lambda2 to reach"
    )
    problem.add_argument(
        "--slack",
        metavar="SHARE",
        type=float,
        default=DEFAULT_SLACK,
        help="the fraction by which lambda2 may fall short of the target and still count as "
        "reaching it (default: %(default)s)",
    )
    _add_solving_flags(command)


def _add_sparsify(commands: Any) -> None:
    command = _add_command(
        commands, "sparsify", "keep a few reweighted candidates that approximate all of them"
    )
    problem = _add_problem_group(command)
    problem.add_argument(
        "-k",
        required=True,
        help="the number of low eigenvectors of GRAPH that the new links must reinforce: a count, "
        "or a percentage of the candidates such as 10%%; a larger k keeps more links",
    )
    flags.add_candidates(problem)
    problem.add_argument("--max-edges", metavar="N", type=int, help="the most links to keep")
    problem.add_argument(
        "--no-base",
        action="store_true",
        help="sparsify GRAPH itself: all its edges are candidates, and none is fixed",
    )
    _add_solving_flags(command)


def _add_connectivity(commands: Any) -> None:
    command = _add_command(commands, "connectivity", "measure a graph's lambda2")
    problem = _add_problem_group(command)
    problem.add_argument("--normalized", action="store_true", help="use the normalised Laplacian")
    problem.add_argument(
        "--tolerance",
        metavar="T",
        type=float,
        default=TOLERANCE,
        help="the relative residual at which the eigensolver stops (default: %(default)s)",
    )
    _add_solving_flags(command, with_candidates=False)


def _add_verify(commands: Any) -> None:
    command = _add_command(
        commands, "verify", "check a stored result: its input, links, lambda2 and bound"
    )
    flags.add_graph(command)
    command.add_argument(
        "result", metavar="RESULT.json", type=Path, help="a result that -o FILE.json wrote"
    )
    flags.add_candidates(command, default="those that the result names")
    flags.add_json(command, instead_of="a summary")
    flags.add_reading(command, with_candidates=True)


def _add_plugins(commands: Any) -> None:
    command = _add_command(
        commands, "plugins", "list the installed components, start a new one, or check one"
    )
    styles = command.add_mutually_exclusive_group()
    flags.add_json(styles, instead_of="a list")
    styles.add_argument(
        "--markdown", action="store_true", help="print a full reference page instead of a list"
    )
    actions = command.add_subparsers(dest="action", metavar="[new|check]")
    _add_plugins_new(actions)
    _add_plugins_check(actions)


def _add_plugins_new(actions: Any) -> None:
    command = _add_command(actions, "new", "write a small package that holds a working component")
    command.add_argument(
        "name", metavar="NAME", help="the component's name in configs, such as my-rounding"
    )
    _add_interface(command, required=True, help="the kind of component to write")
    command.add_argument(
        "-o",
        "--output",
        metavar="DIR",
        type=Path,
        help="the folder to create (default: algconn-NAME)",
    )


def _add_plugins_check(actions: Any) -> None:
    command = _add_command(actions, "check", "test a component against its interface's contract")
    command.add_argument(
        "name", metavar="NAME", help="a component, or a package to check all of its components"
    )
    _add_interface(command, required=False, help="the kind of component, if several have this name")
    command.add_argument(
        "--set",
        dest="settings",
        metavar="OPTION=VALUE",
        action="append",
        default=[],
        help="set an option of the component; may be repeated",
    )
    command.add_argument(
        "--sample",
        metavar="FILE",
        type=Path,
        action="append",
        default=[],
        help="a file that a format should be able to read; may be repeated",
    )
    command.add_argument(
        "--json",
        action="store_true",
        # With a default, this would overwrite the flag in "plugins --json check".
        default=argparse.SUPPRESS,
        help="print one JSON object instead of a table",
    )


def _add_interface(command: argparse.ArgumentParser, *, required: bool, help: str) -> None:
    command.add_argument(
        "--interface",
        required=required,
        choices=[kind.key for kind in KINDS],
        # So that "sdp-solver" works as well as "sdp_solver".
        type=lambda text: text.replace("-", "_"),
        help=help,
    )


def _add_ablate(commands: Any) -> None:
    command = _add_command(
        commands, "ablate", "run a study, which compares configs on the same problems"
    )
    command.add_argument(
        "study",
        metavar="STUDY",
        type=Path,
        help="a TOML file that describes the study, or the folder of an earlier one to report on",
    )
    command.add_argument(
        "-o",
        "--output",
        metavar="DIR",
        type=Path,
        help="the folder for the results; an unfinished study in it is resumed",
    )
    command.add_argument(
        "--jobs",
        metavar="N",
        type=int,
        default=1,
        help="the number of runs at once on this machine (default: 1)",
    )
    command.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler"
    )
    flags.add_json(command, instead_of="a table")
