"""What a release has written keeps its meaning. Files in stored/ are added to, and never edited."""

import json
from pathlib import Path

import pytest

import algconn
from truth import Case

STORED = json.loads((Path(__file__).parent / "stored" / "augment-format-1.json").read_text())


def test_a_stored_config_still_runs_and_no_key_has_gone():
    result = algconn.augment("gallery:path:6", 2, candidates="hops:3", config=STORED["config"])
    assert result.lambda2 == pytest.approx(STORED["lambda2"])
    assert result.to_dict().keys() >= STORED.keys() - {"labels", "certificate", "history"}


def test_a_stored_certificate_still_proves_its_bound():
    links = [(u, u + step, 1.0) for step in (2, 3) for u in range(6 - step)]
    case = Case(6, [(u, u + 1, 1.0) for u in range(5)], links, 2)
    bound = algconn.Certificate(**STORED["certificate"]).bound(case.problem())
    assert bound == pytest.approx(STORED["upper_bound"])
