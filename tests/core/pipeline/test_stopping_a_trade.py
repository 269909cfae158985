"""Time limits and Ctrl-C during the polish stage. Nothing here depends on a real clock."""

from itertools import count

import pytest

import algconn
from algconn import Graph, Status
from algconn._certify.resistance import exact
from algconn._pipeline import polishing
from algconn._runtime.clock import Clock
from algconn.plugin import Polisher, Selection
from dense_polisher import break_polisher
from resistances import by_eigenvalues
from truth import medium_case

NODES = 100
CASE = medium_case(nodes=NODES, candidates=80, k=30)
CONFIG = {"preset": "fast", "sdp_solver": "none", "refiner": "none", "polisher": {"rounds": 2}}


@pytest.fixture(scope="module")
def untraded():
    return CASE.solve(trade="none", config=CONFIG)


@pytest.fixture(scope="module")
def traded(untraded):
    result = CASE.solve(trade=1, config=CONFIG)
    assert result.resistance < 0.98 * untraded.resistance
    return result


@pytest.fixture
def better(traded):
    return Selection([CASE.candidates.index(edge) for edge in traded.edges])


def solve_with(polish, **options):
    return CASE.solve(trade=1, config=CONFIG | {"polisher": break_polisher(polish)}, **options)


def assert_true_figures(result):
    assert result.lambda2 == pytest.approx(CASE.lambda2(result.edges), rel=1e-8)
    mean = by_eigenvalues(NODES, CASE.base + result.edges)
    assert result.resistance == pytest.approx(mean, rel=1e-8, abs=5 * result.resistance_error)


def interrupt_calls(monkeypatch, name, numbers):
    """Raise Ctrl-C in these calls, counted from 0, of a function that the stage uses."""
    function = getattr(polishing, name)
    calls = count()

    def interrupted(*arguments, **keywords):
        if next(calls) in numbers:
            raise KeyboardInterrupt
        return function(*arguments, **keywords)

    monkeypatch.setattr(polishing, name, interrupted)


@pytest.mark.parametrize("is_estimated", [False, True], ids=["exact", "estimated"])
@pytest.mark.parametrize("status", [Status.INTERRUPTED, Status.TIME_LIMIT])
def test_the_polishers_best_answer_is_kept(monkeypatch, traded, better, status, is_estimated):
    def stop(call):
        call.context.report(best=better)
        if status is Status.INTERRUPTED:
            raise KeyboardInterrupt
        call.context.log.clock.limit = 0
        return better

    if is_estimated:
        monkeypatch.setattr(exact, "_MEMORY_SHARE", 0)
    result = solve_with(stop)
    assert (result.status, result.edges) == (status, traded.edges)
    assert (result.resistance_error > 0) == is_estimated
    assert_true_figures(result)


def test_ctrl_c_before_any_report_keeps_the_refiners_answer(untraded):
    def stop(call):
        raise KeyboardInterrupt

    result = solve_with(stop)
    assert (result.status, result.edges) == (Status.INTERRUPTED, untraded.edges)
    assert_true_figures(result)


def test_a_selection_reported_before_ctrl_c_is_checked_too():
    def stop(call):
        call.context.report(best=Selection(range(31)))
        raise KeyboardInterrupt

    with pytest.raises(algconn.PluginError, match="31 links, and the limit is 30"):
        solve_with(stop)


@pytest.mark.parametrize(
    ("numbers", "is_kept"), [({0}, False), ({1}, True), ({1, 2}, False), ({2}, True)]
)
def test_ctrl_c_while_a_resistance_is_measured(
    monkeypatch, untraded, traded, better, numbers, is_kept
):
    # The core measures the refiner's answer, then the polisher's, and then the base graph.
    interrupt_calls(monkeypatch, "measure_resistance", numbers)
    result = solve_with(lambda _: better)
    expected = traded if is_kept else untraded
    assert (result.status, result.edges) == (Status.INTERRUPTED, expected.edges)
    assert result.lambda2 == pytest.approx(expected.lambda2)
    assert result.resistance == (None if numbers == {0} else pytest.approx(expected.resistance))


