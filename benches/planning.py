"""Prints the planning figures of docs/performance.md: a part of 100 unlike features, and the sets' real parts."""

import argparse
import json
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

from build123d import Align, Box, Cylinder, Pos, RectangleRounded, Rot, export_step, extrude

DOWN = (Align.CENTER, Align.CENTER, Align.MAX)
SCORE = Path(__file__).resolve().parents[2] / "shared" / "score"


def manifold(path: Path) -> None:
    """A block with 94 holes and pockets on three sides, no two alike. With its six faces that is 100 features."""
    tools = []
    for index in range(80):
        size = 3 + index / 10
        shapes = [
            Cylinder(size / 2, 20, align=DOWN),
            Cylinder(size / 2, 8, align=DOWN),
            Cylinder(size / 2, 20, align=DOWN) + Cylinder(size / 2 + 2, 4, align=DOWN),
            extrude(RectangleRounded(size + 9, 10, 3), -5),
        ]
        tools.append(Pos(index % 10 * 25 - 112, index // 10 * 22 - 77, 0) * shapes[index % 4])
    for index in range(14):
        side = 1 if index % 2 else -1
        tools.append(
            Pos(index * 16 - 104, side * 110, -10) * Rot(X=-90 * side) * Cylinder(2 + index / 10, 12, align=DOWN)
        )
    export_step(Box(280, 220, 20, align=DOWN) - tools, str(path))


def plan(binary: str, file: Path, store: str) -> tuple[dict[str, Any], float]:
    started = time.perf_counter()
    done = subprocess.run([binary, "plan", str(file), "--json", "--data-dir", store], capture_output=True, check=True)
    return json.loads(done.stdout), time.perf_counter() - started


def made(reply: dict[str, Any]) -> int:
    return len({id for setup in reply["setups"] for step in setup["operations"] for id in step["featureIds"]})


def gap(reply: dict[str, Any]) -> float:
    return float(100 * (1 - reply["lowerBound"] / reply["cost"]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", default="target/release/sidecad")
    binary = parser.parse_args().bin
    with tempfile.TemporaryDirectory() as folder:
        manifold(Path(folder) / "manifold.step")
        reply, seconds = min(
            (plan(binary, Path(folder) / "manifold.step", folder) for _ in range(3)), key=lambda run: run[1]
        )
        print(f"A part of {made(reply)} features: {seconds:.2f} s, within {gap(reply):.1f}% of its bound")
        if not SCORE.exists():
            return
        root = Path(subprocess.check_output([SCORE, "--where"], text=True).strip())
        files = {case["file"] for name in ("bores", "pmi") for case in json.loads((root / f"{name}.json").read_text())}
        runs = [plan(binary, root / file, folder) for file in sorted(files)]
    times, replies = [seconds for _, seconds in runs], [reply for reply, _ in runs]
    machined = [reply for reply in replies if reply["schemes"]]
    setups = [sum(bool(setup["side"]) for setup in reply["setups"]) for reply in machined]
    print(f"{len(runs)} real parts: median {statistics.median(times):.2f} s, longest {max(times):.2f} s")
    print(f"Made whole: {sum(not reply['unmade'] for reply in replies)}")
    print(f"Features made: {sum(map(made, replies))}; reported: {sum(len(reply['unmade']) for reply in replies)}")
    print(f"Of {len(machined)} with machining: median {statistics.median(setups)} set-ups, most {max(setups)}")
    print(f"Proven: {sum(reply['provenOptimal'] for reply in machined)}; widest gap {max(map(gap, machined)):.1f}%")


if __name__ == "__main__":
    main()
