"""Results that release 5d210fc wrote, which has no trade and no resistance, still verify."""

import json
from pathlib import Path

import pytest

import algconn

FOLDER = Path(__file__).parent / "stored" / "5d210fc"
GRAPH = FOLDER / "path.csv"


@pytest.mark.parametrize("name", ["augment", "curve", "target"])
def test_a_stored_result_verifies_until_it_is_altered(command, name):
    stored = FOLDER / f"{name}.json"
    status, output, _ = command("verify", GRAPH, stored)
    assert (status, "resistance" in output) == (0, False)
    document = json.loads(stored.read_text("utf-8"))
    document.get("results", [document])[-1]["lambda2"] *= 0.99
    assert not algconn.verify(GRAPH, document)


def test_a_stored_config_gives_the_same_lambda2_and_loses_no_key():
    stored = json.loads((FOLDER / "augment.json").read_text("utf-8"))
    result = algconn.augment(GRAPH, 2, config=stored["config"])
    assert result.lambda2 == pytest.approx(stored["lambda2"])
    assert result.to_dict().keys() >= stored.keys() - {"labels", "certificate", "history"}
