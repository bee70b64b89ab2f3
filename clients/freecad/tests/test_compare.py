"""Compare: its lines, colours and balloons, and the panel's buttons."""

from unittest import mock

import FreeCAD as App
import FreeCADGui as Gui
import Part
from freecad.sidecad import balloons, dialogs, record
from freecad.sidecad.gateway import Gateway
from PySide import QtWidgets
from window import ASKEW, WindowTest, cylinders, diameter_of

ADDED, REMOVED, BOTH = "#0077bb", "#cc3311", "#ee9900"


def balloon_points():
    """Where the balloons in the 3D view point."""
    scene = Gui.ActiveDocument.ActiveView.getSceneGraph()
    groups = [node for node in scene.getChildren() if node.getName() == balloons.NODE_NAME]
    pinned = [node for group in groups for node in list(group.getChild(0).getChildren())[1:]]
    return [App.Vector(*node.getChild(0).translation.getValue().getValue()) for node in pinned]


def is_on(point, faces):
    return any(face.distToShape(Part.Vertex(point))[0] < 0.01 for face in faces)


class Compare(WindowTest):
    def compare(self, reference, target):
        self.document.recompute()
        self.select(reference)
        Gui.Selection.addSelection(target)
        self.press("Compare")

    def mounts(self):
        return self.example("motor-mount", "Mount A"), self.example("motor-mount-b", "Mount B")

    def shaped(self, label, shape):
        item = self.document.addObject("Part::Feature", "Shape")
        item.Shape, item.Label = shape, label
        return item

    def test_a_line_selects_its_faces_on_the_side_that_has_them(self):
        reference = self.example("motor-mount", "Mount A")
        shape = reference.Shape.cut(Part.makeCylinder(4, 40, App.Vector(0, 20, -20)))
        shape = shape.cut(Part.makeCylinder(14, 40, App.Vector(-30, 0, -20)))
        shape = shape.fuse(Part.makeCylinder(2.25, 16, App.Vector(-53.57, -23.57, -16))).removeSplitter()
        target = self.shaped("Mount B", Part.makeCompound([shape.transformed(ASKEW.toMatrix(), copy=True)]))
        reference.Placement = App.Placement(App.Vector(5, 300, 0), App.Rotation(90, 0, 0))
        target.Placement.Base = App.Vector(0, -40, 7)
        where = target.Placement

        for _ in range(2):
            self.compare(reference, target)
        (copy,) = self.document.getObjectsByLabel("Mount B on Mount A")
        self.assertEqual((len(self.document.Objects), target.Placement), (3, where))
        self.assertLess((copy.Shape.CenterOfGravity - reference.Placement.multVec(shape.CenterOfGravity)).Length, 1e-3)

        (removed,) = self.click(self.row("Ø4.5"))
        self.assertEqual((diameter_of(removed), reference.Visibility, copy.Visibility), (4.5, True, False))
        self.assertEqual([is_on(point, [removed]) for point in balloon_points()].count(True), 1)
        (added,) = self.click(self.row("Ø8"))
        self.assertEqual((diameter_of(added), reference.Visibility, copy.Visibility), (8, False, True))
        self.assertEqual([is_on(point, [added]) for point in balloon_points()].count(True), 1)
        self.assertLess((added.CenterOfGravity - reference.Placement.multVec(App.Vector(0, 20, -8))).Length, 1e-3)
        self.assertIn(28, map(diameter_of, self.click(self.row("Ø24 → Ø28"))))

        self.press("Clear colours")
        self.assertEqual((reference.Visibility, target.Visibility, copy.Visibility), (True, True, False))
        self.compare(reference, target)

    def test_lines_are_numbered_and_worded_by_the_daemon_in_freecads_units(self):
        self.addCleanup(App.Units.setSchema, App.Units.getSchema())
        reference, target = self.mounts()
        App.Units.setSchema(App.Units.listSchemas().index("ImperialDecimal"))
        self.compare(reference, target)
        self.row("depth 0.3937 → 0.4724")
        App.Units.setSchema(App.Units.listSchemas().index("Internal"))
        record.write(reference, record.Naming("MM-140", "A"))
        record.write(target, record.Naming("MM-140", "B"))
        self.compare(reference, target)
        title = "MM-140 · rev. A (Mount A) → MM-140 · rev. B (Mount B)"
        self.assertRegex(self.said(), r"140 × 80 × 16")
        self.assertIn("+Z", self.row("depth 10 → 12").text(1))
        self.assertEqual([item.text(0)[:2] for item in self.items() if not item.parent()][:4], ["1.", "2.", "3.", "4."])

        self.press("Copy lines")
        copied = QtWidgets.QApplication.clipboard().text().splitlines()
        pocket = self.row("depth 10 → 12")
        self.assertEqual((copied[0], self.panel.title.text(), len(copied)), (title, title, 6))
        self.assertIn(f"{pocket.text(0)}, {pocket.text(1)}".replace("\xa0", " "), copied)

    def test_faces_have_the_colour_of_their_material(self):
        block = Part.makeBox(60, 40, 10)
        lug = Part.makeBox(20, 20, 15, App.Vector(5, 5, 10)).cut(Part.makeCylinder(3, 30, App.Vector(15, 15, 15)))
        revised = block.fuse(lug).cut(Part.makeBox(20, 25, 4, App.Vector(35, 5, 6))).removeSplitter()
        self.compare(self.shaped("Block", block), self.shaped("Revised", revised))
        self.assertGreater(min(self.share_of(ADDED), self.share_of(REMOVED)), 0.01)
        self.assertTrue(all(face.BoundBox.ZMin >= 10 for face in self.click(self.row("Material added"))))
        self.assertTrue(all(face.BoundBox.ZMax <= 10 for face in self.click(self.row("Material removed"))))

    def test_a_click_unfolds_a_lines_details(self):
        block, hole = Part.makeBox(60, 40, 10), Part.makeCylinder(3, 30, App.Vector(15, 15, -5))
        real = Gateway.call

        def with_details(gateway, rpc, **fields):
            reply = real(gateway, rpc, **fields)
            for line in reply.get("lines", []):
                line["details"] = ["<b>what follows</b>"]
            return reply

        with mock.patch.object(Gateway, "call", with_details):
            self.compare(self.shaped("Block", block), self.shaped("Drilled", block.cut(hole)))
        line = self.row("Ø6")
        self.assertFalse(line.isExpanded())
        self.click(line)
        self.assertTrue(line.isExpanded())
        self.assertEqual([diameter_of(face) for face in self.click(self.row("<b>what follows</b>"))], [6])

    def test_balloons_follow_the_part_and_never_reach_the_document(self):
        reference, target = self.mounts()
        self.document.recompute()
        before = self.picture()
        self.compare(reference, target)
        self.document.saveAs(str(self.folder / "design.FCStd"))
        state = len(self.document.Objects), self.document.UndoCount, Gui.ActiveDocument.Modified
        self.assertEqual(len(balloon_points()), 3)
        plain = self.picture()
        self.click(self.row("depth 10 → 12"))
        self.assertNotEqual(self.picture(), plain)
        self.assertEqual((len(self.document.Objects), self.document.UndoCount, Gui.ActiveDocument.Modified), state)

        self.panel.sides.setCurrentIndex(0)
        reference.Placement = ASKEW
        self.assertEqual([is_on(point, reference.Shape.Faces) for point in balloon_points()], [True] * 3)
        reference.Placement = App.Placement()
        self.press("Clear colours")
        self.assertEqual((balloon_points(), self.picture()), ([], before))

    def test_the_report_has_the_routing_once_that_is_asked_for(self):
        self.compare(*self.mounts())
        path, steps = self.folder / "changes.html", self.document.UndoCount
        self.enterContext(mock.patch.object(QtWidgets.QFileDialog, "getSaveFileName", return_value=(str(path), "")))
        self.press("Report")
        without = path.read_text(encoding="utf-8")
        self.assertIn("depth 10 → 12", without)
        self.assertIn("Mount B", without)

        self.press("Plan options", "25")
        self.press("Routing")
        cost = self.row("a batch of 25").child(0).text(0)
        self.press("Report")
        self.assertNotIn(cost, without)
        self.assertIn(cost, path.read_text(encoding="utf-8"))
        self.assertEqual((len(balloon_points()), self.document.UndoCount), (3, steps))

    def test_a_refused_routing_leaves_the_comparison(self):
        self.compare(*self.mounts())
        with mock.patch.object(dialogs, "plan_options", return_value={"shop": "nowhere"}):
            self.press("Routing")
        self.assertIn("nowhere", self.panel.notes.text())
        self.row("depth 10 → 12")
        path = self.folder / "changes.html"
        self.enterContext(mock.patch.object(QtWidgets.QFileDialog, "getSaveFileName", return_value=(str(path), "")))
        self.press("Report")
        self.assertIn("depth 10 → 12", path.read_text(encoding="utf-8"))

    def test_what_was_not_compared_is_copied(self):
        real = Gateway.call

        def with_warning(gateway, rpc, **fields):
            return real(gateway, rpc, **fields) | {"diagnostics": [{"message": "the target has no PMI"}]}

        with mock.patch.object(Gateway, "call", with_warning):
            self.compare(*self.mounts())
        self.press("Copy lines")
        self.assertIn("Warning: the target has no PMI", QtWidgets.QApplication.clipboard().text().splitlines())

    def test_a_requirement_and_a_whole_body_are_lines(self):
        body = self.plate()
        twin = self.shaped("Twin", body.Shape.copy())
        self.document.recompute()
        self.select(twin, *cylinders(twin.Shape, 10))
        self.press("Annotate", "0.8")
        self.compare(body, twin)
        self.assertEqual([diameter_of(face) for face in self.click(self.row("Ra 0.8"))], [10])

        pin = Part.makeCylinder(2, 10, App.Vector(70, 5, 12))
        self.compare(body, self.shaped("Pinned", Part.makeCompound([body.Shape.copy(), pin])))
        self.assertEqual(sorted(diameter_of(face) or 0 for face in self.click(self.row("1. "))), [0, 0, 4])
        self.assertGreater(self.share_of(ADDED), 0)

    def test_what_is_mirrored_or_unlike_is_said(self):
        body = self.plate()
        body.Tip.Placement.Base.z = 5
        self.document.recompute()
        self.compare(body, self.shaped("Mirror", body.Shape.mirror(App.Vector(), App.Vector(1, 0, 0))))
        self.row("mirror image")
        (copy,) = self.document.getObjectsByLabel("Mirror on Plate")
        self.assertLess((copy.Shape.CenterOfGravity - body.Shape.CenterOfGravity).Length, 1e-3)
        self.assertAlmostEqual(copy.Shape.Volume, body.Shape.Volume, 3)
        self.compare(body, self.example("drive-shaft"))
        self.assertIn("too little in common", self.panel.notes.text())
