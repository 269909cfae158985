"""Fair timing: solvers that take turns, and work in a process of its own."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from multiprocessing.connection import Connection
from statistics import median
from typing import Any

from threadpoolctl import threadpool_limits


def in_turn(solvers: Sequence[Callable[[], Any]], repeats: int) -> list[tuple[Any, float]]:
    """Each solver's answer from an untimed warm-up, and its median time after that."""
    # The peers are no slower on one BLAS thread, and idle threads would spin into our timings.
    with threadpool_limits(1, "blas"):
        answers = [solve() for solve in solvers]
        times: list[list[float]] = [[] for _ in solvers]
        for _ in range(repeats):
            for solve, seconds in zip(solvers, times, strict=True):
                started = time.perf_counter()
                solve()
                seconds.append(time.perf_counter() - started)
    return list(zip(answers, map(median, times), strict=True))


def apart(
    prepare: Callable[[], Iterable[Any]], limit: float | None = None
) -> Iterator[tuple[Any, float, float]]:
    """What a new process draws from ``prepare()``, with its seconds and peak megabytes so far.

    ``prepare`` itself is not timed. The process is ended after ``limit`` seconds, even inside
    compiled code, and an error in it ends the items.
    """
    # A child's peak memory starts from its parent's, so a small server does the forking.
    context = multiprocessing.get_context("forkserver")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_serve, args=(prepare, sender))
    process.start()
    sender.close()
    try:
        receiver.recv()
        end = None if limit is None else time.perf_counter() + limit
        while receiver.poll(None if end is None else max(end - time.perf_counter(), 0)):
            item, seconds, peak = receiver.recv()
            if limit is not None and seconds > limit:
                return
            yield item, seconds, peak
    except EOFError:
        return
    finally:
        process.kill()
        process.join()


def megabytes(peak: int) -> float:
    """Of ``ru_maxrss``, whose unit depends on the system."""
    return peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def _serve(prepare: Callable[[], Iterable[Any]], sender: Connection) -> None:
    items = prepare()
    with threadpool_limits(1, "blas"):
        sender.send("ready")
        started = time.perf_counter()
        for item in items:
            peak = megabytes(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
            sender.send((item, time.perf_counter() - started, peak))
