"""Every built-in component passes the conformance kit, and every check catches a broken one."""

import json
import math
import time

import attrs
import numpy as np
import pytest

import algconn
from algconn._devkit import conformance
from algconn._devkit.conformance import collect_checks, general
from algconn._runtime.hooks import KINDS
from algconn._runtime.registry import installed_registry
from algconn.plugin import Certificate, Edges, Eigenspace, Listing, PreparedSolver, Selection
from algconn.testing import check, parametrize_with_checks
from dense_polisher import break_polisher, drop_a_link, ignore_the_floor, spectrum
from truth import names

SAMPLES = {
    "g2o": "EDGE_SE2 0 1 1 0 0 9 0 0 9 0 9\nEDGE_SE2 1 2 1 0 0 9 0 0 9 0 9\n",
    "dimacs": "p sp 3 2\na 1 2 5\na 2 3 7\n",
    "laplacian-opt": '{"num_nodes": 3, "edges_existing": [[[1, 2], 1]], "edges_to_augment": []}',
}
# For each interface, the correct component from which the broken ones are made.
CORRECT = {
    "laplacian_solver": "direct",
    "projection": "dense",
    "oracle": "top-k",
    "sdp_solver": "flow",
    "sparsifier": "largest",
    "refiner": "none",
    # This one only lists the checks. The broken polishers come from `dense_polisher`.
    "polisher": "resistance-exchange",
    "format": "edge-list",
    "generator": "path",
}


@parametrize_with_checks(
    installed_registry().find(kind.key, name) for kind in KINDS for name in names(kind.key)
)
def test_each_built_in(check):
    check()


@pytest.mark.parametrize("name", SAMPLES)
def test_formats_that_need_a_sample(name, file, command):
    sample = file("sample", SAMPLES[name])
    status, printed, _ = command("plugins", "check", name, "--sample", sample)
    assert status == 0
    assert "valid-graph" in printed


def correct_class(interface):
    return installed_registry().find(interface, CORRECT[interface])


def break_method(interface, method, corrupt):
    """Build a component whose method returns ``corrupt(correct_answer, *arguments)``."""
    correct = correct_class(interface)

    def broken_method(self, *arguments, **options):
        return corrupt(getattr(correct, method)(self, *arguments, **options), *arguments)

    return attrs.frozen(type("Broken", (correct,), {method: broken_method}))()


def break_field(interface, method, field, corrupt):
    """Build a component whose answer has ``corrupt(correct_value)`` in this field."""

    def replace_field(answer, *_):
        return attrs.evolve(answer, **{field: corrupt(getattr(answer, field))})

    return break_method(interface, method, replace_field)


def break_solver(method, replacement):
    """Build a Laplacian solver whose prepared method is ``replacement(correct, argument)``."""
    return replace_member(method, lambda self, argument, *_: replacement(self.correct, argument))


def break_factor_work(replacement):
    """Build a Laplacian solver whose ``factor_work`` is ``replacement(correct)``."""
    return replace_member("factor_work", property(lambda self: replacement(self.correct)))


def replace_member(name, member):
    """Build a Laplacian solver that has only what API 1 asks for, and this member."""

    class Broken(PreparedSolver):
        def __init__(self, correct):
            super().__init__(correct.laplacian)
            self.correct = correct

        def solve(self, block, tolerance):
            return self.correct.solve(block, 0)

        def reweighted(self, laplacian):
            return Broken(self.correct.reweighted(laplacian))

    setattr(Broken, name, member)
    return break_method("laplacian_solver", "prepare", lambda correct, *_: Broken(correct))


def overwrite_the_block(solver, block):
    block -= block.mean(axis=0)
    return solver.solve(block, 0)


def fail_on_regular_graphs(solver, block):
    return solver.solve(block, 0) * np.ptp(solver.laplacian.degrees)


def keep_only_the_diagonal(solver, edges):
    return np.diag(np.diag(solver.transfer(edges)))


def square_the_transfer_matrix(solver, edges):
    transfer = solver.transfer(edges)
    return transfer, transfer @ transfer


def double_the_transfer_matrix(solver, edges):
    transfer, biharmonic = solver.transfer_and_biharmonic(edges)
    return 2 * transfer, biharmonic


def trace_the_grounded_inverse(solver):
    return np.linalg.inv(solver.laplacian.matrix().toarray()[1:, 1:]).trace()


def keep_the_trace_for_new_weights(solver, laplacian):
    reweighted = solver.reweighted(laplacian)
    reweighted.trace = solver.trace
    return reweighted


def count_the_entries(solver):
    return len(solver._pattern.rows)


def drop_repeated_eigenvalues(space, solver, *_):
    values, vectors = np.linalg.eigh(solver.laplacian.matrix().toarray())
    distinct = np.resize(np.flatnonzero(np.diff(values) > 1e-9) + 1, len(space.values))
    return Eigenspace(values[distinct], vectors[:, distinct], True)


