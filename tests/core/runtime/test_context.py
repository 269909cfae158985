"""What a context offers to components."""

import attrs
import pytest

import algconn
from algconn.plugin import Refiner, Sparsifier
from truth import laplacian

PATH = [(0, 1, 1.0), (1, 2, 2.0), (2, 3, 1.0)]


def test_a_cached_value_is_built_once_for_all_the_contexts_of_a_call(context_for):
    built = []

    def build(argument):
        built.append(argument)
        return [argument]

    context = context_for()
    first = context.cached(build, 1)
    for other in (context, context.aside(), *context.spawn(2)):
        assert other.cached(build, 1) is first
    assert context.cached(build, 2) == [2]
    assert context_for().cached(build, 1) is not first
    assert built == [1, 2, 1]


@attrs.frozen
class Delegating(Refiner):
    name = "delegating"
    rounding: str = attrs.field(default="largest", metadata={"interface": Sparsifier})

    def refine(self, problem, selection, fractional, context):
        return context.component(Sparsifier, self.rounding).sparsify(problem, fractional, context)


def test_an_option_that_names_a_component_is_recorded():
    result = algconn.augment("gallery:path:9", 2, config={"refiner": Delegating("fiedler")})
    assert result.config["refiner"] == {"name": "delegating", "rounding": "fiedler"}


def test_an_option_that_names_no_component_is_refused_before_the_input_is_read():
    with pytest.raises(algconn.ConfigError, match=r"option 'rounding'.*did you mean 'greedy'"):
        algconn.augment("no such file", 2, config={"refiner": Delegating("gredy")})


def test_an_equal_graph_gets_the_same_solver(context):
    assert context.prepare(laplacian(4, PATH)) is context.prepare(laplacian(4, PATH))


@pytest.mark.parametrize("last_edge", [(2, 3, 1.5), (1, 3, 1.0)])
def test_another_weight_or_end_gets_a_solver_of_its_own(context, last_edge):
    context.prepare(laplacian(4, PATH))
    other = laplacian(4, [*PATH[:2], last_edge])
    assert context.prepare(other).laplacian is other
