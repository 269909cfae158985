"""Costs and degree limits, through the whole pipeline, against brute force."""

import json
from collections import Counter

import attrs
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import algconn
from algconn._output.documents import stored_document
from algconn.plugin import Fractional, Oracle, Refiner, SdpSolver, Searched, Selection
from truth import Plan, component, lambda2, medium_case, seeds, small_plan

PATH = [(u, u + 1, 1.0) for u in range(5)]
OFFERS = [(0, 5, 1.0, 9.0), (0, 3, 1.0, 4.0), (2, 5, 1.0, 4.0), (0, 4, 1.0, 5.0), (1, 3, 1.0, 0.5)]
PLAN = Plan(6, PATH, OFFERS, budget=8.0, degree=1)
QUICK_PROOF = {"preset": "exact", "refiner": {"rounds": 0}, "sdp_solver": {"max_iterations": 3}}


def test_two_hundred_mixed_problems():
    """The search starts from a bare rounding here, so that it has to find the optimum itself."""
    near = 0
    for seed in range(200):
        plan = small_plan(seed)
        optimum = plan.optimum()
        default = plan.solve()
        exact = plan.solve(config=QUICK_PROOF)
        for result in (default, exact):
            assert result.lambda2 == pytest.approx(plan.measured(result), rel=1e-8, abs=1e-12), seed
            assert min(result.upper_bound, result.certified_bound) >= optimum * (1 - 1e-12), seed
        assert exact.lambda2 == pytest.approx(optimum, rel=1e-7), seed
        assert exact.status == ("optimal" if optimum else "disconnected"), seed
        assert (default.lambda2 > 0) == (optimum > 0), seed
        near += default.lambda2 >= 0.98 * optimum
    assert near >= 190


@pytest.mark.parametrize(
    "config",
    [
        "fast",
        "exact",
        "frank-wolfe",
        "fiedler-greedy",
        "resistance-greedy",
        {"sparsifier": "greedy", "refiner": "none"},
        {"oracle": "lp", "refiner": "none"},
    ],
    ids=str,
)
@settings(max_examples=8)
@given(seed=seeds)
def test_other_pipelines_keep_the_limits_and_verify(config, seed):
    plan = small_plan(seed)
    result = plan.solve(config=config)
    assert result.lambda2 == pytest.approx(plan.measured(result), rel=1e-8, abs=1e-12)
    assert result.upper_bound >= plan.optimum() * (1 - 1e-12)
    assert plan.verify(result)


@pytest.mark.parametrize("seed", [1, 2, 4, 5, 7, 8])
def test_the_relaxation_matches_cvxpy(seed):
    import cvxpy as cp

    from truth import dense

    plan = small_plan(seed)
    (matrix, limits) = plan.rows()
    n = plan.nodes
    shares = cp.Variable(len(plan.candidates), nonneg=True)
    value = cp.Variable()
    whole = dense(n, plan.base) + sum(
        shares[i] * dense(n, [c[:3]]) for i, c in enumerate(plan.candidates)
    )
    rules = [whole + 1 >> value * (np.eye(n) - 1 / n), matrix @ shares <= limits, shares <= 1]
    optimum = cp.Problem(cp.Maximize(value), rules).solve(solver=cp.CLARABEL)
    result = plan.solve(algconn.relax)
    assert optimum * 0.997 - 1e-7 <= result.lambda2 <= optimum + 1e-6 <= result.upper_bound + 2e-6
    assert result.upper_bound <= optimum * 1.003 + 1e-7
    assert plan.verify(result)


@pytest.mark.parametrize("degree", [None, 1])
def test_a_larger_problem_beats_the_greedy_by_score_per_cost(degree):
    case = medium_case()
    costs = np.random.default_rng(0).uniform(1, 3, 400)
    offers = [(*link, cost) for link, cost in zip(case.candidates, costs, strict=True)]
    plan = Plan(case.nodes, case.base, offers, budget=25.0, degree=degree)
    result = plan.solve()
    assert result.lambda2 == pytest.approx(plan.measured(result), rel=1e-8)
    assert result.lambda2 > 1.05 * plan.solve(config="fiedler-greedy").lambda2
    assert plan.verify(result)