def test_ctrl_c_while_saturation_is_judged(monkeypatch, untraded):
    interrupt_calls(monkeypatch, "bound_headroom", {0})
    result = CASE.solve(trade="auto", config=CONFIG)
    assert (result.status, result.edges) == (Status.INTERRUPTED, untraded.edges)


@pytest.mark.parametrize("status", [Status.INTERRUPTED, Status.TIME_LIMIT])
def test_the_built_in_polisher_can_be_stopped_early_or_late(monkeypatch, untraded, status):
    expired = Clock.expired.fget

    def solve_until(last):
        checks = count()

        def stop_at_the_last_check(clock):
            if next(checks) == last:
                if status is Status.INTERRUPTED:
                    raise KeyboardInterrupt
                clock.limit = 0
            return expired(clock)

        def polish(call):
            polisher = call.context.component(Polisher, "resistance-exchange", rounds=2)
            with monkeypatch.context() as patch:
                patch.setattr(Clock, "expired", property(stop_at_the_last_check))
                return polisher.polish(
                    call.problem, call.selection, call.floor, call.context, quick=False
                )

        return solve_with(polish), next(checks)

    _, total = solve_until(None)
    for last in sorted({0, total // 2, total - 1}):
        result, _ = solve_until(last)
        assert result.status is status
        assert result.resistance <= untraded.resistance
        assert_true_figures(result)
    # The last stop came after some swaps, which must not be lost.
    assert result.resistance < untraded.resistance


def test_a_search_that_uses_up_its_time_leaves_some_for_the_trade(monkeypatch, better, traded):
    now = [0.0]
    monkeypatch.setattr(Clock, "elapsed", property(lambda _: now[0]))

    def spend_most_of_the_time(step):
        now[0] = 60.0

    result = solve_with(lambda _: better, time_limit=100, callback=spend_most_of_the_time)
    assert (result.status, result.edges) == (Status.TIME_LIMIT, traded.edges)


def test_the_polisher_stops_in_time_for_its_answer_to_be_measured(monkeypatch, better):
    now = [0.0]
    answers = []
    measure = polishing.measure_resistance

    def take_ten_seconds(*arguments, **keywords):
        now[0] += 10
        return measure(*arguments, **keywords)

    def ask_the_clock(call):
        # Only the figure that the polisher has to beat has taken any of its time.
        assert now[0] == 10
        for seconds in (89.0, 91.0):
            now[0] = seconds
            answers.append(call.context.expired)
        return better

    monkeypatch.setattr(Clock, "elapsed", property(lambda _: now[0]))
    monkeypatch.setattr(polishing, "measure_resistance", take_ten_seconds)
    solve_with(ask_the_clock, time_limit=100)
    assert answers == [False, True]


def test_a_note_says_when_there_was_no_time_to_trade():
    result = algconn.augment("gallery:path:16", 2, trade=1, time_limit=0)
    assert "the time limit passed before the polisher could start" in result.notes
    assert (result.status, result.lambda2_given_up) == (Status.TIME_LIMIT, 0)


def test_ctrl_c_ends_a_curve_with_the_trades_that_were_begun(untraded, traded, better):
    def stop_at_a_wide_trade(call):
        if call.floor > 0.9 * untraded.lambda2:
            return call.selection
        call.context.report(best=better)
        raise KeyboardInterrupt

    config = CONFIG | {"polisher": break_polisher(stop_at_a_wide_trade)}
    options = {"candidates": Graph(CASE.candidates), "config": config}
    first, last = algconn.curve(Graph(CASE.base), [30, 40], trade=[0, 0.99, 1], **options)
    assert (first.status, first.edges) == (untraded.status, untraded.edges)
    assert (last.status, last.edges) == (Status.INTERRUPTED, traded.edges)
