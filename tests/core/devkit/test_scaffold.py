"""A new plugin passes the conformance kit, and its study shows a difference.

.ci/wheel also installs each one with pip, and runs its tests.
"""

import re
import tomllib
from contextlib import closing

import pytest

import algconn
from algconn._runtime.hooks import KINDS
from algconn._studies.ablation import build_ablation
from algconn._studies.host import Host
from algconn._studies.plan import planned
from algconn._studies.spec import read_study

INTERFACES = [kind.key for kind in KINDS]
# For each interface, the column that its study tells the reader to look at, and a factor by which
# the largest figure in that column exceeds the smallest.
# Laplacian solvers differ only in time. There the true factor is several times the one given here.
DIFFERENCES = {
    "laplacian_solver": ("time ratio", 1.5),
    "projection": ("solves", 1.5),
    "oracle": ("gap", 1.05),
    "sdp_solver": ("gap", 5),
    "sparsifier": ("lambda2 ratio", 1.2),
    "refiner": ("lambda2 ratio", 1.2),
    "polisher": ("resistance ratio", 1.05),
    "format": ("lambda2 ratio", 1.05),
    "generator": ("lambda2 ratio", 1.05),
}


@pytest.fixture
def install_scaffold(command, install, tmp_path):
    """Writes and installs a new plugin, and returns its folder."""

    def write_and_install(name, interface):
        folder = tmp_path / name
        status, _, errors = command("plugins", "new", name, "--interface", interface, "-o", folder)
        assert status == 0, errors
        project = tomllib.loads((folder / "pyproject.toml").read_text())["project"]
        (module,) = project["entry-points"]["algconn"].values()
        install(project["name"], (folder / f"{module}.py").read_text("utf-8"), module=module)
        return folder

    return write_and_install


@pytest.mark.parametrize("interface", INTERFACES)
def test_a_new_plugin_passes_the_kit_and_is_in_its_study(interface, command, install_scaffold):
    folder = install_scaffold("my-idea", interface)
    status, printed, _ = command("plugins", "check", "my-idea")
    assert status == 0, printed
    plan, _ = planned(read_study(folder / "study.toml"))
    assert "my-idea" in str(plan["rows"])


@pytest.mark.parametrize("solver", ["direct", "cg"])
def test_a_new_polisher_lowers_the_resistance_within_the_trade(solver, install_scaffold):
    install_scaffold("my-idea", "polisher")
    config = {"polisher": "my-idea", "laplacian_solver": solver}
    plain, traded = algconn.curve("gallery:robot:200", [20], trade=[0, 0.05], config=config)
    assert traded.resistance < 0.99 * plain.resistance
    assert 0 < traded.lambda2_given_up <= 0.05
    assert not any("polisher" in note for note in traded.notes)


def test_a_new_polishers_study_compares_it_with_the_built_in_one(install_scaffold):
    ablation = algconn.ablate(install_scaffold("my-idea", "polisher") / "study.toml")
    configs = [row["config"] for row in ablation.rows[:3]]
    assert configs == ["polisher=resistance-exchange", "polisher=my-idea", "trade=none"]
    built_in, new, unpolished = read_column(str(ablation), "resistance ratio")
    assert 1.01 * built_in < new < unpolished / 1.01


def read_column(printed, heading):
    """Return the figures under a heading of a study's printed table."""
    table = printed.split("\n\n")[1]
    headings, *lines = (re.split(r"  +", line) for line in table.splitlines())
    return [float(line[headings.index(heading)].rstrip("%").replace(",", "")) for line in lines]


def test_each_new_plugins_study_shows_the_difference_that_it_points_to(install_scaffold):
    studies = {
        interface: install_scaffold(f"my-{interface}", interface) / "study.toml"
        for interface in INTERFACES
    }
    # Starting a host takes longer than a study, so the studies share one.
    with closing(Host.start()) as host:
        for interface, path in studies.items():
            plan, jobs = planned(read_study(path))
            ablation = build_ablation(plan, {job.key: host.run(job) for job in jobs})
            assert {row["outcome"] for row in ablation.rows} == {"ok"}, str(ablation)
            heading, factor = DIFFERENCES[interface]
            assert f'"{heading}"' in path.read_text("utf-8").partition("title")[0]
            figures = read_column(str(ablation), heading)
            assert max(figures) > factor * min(figures), str(ablation)


@pytest.mark.parametrize("name", ["selection", "true", "example-two"])
def test_a_name_that_the_template_or_python_uses_still_works(name, command, install_scaffold):
    install_scaffold(name, "oracle")
    status, printed, _ = command("plugins", "check", name)
    assert status == 0, printed


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("../up", "lower-case words"),
        ("greedy", "algconn has"),
        ("plugins", "clash"),
        ("new", "not empty"),
    ],
)
def test_a_bad_name_or_a_used_folder_is_refused(name, cause, command, file, tmp_path):
    existing = file("README.md", "mine")
    status, _, errors = command("plugins", "new", name, "--interface", "sparsifier", "-o", tmp_path)
    assert status == 2
    assert cause in errors
    assert existing.read_text() == "mine"
