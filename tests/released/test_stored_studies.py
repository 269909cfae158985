"""A study's folder from release 5d210fc, which had no polisher, opens and can be run into."""

import shutil
from pathlib import Path

import pytest

import algconn

STORED = Path(__file__).parent / "stored/study-of-presets-format-1"


def test_it_is_reported_without_a_resistance(tmp_path):
    ablation = algconn.Ablation.read(STORED)
    ablation.write(tmp_path)
    assert ablation.complete
    for text in (str(ablation), (tmp_path / "report.html").read_text("utf-8")):
        assert "preset=fast" in text
        assert "resistance" not in text


def test_running_it_again_keeps_the_old_records_and_then_resumes(tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "stored")
    log = folder / "runs.jsonl"
    old_log = log.read_bytes()
    old_rows = algconn.Ablation.read(folder).rows

    rows = algconn.ablate(folder / "study.toml", folder).rows
    new_log = log.read_bytes()
    assert new_log.startswith(old_log)
    for old, new in zip(old_rows, rows, strict=True):
        assert new.keys() > old.keys()
        assert new["config"] == old["config"]
        assert new["lambda2"] == pytest.approx(old["lambda2"])

    assert algconn.ablate(folder / "study.toml", folder).rows == rows
    assert log.read_bytes() == new_log
