"""One call of a public function: the arguments that they all take, and the reading of the input."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from algconn._input.input_record import InputRecord
from algconn._input.problems import build_problem
from algconn._input.reading import GraphLike, as_graph
from algconn._model.problem import Problem
from algconn._runtime.clock import Clock
from algconn._runtime.config import ConfigLike, resolve_config
from algconn._runtime.context import RunContext
from algconn._runtime.resolved_config import Config
from algconn._runtime.run_log import Callback, RunLog
from algconn._runtime.trade import TRADE, parse_trade
from algconn._support.errors import InputError


@attrs.frozen(eq=False)
class Call:
    """The config and seed of a call, and the context that its pipeline runs in."""

    config: Config
    seed: int
    context: RunContext

    @property
    def log(self) -> RunLog:
        return self.context.log

    def read_problem(
        self,
        graph: GraphLike,
        k: int | str | None,
        candidates: GraphLike | None,
        largest_component: bool,
        **options: Any,
    ) -> tuple[InputRecord, Problem]:
        """Read the input, and build the problem with these options of ``build_problem``."""
        with self.log.stage("read"):
            return build_problem(
                as_graph(graph),
                k,
                candidates,
                largest=largest_component,
                notes=self.log.notes,
                **options,
            )


def start_call(
    config: ConfigLike,
    seed: int,
    time_limit: float | None,
    callback: Callback | None = None,
    *,
    trade: float | str | None = None,
    defaults: Mapping[str, Any] | None = None,
) -> Call:
    """Check the common arguments, start the clock, and resolve the config."""
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"the seed must be a whole number of at least 0, not {seed!r}")
    if time_limit is not None and not (is_number(time_limit) and time_limit >= 0):
        raise InputError(f"the time limit must be at least 0 seconds, not {time_limit!r}")
    if callback is not None and not callable(callback):
        raise InputError(f"the callback must be a function of one argument, not {callback!r}")
    log = RunLog(Clock(time_limit), callback)
    overrides = None if trade is None else {TRADE: parse_trade(trade, InputError)}
    resolved = resolve_config(config, overrides, defaults=defaults)
    log.notes += resolved.notes
    return Call(resolved, int(seed), RunContext(resolved, np.random.default_rng(int(seed)), log))


def is_number(value: object) -> bool:
    """Whether a value is a real number, of Python's or of NumPy's."""
    return isinstance(value, int | float | np.integer | np.floating)
