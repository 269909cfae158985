"""Counts the calls that components make on the linear algebra and the oracle.

Studies report these counts, and the conformance checks use them to see that a deadline is heeded.
"""

import threading
from collections import Counter
from typing import Any

import attrs

from algconn._runtime.resolved_config import Config

COUNTS = ("preparations", "solves", "eigensolves", "oracle_calls")

_COUNTED_KEYS = ("laplacian_solver", "projection", "oracle")
_COUNT_FOR_METHOD = {
    "prepare": "preparations",
    "reweighted": "preparations",
    "solve": "solves",
    "precondition": "solves",
    "transfer": "solves",
    "transfer_and_biharmonic": "solves",
    "lowest": "eigensolves",
    "pencil": "eigensolves",
    "respond": "oracle_calls",
}
# The chains of a search count from several threads.
_lock = threading.Lock()


def with_call_counts(config: Config, counts: Counter[str]) -> Config:
    """Return a config for a context, whose components add their calls to ``counts``.

    A solve is counted once for each right-hand side.
    """
    proxies = {key: _CountingProxy(config.components[key], counts) for key in _COUNTED_KEYS}
    return attrs.evolve(config, components={**config.components, **proxies})


class _CountingProxy:
    """Stands in for a component or a prepared solver, even under ``isinstance``."""

    def __init__(self, wrapped: Any, counts: Counter[str]) -> None:
        self._wrapped = wrapped
        self._counts = counts

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return type(self._wrapped)

    def __getattr__(self, name: str) -> Any:
        attribute = getattr(self._wrapped, name)
        if name not in _COUNT_FOR_METHOD:
            return attribute
        count = _COUNT_FOR_METHOD[name]

        def call_and_count(*arguments: Any, **options: Any) -> Any:
            answer = attribute(*arguments, **options)
            with _lock:
                self._counts[count] += _count_columns(answer) if count == "solves" else 1
            if count == "preparations":
                return _CountingProxy(answer, self._counts)
            return answer

        return call_and_count


def _count_columns(answer: Any) -> int:
    """Count the right-hand sides behind a block, or behind a pair of matrices on the same edges."""
    block = answer[0] if isinstance(answer, tuple) else answer
    return int(block.shape[1])
