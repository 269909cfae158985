"""`context.prepare` reuses its last solver for the same graph, and for no other."""

import pytest

from truth import laplacian

PATH = [(0, 1, 1.0), (1, 2, 2.0), (2, 3, 1.0)]


def test_an_equal_graph_gets_the_same_solver(context):
    assert context.prepare(laplacian(4, PATH)) is context.prepare(laplacian(4, PATH))


@pytest.mark.parametrize("last_edge", [(2, 3, 1.5), (1, 3, 1.0)])
def test_another_weight_or_end_gets_a_solver_of_its_own(context, last_edge):
    context.prepare(laplacian(4, PATH))
    other = laplacian(4, [*PATH[:2], last_edge])
    assert context.prepare(other).laplacian is other
