"""The command line."""

import argparse
import gc
import io
import json
import logging
import os
import sys
import time
from collections.abc import Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any, NoReturn

import attrs

from algconn import _api
from algconn._cli.arguments import parser
from algconn._cli.catalogue import catalogue
from algconn._cli.output import check_destination, write
from algconn._cli.summary import Result, printable, summary
from algconn._config import parse_setting, resolve
from algconn._errors import AlgconnError, InputError
from algconn._pipeline import SPARSIFYING_DEFAULTS
from algconn._reading import read_graph
from algconn._registry import installed
from algconn._results import Connectivity, Status

_BAD_INPUT, _INTERRUPTED, _CLOSED_PIPE = 2, 130, 141
_ALLOCATIONS_BETWEEN_COLLECTIONS = 200_000
# Flags that some commands have, and that their functions take under the same name.
_PASSED_ON = (
    "k",
    "candidates",
    "reweight",
    "max_edges",
    "target",
    "slack",
    "normalized",
    "tolerance",
)


def run() -> NoReturn:
    """The program: ``main``, with the settings that only the owner of a process may change."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    if sys.stderr.isatty():
        logging.basicConfig(format="algconn: %(message)s")
        logging.getLogger("algconn").setLevel(logging.INFO)
    # Importing numba and reading a file make many objects and no garbage. Scanning them, then and
    # at exit, would take about a fifth of a short run.
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    status = main()
    gc.freeze()
    sys.exit(status)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    try:
        arguments = parser().parse_args(argv)
        status = _plugins() if arguments.command == "plugins" else _solve(arguments)
        sys.stdout.flush()
        return status
    except AlgconnError as error:
        _tell(f"error: {error}")
        return _BAD_INPUT
    except MemoryError:
        _tell("error: this problem does not fit in memory")
        return _BAD_INPUT
    except KeyboardInterrupt:
        _tell("interrupted before there was an answer")
        return _INTERRUPTED
    except BrokenPipeError:
        # Python flushes standard output once more on exit, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _CLOSED_PIPE


def _tell(message: str) -> None:
    print(f"algconn: {printable(message)}", file=sys.stderr)


def _plugins() -> int:
    print(catalogue(installed()))
    for failure in installed().failures:
        _tell(failure)
    return 0


def _solve(arguments: argparse.Namespace) -> int:
    destination: Path | None = arguments.output
    if destination is not None:
        inputs = [arguments.graph, arguments.config, getattr(arguments, "candidates", None)]
        check_destination(destination, inputs)
    # Standard output is for the result alone, and SCS prints when it is interrupted.
    with redirect_stdout(sys.stderr):
        result = _result(arguments)
    for note in result.notes:
        _tell(f"note: {note}")
    try:
        print(json.dumps(result.to_dict()) if arguments.json else summary(result), flush=True)
    finally:
        # Neither output is lost when the other fails.
        if destination is not None:
            write(destination, result)
    interrupted = not isinstance(result, Connectivity) and result.status is Status.INTERRUPTED
    return _INTERRUPTED if interrupted else 0


def _result(arguments: argparse.Namespace) -> Result:
    preset = None if arguments.preset is None else {"preset": arguments.preset}
    layers = (arguments.config, preset, *map(parse_setting, arguments.settings))
    defaults = SPARSIFYING_DEFAULTS if arguments.command == "sparsify" else None
    config = resolve(*layers, defaults=defaults)
    started = time.perf_counter()
    graph = read_graph(arguments.graph, format=arguments.format, repeats=arguments.repeats)
    reading, limit = time.perf_counter() - started, arguments.time_limit
    options: dict[str, Any] = {
        "largest_component": arguments.largest_component,
        "config": config.as_dict({}),
        "seed": arguments.seed,
        "time_limit": max(limit - reading, 0) if limit is not None and limit > 0 else limit,
    }
    options |= {name: value for name, value in vars(arguments).items() if name in _PASSED_ON}
    no_base = getattr(arguments, "no_base", False)
    if no_base:
        if arguments.candidates is not None:
            raise InputError("with --no-base, GRAPH holds the candidates; leave out --candidates")
        options["candidates"] = graph
    result: Result = getattr(_api, arguments.command)(None if no_base else graph, **options)
    with_reading = {stage: result.seconds[stage] + reading for stage in ("read", "total")}
    return attrs.evolve(result, seconds=result.seconds | with_reading)