@pytest.mark.parametrize("config", ["fast", "default", "fiedler-greedy"])
@pytest.mark.parametrize(
    ("graph", "k", "limit"),
    [
        ("gallery:preferential:150,1", 12, 1),
        ("gallery:path:130", None, [1, 2, 0, 0, 0, 0, 0, 0, 0, 0] * 13),
        (algconn.Graph([(0, 1)], nodes=range(120)), 118, 3),
    ],
    ids=["hubs", "few ports", "from scratch"],
)
def test_degree_limits_among_unlisted_pairs(graph, k, limit, config):
    read = graph if isinstance(graph, algconn.Graph) else algconn.read_graph(graph)
    result = algconn.augment(read, k, max_new_degree=limit, config=config)
    nodes = len(read.nodes)
    ends = [end for edge in result.edges for end in edge[:2]]
    assert (np.bincount(ends, minlength=nodes) <= limit).all()
    assert len(result.edges) >= (k or 18)
    assert result.lambda2 == pytest.approx(lambda2(nodes, read.edges + result.edges), rel=1e-8)
    assert result.lambda2 > result.lambda2_before
    assert algconn.verify(read, result)


STAR = [(0, leaf, 1.0, 1.0) for leaf in (1, 2, 3, 4)]
# Two hubs with two ports each cannot hold five leaves, though the ports add up.
TWO_HUBS = [(hub, leaf, 1.0, 1.0) for hub in (0, 1) for leaf in range(2, 7)]


@pytest.mark.parametrize(
    ("plan", "cause", "rests_on"),
    [
        (Plan(5, [], STAR, budget=3.5), "costs at least 4, and the budget is 3.5", "certificate"),
        (Plan(5, [], STAR, k=3, budget=9), "takes 4 links, and k is 3", "certificate"),
        (
            Plan(5, [], STAR, degree=1),
            "takes 8 link ends, and max_new_degree allows 5",
            "certificate",
        ),
        (
            Plan(5, [], [*STAR, (3, 4, 1.0, 1.0)], degree=[1, 2, 2, 2, 2]),
            "link ends",
            "certificate",
        ),
        (Plan(5, [], STAR, degree=[4, 1, 1, 1, 0]), "has 2 components", "certificate"),
        (Plan(7, [], TWO_HUBS, degree=2), "a search by HiGHS shows", "search"),
    ],
)
def test_limits_that_no_connected_graph_meets_say_which(plan, cause, rests_on):
    result = plan.solve()
    assert (plan.optimum(), result.status, result.upper_bound) == (0, "disconnected", 0)
    assert (cause in " ".join(result.notes), result.bound_rests_on) == (True, rests_on)
    assert plan.measured(result) < 1e-12
    assert plan.verify(result)


def test_a_hidden_hamiltonian_path_is_found():
    rng = np.random.default_rng(1)
    order = rng.permutation(40).tolist()
    offers = [(order[at], order[at + 1], 1.0, 1.0) for at in range(39)]
    offers += [(*rng.choice(40, 2, replace=False).tolist(), 5.0, 1.0) for _ in range(25)]
    plan = Plan(40, [], offers, k=39, degree=2)
    assert plan.measured(plan.solve(config="fast")) > 1e-3


def test_costs_that_sum_to_the_budget_fit():
    plan = Plan(6, PATH, [(0, 5, 1.0, 0.1), (1, 4, 1.0, 0.2), (0, 2, 1.0, 0.4)], budget=0.3)
    assert plan.solve().costs == [0.1, 0.2]


@pytest.mark.parametrize(
    ("config", "advice"),
    [
        ({"oracle": "knapsack"}, "'lp'"),
        ({"sdp_solver": "mwu"}, "'flow'"),
        ({"sparsifier": "bss"}, "'greedy'"),
    ],
)
def test_a_component_that_cannot_keep_the_limits_says_so_first(config, advice):
    with pytest.raises(
        algconn.UnsupportedError, match=f"does not support .*degree-limits.*{advice}"
    ):
        PLAN.solve(config=config)


