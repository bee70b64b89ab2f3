"""A part's number, revision and drawing, kept as properties of its object, and the daemon's record of them."""

import base64
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

from . import Refusal
from .gateway import Json

# The flag of a property whose change does not have the part computed again.
OUTPUT = 8
PROPERTIES = {
    "SidecadNumber": "The part's number",
    "SidecadRevision": "Its revision",
    "SidecadDrawing": "The PDF of its drawing; a path that is not absolute is from the document's folder",
}


@dataclass(frozen=True)
class Naming:
    number: str = ""
    revision: str = ""
    drawing: str = ""

    @property
    def name(self) -> str:
        """With no revision here, the daemon may have taken one from the drawing."""
        return f"{self.number}@{self.revision or 'latest'}"

    def title(self, label: str) -> str:
        """What people call the part that has this label."""
        revision = f" · rev. {self.revision}" if self.revision else ""
        return f"{self.number}{revision} ({label})" if self.number else label

    def request(self, document: str) -> Json:
        """The fields of `AddParts`. `document` is the path of FreeCAD's file."""
        fields: Json = {"number": self.number, "designRevision": self.revision}
        if self.drawing:
            path = Path(document).parent / self.drawing
            try:
                fields |= {"drawing": base64.b64encode(path.read_bytes()).decode(), "drawingName": path.name}
            except OSError as error:
                raise Refusal(f"The drawing {path} cannot be read: {error.strerror}") from error
        return fields


def read(item: Any) -> Naming:
    """A link has its source's."""
    return Naming(*(getattr(item.getLinkedObject(True), name, "").strip() for name in PROPERTIES))


def write(item: Any, naming: Naming) -> None:
    """One undoable step."""
    owner = item.getLinkedObject(True)
    owner.Document.openTransaction("Number the part")
    for (name, tip), value in zip(PROPERTIES.items(), astuple(naming), strict=True):
        if name not in owner.PropertiesList:
            owner.addProperty("App::PropertyString", name, "sidecad", tip, OUTPUT)
        setattr(owner, name, value)
    owner.Document.commitTransaction()
