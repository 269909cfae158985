"""The Ghosh–Boyd semidefinite program in standard conic form, and two solvers for that form.

Minimise cᵀy subject to b − Ay in a cone: first the non-negative rows, then one symmetric matrix.
y is x followed by t, and the matrix is L(x) − t·P⊥, in units of a typical λ₂.
"""

import math
from collections.abc import Callable, Iterator

import attrs
import numpy as np
import scipy.sparse as sp

from algconn.plugin import Floats, Ints, Problem
from algconn_plugins._shared.blocks import dense

# The solvers' own tolerance. It is seldom reached: we stop on the gap that we can certify.
_RESIDUAL = 1e-10
# SCS runs in bursts, each this share of the iterations so far, between which the gap is checked.
_FIRST_BURST, _BURST_SHARE, _LONGEST_BURST = 50, 0.25, 1000
_MOST_INTERIOR_STEPS = 200

Point = tuple[Floats, Floats]
"""The weights x, and the dual matrix Z."""


@attrs.frozen(eq=False)
class Programme:
    matrix: sp.csc_matrix
    limits: Floats
    objective: Floats
    nodes: int
    triangle: tuple[Ints, Ints]
    """The matrix entry that each row of the semidefinite cone holds."""

    @property
    def linear_rows(self) -> int:
        return len(self.limits) - len(self.triangle[0])

    def point(self, primal: Floats, dual: Floats) -> Point:
        rows, columns = self.triangle
        entries = dual[self.linear_rows :] / np.where(rows == columns, 1, math.sqrt(2))
        symmetric = np.empty((self.nodes, self.nodes))
        symmetric[rows, columns] = symmetric[columns, rows] = entries
        return primal[:-1], symmetric


def programme(problem: Problem, unit: float, triangle: tuple[Ints, Ints]) -> Programme:
    n, links = problem.nodes, problem.candidates
    count, (rows, columns) = len(links), triangle
    place = np.empty((n, n), dtype=np.int64)
    place[rows, columns] = place[columns, rows] = np.arange(len(rows))

    def packed(symmetric: Floats) -> Floats:
        return symmetric[rows, columns] * np.where(rows == columns, 1, math.sqrt(2))

    entries = np.concatenate([place[links.u, links.u], place[links.v, links.v]])
    entries = np.concatenate([entries, place[links.u, links.v]])
    values = np.outer([-1, -1, math.sqrt(2)], links.weight / unit).ravel()
    layout = (values, (entries, np.tile(np.arange(count), 3)))
    identity = sp.eye_array(count)
    matrix = sp.bmat(
        [
            [-identity, None],
            [identity, None],
            [np.ones((1, count)), None],
            [sp.coo_array(layout, shape=(len(rows), count)), packed(np.eye(n) - 1 / n)[:, None]],
        ]
    )
    # The constant vector is given an eigenvalue, so that the feasible set has an interior.
    fixed = packed(dense(problem.base) / unit + 1 / n)
    limits = np.concatenate([np.zeros(count), np.ones(count), [problem.k], fixed])
    return Programme(sp.csc_matrix(matrix), limits, -np.eye(1, count + 1, count)[0], n, triangle)


def scs_points(problem: Problem, unit: float, max_iterations: int) -> Iterator[Point]:
    """Ever better points from SCS, a first-order method."""
    import scs

    # The lower triangle by columns.
    posed = programme(problem, unit, np.triu_indices(problem.nodes))
    data = {"A": posed.matrix, "b": posed.limits, "c": posed.objective}
    cone = {"l": posed.linear_rows, "s": [posed.nodes]}
    done = 0
    start: dict[str, Floats] = {}
    settings: dict[str, float] = {}
    while done < max_iterations:
        burst = min(max(_FIRST_BURST, int(_BURST_SHARE * done)), _LONGEST_BURST)
        burst = min(burst, max_iterations - done)
        solver = scs.SCS(
            data,
            cone,
            max_iters=burst,
            eps_abs=_RESIDUAL,
            eps_rel=_RESIDUAL,
            verbose=False,
            **settings,
        )
        answer = solver.solve(warm_start=bool(start), **start)
        done, status = done + burst, answer["info"]["status_val"]
        if status == scs.SIGINT:
            raise KeyboardInterrupt
        if status in (scs.SOLVED, scs.SOLVED_INACCURATE):
            yield posed.point(answer["x"], answer["y"])
            start = {name: answer[name] for name in "xys"}
            settings = {"scale": answer["info"]["scale"]}
        if status == scs.SOLVED:
            return


def clarabel_points(
    problem: Problem, unit: float, max_iterations: int, should_stop: Callable[[], bool]
) -> Iterator[Point]:
    """The one point from Clarabel, an interior-point method."""
    import clarabel

    # The upper triangle by columns.
    posed = programme(problem, unit, np.tril_indices(problem.nodes))
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_iter = False, min(max_iterations, _MOST_INTERIOR_STEPS)
    cones = [clarabel.NonnegativeConeT(posed.linear_rows), clarabel.PSDTriangleConeT(posed.nodes)]
    no_quadratic = sp.csc_matrix((len(posed.objective),) * 2)
    solver = clarabel.DefaultSolver(
        no_quadratic, posed.objective, posed.matrix, posed.limits, cones, settings
    )
    solver.set_termination_callback(lambda _: should_stop())
    answer = solver.solve()
    yield posed.point(np.array(answer.x), np.array(answer.z))