@pytest.mark.parametrize(
    ("key", "interface", "method", "answer", "fault"),
    [
        ("refiner", Refiner, "refine", Selection([0, 2]), "cost 9, for a budget of 8"),
        ("refiner", Refiner, "refine", Selection([0, 3]), "1 link more at a node"),
        ("refiner", Refiner, "refine", Searched([3], bound=0.1), "claims that no λ₂ is above 0.1"),
        ("sdp_solver", SdpSolver, "relax", Fractional([0, 1, 1, 0]), "exceed the budget"),
    ],
)
def test_the_core_holds_components_to_the_limits(key, interface, method, answer, fault):
    liar = component(interface, supports={"costs", "degree-limits"}, **{method: lambda *_: answer})
    with pytest.raises(algconn.PluginError, match=fault):
        PLAN.solve(config={key: liar})


@given(seed=seeds)
def test_no_prices_can_make_a_false_bound(seed):
    plan = small_plan(seed)
    rng = np.random.default_rng(seed)

    def respond(self, problem, embedding, context):
        answer = context.component(Oracle, "lp").respond(problem, embedding, context)
        prices = answer.certificate.prices * rng.uniform(0, 2) + rng.choice([0, 0, -0.01])
        return attrs.evolve(
            answer, certificate=algconn.Certificate(embedding.vectors, prices=prices)
        )

    oracle = component(Oracle, supports={"costs", "degree-limits"}, respond=respond)
    result = plan.solve(
        config={"oracle": oracle, "refiner": "none", "sdp_solver": {"max_iterations": 4}}
    )
    assert result.upper_bound >= plan.optimum() * (1 - 1e-12)


@pytest.mark.parametrize(
    ("change", "failed"),
    [
        ({"budget": 7.0}, "links"),
        ({"max_new_degree": [1, 1, 0, 1, 1, 1]}, "links"),
        ({"costs": [4.0, 3.0], "cost": 7.0}, "links"),
        ({"cost": 7.0}, "links"),
        ({"certified_bound": 0.9}, "certified_bound"),
        ({"bound_rests_on": "certificate"}, "upper_bound"),
    ],
)
def test_verify_fails_a_changed_limit_cost_or_bound(change, failed):
    document = json.loads(json.dumps(stored_document(PLAN.solve(config="exact"))))
    assert (document["bound_rests_on"], bool(PLAN.verify(document))) == ("search", True)
    assert (
        next(each.name for each in PLAN.verify(document | change).checks if not each.passed)
        == failed
    )


def test_verify_fails_changed_costs_of_links_that_were_not_chosen():
    cheaper = Plan(6, PATH, [(0, 5, 1.0, 1.0), *OFFERS[1:]])
    assert [each.name for each in cheaper.verify(PLAN.solve()).checks if not each.passed] == [
        "input"
    ]


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("u,v,weight,cost\n{}", []),
        ("From;To;Cost\n{}", []),
        ("source,target,price,weight\n{}", ["--cost", "price"]),
        ("{}", ["--cost", "4"]),
    ],
)
def test_costs_and_limits_from_files(text, flags, command, file, tmp_path):
    forms = {"u": "{0},{1},1,{3}", "F": "{0};{1};{3}", "s": "{0},{1},{3},1", "{": "{0} {1} 1 {3}"}
    rows = "\n".join(forms[text[0]].format(*offer) for offer in OFFERS)
    offers = file("offers.csv", text.format(rows.replace(".", ",") if ";" in text else rows))
    graph = file("g.txt", "".join(f"{u} {v}\n" for u, v, _ in PATH))
    limits = ["--budget", 8, "--max-new-degree", file("ports.csv", "site,ports\n0,1\n3,1\n")]
    outputs = ["-o", tmp_path / "r.json", "-o", tmp_path / "r.csv"]
    status, printed, _ = command(
        "augment", graph, "--candidates", offers, *flags, *limits, *outputs
    )
    assert (status, "8 of 8" in printed) == (0, True)
    assert (tmp_path / "r.csv").read_text() == "u,v,weight,cost\n0,3,1.0,4.0\n2,5,1.0,4.0\n"
    assert command("verify", graph, tmp_path / "r.json")[0] == 0


