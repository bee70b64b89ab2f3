"""The part that a button works on, wherever it stands in the document's tree of bodies, containers and links."""

import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import FreeCAD as App
import FreeCADGui as Gui
import Part

from . import Refusal

# What `getSubObject` is to return.
OBJECT, MATRIX = 1, 4


@dataclass(frozen=True)
class Piece:
    """One object's shape in a subject."""

    # From the subject's root, with a dot at its end.
    path: str
    # What annotations point to: the body or the feature, behind any link.
    owner: Any
    # What is on the screen: a body's last feature, or else the owner.
    shown: Any
    # In the subject's own coordinates.
    shape: Any


class Subject:
    """A body, a feature, a link or a container of them, as it is now. Its faces are numbered through, from 0."""

    def __init__(self, root: Any, path: str = "") -> None:
        self.root, self.path = root, path
        self.object = root.getSubObject(path, OBJECT)
        self.label: str = self.object.Label
        # Its own coordinates keep it one model wherever it is placed. A scale must be part of the shape, though.
        self._scaled = not _is_rigid(root.getSubObject(path, MATRIX))
        self.pieces: list[Piece] = []
        for inner, owner, shown in _leaves(self.object, ""):
            top, name = (root, path + inner) if self._scaled else (self.object, inner)
            shape = Part.getShape(top, name, transform=self._scaled)
            if shape.countElement("Face"):
                self.pieces.append(Piece(path + inner, owner, shown, shape))
        # The piece and the number in it of each face.
        self.faces = [
            (piece, number) for piece in self.pieces for number in range(1, piece.shape.countElement("Face") + 1)
        ]
        self._shapes = [piece.shown.Shape for piece in self.pieces]

    @property
    def placement(self) -> Any:
        return App.Placement() if self._scaled else App.Placement(self.root.getSubObject(self.path, MATRIX))

    def is_current(self) -> bool:
        """Whether its faces are still the ones that were numbered."""
        try:
            return all(
                self.root.isAttachedToDocument()
                and self.root.getSubObject(piece.path, OBJECT) is not None
                and _shown(piece.owner) is piece.shown
                and piece.shown.Shape.isPartner(shape)
                for piece, shape in zip(self.pieces, self._shapes, strict=True)
            )
        except (ReferenceError, RuntimeError):
            return False

    def select(self, faces: Iterable[int]) -> None:
        names = [f"{piece.path}Face{number}" for piece, number in map(self.faces.__getitem__, faces)]
        if names:
            Gui.Selection.addSelection(self.root, names)

    def selected_faces(self) -> list[int]:
        places = {(piece.path, number): face for face, (piece, number) in enumerate(self.faces)}
        bodies = {_without_last(piece.path): piece.path for piece in self.pieces if piece.shown is not piece.owner}
        faces = []
        for root, path, element in _selection():
            if root is self.root and path.startswith(self.path) and (name := re.fullmatch(r"Face(\d+)", element)):
                if (face := places.get((bodies.get(path, path), int(name[1])))) is None:
                    raise Refusal(f"A selected face is of an earlier feature of {self.label}. Show its last feature.")
                faces.append(face)
        return faces


def selected() -> list[Subject]:
    """In the order of their selection. A feature of a body stands for the body."""
    places = []
    for root, path, _ in _selection():
        steps = ["", *itertools.accumulate(f"{name}." for name in path.split(".")[:-1])]
        place = (root, next((step for step in steps if _is_body(root.getSubObject(step, OBJECT))), path))
        if place not in places:
            places.append(place)
    subjects = [Subject(*place) for place in places]
    for subject in subjects:
        if not subject.faces:
            raise Refusal(
                f"{subject.label} has no faces. sidecad works on solids and surfaces, not meshes or sketches."
            )
    return subjects


def visible() -> list[Subject]:
    """What the active document shows at its top level."""
    roots = [item for item in Gui.ActiveDocument.TreeRootObjects if item.Visibility]
    return [subject for subject in map(Subject, roots) if subject.faces]


def _selection() -> Iterator[tuple[Any, str, str]]:
    for selection in Gui.Selection.getSelectionEx("", 0):
        for name in selection.SubElementNames or [""]:
            path, _, element = Part.splitSubname(name)
            yield selection.Object, path, element


def _leaves(top: Any, path: str) -> Iterator[tuple[str, Any, Any]]:
    item = top.getSubObject(path, OBJECT)
    owner = item.getLinkedObject(True)
    if owner.isDerivedFrom("Part::Feature"):
        if not owner.isDerivedFrom("Part::Datum"):
            shown = _shown(owner)
            yield path if shown is owner else f"{path}{shown.Name}.", owner, shown
        return
    for name in item.getSubObjects():
        child, visibility = item.getSubObject(name, OBJECT), item.isElementVisible(name.removesuffix("."))
        # The container answers -1 where it leaves the choice to the child.
        if child and (child.Visibility if visibility < 0 else visibility):
            yield from _leaves(top, path + name)


def _shown(owner: Any) -> Any:
    return owner.Tip if _is_body(owner) and owner.Tip and owner.ViewObject.DisplayModeBody == "Through" else owner


def _is_body(item: Any) -> bool:
    return bool(item.getLinkedObject(True).isDerivedFrom("PartDesign::Body"))


def _is_rigid(matrix: Any) -> bool:
    return matrix.determinant() > 0 and all(abs(matrix.col(axis).Length - 1) < 1e-9 for axis in range(3))


def _without_last(path: str) -> str:
    return re.sub(r"[^.]+\.$", "", path)
