"""`verify` passes true resistances and shares of λ₂ given up, and fails false ones."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import algconn
from algconn import Graph, verify
from algconn._devkit.scaffold.templates.polisher import Example
from algconn._pipeline.polishing import AUTO_TRADE
from algconn._verify.resistance import check_resistance, inversion
from algconn._verify.stored import load_documents
from resistances import by_eigenvalues, by_fractions, connected, cycle, of_cycle, widened
from truth import grid, lambda2, laplacian, medium_case

SEEDS = st.integers(0, 10**6)
CASE = medium_case(nodes=40, candidates=60, k=4)
GRAPH = Graph(CASE.base)
FIGURES = ["resistance_before", "resistance"]
NEW_CHECKS = [*FIGURES, "lambda2_given_up"]


def with_figures(result, base=CASE.base, nodes=40):
    """Return the stored document of a result, with true figures from dense algebra."""
    (document,) = load_documents(result)
    document["config"]["trade"] = "auto"
    return document | {
        "resistance_before": by_eigenvalues(nodes, base),
        "resistance_before_error": 0.0,
        "resistance": by_eigenvalues(nodes, [*base, *result.edges]),
        "resistance_error": 0.0,
        "lambda2_given_up": 0.0,
    }


@pytest.fixture
def document():
    return with_figures(algconn.augment(GRAPH, 2))


def failures(document, graph=GRAPH, **options):
    checks = verify(graph, document, **options).checks
    return {check.name: check.detail for check in checks if not check.passed}


def check_exact(nodes, edges, mean, gap=1.0):
    document = {"resistance": mean, "resistance_error": 0}
    return check_resistance(document, "resistance", laplacian(nodes, edges), gap)


def assert_tight(nodes, edges, mean):
    passed = [check_exact(nodes, edges, mean * f).passed for f in (1 - 2e-7, 1, 1 + 2e-7)]
    assert passed == [False, True, False]


def test_the_new_checks_follow_the_old_ones_and_need_their_keys(document):
    old = {key: value for key, value in document.items() if not key.startswith(tuple(NEW_CHECKS))}
    old_names = ["input", "links", "lambda2_before", "lambda2", "upper_bound", "gap"]
    assert [check.name for check in verify(GRAPH, old).checks] == old_names
    assert [check.name for check in verify(GRAPH, document).checks] == old_names + NEW_CHECKS
    assert not failures(document)


def test_reweighted_links():
    candidates = Graph(CASE.candidates)
    result = algconn.augment(GRAPH, 4, candidates=candidates, reweight=True)
    assert not failures(with_figures(result), candidates=candidates)


def test_the_largest_component():
    graph = Graph([*CASE.base, (40, 41, 1.0)])
    assert not failures(with_figures(algconn.augment(graph, 2, largest_component=True)), graph)


def test_a_curve(document):
    results = [with_figures(algconn.augment(GRAPH, 1)), document]
    curve = {"format_version": 1, "problem": "curve", "results": results}
    assert not failures(curve)
    document["resistance"] *= 1.0001
    assert list(failures(curve)) == ["k = 2: resistance"]


@pytest.mark.parametrize("trade", [0.2, 1])
@pytest.mark.parametrize("goal", [{"k": 20}, {"target": 0.2}])
def test_a_result_that_gave_up_some_lambda2(goal, trade):
    graph = "gallery:robot:200"
    result = algconn.augment(graph, **goal, trade=trade, config={"polisher": Example()})
    (document,) = load_documents(result)
    assert result.lambda2_given_up > 0
    assert not failures(document, graph)
    document["config"]["trade"] = result.lambda2_given_up / 2
    document["resistance"] *= 1.0001
    assert list(failures(document, graph)) == ["resistance", "lambda2_given_up"]


def test_a_curve_of_trades_names_the_trade_that_fails():
    results = algconn.curve(GRAPH, [6], trade=[0, 0.5], config={"polisher": Example()})
    documents = [load_documents(result)[0] for result in results]
    curve = {"format_version": 1, "problem": "curve", "results": documents}
    assert not failures(curve)
    documents[1]["resistance"] *= 1.0001
    assert list(failures(curve)) == ["k = 6, trade = 0.5: resistance"]


@pytest.mark.parametrize("key", FIGURES)
def test_false_and_malformed_figures_fail(document, key):
    for factor in (0.9999, 1.0001):
        assert list(failures(document | {key: document[key] * factor})) == [key]
    for figure in (-1.0, 0, "1.5", True, [1.0], math.nan, math.inf):
        assert "must be a positive number" in failures(document | {key: figure})[key]
    for error in (-1.0, None, "0", math.nan, math.inf):
        assert "its error must be" in failures(document | {f"{key}_error": error})[key]
    assert "there is no figure" in failures(document | {key: None})[key]
    assert not failures(document | {key: None, f"{key}_error": None})


def test_an_estimate_is_held_to_its_error(document):
    mean = document["resistance"]
    document["resistance_error"] = 0.001 * mean
    assert not failures(document | {"resistance": 1.004 * mean})
    assert "±" in failures(document | {"resistance": 1.01 * mean})["resistance"]


def test_a_disconnected_graph_has_no_figure():
    graph = Graph([(0, 1, 1.0), (2, 3, 1.0)])
    (document,) = load_documents(algconn.augment(graph, 1))
    document |= {"resistance": 5 / 3, "resistance_error": 0}
    document |= {"resistance_before": None, "resistance_before_error": None}
    assert not failures(document, graph)
    document |= {"resistance_before": 1.0, "resistance_before_error": 0}
    assert "disconnected" in failures(document, graph)["resistance_before"]


@pytest.mark.parametrize(
    ("trade", "share", "complaint"),
    [
        ("auto", AUTO_TRADE, None),
        ("auto", 1.1 * AUTO_TRADE, "allows only"),
        ("none", 1e-10, None),
        ("none", 1e-8, "allows only"),
        (0.002, 0.002, None),
        (0.002, 0.003, "allows only"),
        (0.999, 0.99, "above the bound"),
        (0.5, -1e-3, "at least 0"),
        (1, 1, "below 1"),
        (0.5, None, "at least 0"),
        (0.5, math.nan, "at least 0"),
        ("much", 0, "must be a number"),
    ],
)
def test_the_share_given_up(document, trade, share, complaint):
    document["config"]["trade"] = trade
    found = failures(document | {"lambda2_given_up": share})
    if complaint is None:
        assert not found
    else:
        assert complaint in found["lambda2_given_up"]


@given(SEEDS, st.integers(2, 400), st.sampled_from([0, 1, 30, 600]))
def test_the_inversion_agrees_with_dense_algebra(seed, nodes, extra):
    edges = connected(seed, nodes, extra)
    assert_tight(nodes, edges, by_eigenvalues(nodes, edges))


@given(SEEDS, st.integers(2, 9), st.integers(0, 12))
def test_wide_weights_agree_with_fractions(seed, nodes, extra):
    edges = widened(seed, connected(seed, nodes, extra))
    assert_tight(nodes, edges, by_fractions(nodes, edges))


def test_long_cycles():
    edges = widened(0, cycle(np.ones(200)))
    assert_tight(200, edges, of_cycle([weight for _, _, weight in edges]))
    assert_tight(5000, cycle(np.ones(5000)), 5001 / 6)


@pytest.mark.parametrize("edges", [connected(0, 400, 900), grid(20, 20), cycle(np.ones(400))])
def test_a_large_graph_is_sampled(monkeypatch, edges):
    monkeypatch.setattr(inversion, "_MAX_KERNEL_NODES", 0)
    monkeypatch.setattr(inversion, "_MAX_EDGES", 0)
    mean = by_eigenvalues(400, edges)
    checks = [check_exact(400, edges, mean * f, lambda2(400, edges)) for f in (0.2, 1, 2)]
    assert [check.passed for check in checks] == [False, True, False]
    assert all("between" in check.detail for check in checks)


@given(SEEDS, st.sampled_from([0, 30, 600]))
def test_sampling_passes_a_true_figure_for_wide_weights(monkeypatch, seed, extra):
    edges = widened(seed, connected(seed, 100, extra))
    trace = inversion.try_selected_inversion(laplacian(100, edges))
    with monkeypatch.context() as patch:
        patch.setattr(inversion, "_MAX_KERNEL_NODES", 0)
        patch.setattr(inversion, "_MAX_EDGES", 0)
        assert check_exact(100, edges, 2 * trace / 99, 1 / trace).passed
