"""Drives FreeCAD's window as a user does."""

import os
import sys
import tempfile
import time
import unittest
from pathlib import Path

import FreeCAD as App
import FreeCADGui as Gui
import Part
from freecad.sidecad import preferences
from freecad.sidecad.session import session
from PySide import QtCore, QtGui, QtWidgets
from PySide6.QtTest import QTest

EXAMPLES = Path(__file__).parents[3] / "examples"
SERVER = os.environ["SIDECAD_SERVER"]
ASKEW = App.Placement(App.Vector(210, -35, 60), App.Rotation(App.Vector(1, 2, 3), 50))


def wait(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the wait did not end"
        QtWidgets.QApplication.processEvents()
        time.sleep(0.01)


def in_next_dialog(act):
    if dialog := QtWidgets.QApplication.activeModalWidget():
        try:
            act(dialog)
        finally:
            dialog.close()
    else:
        QtCore.QTimer.singleShot(20, lambda: in_next_dialog(act))


def cylinders(shape, diameter):
    """The names of a shape's round faces of one size."""
    return [f"Face{number}" for number, face in enumerate(shape.Faces, 1) if diameter_of(face) == diameter]


def diameter_of(face):
    return round(2 * face.Surface.Radius, 3) if isinstance(face.Surface, Part.Cylinder) else None


class WindowTest(unittest.TestCase):
    def setUp(self):
        window = Gui.getMainWindow()
        window.showNormal()
        window.setGeometry(0, 0, 1440, 860)
        Gui.activateWorkbench("SidecadWorkbench")
        self.document = App.newDocument("Design")
        self.document.UndoMode = 1
        self.panel = session().panel
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        # Qt hands what a slot raises to this hook, and carries on.
        self.uncaught = []
        sys.excepthook = lambda _, error, __: self.uncaught.append(error)

    def tearDown(self):
        if (folder := os.environ.get("SIDECAD_SCREENSHOTS")) and App.ActiveDocument:
            self.screenshot(f"{folder}/{self._testMethodName}.png")
        for name in App.listDocuments():
            App.closeDocument(name)
        preferences.STORE.Clear()
        self.assertEqual(self.uncaught, [])

    def example(self, name, label=None):
        item = self.document.addObject("Part::Feature", "Imported")
        item.Shape, item.Label = Part.read(str(EXAMPLES / f"{name}.step")), label or name.replace("-", " ").capitalize()
        self.document.recompute()
        return item

    def plate(self):
        """A body whose three Ø6 holes are its last features, with one Ø10 hole before them."""
        body = self.document.addObject("PartDesign::Body", "Plate")
        box = body.newObject("PartDesign::AdditiveBox", "Blank")
        box.Length, box.Width, box.Height = 80, 40, 12
        for x, y, diameter in [(65, 20, 10), (10, 10, 6), (25, 30, 6), (45, 12, 6)]:
            hole = body.newObject("PartDesign::SubtractiveCylinder", "Hole")
            hole.Radius, hole.Height, hole.Placement.Base = diameter / 2, 20, App.Vector(x, y, -1)
        self.document.recompute()
        for feature in body.Group:
            feature.Visibility = feature is body.Tip
        return body

    def select(self, item, *names):
        Gui.Selection.clearSelection()
        Gui.Selection.addSelection(item, list(names) or "")

    def press(self, text, *answers, wait_for_it=True):
        """Clicks a button of the toolbar or the panel, types the answers into its dialog, and waits for the panel."""
        toolbar = Gui.getMainWindow().findChild(QtWidgets.QToolBar, "sidecad")
        buttons = toolbar.findChildren(QtWidgets.QToolButton) + self.panel.findChildren(QtWidgets.QPushButton)
        button = next(button for button in buttons if button.text().rstrip("…") == text)
        Gui.Command.update()
        wait(button.isEnabled)
        if answers:
            in_next_dialog(lambda dialog: self._answer(dialog, answers))
        button.click()
        if wait_for_it:
            wait(lambda: session().task is None)

    def _answer(self, dialog, answers):
        for edit, answer in zip(dialog.findChildren(QtWidgets.QLineEdit), answers, strict=False):
            edit.selectAll()
            QTest.keyClicks(edit, answer)
        QTest.keyClick(edit, QtCore.Qt.Key_Return)
        self.complaint = dialog.findChildren(QtWidgets.QLabel)[-1].text() if dialog.isVisible() else ""

    def said(self):
        return "\n".join(label.text() for label in (self.panel.title, self.panel.summary, self.panel.notes))

    def items(self):
        return self.panel.tree.findItems("", QtCore.Qt.MatchContains | QtCore.Qt.MatchRecursive)

    def row(self, text):
        found = [item for item in self.items() if text in f"{item.text(0)} | {item.text(1)}".replace("\xa0", " ")]
        self.assertTrue(
            found, f"no {text!r} in {[(item.text(0), item.text(1)) for item in self.items()]}: {self.said()}"
        )
        return found[0]

    def click(self, item):
        """Clicks a row, and returns the faces that are then selected, where they stand in the document."""
        tree = self.panel.tree
        QTest.qWait(20)
        tree.scrollToItem(item)
        place = tree.visualItemRect(item).center()
        # FreeCAD's overlays take a click for their own if the pointer is over them.
        QtGui.QCursor.setPos(tree.viewport().mapToGlobal(place))
        QTest.mouseClick(tree.viewport(), QtCore.Qt.LeftButton, pos=place)
        chosen = Gui.Selection.getSelectionEx("", 0)
        return [
            Part.getShape(entry.Object, name, needSubElement=True) for entry in chosen for name in entry.SubElementNames
        ]

    def picture(self):
        """The 3D view, with nothing selected."""
        Gui.Selection.clearSelection()
        self.frame()
        Gui.ActiveDocument.ActiveView.saveImage(str(self.folder / "view.png"), 400, 300, "White")
        return QtGui.QImage(str(self.folder / "view.png"))

    def share_of(self, colour):
        """How much of the 3D view has this colour's hue."""
        picture, hue = self.picture(), QtGui.QColor(colour).hue()
        pixels = [picture.pixelColor(x, y) for x in range(0, 400, 2) for y in range(0, 300, 2)]
        return sum(pixel.saturation() > 120 and abs(pixel.hue() - hue) < 6 for pixel in pixels) / len(pixels)

    def frame(self):
        view = Gui.ActiveDocument.ActiveView
        view.setAnimationEnabled(False)
        view.viewIsometric()
        view.fitAll()

    def screenshot(self, path):
        QTest.qWait(300)
        self.frame()
        QTest.qWait(700)
        Gui.getMainWindow().findChild(QtWidgets.QTabWidget, "OverlayRight").setMask(QtGui.QRegion(0, 0, 1, 1))
        QTest.qWait(300)
        QtWidgets.QApplication.primaryScreen().grabWindow(Gui.getMainWindow().winId()).save(path)
