"""Plugins are found through entry points, and one's fault does not reach the others."""

import pytest

import algconn
from algconn._registry import installed

GOOD = """
import attrs
from algconn.plugin import Refiner, hookimpl

@attrs.frozen
class Lazy(Refiner):
    name = "{name}"
    def refine(self, problem, selection, fractional, context):
        return selection

@hookimpl
def algconn_refiners():
    return [Lazy]
"""
HOOK = "from algconn.plugin import hookimpl, Refiner\n@hookimpl\n"


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Puts a one-module distribution on the import path."""

    def put(name, source):
        module = f"{name}_{tmp_path.name}"
        (tmp_path / f"{module}.py").write_text(source)
        metadata = tmp_path / f"{name}-1.0.dist-info"
        metadata.mkdir()
        (metadata / "METADATA").write_text(f"Name: {name}\nVersion: 1.0\n")
        (metadata / "entry_points.txt").write_text(f"[algconn]\naaa = {module}\n")
        monkeypatch.syspath_prepend(tmp_path)
        installed.cache_clear()

    yield put
    installed.cache_clear()


def test_a_strangers_plugin_is_listed_and_chosen(install, command):
    install("stranger", GOOD.format(name="lazy"))
    assert "(from stranger)" in command("plugins")[1]
    result = algconn.augment("gallery:path:9", 2, config={"refiner": "lazy"})
    assert result.config["refiner"] == {"name": "lazy"}


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import not_installed", "ModuleNotFoundError"),
        (HOOK + "def algconn_refinerz(): return []", "algconn_refinerz"),
        (HOOK + "def algconn_refiners(): raise OSError('no licence')", "no licence"),
        (HOOK + "def algconn_refiners(): return [int]", "not a Refiner class"),
        (HOOK + "def algconn_refiners(): return [Refiner]", "abstract"),
    ],
    ids=["import", "misspelt", "raises", "interface", "abstract"],
)
def test_a_broken_plugin_is_reported_and_the_rest_work(install, command, source, cause):
    install("broken", source)
    install("sound", GOOD.format(name="lazy"))
    status, listing, errors = command("plugins")
    assert (status, "lazy" in listing, "exchange" in listing) == (0, True, True)
    assert "of broken failed to load" in errors
    assert cause in errors
    assert "failed to load" in command("augment", "gallery:path", "-k1", "--set", "refiner=gone")[2]


def test_two_providers_of_a_name_are_an_error_on_use(install):
    install("rival", GOOD.format(name="none"))
    assert algconn.connectivity("gallery:path:2").lambda2 == pytest.approx(2)
    with pytest.raises(algconn.ConfigError, match="both rival and algconn"):
        algconn.connectivity("gallery:path:2", config={"refiner": "none"})
