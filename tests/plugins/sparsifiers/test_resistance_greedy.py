"""`resistance-greedy` chooses the links that a greedy with a dense inverse chooses."""

from decimal import Decimal, localcontext

import numpy as np
import pytest

import algconn
from algconn.plugin import Edges, Fractional, Problem, Sparsifier
from resistances import by_eigenvalues
from truth import Case, dense, forest, grid, laplacian, links, medium_case, non_edges, tree


def select(problem, context):
    """Return the indices that the component chooses, in its order."""
    sparsifier = context.component(Sparsifier, "resistance-greedy")
    fractional = Fractional(problem.even_weights())
    return sparsifier.sparsify(problem, fractional, context).indices.tolist()


def dense_gains(case, selected):
    """Compute what each candidate takes off tr L⁺, or −∞ if it is selected already."""
    matrix = dense(case.nodes, case.base + [case.candidates[index] for index in selected])
    inverse = np.linalg.inv(matrix + 1 / case.nodes)
    u, v, weight = map(np.array, zip(*case.candidates, strict=True))
    potentials = inverse[u] - inverse[v]
    resistance = inverse[u, u] + inverse[v, v] - 2 * inverse[u, v]
    gains = weight * (potentials**2).sum(axis=1) / (1 + weight * resistance)
    gains[selected] = -np.inf
    return gains


def dense_greedy(case, first=()):
    selected = list(first)
    for _ in range(case.k - len(selected)):
        selected.append(int(dense_gains(case, selected).argmax()))
    return selected


def precise_shares(case, selected):
    """Divide each choice's gain by the best on offer, in 100 digits. The base is from ``tree``."""
    with localcontext(prec=100):
        # With node 0 grounded, an entry is the resistance that two nodes' paths to it share.
        inverse = np.full((case.nodes, case.nodes), Decimal(0))
        for parent, node, weight in case.base:
            inverse[node] = inverse[parent]
            inverse[:, node] = inverse[:, parent]
            inverse[node, node] += 1 / Decimal(weight)
        inverse -= inverse.sum(axis=0) / case.nodes
        inverse -= inverse.sum(axis=1)[:, None] / case.nodes

        u, v, weight = map(np.array, zip(*case.candidates, strict=True))
        own_resistance = np.array([1 / Decimal(each) for each in weight])
        rows = np.arange(len(u))
        shares = []
        for step, index in enumerate(selected):
            potentials = inverse[u] - inverse[v]
            loop_resistance = own_resistance + potentials[rows, u] - potentials[rows, v]
            gains = (potentials**2).sum(axis=1) / loop_resistance
            gains[selected[:step]] = 0
            shares.append(float(gains[index] / gains.max()))
            inverse -= np.outer(potentials[index], potentials[index] / loop_resistance[index])
    return shares


def wide_case(seed, decades):
    """Draw a tree and candidates, whose weights are spread evenly over so many decades."""
    rng = np.random.default_rng(seed)
    nodes = 30
    edges = tree(rng, nodes) + links(rng, nodes, 120)
    edges = [(u, v, float(10 ** (decades * rng.uniform(-0.5, 0.5)))) for u, v, _ in edges]
    return Case(nodes, edges[: nodes - 1], edges[nodes - 1 :], 100)


class ExpiringContext:
    """Stands in for a context, and runs out of time after so many reports."""

    def __init__(self, context, reports):
        self.context = context
        self.reports_left = reports

    def __getattr__(self, name):
        return getattr(self.context, name)

    def report(self):
        self.reports_left -= 1

    @property
    def expired(self):
        return self.reports_left <= 0


def test_each_link_lowers_the_resistance_most():
    case = medium_case(nodes=12, candidates=20, k=6)
    edges = list(case.base)
    rest = list(case.candidates)
    for _ in range(case.k):
        edges.append(min(rest, key=lambda link: by_eigenvalues(case.nodes, [*edges, link])))
        rest.remove(edges[-1])
    assert sorted(case.solve(config="resistance-greedy").edges) == sorted(edges[-case.k :])


@pytest.mark.parametrize("solver", ["direct", "cg", "approx-cholesky"])
@pytest.mark.parametrize("seed", range(3))
def test_it_matches_a_dense_greedy_over_many_steps(seed, solver, context_for):
    case = medium_case(seed, nodes=60, candidates=200, k=120)
    context = context_for({"laplacian_solver": solver})
    assert select(case.problem(), context) == dense_greedy(case)


