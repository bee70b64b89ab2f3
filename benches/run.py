"""Runs the benchmarks and prints the table of docs/performance.md. Needs build123d, GNU time and Linux."""

import argparse
import os
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import drawings
import plans
import real
import sizes
from harness import ROOT, Row, binary, built


def calls() -> Iterator[Row]:
    output = subprocess.check_output(
        [built("--bench", "calls")], text=True, env={**os.environ, "SIDECAD_BIN": binary()}
    )
    for line in output.splitlines():
        _, title, result, _ = line.split("|")
        yield title.strip(), result.strip()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "only", nargs="*", metavar="GROUP", help="real, stages, large, calls, drawings, planning or commands"
    )
    parser.add_argument("--shared", type=Path, default=ROOT.parent / "shared", help="the folder of the acceptance sets")
    options = parser.parse_args()
    score = options.shared / "score"
    sets = Path(subprocess.check_output([score, "--where"], text=True).strip()) if score.exists() else None
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        groups = {
            "real": real.rows(sets, options.shared / "sets" / "sources.tsv") if sets else iter([]),
            "stages": sizes.stages_by_size(folder),
            "large": sizes.large_files(folder),
            "calls": calls(),
            "drawings": drawings.rows(folder, sets) if sets else iter([]),
            "planning": plans.rows(folder, sets),
            "commands": sizes.commands(folder),
        }
        if unknown := set(options.only) - set(groups):
            parser.error(f"there is no group {', '.join(unknown)}")
        print("| Measure | Result |\n| --- | --- |")
        for group in options.only or groups:
            for title, result in groups[group]:
                print(f"| {title} | {result} |", flush=True)


if __name__ == "__main__":
    main()
