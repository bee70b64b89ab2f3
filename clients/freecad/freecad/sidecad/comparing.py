"""Compare."""

from dataclasses import dataclass
from typing import Any

import FreeCAD as App
import Part

from .export import Model
from .gateway import Gateway, Json
from .report import Report, Row, Units, messages
from .subject import Subject

SIDES = ("reference", "target")
# For each list of a line's faces: what the legend calls it, its colour in the daemon's report, and the status of
# a whole body that has that colour.
MATERIAL = {
    "addedFaces": ("Material added", "#0077bb", "STATUS_ADDED"),
    "removedFaces": ("Material removed", "#cc3311", "STATUS_REMOVED"),
    "differedFaces": ("Both, or another change", "#ee9900", "STATUS_DIFFERED"),
}


def ask(gateway: Gateway, models: list[Model], units: Units, **more: Json | None) -> "Comparison":
    """`models` are the reference and the target, and `more` is further fields of the request, or None."""
    reference, target = models
    request = {"referenceId": reference.id, "targetId": target.id, "options": {"inches": units.inches}}
    request |= {name: value for name, value in more.items() if value is not None}
    return Comparison(models, units, gateway.call("CompareService/Compare", **request))


@dataclass
class Comparison:
    models: list[Model]
    units: Units
    reply: Json

    @property
    def transform(self) -> list[float] | None:
        """From the target's own coordinates to the reference's, if the two are comparable."""
        pose = self.reply["registration"]
        return pose["transform"] if pose["comparable"] else None

    @property
    def names(self) -> list[str]:
        return [model.naming.title(model.label) for model in self.models]

    def report(self) -> Report:
        notes = [*self.reply["cautions"], *(note for model in self.models for note in model.notes)]
        notes += messages(self.reply)
        if self.reply["registration"]["mirrored"]:
            notes.append("The target's copy is reflected to line up.")
        rows = [self._row(number, line) for number, line in enumerate(self.reply["lines"], 1)]
        rows += self._legend()
        if routing := self._routing():
            sentences = [Row(sentence, wide=True) for sentence in routing[1:]]
            rows.append(Row(routing[0], children=sentences, expanded=True, wide=True))
        return Report(" → ".join(self.names), self._overall(), ("Change", "Where"), rows, notes)

    def change_order(self) -> str:
        """The lines as plain text."""
        lines = [
            f"{number}. {', '.join(filter(None, [line['text'], line['place']]))}"
            for number, line in enumerate(self.reply["lines"], 1)
        ]
        warnings = [f"Warning: {message}" for message in messages(self.reply)]
        changes = [" → ".join(self.names), self._overall(), *self.reply["cautions"], *warnings, *lines]
        return "\n\n".join("\n".join(filter(None, rows)) for rows in (changes, self._routing()) if rows) + "\n"

    def _overall(self) -> str:
        if overall := self.reply.get("overall"):
            return str(overall["text"])
        return "No changes" if self.reply["identical"] else ""

    def _routing(self) -> list[str]:
        """A heading, and the sentences under it."""
        if not (routing := self.reply.get("routing")):
            return []
        heading = f"Routing and cost for a batch of {routing['quantity']}, in the shop “{routing['shop']}”"
        return [heading, *routing["summary"]]

    def _row(self, number: int, line: Json) -> Row:
        before, after = ([face for kind in MATERIAL for face in self._faces(line, side, kind)] for side in (0, 1))
        # A point is not to wrap between its coordinates.
        place = line["place"].replace(", ", ",\N{NO-BREAK SPACE}")
        row = Row(f"{number}. {line['text']}", place, before, after, number=number)
        row.children = [Row(detail, "", before, after, number=number) for detail in line["details"]]
        for side, matrix in enumerate((App.Matrix(), App.Matrix(*self.reply["registration"]["transform"]))):
            if point := line[SIDES[side]].get("balloon"):
                row.balloons[side] = matrix.multVec(App.Vector(*(point[axis] for axis in "xyz")))
        return row

    def _legend(self) -> list[Row]:
        """The rows that colour the faces, one for each colour that is used."""
        rows = []
        for kind, (name, colour, _) in MATERIAL.items():
            before, after = (
                [face for line in self.reply["lines"] for face in self._faces(line, side, kind)] for side in (0, 1)
            )
            if before or after:
                rows.append(Row(name, "", before, after, colour))
        return rows

    def _faces(self, line: Json, side: int, kind: str) -> list[int]:
        """Those of a line's faces that have one colour, with all those of the whole bodies that it is about."""
        model = self.models[side]
        faces = model.faces(line[SIDES[side]][kind])
        if line["status"] == MATERIAL[kind][2]:
            for part in line["parts"]:
                if instance := self.reply["parts"][part].get(SIDES[side]):
                    faces += model.faces_of_body(instance["body"])
        return faces


def aligned_copy(reference: Subject, target: Subject, shape: Any, transform: list[float]) -> Subject:
    """Puts the target's shape on the reference, in one undoable step. Comparing the two again reuses the copy."""
    document = reference.root.Document
    pair = " on ".join(f"{subject.root.Name}.{subject.path}" for subject in (target, reference))
    document.openTransaction("Compare")
    copy = next((item for item in document.Objects if getattr(item, "SidecadCopyOf", None) == pair), None)
    if copy is None:
        copy = document.addObject("Part::Feature", "SidecadAligned")
        copy.addProperty("App::PropertyString", "SidecadCopyOf", "sidecad", hidden=True)
        copy.SidecadCopyOf, copy.Label = pair, f"{target.label} on {reference.label}"
    copy.Shape = Part.makeCompound([shape.transformed(App.Matrix(*transform), copy=True)])
    copy.Placement = reference.placement
    copy.purgeTouched()
    document.commitTransaction()
    return Subject(copy)
