"""What the study runner adds to the time of its runs, start-up and reports included."""

import argparse
import tempfile
from collections.abc import Sequence
from pathlib import Path

import algconn
from benchmarks.report import print_head, print_machine, print_row
from benchmarks.whole_command import run

_STUDY = 'problems = ["gallery:robot:{poses}"]\nbudgets = ["10%"]\nseeds = {runs}\n'


def main(argv: Sequence[str] | None = None) -> None:
    made = argparse.ArgumentParser(description=__doc__)
    made.add_argument("--runs", type=int, default=60)
    made.add_argument("--poses", type=int, default=36_000, help="sets the length of a run")
    arguments = made.parse_args(argv)
    algconn.augment("gallery:robot:200", 5)
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder) / "study.toml"
        study.write_text(_STUDY.format(**vars(arguments)))
        wall, _ = run(["algconn", "ablate", str(study), "-o", folder])
        rows = algconn.Ablation.read(folder).rows
    timed = sum(row["seconds"]["total"] for row in rows)
    print_machine()
    print_head(["runs", "their own s", "the command's s", "added"])
    print_row([len(rows), f"{timed:.1f}", f"{wall:.1f}", f"{wall / timed - 1:.1%}"])


if __name__ == "__main__":
    main()
