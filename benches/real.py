"""The stages of the pipeline on the sets' parts, against OpenCASCADE and against a bare read."""

import csv
import json
import math
import statistics
import time
from collections.abc import Iterator
from pathlib import Path

from harness import Row, Timing, stages, total
from OCP.Bnd import Bnd_Box
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.Message import Message
from OCP.STEPControl import STEPControl_Reader

# Faces: parts of about 500.
LARGE_PART = range(300, 900)


def open_cascade(file: Path) -> Timing:
    started = time.perf_counter()
    reader = STEPControl_Reader()
    reader.ReadFile(str(file))
    reader.TransferRoots()
    imported = time.perf_counter() - started
    return {"import": imported, "their_mesh": mesh_seconds(reader)}


def mesh_seconds(reader: STEPControl_Reader) -> float:
    """At a thousandth of the size and 20°, as ours. An assembly's size is larger than its bodies', to their gain."""
    shape, bounds = reader.OneShape(), Bnd_Box()
    BRepBndLib.Add_s(shape, bounds)
    started = time.perf_counter()
    BRepMesh_IncrementalMesh(shape, 1e-3 * math.sqrt(bounds.SquareExtent()), False, math.radians(20), False)
    return time.perf_counter() - started


def files_of(sets: Path, name: str, *sides: str) -> list[Path]:
    return [sets / case[side] for case in json.loads((sets / f"{name}.json").read_text()) for side in sides or ["file"]]


def rows(sets: Path, sources: Path) -> Iterator[Row]:
    Message.DefaultMessenger_s().ChangePrinters().Clear()
    # File by file and in turns, so that a noisy minute falls on both.
    runs = [stages([file])[0] | open_cascade(file) for file in files_of(sets, "geometry")]
    theirs, megabytes = total(runs, "import"), sum(Path(run["file"]).stat().st_size for run in runs) / 1e6
    yield f"OpenCASCADE's read and transfer of {len(runs)} real files", f"{megabytes / theirs:.1f} MB/s"
    for title, names in {
        "Their bare read and hash, which is the limit": ["hash"],
        "Bytes to face graph": ["read"],
        "Bytes to face graph and measures": ["read", "properties"],
        "Bytes to features": ["read", "recognise"],
    }.items():
        yield title, f"{theirs / total(runs, *names):.1f} times as fast as that"
    yield "Meshing", f"{total(runs, 'their_mesh') / total(runs, 'mesh'):.1f} times as fast as its mesher"
    paces = [total([run], "read", "recognise") / run["faces"] for run in runs]
    median = statistics.median(paces)
    yield "Bytes to features for each face, median", f"{1e6 * median:.0f} µs"
    yield "The same, on the slowest part", f"{max(paces) / median:.1f} times the median"
    yield "Closed bodies with a watertight mesh", f"{total(runs, 'watertight'):.0f} of {total(runs, 'closed'):.0f}"
    with sources.open() as table:
        machined = {sets / row["file"] for row in csv.DictReader(table, delimiter="\t") if row["group"] == "machined"}
    wanted = machined & set(files_of(sets, "bores"))
    parts = [run for run in runs if Path(run["file"]) in wanted]
    explained = 100 - 100 * total(parts, "unexplained") / total(parts, "faces")
    yield f"Faces explained on {len(parts)} real machined parts, guesses not counted", f"{explained:.1f}%"
    median = statistics.median(total([run], "read", "recognise") for run in stages(files_of(sets, "built")))
    yield "Bytes to features, median of the `built` parts", f"{1e3 * median:.1f} ms"
    twins = stages(["--pairs", *files_of(sets, "twins", "reference", "target")])
    pace = statistics.median(run["compare"] / run["faces"] for run in twins)
    yield "Comparing cached `twins`, median for each 500 faces", f"{500e3 * pace:.1f} ms"
    with (sources.parent / "revisions.tsv").open() as table:
        pairs = [sets / row[side] for row in csv.DictReader(table, delimiter="\t") for side in ("older", "newer")]
    edited = [run for run in stages(["--pairs", *pairs]) if run["changes"]]
    median = statistics.median(run["compare"] for run in edited)
    yield f"Comparing {len(edited)} cached real revisions that differ, with material, median", f"{1e3 * median:.0f} ms"
    large = [run["compare"] for run in [*edited, *twins] if run["changes"] and run["faces"] in LARGE_PART]
    median = statistics.median(large)
    yield f"The same, for the {len(large)} of those and of `twins` with 300 to 900 faces", f"{1e3 * median:.0f} ms"
