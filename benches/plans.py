"""`plan`, with its replay, on parts of 20 and 200 unlike features and on the sets' real parts."""

import json
import statistics
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from build123d import Align, Box, Cylinder, Pos, RectangleRounded, Rot, export_step, extrude
from harness import Cost, Row, cost
from real import files_of

DOWN = (Align.CENTER, Align.CENTER, Align.MAX)


def manifold(path: Path, rows: int) -> None:
    """A block with ten holes and pockets to a row, on three sides, no two alike."""
    tools = []
    for index in range(8 * rows):
        size = 3 + index / rows
        shapes = [
            Cylinder(size / 2, 20, align=DOWN),
            Cylinder(size / 2, 8, align=DOWN),
            Cylinder(size / 2, 20, align=DOWN) + Cylinder(size / 2 + 2, 4, align=DOWN),
            extrude(RectangleRounded(size + 9, 10, 3), -5),
        ]
        tools.append(Pos(index % 8 * 25 - 87, (index // 8 - (rows - 1) / 2) * 22, 0) * shapes[index % 4])
    for index in range(2 * rows):
        side = 1 if index % 2 else -1
        place = Pos(side * 120, (index // 2 - (rows - 1) / 2) * 22, -10) * Rot(Y=90 * side)
        tools.append(place * Cylinder(2 + index / rows, 12, align=DOWN))
    export_step(Box(240, 22 * rows + 10, 20, align=DOWN) - tools, str(path))


def plan(file: Path, folder: Path) -> tuple[dict[str, Any], Cost]:
    with (folder / "plan.json").open("w+b") as output:
        spent = cost(["plan", file, "--json"], folder, output=output)
        output.seek(0)
        return json.load(output), spent


def made(reply: dict[str, Any]) -> int:
    return len({id for setup in reply["setups"] for step in setup["operations"] for id in step["featureIds"]})


def gap(reply: dict[str, Any]) -> float:
    return float(100 * (1 - reply["lowerBound"] / reply["cost"]))


def rows(folder: Path, sets: Path | None) -> Iterator[Row]:
    blocks = []
    for count in (2, 20):
        manifold(folder / "manifold.step", count)
        blocks.append(min((plan(folder / "manifold.step", folder) for _ in range(3)), key=lambda run: run[1].seconds))
    (_, few), (reply, many) = blocks
    yield "Planning a block of 200 unlike features", f"{many.seconds:.2f} s, within {gap(reply):.1f}% of its bound"
    yield "The same against a block of 20", f"{many.seconds / few.seconds:.1f} times as long"
    if not sets:
        return
    runs = [plan(file, folder) for file in sorted({*files_of(sets, "bores"), *files_of(sets, "pmi")})]
    times, replies = [spent.seconds for _, spent in runs], [reply for reply, _ in runs]
    yield (
        f"Planning {len(runs)} real parts",
        f"median {statistics.median(times):.2f} s, longest {max(times):.1f} s, "
        f"at most {max(spent.peak_bytes for _, spent in runs) / 1e6:.0f} MB",
    )
    unmade = sum(len(reply["unmade"]) for reply in replies)
    yield (
        "Of those, verified",
        f"{sum(reply['verified'] for reply in replies)}; "
        f"{100 * unmade / (unmade + sum(map(made, replies))):.1f}% of all features are reported as not made",
    )
    machined = [reply for reply in replies if reply["schemes"]]
    setups = statistics.median(sum(bool(setup["side"]) for setup in reply["setups"]) for reply in machined)
    proven = sum(reply["provenOptimal"] for reply in machined)
    yield (
        f"Of the {len(machined)} that are machined",
        f"a median of {setups:.0f} set-ups; the order of {proven} is proven, "
        f"and the widest gap {max(map(gap, machined)):.0f}%",
    )
