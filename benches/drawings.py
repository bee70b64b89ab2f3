"""`annotate --drawing`, on the sets' real parts that have a PDF."""

import statistics
from collections.abc import Iterator
from pathlib import Path

from harness import Row, cost


def rows(folder: Path, sets: Path) -> Iterator[Row]:
    files = [step for step in sorted((sets / "drawn").glob("*.step")) if step.with_suffix(".pdf").exists()]
    runs = [
        (
            cost(["annotate", step, "--drawing", step.with_suffix(".pdf")], folder).seconds,
            cost(["features", step], folder).seconds,
        )
        for step in files
    ]
    times = [reading for reading, _ in runs]
    yield (
        f"Reading {len(runs)} real parts with their drawings",
        f"median {1e3 * statistics.median(times):.0f} ms, longest {1e3 * max(times):.0f} ms; "
        f"{statistics.median(reading / alone for reading, alone in runs):.1f} times `features`",
    )
