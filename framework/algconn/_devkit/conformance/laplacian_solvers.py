"""The contract of a Laplacian solver. A *block* is an array with a right-hand side per column."""

import math
from collections.abc import Iterable, Iterator
from numbers import Real
from typing import Any

import numpy as np

from algconn._devkit.conformance import examples
from algconn._devkit.conformance.examples import Example
from algconn._devkit.conformance.fixture import (
    CheckFixture,
    Contract,
    Invocation,
    on_example,
    require,
    require_close,
)
from algconn._interfaces.linear_algebra import PreparedSolver
from algconn._model.arrays import Floats
from algconn._model.edges import Laplacian
from algconn._runtime.context import RunContext

# The width and the tolerance of each test solve: one loose column, and then a tight block.
_SOLVES = ((1, 1e-3), (11, 1e-8))
# The relative residual expected of a solver that claims to be exact, whatever it is asked for.
_EXACT_TOLERANCE = 1e-10
# An iterative solver's own residual drifts from the true one, so it may miss by this factor.
_RESIDUAL_DRIFT = 3
# `check_null_space` compares solutions and not residuals, so it asks for a tight residual.
_NULL_SPACE_RESIDUAL = 1e-9
# The condition number amplifies that residual, so the solution is allowed a larger error.
_NULL_SPACE_ERROR = 1e-5
# The relative change that centring may make to a block that should be centred. Empirical.
_CENTRING_TOLERANCE = 1e-6
# The interface's own `transfer` uses loose solves, so this much error is allowed.
_TRANSFER_TOLERANCE = 1e-2
# The number of edges in the transfer matrix. The interface's `transfer` needs two blocks for them.
_TRANSFER_EDGES = 20
# The interface asks for a trace to about six digits.
_TRACE_TOLERANCE = 1e-5
# An eigenvalue below this share of the largest is the Laplacian's zero, after rounding.
_PSEUDOINVERSE_CUTOFF = 1e-10


def check_accuracy(fixture: CheckFixture) -> None:
    """Each column meets the tolerance, or is exact to rounding if the solver claims to be."""
    for name, solver in _prepare_solvers(fixture, examples.general_graphs()):
        with on_example(name):
            _require_small_residuals(solver, solver.laplacian)


def check_null_space(fixture: CheckFixture) -> None:
    """A column's mean is ignored, a constant column gives zeros, and solutions are centred."""
    for name, solver in _prepare_solvers(fixture, examples.general_graphs()):
        with on_example(name):
            block = examples.random_block(solver.laplacian.nodes, 3)
            block[:, 0] += 5
            block[:, 1] = 0
            block[:, 2] = 1
            expected = _compute_pseudoinverse(solver.laplacian) @ (block - block.mean(axis=0))
            solution = solver.solve(block, _NULL_SPACE_RESIDUAL)
            subject = "the solution for columns that are not centred"
            require_close(solution, expected, _NULL_SPACE_ERROR, subject)


def check_repeated_eigenvalues(fixture: CheckFixture) -> None:
    """It meets the tolerance on a ring, a star and a hypercube."""
    for name, solver in _prepare_solvers(fixture, examples.symmetric_graphs()):
        with on_example(name):
            _require_small_residuals(solver, solver.laplacian)


def check_reweighting(fixture: CheckFixture) -> None:
    """It takes new weights, some of them zero, and the old solver stays valid."""
    for name, solver in _prepare_solvers(fixture, examples.general_graphs()):
        with on_example(name):
            old = solver.laplacian
            new = _change_weights(old)
            _require_small_residuals(solver.reweighted(new), new)
            _require_small_residuals(solver, old)


def check_preconditioning(fixture: CheckFixture) -> None:
    """`precondition` is positive definite, and gives centred columns."""
    for name, solver in _prepare_solvers(fixture, examples.general_graphs()):
        with on_example(name):
            block = _build_centred_block(solver.laplacian.nodes, 3)
            image = solver.precondition(block)
            centred = image - image.mean(axis=0)
            require_close(image, centred, _CENTRING_TOLERANCE, "the centring of its columns")
            quadratic_forms = (image * block).sum(axis=0)
            require((quadratic_forms > 0).all(), "it is not positive definite")


def check_transfer(fixture: CheckFixture) -> None:
    """`transfer` agrees with the pseudoinverse."""
    for name, solver in _prepare_solvers(fixture, examples.general_graphs()):
        with on_example(name):
            nodes = solver.laplacian.nodes
            edges = examples.links(nodes, _TRANSFER_EDGES)
            incidence = edges.differences(np.eye(nodes))
            expected = incidence @ _compute_pseudoinverse(solver.laplacian) @ incidence.T
            transfer = solver.transfer(edges)
            require_close(transfer, expected, _TRANSFER_TOLERANCE, "the transfer matrix")


def check_biharmonic(fixture: CheckFixture) -> None:
    """Both matrices of `transfer_and_biharmonic` agree with the pseudoinverse."""
    for name, solver in _prepare_with_new_weights(fixture):
        with on_example(name):
            nodes = solver.laplacian.nodes
            edges = examples.links(nodes, _TRANSFER_EDGES)
            incidence = edges.differences(np.eye(nodes))
            potentials = _compute_pseudoinverse(solver.laplacian) @ incidence.T
            transfer, biharmonic = solver.transfer_and_biharmonic(edges)
            expected = incidence @ potentials
            require_close(transfer, expected, _TRANSFER_TOLERANCE, "the transfer matrix")
            expected = potentials.T @ potentials
            require_close(biharmonic, expected, _TRANSFER_TOLERANCE, "the biharmonic matrix")


