"""A subject as a STEP file, and the way back from the daemon's faces to FreeCAD's."""

import hashlib
import math
import re
from collections import deque
from collections.abc import Iterable
from typing import Any

import FreeCAD as App
import numpy
import Part

from . import Refusal, annotations
from .gateway import CallError, Gateway, Json
from .record import read as read_naming
from .subject import Subject
from .writer import Writer

# Millimetres between the daemon's point and FreeCAD's face.
REACH = 0.05
# Its three texts. The writer takes them from the user's preferences, and adds a number that grows with each export.
PRODUCT = re.compile(rb"= PRODUCT\(\s*(?:'(?:[^']|'')*'\s*,\s*){3}")


class Geometry:
    """A copy of some shapes, which any thread may write and measure."""

    def __init__(self, shapes: list[Any]) -> None:
        self.shapes = shapes
        self.whole = Part.makeCompound([shape.copy(False) for shape in shapes])
        self.writer = Writer(self.whole)

    def is_of(self, shapes: list[Any]) -> bool:
        return len(shapes) == len(self.shapes) and all(
            one.isPartner(other) and one.Placement == other.Placement
            for one, other in zip(shapes, self.shapes, strict=True)
        )

    def match(self, records: list[Json], gateway: Gateway) -> list[int | None]:
        """FreeCAD's face for each of the daemon's, by the point inside it."""
        faces = self.whole.Faces
        # A box may be that of the triangles on the screen, which falls short of a curved face.
        boxes = [(face.BoundBox, REACH + face.BoundBox.DiagonalLength / 20) for face in faces]
        lows = numpy.array([(box.XMin - slack, box.YMin - slack, box.ZMin - slack) for box, slack in boxes])
        highs = numpy.array([(box.XMax + slack, box.YMax + slack, box.ZMax + slack) for box, slack in boxes])

        def face_of(place: int, record: Json) -> int | None:
            gateway.check()
            if not record.get("point"):
                return None
            point = tuple(record["point"][axis] for axis in "xyz")
            # The file nearly always has the faces in FreeCAD's order, which spares the measuring of distances.
            in_box = len(records) == len(faces) and numpy.all((lows[place] <= point) & (point <= highs[place]))
            if in_box and math.isclose(faces[place].Area, record["area"], rel_tol=1e-3):
                return place
            vertex = Part.Vertex(App.Vector(*point))
            near = numpy.flatnonzero(numpy.all((lows <= point) & (point <= highs), axis=1)).tolist()
            touching = [face for face in near if faces[face].distToShape(vertex)[0] <= REACH]
            # Where two solids touch, the point is on a face of each, and they look opposite ways.
            normal = App.Vector(*(record["normal"][axis] for axis in "xyz"))
            return max(touching, key=lambda face: _normal(faces[face], vertex.Point).dot(normal), default=None)

        return [face_of(place, record) for place, record in enumerate(records)]


_recent: deque[Geometry] = deque(maxlen=2)


class Export:
    """All that a worker needs of a subject, so that it never touches the document."""

    def __init__(self, subject: Subject) -> None:
        shapes = [piece.shape for piece in subject.pieces]
        self.geometry = next((geometry for geometry in _recent if geometry.is_of(shapes)), None) or Geometry(shapes)
        if self.geometry not in _recent:
            _recent.append(self.geometry)
        self.label = subject.label
        self.naming = read_naming(subject.object)
        self.asked, self.notes = annotations.read(subject)

    def step(self, gateway: Gateway) -> bytes:
        """The same bytes for the same shape, label and annotations, and so the same model on the daemon.

        The annotations count because the daemon keeps one set for each model: one that was deleted here must not
        stay in force there, and what a planner added there must not be wiped from here.
        """
        name = b"'%s'" % _step_text(self.label)
        digest = hashlib.sha256(repr(self.asked).encode()).hexdigest()[:16].encode()
        header = b"FILE_NAME(%s,'',(''),(''),'sidecad %s','FreeCAD','');\nFILE_SCHEMA" % (name, digest)
        text = self.geometry.writer.step(gateway.check)
        text = PRODUCT.sub(lambda _: b"= PRODUCT(%s,%s,''," % (name, name), text)
        return re.sub(rb"(?s)FILE_NAME\(.*?\nFILE_SCHEMA", lambda _: header, text, count=1)


