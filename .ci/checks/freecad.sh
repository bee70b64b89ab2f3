#!/usr/bin/env bash
# Installs the add-on in a fresh FreeCAD profile, and drives each of its buttons in the real window.
source .ci/checks/clients/common.sh
python_tools
debian_packages fonts-dejavu-core libgl1-mesa-dri libglx-mesa0 xauth xvfb
conda_package freecad-1.1.3 freecad=1.1.3

lint_python clients/freecad
MYPYPATH=clients/freecad "$tools/mypy" --strict --ignore-missing-imports --package freecad.sidecad

mkdir -p "$scratch/profile/Mod"
cp -r clients/freecad "$scratch/profile/Mod/sidecad"
start_daemon
FREECAD_USER_HOME=$scratch/profile XDG_RUNTIME_DIR=$scratch LC_ALL=C.UTF-8 \
  xvfb-run --auto-servernum --server-args='-screen 0 1440x860x24' \
  timeout 900 "$cache/freecad-1.1.3/bin/freecad" "$PWD/clients/freecad/tests/run.py"
