"""What FreeCAD loads at start-up. The rest waits until the workbench is chosen."""

from pathlib import Path

import FreeCADGui as Gui

from . import icon
from .preferences import Page


class SidecadWorkbench(Gui.Workbench):  # type: ignore[misc]
    MenuText = "sidecad"
    ToolTip = "Features, comparison, process plans and search"
    Icon = icon("preferences-sidecad")

    def Initialize(self) -> None:
        from . import commands

        names = commands.register()
        self.appendToolbar("sidecad", names)
        self.appendMenu("sidecad", names)

    def GetClassName(self) -> str:
        return "Gui::PythonWorkbench"


Gui.addIconPath(str(Path(icon("preferences-sidecad")).parent))
Gui.addPreferencePage(Page, "sidecad")
Gui.addWorkbench(SidecadWorkbench())