def fail_on_repeated_eigenvalues(answer, problem, *_):
    _, second, third = np.linalg.eigvalsh(problem.base.matrix().toarray())[:3]
    return answer if third - second > 1e-9 else None


def zero_the_certificate(certificate):
    return Certificate(certificate.vectors * 0)


def report_a_false_bound(answer, problem, context):
    context.report(upper_bound=1e-9)
    return answer


def add_a_link(selection, *_):
    return Selection([*selection.indices, 0])


def give_up_when_expired(selection, problem, fractional, context):
    return None if context.expired else selection


def prepare_many_solvers(selection, problem, fractional, context):
    for _ in range(20):
        context.laplacian_solver.prepare(problem.base, context)
    return selection


def sleep_briefly(selection, *_):
    time.sleep(0.1)
    return selection


def select_by_the_clock(*_):
    return Selection([time.perf_counter_ns()])


def draw_from_the_global_generator(selection, *_):
    np.random.rand()  # noqa: NPY002
    return selection


def report_too_many_links(answer, problem, selection, fractional, context):
    context.report(best=Selection(np.arange(problem.k + 1)))
    return answer


def has_repeated_lambda2(call):
    second, third = spectrum(call.problem, Selection([]))[:2]
    return second > 1e-9 and third - second < 1e-9


def polish_past_the_deadline(call):
    return prepare_many_solvers(call.selection, call.problem, None, call.context)


def reorder_the_given_selection(call):
    object.__setattr__(call.selection, "indices", np.roll(call.selection.indices, 1))
    return call.selection


def crash_on_short_files(listing, source):
    return listing if source.data[10] else None


def list_a_missing_node(_):
    return Listing("ab", Edges([0], [2], [1]))


class Mutable(correct_class("refiner")):
    def __setattr__(self, name, value):
        vars(self)[name] = value


class MisspeltFeature(correct_class("refiner")):
    supports = frozenset({"all_pairs"})


@attrs.frozen
class ChangedByPickling(correct_class("generator")):
    def __reduce__(self):
        return ChangedByPickling, (5,)


# For each interface, the names of checks, each with a component that it must fail.
BROKEN = {
    "laplacian_solver": [
        ("accuracy", break_solver("solve", lambda solver, b: solver.solve(b, 0) * 1.0001)),
        ("null-space", break_solver("solve", lambda solver, b: solver.solve(b, 0) + 1)),
        ("repeated-eigenvalues", break_solver("solve", fail_on_regular_graphs)),
        ("reweighting", break_solver("reweighted", lambda solver, _: solver)),
        ("preconditioning", break_solver("precondition", lambda solver, b: -solver.solve(b, 0))),
        ("preconditioning", break_solver("precondition", lambda solver, b: solver.solve(b, 0) + 1)),
        ("transfer", break_solver("transfer", keep_only_the_diagonal)),
        ("biharmonic", break_solver("transfer_and_biharmonic", square_the_transfer_matrix)),
        ("biharmonic", break_solver("transfer_and_biharmonic", double_the_transfer_matrix)),
        ("trace", replace_member("trace", trace_the_grounded_inverse)),
        ("trace", replace_member("trace", lambda self: self.correct.trace() * 1.0001)),
        ("trace", replace_member("trace", lambda _: math.nan)),
        ("trace", replace_member("trace", lambda _: "unknown")),
        ("trace", break_solver("reweighted", keep_the_trace_for_new_weights)),
        ("factor-work", break_factor_work(count_the_entries)),
        ("factor-work", break_factor_work(lambda solver: solver.laplacian.nodes**3)),
        ("factor-work", break_factor_work(lambda _: math.nan)),
        ("factor-work", break_factor_work(lambda _: None)),
        ("untouched-inputs", break_solver("solve", overwrite_the_block)),
    ],
    "projection": [
        ("accuracy", break_field("projection", "lowest", "values", lambda x: x * 1.001)),
        ("null-space", break_field("projection", "lowest", "vectors", lambda x: x + 1e-3)),
        ("repeated-eigenvalues", break_method("projection", "lowest", drop_repeated_eigenvalues)),
        ("convergence", break_field("projection", "lowest", "values", lambda x: x * 2)),
        ("pencil", break_field("projection", "pencil", "values", lambda x: x * 3)),
        ("pencil", break_field("projection", "pencil", "vectors", lambda x: x * 3)),
    ],
    "oracle": [
        (
            "feasibility",
            break_field("oracle", "respond", "selection", lambda _: Selection([0] * 5)),
        ),
        ("optimality", break_field("oracle", "respond", "selection", lambda _: Selection([0]))),
        (
            "valid-certificates",
            break_field("oracle", "respond", "certificate", zero_the_certificate),
        ),
    ],
    "sdp_solver": [
        ("feasibility", break_field("sdp_solver", "relax", "weights", lambda x: x * 1.01)),
        ("accuracy", break_field("sdp_solver", "relax", "weights", lambda x: x / 2)),
        (
            "valid-certificates",
            break_field(
                "sdp_solver", "relax", "certificate", lambda _: Certificate(np.ones((3, 1)))
            ),
        ),
        ("valid-certificates", break_method("sdp_solver", "relax", report_a_false_bound)),
        ("repeated-eigenvalues", break_method("sdp_solver", "relax", fail_on_repeated_eigenvalues)),
    ],
    "sparsifier": [
        ("feasibility", break_method("sparsifier", "sparsify", add_a_link)),
        ("feasibility", break_method("sparsifier", "sparsify", give_up_when_expired)),
        ("feasibility", break_method("sparsifier", "refusal", lambda *_: "it takes nothing")),
        ("deadline", break_method("sparsifier", "sparsify", prepare_many_solvers)),
        ("deadline", break_method("sparsifier", "sparsify", sleep_briefly)),
        ("determinism", break_method("sparsifier", "sparsify", select_by_the_clock)),
        ("determinism", break_method("sparsifier", "sparsify", draw_from_the_global_generator)),
    ],
    "refiner": [
        ("feasibility", break_method("refiner", "refine", report_too_many_links)),
        ("repeated-eigenvalues", break_method("refiner", "refine", fail_on_repeated_eigenvalues)),
        ("declaration", Mutable()),
        ("declaration", MisspeltFeature()),
    ],
    "polisher": [
        ("feasibility", break_polisher(drop_a_link)),
        ("floor", break_polisher(ignore_the_floor)),
        ("resistance", break_polisher(drop_a_link, lambda call: not call.problem.links_needed)),
        ("repeated-eigenvalues", break_polisher(drop_a_link, has_repeated_lambda2)),
        ("deadline", break_polisher(polish_past_the_deadline)),
        ("determinism", break_polisher(select_by_the_clock, lambda call: call.quick)),
        ("determinism", break_polisher(select_by_the_clock, lambda call: not call.quick)),
        ("untouched-inputs", break_polisher(reorder_the_given_selection)),
    ],
    "format": [
        ("valid-graph", break_field("format", "read", "labels", lambda x: ["same"] * len(x))),
        ("round-trip", break_field("format", "read", "edges", lambda edges: edges.scaled(2))),
        ("bad-input", break_method("format", "read", crash_on_short_files)),
        ("recognition", break_method("format", "recognises", lambda *_: True)),
    ],
    "generator": [
        ("valid-graph", break_method("generator", "generate", list_a_missing_node)),
        ("pickling", ChangedByPickling()),
    ],
}