@pytest.mark.parametrize("decades", [6, 12, 18, 24])
@pytest.mark.parametrize("seed", range(4))
def test_cancellation_does_not_change_the_choice(seed, decades, context):
    case = wide_case(seed, decades)
    shares = precise_shares(case, select(case.problem(), context))
    assert shares == pytest.approx([1] * case.k, rel=1e-6)


@pytest.mark.parametrize(
    ("base_scale", "link_scale"), [(1e-99, 1e-99), (1e99, 1e99), (1e99, 1e-99), (1e-12, 1)]
)
def test_the_scale_of_the_weights_does_not_matter(base_scale, link_scale, context):
    plain = wide_case(0, decades=1)
    base = [(u, v, weight * base_scale) for u, v, weight in plain.base]
    candidates = [(u, v, weight * link_scale) for u, v, weight in plain.candidates]
    case = Case(plain.nodes, base, candidates, plain.k)
    shares = precise_shares(case, select(case.problem(), context))
    assert shares == pytest.approx([1] * case.k, rel=1e-6)


@pytest.mark.parametrize("scale", [1e15, 1e30, 1e99])
def test_links_too_heavy_for_accurate_gains_still_give_k_distinct_ones(scale, context):
    plain = wide_case(0, decades=1)
    base = [(u, v, weight / scale) for u, v, weight in plain.base]
    candidates = [(u, v, weight * scale) for u, v, weight in plain.candidates]
    selected = select(Case(plain.nodes, base, candidates, plain.k).problem(), context)
    assert len(set(selected)) == len(selected) == plain.k


def test_among_tied_pairs_each_link_is_a_best_one(context):
    base = grid(4, 4)
    case = Case(16, base, non_edges(16, base), 40)
    selected = select(case.problem(), context)
    assert len(selected) == case.k
    for step, index in enumerate(selected):
        gains = dense_gains(case, selected[:step])
        assert gains[index] == pytest.approx(gains.max(), rel=1e-6)


def test_the_core_lists_all_pairs_for_it():
    base = medium_case(nodes=130).base
    case = Case(130, base, non_edges(130, base), 3)
    result = algconn.augment(algconn.Graph(base), case.k, config="resistance-greedy")
    assert sorted(result.edges) == sorted(case.candidates[index] for index in dense_greedy(case))


@pytest.mark.parametrize(("budget", "degree"), [(40.0, None), (None, 1), (40.0, 2)])
@pytest.mark.parametrize("seed", range(3))
def test_it_takes_the_best_gain_for_its_cost_that_fits(seed, budget, degree, context):
    case = medium_case(seed, nodes=40, candidates=150, k=60)
    u, v, weight = map(np.array, zip(*case.candidates, strict=True))
    costs = np.random.default_rng(seed).integers(5, size=len(u)).astype(float)
    problem = Problem(
        laplacian(case.nodes, case.base),
        Edges(u, v, weight, cost=costs),
        case.k,
        budget=budget,
        degree_limits=None if degree is None else np.full(case.nodes, degree),
    )
    expected = []
    for _ in range(case.k):
        priorities = dense_gains(case, expected)
        if budget is not None:
            # A free link counts as a thousandth of the mean cost.
            priorities /= costs + costs.mean() / 1000
            priorities[costs > budget - costs[expected].sum()] = -np.inf
        if degree is not None:
            used = np.bincount(np.append(u[expected], v[expected]), minlength=case.nodes)
            priorities[np.maximum(used[u], used[v]) == degree] = -np.inf
        if priorities.max() == -np.inf:
            break
        expected.append(int(priorities.argmax()))
    assert select(problem, context) == expected


@pytest.mark.parametrize("spare", [0, 8])
def test_a_disconnected_base_is_first_joined_by_the_heaviest_links(spare, context):
    rng = np.random.default_rng(0)
    base = forest(rng, 20, 1.0, 0.7)
    case = Case(20, base, links(rng, 20, 80), 19 - len(base) + spare)
    problem = case.problem()
    joining = problem.joining_links(problem.candidates.weight).tolist()
    assert len(joining) > 1
    assert select(problem, context) == dense_greedy(case, joining)


def test_when_time_runs_out_the_last_gains_choose_the_rest(context):
    case = medium_case(nodes=30, candidates=14, k=9)
    # The first report is for the solves at the start, and the next three are for links.
    selected = select(case.problem(), ExpiringContext(context, reports=4))
    first = dense_greedy(case)[:3]
    rest = np.argsort(-dense_gains(case, first))[:6].tolist()
    assert selected == first + rest
    assert selected != dense_greedy(case)


def test_with_no_time_it_still_chooses_k_links(context):
    case = medium_case(k=100)
    selected = select(case.problem(), ExpiringContext(context, reports=0))
    assert len(set(selected)) == case.k