def check_trace(fixture: CheckFixture) -> None:
    """`trace` is None, or agrees with the pseudoinverse."""
    for name, solver in _prepare_with_new_weights(fixture):
        with on_example(name):
            trace = solver.trace()
            if trace is None:
                continue
            require(isinstance(trace, Real), f"its trace is {trace!r:.40}, and not a number")
            expected = np.trace(_compute_pseudoinverse(solver.laplacian))
            require(
                math.isclose(trace, expected, rel_tol=_TRACE_TOLERANCE),
                f"its trace is {trace:.7g}, and the true one is {expected:.7g}",
            )


def check_factor_work(fixture: CheckFixture) -> None:
    """`factor_work` is infinite, or is in the range that a Cholesky factor of the graph allows."""
    graphs = [*examples.general_graphs(), *examples.complete_graphs()]
    for name, solver in _prepare_solvers(fixture, graphs):
        with on_example(name):
            work = solver.factor_work
            require(isinstance(work, Real), f"its factor_work is {work!r:.40}, and not a number")
            least, most = _bound_factor_work(solver.laplacian)
            require(
                work == math.inf or least <= work <= most,
                f"its factor_work is {work:g}, but that of a factor is from {least} to {most}",
            )


def _bound_factor_work(laplacian: Laplacian) -> tuple[int, int]:
    """Bound the sum of a factor's squared column counts, in any order of elimination.

    A solver may ground a node, and may count the diagonal. The most is that of a dense factor. For
    the least, the entries are spread as evenly as a triangle allows.
    """
    nodes = laplacian.nodes
    degrees = np.count_nonzero(laplacian.matrix().toarray(), axis=0) - 1
    entries = degrees.sum() // 2 - degrees.max()
    # At most n − 1 − c columns of the grounded factor have a c-th entry below the diagonal, and
    # that entry adds c² − (c − 1)² to the sum.
    counts = np.arange(1, nodes - 1)
    increments = np.repeat(2 * counts - 1, nodes - 1 - counts)
    return int(increments[:entries].sum()), sum(count**2 for count in range(nodes + 1))


def _prepare_with_new_weights(fixture: CheckFixture) -> Iterator[tuple[str, PreparedSolver]]:
    """Yield each solver and then a reweighted one, which must not reuse what the first cached."""
    for name, solver in _prepare_solvers(fixture, examples.general_graphs()):
        yield name, solver
        new_name = f"{name}, with new weights"
        with on_example(new_name):
            reweighted = solver.reweighted(_change_weights(solver.laplacian))
        yield new_name, reweighted


def _change_weights(laplacian: Laplacian) -> Laplacian:
    """Return the same edges with other weights, some of them zero."""
    multipliers = (np.arange(len(laplacian.edges)) % 3).astype(float)
    # The first n edges hold a spanning tree, so keeping them keeps the graph connected.
    multipliers[: laplacian.nodes] += 0.5
    return Laplacian(laplacian.nodes, laplacian.edges.scaled(multipliers))


def _prepare_solvers(
    fixture: CheckFixture, graphs: Iterable[Example]
) -> Iterator[tuple[str, PreparedSolver]]:
    """Yield the name of each graph that the component accepts, with a solver prepared for it."""
    for name, problem in fixture.select_accepted(graphs):
        with on_example(name):
            solver = fixture.component.prepare(problem.base, fixture.build_context())
            require(isinstance(solver, PreparedSolver), "prepare gave no PreparedSolver")
        yield name, solver


def _require_small_residuals(solver: PreparedSolver, laplacian: Laplacian) -> None:
    """Fail unless the solver solves systems with this Laplacian as accurately as it is asked to."""
    matrix = laplacian.matrix()
    for width, tolerance in _SOLVES:
        block = _build_centred_block(laplacian.nodes, width)
        solution = solver.solve(block.copy(), tolerance)
        require(np.shape(solution) == block.shape, f"a solution has the shape {np.shape(solution)}")
        residuals = np.linalg.norm(matrix @ solution - block, axis=0)
        worst = (residuals / np.linalg.norm(block, axis=0)).max()
        allowed = _EXACT_TOLERANCE if solver.exact else tolerance
        require(
            worst <= _RESIDUAL_DRIFT * allowed,
            f"a relative residual is {worst:.2g}, but the tolerance is {allowed:g}",
        )


def _build_centred_block(nodes: int, width: int) -> Floats:
    """Build columns of very different norms, since each must meet the tolerance on its own."""
    scales = 1e-3 ** (np.arange(width) % 3)
    block = examples.random_block(nodes, width) * scales
    return block - block.mean(axis=0)


def _compute_pseudoinverse(laplacian: Laplacian) -> Floats:
    dense = laplacian.matrix().toarray()
    return np.linalg.pinv(dense, rcond=_PSEUDOINVERSE_CUTOFF, hermitian=True)


def _build_typical_use(fixture: CheckFixture) -> Invocation:
    graph = fixture.select_largest_graph(examples.general_graphs())
    block = examples.random_block(graph.nodes, 3)

    def call(component: Any, context: RunContext) -> Any:
        solver = component.prepare(graph, context)
        return solver.solve(block, 1e-6), solver.precondition(block)

    return Invocation(call, (graph, block))


CONTRACT = Contract(
    checks=(
        check_accuracy,
        check_null_space,
        check_repeated_eigenvalues,
        check_reweighting,
        check_preconditioning,
        check_transfer,
        check_biharmonic,
        check_trace,
        check_factor_work,
    ),
    typical_use=_build_typical_use,
)
