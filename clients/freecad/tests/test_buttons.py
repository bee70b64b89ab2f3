"""Each button that asks more than Recognise does."""

from unittest import mock

import FreeCAD as App
import Part
from freecad.sidecad import preferences
from freecad.sidecad.export import Export, Model
from freecad.sidecad.gateway import Gateway
from freecad.sidecad.subject import Subject
from PySide import QtCore, QtWidgets
from window import EXAMPLES, WindowTest, cylinders, diameter_of, in_next_dialog


class Buttons(WindowTest):
    def asked_of(self, item):
        """What the daemon holds for the part as it now is, by the diameters of the faces."""
        gateway = Gateway(preferences.account())
        model = Model(gateway, Export(Subject(item)))
        (body,) = gateway.call("AnnotationService/GetAnnotations", modelId=model.id)["set"]["requirements"]
        faces = item.Shape.Faces
        return [
            (diameter_of(faces[model.faces(face["faces"])[0]]), face.get("grade"), face.get("roughness"))
            for face in body["faces"]
        ]

    def test_plan(self):
        mount = self.example("motor-mount")
        self.select(mount, *cylinders(mount.Shape, 24))
        self.press("Annotate", "Ra 0,8", "H7")
        self.press("Plan")
        self.assertEqual(self.asked_of(mount), [(24, 7, 0.8)])
        self.press("Options", "25")
        self.assertIn("25 × ", self.said())
        path = self.folder / "sheet.html"
        for document in ("Set-up sheets", "Estimate"):
            with mock.patch.object(QtWidgets.QFileDialog, "getSaveFileName", return_value=(str(path), "")):
                self.press(document)
            self.assertIn(f"<title>{document}", path.read_text(encoding="utf-8"))
            self.assertIn("Motor mount", path.read_text(encoding="utf-8"))
        drilling = next(item for item in self.items() if "drill" in item.text(0).lower() and "Ø4.5" in item.text(0))
        self.assertEqual([diameter_of(face) for face in self.click(drilling)], [4.5] * 4)

    def test_the_stock_after_a_setup_stands_where_the_part_does(self):
        mount = self.example("motor-mount")
        mount.Placement.Base = App.Vector(500, 0, 0)
        self.select(mount)
        self.press("Plan")
        self.assertIn("this plan", self.row("Milling from flat bar 80 × 16").text(0))
        in_next_dialog(lambda dialog: dialog.findChild(QtWidgets.QDialogButtonBox).accepted.emit())
        self.press("Stock")
        stock, fixture = self.document.findObjects("Mesh::Feature")
        self.assertIn(f"Added “{fixture.Label}”", self.said())
        self.assertAlmostEqual(stock.Mesh.Volume / mount.Shape.Volume, 1, delta=0.02)
        self.assertLess((stock.Mesh.BoundBox.Center - mount.Shape.BoundBox.Center).Length, 0.5)

    def test_annotations_are_kept_in_the_document_and_follow_their_faces(self):
        body = self.plate()
        link = self.document.addObject("App::Link", "Link")
        link.LinkedObject = body
        self.document.recompute()
        self.select(link, *(f"Hole003.{name}" for name in cylinders(body.Shape, 10)))
        self.press("Annotate", "smooth")
        self.assertIn("not a roughness", self.complaint)
        self.press("Annotate", "3.2", "H7")
        self.press("Annotate", "1.6")
        self.assertEqual([diameter_of(face) for face in self.click(self.row("Ra 1.6 | 1 face"))], [10])

        path = str(self.folder / "plate.FCStd")
        self.document.saveAs(path)
        App.closeDocument(self.document.Name)
        self.document = App.openDocument(path)
        body, before = self.document.Plate, cylinders(self.document.Plate.Shape, 10)
        notch = body.newObject("PartDesign::SubtractiveBox", "Notch")
        notch.Length = notch.Width = notch.Height = 4
        self.document.recompute()
        self.assertNotEqual(cylinders(body.Shape, 10), before)
        self.select(body)
        self.press("Add to library")
        self.assertEqual(self.asked_of(body), [(10, 7, 1.6)])

        self.document.removeObject(self.document.getObjectsByLabel("Ra 1.6 on Plate")[0].Name)
        self.press("Add to library")
        self.assertEqual(self.asked_of(body), [(10, 7, 3.2)])
        self.document.Hole.Placement.Base.x = 500
        self.document.recompute()
        self.press("Add to library")
        self.assertIn("“H7, Ra 3.2 on Plate” has lost a face", self.said())

    def test_a_part_keeps_its_number_and_is_planned_by_its_drawing(self):
        self.select(self.example("motor-mount", "Mount"))
        self.press("Part number", "MM-140", "A", str(EXAMPLES / "drawings/MM-140-A.pdf"))
        path = str(self.folder / "mount.FCStd")
        self.document.saveAs(path)
        App.closeDocument(self.document.Name)
        self.document = App.openDocument(path)
        self.select(mount := self.document.Imported)
        self.press("Add to library")
        self.assertIn("It is now MM-140@A", self.said())
        gateway = Gateway(preferences.account())
        self.addCleanup(gateway.call, "RecordService/DeleteRevision", modelId="MM-140@A")
        self.assertEqual([diameter_of(face) for face in self.click(self.row("2X M6 DEEP 10 | stored"))], [5, 5])

        # Another label and an annotation make another file of the same shape.
        mount.Label = "Renamed"
        self.select(mount, *cylinders(mount.Shape, 24))
        self.press("Annotate", "", "H7")
        self.press("Plan")
        self.assertIn(5, [diameter_of(face) for face in self.click(self.row("Thread 2 × M6"))])
        stored = gateway.call("AnnotationService/GetAnnotations", modelId="MM-140@A")
        self.assertNotIn("Ø24 H7", str(stored))

        self.document.removeObject("SidecadAnnotation")
        mount.Shape = mount.Shape.cut(Part.makeCylinder(20, 3, App.Vector(-30, 0, -3)))
        self.select(mount)
        self.press("Add to library")
        self.assertIn("MM-140@A has another shape", self.said())
        self.press("Part number", "MM-140", "B")
        mount.SidecadDrawing = ""
        self.press("Add to library")
        self.addCleanup(gateway.call, "RecordService/DeleteRevision", modelId="MM-140@B")
        self.assertEqual([diameter_of(face) for face in self.click(self.row("Ø38.1 H7 | needs review"))], [40])

    def test_find_similar(self):
        for name in ("bearing-flange", "drive-shaft", "motor-mount"):
            self.select(part := self.example(name))
            self.press("Add to library")
            part.Visibility = False
        new = self.document.addObject("Part::Feature", "Prototype")
        new.Shape = part.Shape.cut(Part.makeCylinder(4, 40, App.Vector(0, 20, -20)))
        self.select(new)
        self.press("Find similar")
        best = self.items()[0]
        self.assertEqual(best.text(0), "Motor mount")
        self.assertFalse(best.data(0, QtCore.Qt.DecorationRole).isNull())
        self.assertEqual([diameter_of(face) for face in self.click(self.row("Only in yours | 1 × through hole"))], [8])

    def test_find_this_region(self):
        mount = self.example("motor-mount", "Old mount")
        self.press("Add to library")
        mount.Label = "New mount"
        self.press("Recognise")
        self.click(self.row("4 × counterbore Ø6.6").child(0))
        self.press("Find this region")
        self.row("Old mount | 100%")
        self.row("Your selection | 100%")
        here = self.row("In this part")
        exact = [here.child(index) for index in range(here.childCount()) if here.child(index).text(1) == "100%"]
        found = [self.click(item) for item in exact]
        self.assertEqual([sorted(diameter_of(face) or 0 for face in faces) for faces in found], [[0, 6.6, 11]] * 4)
        self.assertEqual(len({tuple(round(value) for value in faces[0].CenterOfGravity)[:2] for faces in found}), 4)

    def test_teach(self):
        self.example("motor-mount")
        self.press("Recognise")
        self.click(self.row("2 × obround through pocket").child(0))
        self.addCleanup(Gateway(preferences.account()).call, "TemplateService/DeleteTemplate", kind="adjusting_slot")
        self.press("Teach", "Adjusting slot")
        self.assertEqual(len(self.click(self.row("2 × adjusting slot"))), 8)
        self.click(self.row("2 × adjusting slot").child(1))
        self.press("Teach", "Adjusting slot")
        self.assertIn("ALREADY_EXISTS", self.said())
