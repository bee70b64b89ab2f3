"""Runs the benchmarks and prints the table of docs/performance.md. Needs build123d."""

import argparse
import csv
import json
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from OCP.Message import Message
from OCP.STEPControl import STEPControl_Reader
from plate import write_plate

ROOT = Path(__file__).resolve().parent.parent
Row = tuple[str, str]
Timing = dict[str, Any]


def built(*words: str) -> str:
    """Builds a target, and gives the path of its executable."""
    command = ["cargo", "build", "--release", "--message-format=json-render-diagnostics", *words]
    messages = map(
        json.loads, subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout.splitlines()
    )
    return str(next(m["executable"] for m in messages if m.get("executable") and m["target"]["name"] == words[-1]))


def stages(files: Sequence[Path | str]) -> list[Timing]:
    output = subprocess.run([built("--bench", "stages"), *files], check=True, stdout=subprocess.PIPE).stdout
    return [json.loads(line) for line in output.splitlines()]


def total(timings: list[Timing], *names: str) -> float:
    return float(sum(timing[name] for timing in timings for name in names))


def open_cascade_seconds(file: str) -> float:
    started = time.perf_counter()
    reader = STEPControl_Reader()
    reader.ReadFile(file)
    reader.TransferRoots()
    return time.perf_counter() - started


def peak_bytes(file: Path) -> int:
    """How far one upload raises a fresh daemon's peak memory. Linux only."""
    binary = built("--bin", "sidecad")
    with tempfile.TemporaryDirectory() as store:
        serve = [binary, "serve", "--listen", "127.0.0.1:0", "--data-dir", store]
        with subprocess.Popen(
            serve, stderr=subprocess.PIPE, text=True, env={**os.environ, "RUST_LOG": "info"}
        ) as daemon:
            url = next(word for word in next(daemon.stderr or iter([""])).split() if word.startswith("http://"))

            def peak() -> int:
                status = Path(f"/proc/{daemon.pid}/status").read_text()
                return 1024 * int(status.partition("VmHWM:")[2].split()[0])

            idle = peak()
            # There is no such body, so the daemon reads the file and does nothing more.
            subprocess.run(
                [binary, "inspect", file, "--body", "999999", "--server", url], capture_output=True, check=False
            )
            used = peak() - idle
            daemon.terminate()
            return used


def real_parts(sets: Path, sources: Path) -> Iterator[Row]:
    def files(name: str) -> list[Path]:
        return [sets / case["file"] for case in json.loads((sets / f"{name}.json").read_text())]

    ours = stages(files("geometry"))
    theirs = sum(open_cascade_seconds(timing["file"]) for timing in ours)
    megabytes = sum(Path(timing["file"]).stat().st_size for timing in ours) / 1e6
    yield f"OpenCASCADE's read and transfer of {len(ours)} real files", f"{megabytes / theirs:.1f} MB/s"
    for title, names in {
        "face graph": ["read"],
        "face graph and measures": ["read", "survey"],
        "features": ["read", "recognise"],
    }.items():
        yield f"Bytes to {title}", f"{theirs / total(ours, *names):.1f} times as fast as that"
    yield "Closed bodies with a watertight mesh", f"{total(ours, 'watertight'):.0f} of {total(ours, 'closed'):.0f}"
    with sources.open() as table:
        machined = {sets / row["file"] for row in csv.DictReader(table, delimiter="\t") if row["group"] == "machined"}
    wanted = machined & set(files("bores"))
    parts = [timing for timing in ours if Path(timing["file"]) in wanted]
    yield (
        f"Faces explained on {len(parts)} real machined parts",
        f"{100 - 100 * total(parts, 'unexplained') / total(parts, 'faces'):.1f}%",
    )
    median = statistics.median(total([timing], "read", "recognise") for timing in stages(files("built")))
    yield "Bytes to features, median of the `built` parts", f"{1e3 * median:.1f} ms"
    twins = [
        sets / case[side] for case in json.loads((sets / "twins.json").read_text()) for side in ("reference", "target")
    ]
    pace = statistics.median(timing["compare"] / timing["faces"] for timing in stages(["--pairs", *twins]))
    yield "Comparing cached `twins`, median for each 500 faces", f"{500e3 * pace:.1f} ms"


def comparing() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        plates = {
            (holes, revised): Path(folder) / f"{holes}-{revised}.step"
            for holes in (500, 5000)
            for revised in (False, True)
        }
        for (holes, revised), plate in plates.items():
            write_plate(plate, holes, revised)
        runs = stages(["--pairs", *list(plates.values()) * 3])
        assert all(run["changes"] == 1 for run in runs)
        small, large = (min(run["compare"] for run in runs[side::2]) for side in (0, 1))
        yield "Comparing two cached plates of 500 identical holes", f"{1e3 * small:.1f} ms"
        yield "The same with 5,000 holes", f"{large / small:.1f} times as long"


def scaling() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        plates = [Path(folder) / f"{holes}.step" for holes in (1000, 10000)]
        for plate in plates:
            write_plate(plate, int(plate.stem))
        # In turns, and the best of each, because a noisy moment would otherwise fall on one side.
        runs = stages(plates * 5)
        for title, names in {"face graph": ["read"], "features": ["read", "recognise"]}.items():
            small, large = (min(total([run], *names) for run in runs[side::2]) for side in (0, 1))
            yield f"Bytes to {title}, 10,000 holes against 1,000", f"{large / small:.1f} times as long"
        size = plates[1].stat().st_size
        yield (
            f"Peak memory above idle to read a file of {size / 1e6:.0f} MB",
            f"{peak_bytes(plates[1]) / size:.1f} times the file",
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=ROOT.parent / "shared", help="the folder of the acceptance sets")
    shared = parser.parse_args().shared
    Message.DefaultMessenger_s().ChangePrinters().Clear()
    print("| Measure | Result |\n| --- | --- |")
    rows = [scaling(), comparing()]
    if shared.exists():
        sets = Path(
            subprocess.run([shared / "score", "--where"], check=True, capture_output=True, text=True).stdout.strip()
        )
        rows.insert(0, real_parts(sets, shared / "sets" / "sources.tsv"))
    for source in rows:
        for title, result in source:
            print(f"| {title} | {result} |", flush=True)


if __name__ == "__main__":
    main()
