"""The examples in the docs run as written."""

import re
from pathlib import Path

import pytest

import algconn
from algconn._config import resolve

ROOT = Path(__file__).parent.parent


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", ["README.md", "docs/usage.md", "docs/plugins.md"])
def test_python_examples(page):
    (example,) = blocks(page, "python")
    names = {}
    exec(example, names)
    assert names["result"].lambda2 > names["result"].lambda2_before


def test_the_config_example(file):
    (example,) = blocks("docs/configuration.md", "toml")
    assert resolve(file("example.toml", example)).components["refiner"].rounds == 10


def test_the_printed_config_rejects_a_sparse_graph(file):
    (example,) = blocks("docs/paper.md", "toml")
    config = file("printed.toml", example)
    assert algconn.augment("gallery:cycle:12", 2, reweight=True, config=config).status == "rejected"


def test_the_map_of_the_paper_names_code_and_tests_that_exist():
    page = (ROOT / "docs/paper.md").read_text("utf-8")
    rows = re.findall(r"`([\w/.]+)` \| `([\w/.]+)::(\w+)` \|", page)
    assert len(rows) == page.count("::") > 10
    for code, module, test in rows:
        assert (ROOT / code).exists() or (ROOT / "plugins/algconn_plugins" / code).exists()
        assert f"def {test}(" in (ROOT / "tests" / module).read_text("utf-8")
