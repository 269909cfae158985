"""What a study will run, and when two runs count as the same. Nothing is run here."""

from pathlib import Path

import attrs
import pytest

import algconn
from algconn._studies.plan import planned
from algconn._studies.spec import read_study
from algconn.plugin import Refiner
from truth import names

SMALL = {"problems": ["gallery:path:8"], "budgets": [2]}
VARY = {"sparsifier": ["largest", "systematic"], "refiner": {"rounds": [2, 3]}}
PLUGIN = """
import attrs
from algconn.plugin import Refiner, hookimpl
@attrs.frozen
class Lazy(Refiner):
    name = "lazy"
    def refine(self, problem, selection, fractional, context):
        return selection
@hookimpl
def algconn_refiners():
    return [Lazy]
"""


def column(key, **study):
    """Plan the small study with these changes, and return one key of each of its rows."""
    plan, _ = planned(read_study(SMALL | study))
    return [row[key] for row in plan["rows"]]


def test_one_change_at_a_time():
    assert column("config", vary=VARY) == [
        "baseline",
        "sparsifier=largest",
        "refiner.rounds=2",
        "refiner.rounds=3",
    ]
    assert column("factors", vary=VARY)[1] == {"sparsifier": "largest", "refiner.rounds": "16"}


def test_a_grid_starts_from_the_baselines_levels():
    levels = [tuple(factors.values()) for factors in column("factors", vary=VARY, design="grid")]
    assert levels == [("systematic", "2"), ("systematic", "3"), ("largest", "2"), ("largest", "3")]


def test_every_installed_component_and_whole_configs():
    every_oracle = [f"oracle={name}" for name in names("oracle")]
    assert sorted(column("config", vary={"oracle": "*"})) == sorted(every_oracle)
    assert column("config", configs={"a": "fast", "b": {"refiner": "none"}}) == ["a", "b"]


def test_a_trade_has_one_name_and_one_key_however_it_is_written():
    trades = ["none", 0, "0.7%", 0.05, 1]
    assert column("config", baseline="slam", vary={"trade": trades}) == [
        f"trade={label}" for label in ("20%", "none", "0%", "0.7%", "5%", "100%")
    ]
    assert column("config", baseline={"trade": 0.05}, vary={"trade": ["5%"]}) == ["trade=5%"]
    assert column("key", vary={"trade": ["5%"]}) == column("key", vary={"trade": [0.05]})


def test_the_polisher_and_its_options_can_be_varied():
    every_polisher = [f"polisher={name}" for name in names("polisher")]
    assert sorted(column("config", vary={"polisher": "*"})) == sorted(every_polisher)
    vary = {"trade": ["none", 0.05], "polisher": {"rounds": [2, 3]}}
    assert len(set(column("key", baseline="fast", vary=vary, design="grid"))) == 4


def test_every_problem_runs_with_each_k_and_each_seed():
    with_own_k = {"graph": "gallery:path:9", "candidates": "hops:2", "budgets": ["50%", 3, 1]}
    study = {"problems": ["gallery:path:8", with_own_k], "seeds": [4, 7]}
    columns = [column(key, **study) for key in ("problem", "k", "seed")]
    assert list(zip(*columns, strict=True)) == [
        (name, k, seed)
        for name, k in (("path:8", 2), ("path:9, hops:2", 3), ("path:9, hops:2", 1))
        for seed in (4, 7)
    ]


@pytest.mark.parametrize(
    "change",
    [
        {"baseline": {"refiner": {"heat": 0.21}}},
        {"problems": [{"graph": "gallery:path:8", "reweight": True}]},
        {"baseline": {"trade": 0.05}},
        {"baseline": {"polisher": {"rounds": 2}}},
        {"task": "relax"},
        {"time_limit": 5},
        {"timeout": 5},
        {"memory_limit": 5},
        {"seeds": [1]},
    ],
    ids=str,
)
def test_a_changed_setting_is_another_run(change):
    assert column("key", **change) != column("key")


def test_a_new_name_is_the_same_run_and_a_new_weight_is_not(file):
    keys = [
        column("key", problems=[file(name, f"a b 1\nb c {weight}\nc d 1\n")])
        for name, weight in (("g.txt", 2), ("h.txt", 2), ("g.txt", 2.0000001))
    ]
    assert keys[0] == keys[1] != keys[2]