@pytest.mark.parametrize(
    "kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph, "graphml", "read"]
)
def test_costs_as_edge_attributes(kind, tmp_path):
    offers = (nx.Graph if isinstance(kind, str) else kind)()
    offers.add_edges_from((u, v, {"cost": cost}) for u, v, _, cost in OFFERS)
    if isinstance(kind, str):
        nx.write_graphml(offers, path := tmp_path / "offers.graphml")
        offers = path if kind == "graphml" else algconn.read_graph(path)
    graph = nx.disjoint_union(nx.path_graph(6), nx.path_graph(2))
    options = {"budget": 8, "max_new_degree": {0: 1, 7: 0}, "largest_component": True}
    result = algconn.augment(graph, candidates=offers, **options)
    assert Counter(frozenset(edge[:2]) for edge in result.edges) == Counter(
        map(frozenset, [(0, 3), (2, 5)])
    )
    assert algconn.verify(graph, result, candidates=offers)


def test_a_garbled_cost_matters_only_under_a_budget(file):
    offers = file("offers.csv", "u,v,weight,cost\n0,5,1,3\n1,4,1,ask Ana\n")
    assert algconn.augment("gallery:path:6", 1, candidates=offers).costs is None
    with pytest.raises(algconn.InputError, match="line 3: 'ask Ana' is no plain number"):
        algconn.augment("gallery:path:6", candidates=offers, budget=5)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "k must be given"),
        ({"budget": 5}, "needs the candidates' costs"),
        ({"budget": -1}, "at least 0"),
        ({"budget": float("nan")}, "finite number"),
        (
            {"budget": 5, "candidates": algconn.Graph([(0, 2, 1, -3)])},
            r"edge \(0, 2\): the cost -3",
        ),
        ({"max_new_degree": 1.5}, "whole number"),
        ({"max_new_degree": [1, 2]}, "2 numbers for 6 nodes"),
        ({"max_new_degree": {"x": 1}}, "no node 'x'"),
        ({"max_new_degree": 1, "reweight": True}, "reweighting takes no"),
        ({"target": 0}, "positive value"),
    ],
    ids=str,
)
def test_bad_limits(options, cause):
    with pytest.raises(algconn.AlgconnError, match=cause):
        algconn.augment("gallery:path:6", **options)


def test_a_long_list_loses_the_candidates_that_cannot_fit_too():
    case = medium_case(nodes=110, candidates=5100)
    offers = [(*link, 9.0 if at % 2 else 1.0) for at, link in enumerate(case.candidates)]
    plan = Plan(case.nodes, case.base, offers, k=3, budget=3.0)
    assert plan.verify(plan.solve(config="fast"))


def test_a_garbled_first_limit_is_not_taken_for_a_header(file):
    with pytest.raises(algconn.InputError, match="line 1: a limit must be a whole number"):
        algconn.augment("gallery:path:6", 2, max_new_degree=file("ports.csv", "0,two\n1,1\n2,x\n"))


def test_a_curve_and_a_decision_keep_the_limits():
    (graph, offers) = PLAN.graphs
    limits = {"budget": 8.0, "max_new_degree": 1}
    results = algconn.curve(graph, [1, 2, 3], candidates=offers, **limits)
    assert [PLAN.measured(each) for each in results] == pytest.approx(
        [Plan(6, PATH, OFFERS, k, 8.0, 1).optimum() for k in (1, 2, 3)]
    )
    level = 0.99 * algconn.relax(graph, 5, candidates=offers).lambda2
    assert algconn.decide(graph, None, level, candidates=offers, **limits).feasible is False
