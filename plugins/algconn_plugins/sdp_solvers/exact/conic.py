"""Two conic solvers, each as a stream of points."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
import scipy.sparse as sp

from algconn.plugin import Problem
from algconn_plugins.sdp_solvers.exact.programme import Point, programme

# SCS's own tolerance. It is seldom reached: we stop on the gap that we can certify.
_RESIDUAL = 1e-10
# It runs in bursts, between which the gap and the clock are checked. A burst's iterations times n²
# are about this, within these limits.
_BURST_WORK, _SHORTEST_BURST, _LONGEST_BURST = 3e6, 25, 400
# SCS takes over Ctrl-C, and looks for it only every so many iterations. A burst ends on a look.
_LOOK_EVERY = 25
_MOST_INTERIOR_STEPS = 200


def scs_points(problem: Problem, unit: float, max_iterations: int) -> Iterator[Point]:
    """Ever better points from SCS, a first-order method."""
    import scs

    posed = programme(problem, unit, lower=True)
    data = {"A": posed.matrix, "b": posed.limits, "c": posed.objective}
    cone = {"l": posed.linear_rows, "s": [posed.order]}
    burst = int(np.clip(_BURST_WORK / posed.order**2, _SHORTEST_BURST, _LONGEST_BURST))
    solver, left = None, max_iterations
    while left > 0:
        solver = solver or scs.SCS(
            data,
            cone,
            max_iters=min(burst - burst % _LOOK_EVERY + 1, left),
            eps_abs=_RESIDUAL,
            eps_rel=_RESIDUAL,
            verbose=False,
        )
        answer = solver.solve()
        left, status = left - burst, answer["info"]["status_val"]
        if status == scs.SIGINT:
            raise KeyboardInterrupt
        yield posed.point(answer["x"], answer["y"])
        if status == scs.SOLVED:
            return
        if status != scs.SOLVED_INACCURATE:
            # Stopped too early, SCS may guess that the problem is infeasible, and drop its point.
            solver, burst = None, 2 * burst


def clarabel_points(
    problem: Problem, unit: float, max_iterations: int, should_stop: Callable[[], bool]
) -> Iterator[Point]:
    """The one point from Clarabel, an interior-point method."""
    import clarabel

    posed = programme(problem, unit, lower=False)
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_iter = False, min(max_iterations, _MOST_INTERIOR_STEPS)
    cones = [clarabel.NonnegativeConeT(posed.linear_rows), clarabel.PSDTriangleConeT(posed.order)]
    no_quadratic = sp.csc_matrix((len(posed.objective),) * 2)
    solver = clarabel.DefaultSolver(
        no_quadratic, posed.objective, posed.matrix, posed.limits, cones, settings
    )
    with _deferred_interrupts() as interrupts:
        solver.set_termination_callback(lambda _: bool(interrupts) or should_stop())
        answer = solver.solve()
    yield posed.point(np.array(answer.x), np.array(answer.z))
    if interrupts:
        raise KeyboardInterrupt


@contextmanager
def _deferred_interrupts() -> Iterator[list[int]]:
    """Collects Ctrl-C in a list. Clarabel would swallow the exception in its callback."""
    caught: list[int] = []
    usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not (usual and threading.current_thread() is threading.main_thread()):
        yield caught
        return
    signal.signal(signal.SIGINT, lambda number, _: caught.append(number))
    try:
        yield caught
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
