"""What happens where λ₂ saturates and the user has asked for no trade."""

import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import algconn
from algconn import Status, augment
from dense_polisher import break_polisher, ignore_the_floor
from resistances import by_eigenvalues
from truth import Plan, lambda2, small_plan

ROBOT = "gallery:robot:200"
ODOMETRY = algconn.read_graph(ROBOT).edges
# With this many of the robot's loop closures, more would hardly raise λ₂.
PLENTY = 60


def stated_headroom(result):
    """Return the share in the result's note on saturation, or None if it has no such note."""
    found = re.search(r"λ₂ saturates: .* at most ([\d.]+)%", "\n".join(result.notes))
    return None if found is None else float(found[1]) / 100


@pytest.mark.parametrize(("k", "status"), [(PLENTY, Status.CONVERGED), (80, Status.OPTIMAL)])
def test_the_default_gives_up_a_thousandth_at_most_and_keeps_its_status(k, status):
    untraded = augment(ROBOT, k, trade="none")
    result = augment(ROBOT, k)
    assert (untraded.status, result.status) == (status, status)
    assert lambda2(200, ODOMETRY + result.edges) >= 0.999 * untraded.lambda2
    assert by_eigenvalues(200, ODOMETRY + result.edges) < untraded.resistance


def test_the_default_overrules_a_polisher_that_would_lose_the_proof():
    floors = []

    def note_the_floor(call):
        floors.append(call.floor)
        return ignore_the_floor(call)

    result = augment(ROBOT, 80, config={"polisher": break_polisher(note_the_floor)})
    assert floors == [pytest.approx(result.upper_bound * (1 - 1e-4), rel=1e-12)]
    assert result.status is Status.OPTIMAL


def test_the_default_skips_the_stage_and_the_note_while_links_still_raise_lambda2():
    result = augment(ROBOT, 5)
    assert augment(ROBOT, 10).lambda2 > 1.1 * result.lambda2
    assert "polish" not in result.seconds
    assert stated_headroom(result) is None
    assert result.resistance == pytest.approx(by_eigenvalues(200, ODOMETRY + result.edges))


def test_the_default_curve_never_falls():
    results = algconn.curve(ROBOT, range(PLENTY, PLENTY + 6))
    values = [result.lambda2 for result in results]
    assert values == sorted(values)
    assert any(result.lambda2_given_up > 0 for result in results)


def weak_leaf():
    """Make a problem whose λ₂ is set by a leaf that no candidate reaches."""
    base = [(node, node + 1, 1.0) for node in range(7)] + [(0, 8, 1e-3)]
    offers = [(u, v, 1.0, 1.0) for u in range(6) for v in range(u + 2, 8, 2)]
    return Plan(9, base, offers, k=3)


@pytest.mark.parametrize(
    "preset", ["exact", "paper", "fast", "frank-wolfe", "fiedler-greedy", "resistance-greedy"]
)
def test_presets_that_give_up_nothing(preset):
    result = weak_leaf().solve(config=preset)
    assert "polish" not in result.seconds
    assert result.lambda2_given_up == 0
    assert stated_headroom(result) is not None


def test_the_note_is_true_and_its_advice_works(command):
    result = augment(ROBOT, PLENTY)
    found = result.lambda2 / (1 - result.lambda2_given_up)
    assert augment(ROBOT, 2 * PLENTY).lambda2 <= (1 + stated_headroom(result)) * found
    (note,) = [note for note in result.notes if "saturates" in note]
    flag, keyword = re.search(r"--trade (\S+) \(in Python, trade=(\S+)\)", note).groups()
    advised = augment(ROBOT, PLENTY, trade=float(keyword))
    assert by_eigenvalues(200, ODOMETRY + advised.edges) < result.resistance * (1 - 1e-6)
    assert note in command("augment", ROBOT, "-k", PLENTY)[2]
    status, output, messages = command("augment", ROBOT, "-k", PLENTY, "--trade", flag)
    assert (status, "saturates" in messages) == (0, False)
    assert f"resistance after   {advised.resistance:.6g}" in output


@pytest.mark.parametrize("options", [{"k": "100%"}, {"k": 0}, {"k": PLENTY, "reweight": True}])
def test_no_note_advises_a_trade_that_could_change_nothing(options):
    assert stated_headroom(augment(ROBOT, **options, config="fast")) is None


def test_no_note_advises_a_polisher_that_would_refuse():
    plan = replace(weak_leaf(), budget=3)
    assert stated_headroom(plan.solve()) is not None
    only_lists = break_polisher(ignore_the_floor, supports=frozenset())
    result = plan.solve(config={"polisher": only_lists})
    assert stated_headroom(result) is None
    assert "polish" not in result.seconds


def test_lambda2_does_not_saturate_if_twice_the_budget_would_buy_a_better_link():
    plan = weak_leaf()
    plan = replace(plan, candidates=[*plan.candidates, (4, 8, 1.0, 5.0)], k=None, budget=3)
    assert replace(plan, budget=6).optimum() > 100 * plan.optimum()
    assert stated_headroom(plan.solve()) is None


@settings(max_examples=12)
@given(st.integers(0, 10**6))
def test_the_stated_headroom_holds_by_brute_force(seed):
    plan = small_plan(seed)
    degree = plan.degree
    if isinstance(degree, list):
        degree = [*degree, 1]
    leaf = (0, plan.nodes, 0.003)
    plan = replace(plan, nodes=plan.nodes + 1, base=[*plan.base, leaf], degree=degree)
    result = plan.solve(config="fast")
    headroom = stated_headroom(result)
    assume(headroom is not None)
    doubled = replace(
        plan,
        k=None if plan.k is None else 2 * plan.k,
        budget=None if plan.budget is None else 2 * plan.budget,
        degree=None if degree is None else 2 * np.array(degree),
    )
    assert doubled.optimum() <= (1 + headroom) * result.lambda2
