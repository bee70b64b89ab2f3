"""A roughness or a fit on some faces, kept as an object of the document.

The object has no Python behind it, so the document opens whole without the add-on. FreeCAD keeps its link pointing
at the same faces as the part is edited.
"""

import re
from typing import Any

from . import Refusal
from .subject import Subject

# A field of `Annotation` with its value, and the subject's faces of which it is asked.
Asked = list[tuple[tuple[str, float | str], list[int]]]


def add(subject: Subject, faces: list[int], roughness: float, fit: str) -> None:
    """One undoable step. A link's faces are its source's, so the annotation goes into the source's document."""
    names: dict[Any, list[str]] = {}
    for piece, number in map(subject.faces.__getitem__, faces):
        names.setdefault(piece.owner, []).append(f"Face{number}")
    documents = {owner.Document for owner in names}
    for document in documents:
        document.openTransaction("Annotate faces")
    for owner, elements in names.items():
        note = owner.Document.addObject("App::VarSet", "SidecadAnnotation")
        note.addProperty("App::PropertyLinkSubGlobal", "Faces", "sidecad", "The faces of which this is asked")
        note.addProperty("App::PropertyFloat", "Roughness", "sidecad", "The most Ra, in micrometres; 0 for none")
        note.addProperty("App::PropertyString", "Fit", "sidecad", "A fit (H7), a grade (IT8) or deviations (±0.05)")
        note.Faces, note.Roughness, note.Fit = (owner, elements), roughness, fit
        relabel(note)
        note.purgeTouched()
    for document in documents:
        document.commitTransaction()


def is_annotation(item: Any) -> bool:
    return item.TypeId == "App::VarSet" and "Fit" in item.PropertiesList and item.getGroupOfProperty("Fit") == "sidecad"


def words(roughness: float, fit: str) -> str:
    return ", ".join(filter(None, [fit.strip(), f"Ra {roughness:g}" if roughness else ""]))


def relabel(note: Any) -> None:
    if note.Faces:
        note.Label = f"{words(note.Roughness, note.Fit)} on {note.Faces[0].Label}"


def read(subject: Subject) -> tuple[Asked, list[str]]:
    """What the document asks of the subject's faces, the later annotation winning; and what cannot be sent."""
    numbered: dict[tuple[Any, str], list[int]] = {}
    for face, (piece, number) in enumerate(subject.faces):
        numbered.setdefault((piece.owner, f"Face{number}"), []).append(face)
    owners = dict.fromkeys(piece.owner for piece in subject.pieces)
    values: dict[tuple[int, str], float | str] = {}
    notes = []
    for note in _pointing_at(owners):
        owner, names = note.Faces
        if any((owner, name) not in numbered for name in names):
            notes.append(f"“{note.Label}” has lost a face in an edit. Annotate that face again.")
        for face in (face for name in names for face in numbered.get((owner, name), ())):
            given = {"roughness": note.Roughness, "sizeTolerance": note.Fit.strip()}
            values.update({(face, field): value for field, value in given.items() if value})
    earlier = dict.fromkeys(item for owner in owners for item in owner.OutListRecursive if item not in owners)
    notes += [
        f"“{note.Label}” is on an earlier step of {subject.label}, and is not sent." for note in _pointing_at(earlier)
    ]
    asked: dict[tuple[str, float | str], list[int]] = {}
    for (face, field), value in sorted(values.items()):
        asked.setdefault((field, value), []).append(face)
    return list(asked.items()), notes


def _pointing_at(owners: dict[Any, None]) -> list[Any]:
    notes = {note for owner in owners for note in owner.InList if is_annotation(note) and note.Faces}
    return sorted(notes, key=lambda note: note.ID)


def parse_roughness(text: str) -> float:
    """Such as "1.6", "Ra 1,6 µm" or nothing, which is 0."""
    if not text.strip():
        return 0
    typed = re.fullmatch(r"\s*(?:ra)?\s*(\d*[.,]?\d+)\s*(?:[uµμ]m)?\s*", text, re.IGNORECASE)
    if typed and 0 < (roughness := float(typed[1].replace(",", "."))) <= 100:
        return roughness
    raise Refusal(f"“{text}” is not a roughness. Give Ra in micrometres, above 0 and up to 100, such as 1.6.")
