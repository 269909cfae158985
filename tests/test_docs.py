"""The examples in the docs run as written."""

import re
from pathlib import Path

import pytest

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
