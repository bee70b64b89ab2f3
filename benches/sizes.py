"""How time and memory grow with the input, and with the cores."""

import itertools
import json
import random
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

from assembly import write_assembly
from gears import write_gear
from harness import ROOT, Row, Word, binary, cost, stages, total
from plate import write_plate


def plate(folder: Path, holes: int, revised: bool = False) -> Path:
    path = folder / f"{holes}{'b' * revised}.step"
    write_plate(path, holes, revised)
    return path


def stages_by_size(folder: Path) -> Iterator[Row]:
    # In turns, and the best of each, because a noisy moment would otherwise fall on one side.
    runs = stages([plate(folder, 1000), plate(folder, 10000)] * 5)
    for title, names in {"face graph": ["read"], "features": ["read", "recognise"]}.items():
        small, large = (min(total([run], *names) for run in runs[side::2]) for side in (0, 1))
        yield f"Bytes to {title}, 10,000 holes against 1,000", f"{large / small:.1f} times as long"
    for teeth in (50, 500):
        write_gear(folder / f"gear-{teeth}.step", teeth)
    runs = stages([folder / "gear-50.step", folder / "gear-500.step"] * 5)
    small, large = (min(total([run], "read", "recognise") for run in runs[side::2]) for side in (0, 1))
    yield "Bytes to features, a gear of 500 teeth against one of 50", f"{large / small:.1f} times as long"
    pairs = [plate(folder, holes, revised) for holes in (500, 5000) for revised in (False, True)]
    runs = stages(["--pairs", *pairs * 3])
    assert all(run["changes"] == 1 for run in runs)
    small, large = (min(run["compare"] for run in runs[side::2]) for side in (0, 1))
    yield "Comparing two cached plates of 500 identical holes", f"{1e3 * small:.1f} ms"
    yield "The same with 5,000 holes", f"{large / small:.1f} times as long"


def large_files(folder: Path) -> Iterator[Row]:
    write_assembly(folder / "assembly.step", 200_000_000)
    for what, file in {"an assembly": folder / "assembly.step", "one body": plate(folder, 40000)}.items():
        size = file.stat().st_size
        runs = [cost(["features", file], folder, cores) for cores in (1, 2) * 3]
        one, two = (min(run.seconds for run in runs[side::2]) for side in (0, 1))
        yield (
            f"`features` on {what} of {size / 1e6:.0f} MB, with two cores",
            f"{two:.1f} s, {one / two:.2f} times as fast as with one",
        )
        peak = max(run.peak_bytes for run in [*runs, cost(["inspect", file], folder)])
        yield "Its peak memory, or `inspect`'s if that is more", f"{peak / size:.1f} times the file"


def write_route(path: Path, operations: int) -> None:
    """Chains of four operations, each with three options."""
    chance = random.Random(1)

    def option() -> dict[str, str | int]:
        kinds = {"machine": 4, "tool": 20, "direction": 6}
        return {"cost": chance.randint(10, 60), **{kind: f"{chance.randrange(count)}" for kind, count in kinds.items()}}

    steps = [
        {"id": f"{step}", "after": [f"{step - 1}"] if step % 4 else [], "options": [option() for _ in range(3)]}
        for step in range(operations)
    ]
    path.write_text(json.dumps({"changeCosts": {"machine": 300, "setup": 120, "tool": 15}, "operations": steps}))


def command_lines(folder: Path, scale: int) -> dict[str, list[Word]]:
    """A usual part has 200 holes, a usual library 50 parts, and a usual route 20 operations."""
    part, revised, library = plate(folder, 200 * scale), plate(folder, 200 * scale, True), folder / "parts"
    library.mkdir()
    for count in range(50 * scale):
        write_plate(library / f"{count}.step", 12 + count % 25, shift=count // 25)
    write_route(folder / "route.json", 20 * scale)
    walls = [face["id"] for face in json.loads(subprocess.check_output([binary(), "inspect", part, "--json"]))["faces"]]
    (folder / "fits.csv").write_text("face,fit\n" + "".join(f"{wall},H7\n" for wall in walls[6:]))
    lines: list[list[Word]] = [
        ["inspect", part, "--json"],
        ["features", part, "--picture", "out.png"],
        ["unfold", part, "--dxf", "out.dxf"],
        ["diff", part, revised],
        ["register", part, revised],
        ["query", ROOT / "examples/queries/round-holes.query", part],
        ["match", part, revised, "--faces", walls[-1]],
        ["plan", part],
        ["route", "route.json", "--time-limit", "1"],
        ["annotate", part, "--from", "fits.csv"],
        ["add", library],
        ["search", library / "0.step"],
        ["families"],
        ["duplicates"],
        ["library", "list"],
        ["teach", part, "--faces", walls[-1], "--kind", "port"],
        ["verify"],
        ["backup", "copy"],
        ["restore", "copy", "--data-dir", "restored"],
    ]
    return {str(line[0]): line for line in lines}


def commands(folder: Path) -> Iterator[Row]:
    desks = {scale: folder / f"times-{scale}" for scale in (1, 10)}
    for desk in desks.values():
        desk.mkdir()
    lines = {scale: command_lines(desk, scale) for scale, desk in desks.items()}
    seconds: dict[tuple[str, int], list[float]] = {}
    for _, (scale, desk) in itertools.product(range(3), desks.items()):
        for name, line in lines[scale].items():
            seconds.setdefault((name, scale), []).append(cost(line, desk).seconds)
        for store in ("store", "copy", "restored"):
            shutil.rmtree(desk / store)
    growth, name = max((min(seconds[name, 10]) / min(seconds[name, 1]), name) for name in lines[1])
    yield (
        f"Each of {len(lines[1])} commands, on ten times its usual input",
        f"at most {growth:.1f} times as long (`{name}`)",
    )
