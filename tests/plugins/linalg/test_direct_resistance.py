"""The trace and the biharmonic matrix of `direct` are right, however the weights are spread."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from algconn.plugin import LaplacianSolver
from resistances import by_eigenvalues, connected, cycle, exact_pseudoinverse, of_cycle, widened
from truth import as_edges, dense, laplacian, links, seeds

# The finite differences have a relative error of up to 1e-6, and rounding adds a little.
TOLERANCE = 2e-6


def prepare(context, nodes, edges):
    return context.component(LaplacianSolver, "direct").prepare(laplacian(nodes, edges), context)


def compute_matrices(pseudoinverse, sample):
    """Compute K and T. The weights are applied last, so that fractions stay exact until then."""
    u, v, weights = map(np.array, zip(*sample, strict=True))
    potentials = pseudoinverse[u] - pseudoinverse[v]
    scales = np.sqrt(np.outer(weights, weights))
    transfer = (potentials[:, u] - potentials[:, v]).astype(float)
    return scales * transfer, scales * (potentials @ potentials.T).astype(float)


def diagonal_scales(matrix):
    return np.sqrt(np.outer(matrix.diagonal(), matrix.diagonal()))


@given(seeds, st.integers(2, 200), st.sampled_from([0, 1, 30, 600]), st.floats(-100, 100))
def test_both_agree_with_dense_algebra_in_any_unit(context, seed, nodes, extra, exponent):
    edges = connected(seed, nodes, extra)
    sample = links(np.random.default_rng(seed), nodes, 30) + edges[:10]
    pseudoinverse = np.linalg.inv(dense(nodes, edges) + 1 / nodes) - 1 / nodes
    transfer, biharmonic = compute_matrices(pseudoinverse, sample)

    unit = 10**exponent
    solver = prepare(context, nodes, [(u, v, unit * weight) for u, v, weight in edges])
    found_transfer, found_biharmonic = solver.transfer_and_biharmonic(as_edges(sample).scaled(unit))
    assert unit * solver.trace() == pytest.approx(pseudoinverse.trace(), rel=TOLERANCE)
    assert np.abs(found_transfer - transfer).max() < 1e-8 * transfer.max()
    assert np.abs(unit * found_biharmonic - biharmonic).max() < TOLERANCE * biharmonic.max()


@pytest.mark.parametrize("ratio", [1e4, 1e8, 1e16])
@given(seeds, st.integers(2, 9), st.integers(0, 12))
def test_wide_weights_agree_with_fractions(context, ratio, seed, nodes, extra):
    def spread(edges):
        return [(u, v, weight ** (np.log10(ratio) / 16)) for u, v, weight in widened(seed, edges)]

    edges = spread(connected(seed, nodes, extra))
    sample = spread(links(np.random.default_rng(seed), nodes, 6)) + edges[:6]
    pseudoinverse = exact_pseudoinverse(nodes, edges)
    trace = float(pseudoinverse.trace())
    transfer, biharmonic = compute_matrices(pseudoinverse, sample)

    solver = prepare(context, nodes, edges)
    found_transfer, found_biharmonic = solver.transfer_and_biharmonic(as_edges(sample))
    assert solver.trace() == pytest.approx(trace, rel=TOLERANCE, abs=0)
    # Opposite currents cancel in the substitution, and a weak pivot magnifies what is left.
    rounding = 1e-15 * np.sqrt(ratio) * diagonal_scales(transfer)
    assert (np.abs(found_transfer - transfer) <= rounding).all()
    # T is a difference of two transfer matrices over a shift, so it has their rounding error over
    # that shift. Its small entries can be all noise, but no gain is wrong by much of the trace.
    errors = np.abs(found_biharmonic - biharmonic)
    assert (errors <= TOLERANCE * diagonal_scales(biharmonic) + 1e6 * trace * rounding).all()
    assert (errors.diagonal() / (1 + transfer.diagonal())).max() < 1e-4 * trace


@pytest.mark.parametrize("seed", range(3))
def test_the_trace_of_a_cycle_of_wide_weights(context, seed):
    edges = widened(seed, cycle(np.ones(150)))
    trace = of_cycle([weight for _, _, weight in edges]) * 149 / 2
    assert prepare(context, 150, edges).trace() == pytest.approx(trace, rel=TOLERANCE)


def test_the_trace_of_a_very_long_cycle(context):
    nodes = 100_000
    trace = prepare(context, nodes, cycle(np.ones(nodes))).trace()
    # Each pivot's rounding error is divided by the shift, and on a cycle they do not average out.
    assert trace == pytest.approx((nodes**2 - 1) / 12, rel=10 * TOLERANCE)


def test_the_matrices_predict_how_far_an_edge_lowers_the_trace(context):
    edges = connected(0, 60, 20)
    offers = links(context.rng, 60, 8)
    transfer, biharmonic = prepare(context, 60, edges).transfer_and_biharmonic(as_edges(offers))
    means = np.array([by_eigenvalues(60, [*edges, offer]) for offer in offers])
    gains = (by_eigenvalues(60, edges) - means) * 59 / 2
    assert biharmonic.diagonal() / (1 + transfer.diagonal()) == pytest.approx(gains, rel=TOLERANCE)
