"""Each script in the folder ``examples`` runs, and shows what the manual says that it shows."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

import algconn

ROOT = Path(__file__).parent.parent
SCRIPTS = sorted(ROOT.glob("examples/*.py"))


@pytest.fixture
def run_example(tmp_path):
    """Runs a script in an empty folder, and returns its output."""

    def run(name):
        process = subprocess.run(
            [sys.executable, "-X", "utf8", ROOT / "examples" / f"{name}.py"],
            cwd=tmp_path,
            capture_output=True,
            encoding="utf-8",
        )
        assert process.returncode == 0, process.stderr
        return process.stdout

    return run


def read_figure(output, label):
    """Return the number after this label and a colon."""
    return float(re.search(rf"^{re.escape(label)}: ([\d.]+)", output, re.MULTILINE)[1])


def test_thin_pose_graph(run_example, tmp_path):
    output = run_example("thin_pose_graph")
    lambda2 = read_figure(output, "lambda2 with algconn's closures")
    assert lambda2 > 10 * read_figure(output, "lambda2 with the most precise closures")
    assert lambda2 <= read_figure(output, "upper bound for any 31 closures")
    resistance = read_figure(output, "mean resistance with algconn's closures")
    assert resistance < read_figure(output, "mean resistance of the odometry alone") / 10
    thinned = algconn.connectivity(tmp_path / "thinned.g2o")
    assert thinned.edge_count == 359 + 31
    assert thinned.lambda2 == pytest.approx(lambda2, abs=1e-3)


def test_plan_network(run_example):
    output = run_example("plan_network")
    ends = [end for link in re.findall(r"build (\d+)-(\d+)", output) for end in link]
    assert len(set(ends)) == len(ends) > 0
    assert read_figure(output, "total cost") <= 200
    assert read_figure(output, "lambda2 grows by a factor of") > 4
    assert "verified: True" in output
    cost = read_figure(output, "cost of doubling lambda2")
    assert 0 < read_figure(output, "proven least cost") <= cost < 100


def test_rewire_for_learning(run_example):
    output = run_example("rewire_for_learning")
    assert "(2, 346) before, (2, 358) after" in output
    assert read_figure(output, "lambda2 after") > 10 * read_figure(output, "lambda2 before")
    assert read_figure(output, "pairs in reach before") == 50
    assert read_figure(output, "pairs in reach after") > 90


def test_compare_components(run_example, tmp_path):
    output = run_example("compare_components")
    unrefined = read_figure(output, "share of the bound with refiner none")
    assert read_figure(output, "share of the bound with refiner exchange") > 1.3 * unrefined
    rows = algconn.Ablation.read(tmp_path / "results").rows
    assert [row["outcome"] for row in rows] == ["ok"] * 24
    assert (tmp_path / "results/report.html").is_file()


def test_write_plugin(run_example):
    output = run_example("write_plugin")
    assert "keeps its contract: True" in output
    one_sample = read_figure(output, "lambda2 with samples=1")
    assert read_figure(output, "lambda2 with samples=50") > 1.2 * one_sample


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.stem)
def test_a_script_has_a_test_and_a_place_in_the_manual(script):
    assert f"test_{script.stem}" in globals()
    page = (ROOT / "docs/examples.md").read_text("utf-8")
    assert f"{{literalinclude}} ../examples/{script.name}" in page


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.stem)
def test_a_script_uses_only_public_names(script):
    code = ast.unparse(ast.parse(script.read_text("utf-8")))
    assert not re.search(r"\._[a-z]|algconn_plugins", code)
