"""Has ezdxf, an independent reader, audit the DXF of each sheet fixture and measure what it would cut."""

import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path

from ezdxf import recover


def length(entity):
    if entity.dxftype() == "LINE":
        return (entity.dxf.end - entity.dxf.start).magnitude
    sweep = 360 if entity.dxftype() == "CIRCLE" else (entity.dxf.end_angle - entity.dxf.start_angle) % 360
    return entity.dxf.radius * math.radians(sweep)


for name in ("bracket", "hemmed", "conical", "formed", "curved_flange", "thin_plate"):
    with tempfile.TemporaryDirectory() as folder:
        path, part = Path(folder) / "flat.dxf", Path(__file__).parent / "fixtures" / f"{name}.stpZ"
        command = [sys.argv[1], "unfold", part, "--dxf", path, "--json", "--data-dir", folder]
        reply = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
        drawing, audit = recover.readfile(path)
    assert not audit.errors and not audit.fixes, name
    cut = sum(map(length, drawing.modelspace().query('*[layer=="CUT"]')))
    assert math.isclose(cut, reply["cutLength"], abs_tol=0.001), (name, cut)
    assert len(drawing.modelspace().query('LINE[layer ? "BEND_.*"]')) == len(reply["bends"]), name
print("ezdxf accepts every flat pattern")
