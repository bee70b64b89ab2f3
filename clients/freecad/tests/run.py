"""Runs the tests inside FreeCAD's window: `freecad run.py`, as .ci/checks/freecad.sh does.

SIDECAD_TESTS picks tests by parts of their names, with commas.
SIDECAD_SCREENSHOTS names a folder for a picture after each.
"""

import os
import sys
import unittest
from pathlib import Path

from PySide import QtCore


def main():
    status = 1
    try:
        sys.dont_write_bytecode = True
        loader = unittest.TestLoader()
        loader.testNamePatterns = [f"*{part}*" for part in os.environ.get("SIDECAD_TESTS", "").split(",")]
        result = unittest.TextTestRunner(sys.__stderr__).run(loader.discover(HERE))
        failed = len(result.errors) + len(result.failures)
        print(f"freecad: {result.testsRun - failed} passed, {failed} failed", file=sys.__stdout__, flush=True)
        status = int(failed > 0 or result.testsRun == 0)
    finally:
        # FreeCAD has no other way to set its exit status.
        os._exit(status)


HERE = str(Path(__file__).parent)
QtCore.QTimer.singleShot(0, main)
