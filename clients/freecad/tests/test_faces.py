"""The faces that a row selects and colours are that feature's, however the part is placed."""

import subprocess
from unittest import mock

import FreeCAD as App
import FreeCADGui as Gui
import Part
from freecad.sidecad import preferences
from freecad.sidecad.export import Export, Model
from freecad.sidecad.gateway import Gateway
from freecad.sidecad.subject import Subject
from window import ASKEW, WindowTest, diameter_of

POCKET = "#009e73"
HOLE = "#0077bb"


class Faces(WindowTest):
    def check_holes(self, *places, scale=1):
        """Each row of the plate's Ø6 holes selects one wall, which stands where that hole does."""
        group = self.row(f"{3 * len(places)} × through hole Ø{6 * scale}")
        holes = [App.Vector(x, y, 6) * scale for x, y in [(10, 10), (25, 30), (45, 12)]]
        wanted = [place.multVec(hole) for place in places for hole in holes]
        self.assertEqual(len(self.click(group)), len(wanted))
        for index in range(group.childCount()):
            (face,) = self.click(group.child(index))
            (hole,) = (hole for hole in wanted if (hole - face.CenterOfGravity).Length < 1e-3)
            self.assertAlmostEqual(face.Area, 3.14159265 * 6 * 12 * scale**2, 1)
            wanted.remove(hole)
        self.assertGreater(self.share_of(HOLE), 0)

    def link(self, source, placement):
        link = self.document.addObject("App::Link", "Link")
        link.LinkedObject, link.Placement, source.Visibility = source, placement, False
        return link

    def test_a_placed_body(self):
        body = self.plate()
        body.Placement = ASKEW
        self.document.recompute()
        self.select(body.Group[0])
        self.press("Recognise")
        self.check_holes(ASKEW)
        child = self.row("at 25, 30")
        self.assertAlmostEqual((self.click(child)[0].CenterOfGravity - ASKEW.multVec(App.Vector(25, 30, 6))).Length, 0)

    def test_a_link_in_a_placed_container(self):
        link = self.link(self.plate(), ASKEW)
        container = self.document.addObject("App::Part", "Machine")
        container.addObject(link)
        container.Placement = App.Placement(App.Vector(0, 500, 0), App.Rotation(30, 0, 0))
        self.document.recompute()
        self.select(container, "Link.Hole003.Face1")
        self.press("Recognise")
        self.check_holes(container.Placement * ASKEW)

    def test_a_scaled_link(self):
        link = self.link(self.plate(), ASKEW)
        link.Scale = 2
        self.document.recompute()
        self.select(link)
        self.press("Recognise")
        self.check_holes(ASKEW, scale=2)

    def test_an_array_of_links_that_touch(self):
        array = self.link(self.plate(), ASKEW)
        array.ElementCount = 2
        array.ElementList[1].Placement = step = App.Placement(App.Vector(0, 40, 0), App.Rotation())
        self.document.recompute()
        self.select(array)
        self.press("Recognise")
        self.check_holes(ASKEW, ASKEW * step)

    def test_faces_are_found_by_their_points_whatever_their_order(self):
        mount = self.example("motor-mount").Shape
        stack = self.document.addObject("Part::Feature", "Stack")
        stack.Shape = Part.makeCompound([mount, mount.translated(App.Vector(0, 0, 16))])
        gateway, export = Gateway(preferences.account()), Export(Subject(stack))
        records = gateway.call("ModelService/Inspect", modelId=Model(gateway, export).id)["faces"]
        self.assertEqual(export.geometry.match(records[:0:-1], gateway), list(range(99, 0, -1)))

    def test_a_large_part_is_written_by_another_process(self):
        grid = self.document.addObject("Part::Feature", "Grid")
        pins = [Part.makeCylinder(1, 1 + index, App.Vector(3 * index, 0, 0)) for index in range(101)]
        grid.Shape, grid.Placement = Part.makeCompound(pins), ASKEW
        gateway = Gateway(preferences.account())
        with mock.patch.object(subprocess, "Popen", wraps=subprocess.Popen) as started:
            model = Model(gateway, Export(Subject(grid)))
            self.assertEqual((Model(gateway, Export(Subject(grid))).id, started.call_count), (model.id, 1))
        wall = max(gateway.call("ModelService/Inspect", modelId=model.id)["faces"], key=lambda face: face["area"])
        self.assertEqual((model.faces([wall["id"]]), model.notes), ([300], []))

    def test_colours_are_shown_and_cleared_and_never_reach_the_document(self):
        mount = self.example("motor-mount")
        self.document.saveAs(str(self.folder / "design.FCStd"))
        before, appearance, steps = self.picture(), mount.ViewObject.Content, self.document.UndoCount
        self.assertEqual(self.share_of(POCKET), 0)
        self.press("Recognise")
        self.assertGreater(self.share_of(POCKET), 0.005)
        self.assertEqual((mount.ViewObject.Content, self.document.UndoCount), (appearance, steps))
        self.press("Clear colours")
        self.assertEqual(self.picture(), before)

    def test_recognise(self):
        self.example("motor-mount")
        self.press("Recognise")
        self.assertIn("Prismatic, 140 × 80 × 16 mm. 50 of 50 faces explained. Made from plate 16", self.said())
        self.assertEqual(len(self.click(self.row("Rectangular pocket | length 44, width 30, depth 10"))), 9)
        faces = self.click(self.row("4 × counterbore Ø6.6"))
        self.assertEqual(sorted(diameter_of(face) or 0 for face in faces), [0] * 4 + [6.6] * 4 + [11] * 4)

    def test_sizes_follow_freecads_units(self):
        self.addCleanup(App.Units.setSchema, App.Units.getSchema())
        self.plate()
        App.Units.setSchema(App.Units.listSchemas().index("ImperialDecimal"))
        self.press("Recognise")
        self.row("3 × through hole Ø0.2362 | depth 0.4724")

    def test_titles_and_sizes_are_the_daemons(self):
        shaft, gateway = self.example("drive-shaft"), Gateway(preferences.account())
        self.press("Recognise")
        reply = gateway.call("FeatureService/Recognise", modelId=Model(gateway, Export(Subject(shaft))).id)
        features = [feature for feature in reply["features"] if feature["kind"] != "face"]
        self.assertGreater(len(features), 5)
        shown = [f"{item.text(0).lower()} | {item.text(1)}".replace("\xa0", " ") for item in self.items()]
        for feature in features:
            sizes = ", ".join(size["text"] for size in feature["sizes"] if not size["inTitle"])
            wanted = f"{feature['title'].lower()} | {sizes}"
            self.assertTrue(any(row.endswith(wanted) for row in shown), f"no {wanted!r} in {shown}")

    def test_an_answer_goes_when_its_part_is_edited_or_deleted(self):
        body = self.plate()
        self.press("Recognise")
        body.Placement = ASKEW
        self.document.recompute()
        self.check_holes(ASKEW)
        body.Group[0].Length = 90
        self.document.recompute()
        self.assertIn("has changed", self.said())
        self.assertEqual((self.items(), self.share_of(HOLE)), ([], 0))
        self.press("Recognise")
        self.assertIn("90 × 40 × 12", self.said())
        self.document.removeObject(body.Name)
        self.assertEqual(self.items(), [])

    def test_a_part_is_one_model_wherever_it_stands_and_keeps_its_name(self):
        name = "Träger 'A' \\ 轴 <b>1</b>"
        mount = self.example("motor-mount", name)
        gateway = Gateway(preferences.account())
        first = Model(gateway, Export(Subject(mount))).id
        mount.Shape = mount.Shape.copy()
        mount.Placement = ASKEW
        self.assertEqual(Model(gateway, Export(Subject(mount))).id, first)
        self.assertEqual(gateway.call("ModelService/Inspect", modelId=first)["parts"][0]["name"], name)
        (piece,) = gateway.stream("ModelService/Mesh", modelId=first)
        self.assertEqual(len(set(piece["faces"])), 50)

    def test_the_preferences_for_exporting_step_change_nothing(self):
        mount, gateway = self.example("motor-mount"), Gateway(preferences.account())
        first = Model(gateway, Export(Subject(mount))).id
        self.addCleanup(Part.setStaticValue, "write.step.unit", "MM")
        self.addCleanup(Part.setStaticValue, "write.step.product.name", "")
        Part.setStaticValue("write.step.unit", "INCH")
        Part.setStaticValue("write.step.product.name", "Widget's")
        mount.Shape = mount.Shape.copy()
        self.assertEqual(Model(gateway, Export(Subject(mount))).id, first)
        self.assertEqual(Part.exportUnits()["write.step.unit"], "INCH")

    def test_a_wrong_selection_is_explained(self):
        self.press("Recognise")
        self.assertIn("Select one part", self.said())
        body = self.plate()
        for button, words in [
            ("Compare", "Select two parts"),
            ("Find this region", "Select the faces"),
            ("Teach", "one example"),
        ]:
            self.select(body)
            self.press(button)
            self.assertIn(words, self.said())
        self.select(body, "Blank.Face1")
        self.press("Find this region")
        self.assertIn("earlier feature", self.said())
        Gui.Selection.clearSelection()
        Gui.Selection.addSelection(self.document.addObject("Sketcher::SketchObject", "Sketch"))
        self.press("Recognise")
        self.assertIn("Sketch has no faces", self.said())