class Model:
    """An export on the daemon."""

    def __init__(self, gateway: Gateway, export: Export) -> None:
        upload = gateway.upload(export.step(gateway), export.label)
        self.label, self.naming = export.label, export.naming
        self._gateway, self._export = gateway, export
        self._use(upload["model"]["id"])
        self.notes = [f"{self.label}: {diagnostic['message']}" for diagnostic in upload["diagnostics"]]
        if lost := len(export.geometry.whole.Faces) - len(self._refs):
            self.notes.append(f"{lost} of the faces of {self.label} did not reach the daemon, and are left out.")

    def _use(self, model_id: str) -> None:
        self.id = model_id
        records = self._gateway.call("ModelService/Inspect", modelId=model_id)["faces"]
        self._faces: dict[str, list[int]] = {}
        self._refs: dict[int, list[Json]] = {}
        for own, face in zip(records, self._export.geometry.match(records, self._gateway), strict=True):
            if face is not None:
                self._faces.setdefault(own["id"], []).append(face)
                self._refs.setdefault(face, []).append({"id": own["id"], "body": own["body"]})

    def become_revision(self, name: str) -> bool:
        """Stands for a recorded revision from now on, if that has this shape in this place. A note says why not."""
        try:
            recorded = self._gateway.call("ModelService/GetModel", modelId=name)["model"]["id"]
        except CallError as error:
            if error.code != "NOT_FOUND":
                raise
            self.notes.append(f"{name} is not recorded yet. “Add to library” records it, and reads its drawing.")
            return False
        if recorded != self.id:
            options = {"shapeOnly": True, "keepCoordinates": True}
            compared = self._gateway.call(
                "CompareService/Compare", referenceId=recorded, targetId=self.id, options=options
            )
            if not compared["identical"]:
                self.notes.append(f"{name} has another shape or place, so its drawing and annotations are not used.")
                return False
            self._use(recorded)
        return True

    def faces(self, ids: Iterable[str]) -> list[int]:
        """FreeCAD's faces for the ids in a reply."""
        return list(dict.fromkeys(face for id in ids for face in self._faces.get(id, ())))

    def faces_of_body(self, body: int) -> list[int]:
        return [face for face, refs in self._refs.items() if refs[0]["body"] == body]

    def refs(self, faces: Iterable[int]) -> list[Json]:
        """Names FreeCAD's faces for a request."""
        try:
            return [ref for face in faces for ref in self._refs[face]]
        except KeyError:
            raise Refusal(f"A face of {self.label} did not reach the daemon. Try Part › Check Geometry.") from None

    def body_of(self, faces: list[int]) -> int | None:
        """The body of the first face, if there is one."""
        return self.refs(faces[:1])[0]["body"] if faces else None

    def asked(self) -> list[Json]:
        """The document's annotations, for a request."""
        self.notes += self._export.notes
        return [{"faces": self.refs(faces), field: value} for (field, value), faces in self._export.asked]

    def annotate(self) -> "Model":
        """Stores the document's annotations, which plans, comparisons and searches for a region then use."""
        if asked := self.asked():
            self._gateway.call("AnnotationService/SetAnnotations", modelId=self.id, annotations=asked)
        return self


def _normal(face: Any, point: Any) -> Any:
    return face.normalAt(*face.Surface.parameter(point))


def _step_text(text: str) -> bytes:
    def letter(match: re.Match[str]) -> str:
        code = ord(match[0])
        return f"\\X2\\{code:04X}\\X0\\" if code <= 0xFFFF else f"\\X4\\{code:08X}\\X0\\"

    return re.sub(r"[^ -~]", letter, text.replace("\\", "\\\\").replace("'", "''")).encode()