def checks_by_name(component):
    return {bound.name: bound for bound in collect_checks(component, ())}


@pytest.mark.parametrize(
    ("name", "component"),
    [
        pytest.param(name, component, id=f"{interface}-{name}")
        for interface, cases in BROKEN.items()
        for name, component in cases
    ],
)
def test_a_check_fails_on_a_broken_component(name, component, monkeypatch):
    monkeypatch.setattr(general, "_MAX_SECONDS_AFTER_DEADLINE", 0.09)
    outcome = checks_by_name(component)[name].run()
    assert not outcome.passed
    # These errors would mean a slip in the test, and not the fault that it plants.
    assert not outcome.detail.startswith(("TypeError", "AttributeError", "NameError"))


def test_every_check_has_a_broken_component():
    every_function = {
        bound._function
        for interface in CORRECT
        for bound in collect_checks(correct_class(interface), ())
    }
    tested_functions = {
        checks_by_name(component)[name]._function
        for cases in BROKEN.values()
        for name, component in cases
    }
    assert tested_functions == every_function


def test_a_solver_for_an_earlier_api_passes_with_its_largest_error():
    def solve_loosely(self, block, tolerance):
        # A residual along the Fiedler vector causes the largest error in the solution.
        fiedler = np.linalg.eigh(self.laplacian.matrix().toarray())[1][:, 1]
        residual = np.outer(fiedler, tolerance * np.linalg.norm(block - block.mean(axis=0), axis=0))
        return self.correct.solve(block + residual, 0)

    verification = check(replace_member("solve", solve_loosely))
    assert verification, verification.checks
    assert {"biharmonic", "trace", "factor-work"} < {each.name for each in verification.checks}


def test_a_component_that_hangs_fails_and_the_other_checks_still_run(monkeypatch):
    monkeypatch.setattr(conformance, "_TIMEOUT_SECONDS", 0.05)
    verification = check(break_method("generator", "generate", lambda _: time.sleep(60)))
    assert not verification
    assert "had not returned" in verification.checks[-1].detail


def test_the_command_takes_options_and_fails_with_status_1(command):
    status, printed, _ = command("plugins", "check", "cg", "--set", "max_iterations=2", "--json")
    (component,) = json.loads(printed)["components"]
    failures = {
        outcome["name"]: outcome["detail"]
        for outcome in component["checks"]
        if not outcome["passed"]
    }
    assert status == 1
    assert "on a path" in failures["accuracy"]


def test_what_is_no_component_is_refused(command):
    _, _, errors = command("plugins", "check", "diret")
    assert "did you mean 'direct'" in errors
    with pytest.raises(algconn.InputError, match="none of the interfaces"):
        check("cg")