@pytest.mark.parametrize(
    "config",
    [{"refiner": "lazy"}, {"refiner": {"name": "branch-and-cut", "heuristic": "lazy"}}],
    ids=["as a component", "named by an option"],
)
def test_a_plugins_version_and_code_count_only_for_runs_that_use_it(install, config):
    keys = []
    for source, version in ((PLUGIN, "1"), (PLUGIN, "1"), (PLUGIN, "2"), (PLUGIN + "# new", "2")):
        install("stranger", source, version=version)
        keys.append(column("key", configs={"without": {}, "with": config}))
    without_plugin, with_plugin = zip(*keys, strict=True)
    assert len(set(without_plugin)) == 1
    assert with_plugin[0] == with_plugin[1]
    assert len(set(with_plugin)) == 3


def test_an_edited_notebook_cell_is_another_run():
    def key(helper, factor):
        cell = {"attrs": attrs, "Refiner": Refiner, "__name__": "__main__", "FACTOR": factor}
        body = PLUGIN.split("\n@hookimpl")[0].replace(
            "return selection", "return helper(selection)"
        )
        exec(f"{body}\ndef helper(x): return [{helper} for _ in 'a'][0]", cell)
        return column("key", baseline={"refiner": cell["Lazy"]()})[0]

    keys = [key("x", 1), key("x", 1), key("FACTOR and x", 1), key("FACTOR and x", 2)]
    assert keys[0] == keys[1]
    assert len(set(keys)) == 3


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"seed": 3}, "did you mean 'seeds'"),
        ({"seeds": 0}, "seeds must be"),
        ({"budgets": []}, "has no budgets"),
        ({"budgets": [-1]}, "path:8: k must not be negative"),
        ({"problems": []}, "no problems"),
        ({"problems": ["gone.txt"]}, "cannot read gone.txt"),
        ({"problems": ["gallery:path", "gallery:path"]}, "give each a name"),
        (
            {"problems": [{"graph": "gallery:path", "candidate": "all"}]},
            "did you mean 'candidates'",
        ),
        ({"vary": {"sparsifer": ["bss"]}}, "did you mean 'sparsifier'"),
        ({"vary": {"sparsifier": ["bs"]}}, "did you mean 'bss'"),
        ({"vary": {"sparsifier": []}}, "needs values"),
        ({"vary": {"gap_tolerance": "*"}}, "gap_tolerance is not a kind of component"),
        ({"vary": {"trade": [0.05, 5]}}, "trade must be a share from 0 to 1.*not 5"),
        ({"vary": {"trade": "1%,5%"}}, "trade must be a share"),
        ({"vary": {"trade": [0.05, "5%"]}}, "needs values that differ"),
        ({"baseline": {"trade": -0.1}}, "trade must be a share"),
        ({"configs": {"a": {}, "b": {"trade": "lots"}}}, "trade must be a share.*'lots'"),
        ({"vary": {"polisher": ["none"]}}, "no polishing, vary the trade"),
        ({"vary": {"polisher.rounds": [0]}}, "rounds"),
        ({"baseline": "fast", "vary": {"polisher.rounds": [2]}}, "give the baseline a trade"),
        (
            {"baseline": "fast", "vary": {"polisher.rounds": [2], "trade": [0.05]}},
            "give the baseline a trade",
        ),
        ({"task": "relax", "vary": {"trade": [0.05]}}, "only the task 'augment' polishes"),
        ({"task": "connectivity", "vary": {"polisher": "*"}}, "only the task 'augment' polishes"),
        ({"vary": ["bss"]}, "must be a table"),
        ({"design": "full"}, "unknown design"),
        ({"timeout": 0}, "timeout"),
    ],
    ids=str,
)
def test_a_bad_study_is_refused_before_anything_is_written(change, cause, tmp_path):
    with pytest.raises(algconn.AlgconnError, match=cause):
        algconn.ablate(SMALL | change, tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "path",
    sorted((Path(__file__).parents[3] / "benchmarks/studies").glob("*.toml")),
    ids=lambda path: path.stem,
)
def test_the_shipped_studies_compare_something(path):
    plan, jobs = planned(read_study(path))
    assert len({row["config"] for row in plan["rows"]}) > 1
    trades = {job.fallback_fields["resolved_config"]["trade"] for job in jobs}
    assert plan["task"] != "augment" or "auto" not in trades
