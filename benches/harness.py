"""Builds and runs what the benchmarks time."""

import functools
import json
import os
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

ROOT = Path(__file__).resolve().parent.parent
Row = tuple[str, str]
Timing = dict[str, Any]
Word = Path | str


@functools.cache
def built(*words: str) -> str:
    """Builds a target, and gives the path of its executable."""
    profile = os.environ.get("SIDECAD_PROFILE", "dist")
    command = ["cargo", "build", f"--profile={profile}", "--message-format=json-render-diagnostics", *words]
    messages = map(
        json.loads, subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout.splitlines()
    )
    return str(next(m["executable"] for m in messages if m.get("executable") and m["target"]["name"] == words[-1]))


def binary() -> str:
    return os.environ.get("SIDECAD_BIN") or built("--bin", "sidecad")


def stages(files: Sequence[Word]) -> list[Timing]:
    """The seconds of each stage of the pipeline, on one thread."""
    output = subprocess.check_output([built("--bench", "stages"), *files])
    return [json.loads(line) for line in output.splitlines()]


def total(timings: list[Timing], *names: str) -> float:
    return float(sum(timing[name] for timing in timings for name in names))


@dataclass
class Cost:
    seconds: float
    peak_bytes: int


def cost(words: Sequence[Word], folder: Path, cores: int | None = None, output: IO[bytes] | None = None) -> Cost:
    """Of one whole command, whose store is in `folder`. Linux only."""
    allowed = sorted(os.sched_getaffinity(0))[:cores]
    # A child of this process would start with this process's peak.
    timer = ["taskset", "--cpu-list", ",".join(map(str, allowed)), "time", "--format=%M"]
    environment = {**os.environ, "SIDECAD_DATA_DIR": str(folder / "store")}
    command = [*timer, binary(), *words]
    started = time.perf_counter()
    done = subprocess.run(
        command, cwd=folder, env=environment, stdout=output or subprocess.DEVNULL, stderr=subprocess.PIPE
    )
    seconds = time.perf_counter() - started
    if done.returncode not in ((0, 1) if words[0] == "diff" else (0,)):
        raise RuntimeError(f"{words}: {done.stderr.decode()}")
    return Cost(seconds, 1024 * int(done.stderr.split()[-1]))
