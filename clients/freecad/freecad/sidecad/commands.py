"""The buttons."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import FreeCAD as App
import FreeCADGui as Gui
from PySide import QtWidgets

from . import (
    Refusal,
    annotations,
    comparing,
    dialogs,
    features,
    icon,
    planning,
    record,
    searching,
    stock,
)
from .export import Export, Model
from .gateway import CallError, Gateway, Json
from .report import Report, Row, Units, count, words
from .session import session
from .subject import Subject, selected, visible


def recognise() -> None:
    units = Units()
    _ask("Recognising", _subject(), lambda gateway, model: features.recognise(gateway, model, units))


def compare() -> None:
    subjects, units = selected(), Units()
    if len(subjects) != 2:
        raise Refusal("Select two parts: the reference first and then, with Ctrl, the target.")
    reference, target = subjects

    def work(gateway: Gateway, exports: list[Export]) -> _Compared:
        comparison = comparing.ask(gateway, [Model(gateway, export).annotate() for export in exports], units)
        return _Compared(reference, target, exports[1].geometry.whole, comparison)

    session().start(f"Comparing {reference.label} with {target.label}", subjects, work, _Compared.show)


@dataclass
class _Compared:
    """The comparison in the panel. A button that asks again shows the new answer, so the panel has what was saved."""

    reference: Subject
    target: Subject
    target_shape: Any
    comparison: comparing.Comparison
    copy: Subject | None = None
    # How the routing in the panel was planned, if there is one.
    routing: Json | None = None

    def show(self, *notes: str) -> None:
        report, transform = self.comparison.report(), self.comparison.transform
        report.notes[:0] = notes
        if transform is None:
            session().show(report, self.reference)
            return
        if not (self.copy and self.copy.is_current()):
            self.copy = comparing.aligned_copy(self.reference, self.target, self.target_shape, transform)
        actions = {"Copy lines": self._copy_lines, "Routing": self._add_routing, "Report…": self._save}
        session().show_comparison(report, self.reference, self.target, self.copy, actions)

    def _copy_lines(self) -> None:
        QtWidgets.QApplication.clipboard().setText(self.comparison.change_order())

    def _add_routing(self) -> None:
        options = dialogs.plan_options()

        def work(gateway: Gateway, _: list[Export]) -> comparing.Comparison | str:
            try:
                return self._ask(gateway, options)
            except CallError as refusal:
                gateway.check()
                return f"The routing could not be planned: {refusal}"

        def then(answer: comparing.Comparison | str) -> None:
            if isinstance(answer, str):
                self.show(answer)
            else:
                self.routing = options
                self._renew(answer)

        session().start("Planning both parts", [self.reference, self.target], work, then)

    def _save(self) -> None:
        if not (path := dialogs.page_to_save("Save the change report", "changes.html")):
            return
        names = dict(zip(("referenceName", "targetName"), self.comparison.names, strict=True))

        def work(gateway: Gateway, _: list[Export]) -> comparing.Comparison:
            comparison = self._ask(gateway, self.routing, report=names)
            _write(path, comparison.reply["reportHtml"])
            return comparison

        session().start("Writing the change report", [self.reference, self.target], work, self._renew)

    def _ask(self, gateway: Gateway, routing: Json | None, report: Json | None = None) -> comparing.Comparison:
        known = self.comparison
        return comparing.ask(gateway, known.models, known.units, routing=routing, report=report)

    def _renew(self, comparison: comparing.Comparison) -> None:
        self.comparison = comparison
        self.show()


def plan() -> None:
    subject = _subject()
    _plan(subject, subject.selected_faces())


def _plan(subject: Subject, faces: list[int]) -> None:
    options, units = dialogs.plan_options(), Units()

    def work(gateway: Gateway, exports: list[Export]) -> _Planned:
        model = Model(gateway, exports[0])
        request: Json = {**options, "partNumber": model.naming.number, "revision": model.naming.revision}
        # A recorded revision is everyone's, so a plan leaves it as it is.
        if model.naming.number and model.become_revision(model.naming.name):
            request["annotations"] = model.asked()
        else:
            model.annotate()
        request |= {"modelId": model.id, "body": model.body_of(faces)}
        reply = gateway.call("PlanService/Plan", **request)
        request["fingerprint"] = reply.get("fingerprint")
        return _Planned(subject, faces, request, planning.report(reply, model, units.inches), stock.setups(reply))

    session().start(f"Planning {subject.label}", [subject], work, _Planned.show)


@dataclass
class _Planned:
    """The plan in the panel. What its buttons save or add is that plan's, or else they fail."""

    subject: Subject
    faces: list[int]
    request: Json
    report: Report
    setups: dict[str, int]

    def show(self, *notes: str) -> None:
        actions = {
            "Options…": self._change_options,
            "Set-up sheets…": lambda: self._save("traveller", "Save the set-up sheets", "setup-sheets.html"),
            "Estimate…": lambda: self._save("estimate", "Save the estimate", "estimate.html"),
        }
        if self.setups:
            actions["Stock…"] = self._add_stock
        session().show(replace(self.report, notes=[*notes, *self.report.notes]), self.subject, actions)

    def _change_options(self) -> None:
        if dialogs.edit_plan_options():
            _plan(self.subject, self.faces)

    def _save(self, document: str, title: str, name: str) -> None:
        if not (path := dialogs.page_to_save(title, name)):
            return

        def work(gateway: Gateway, _: list[Export]) -> None:
            _write(path, gateway.call("PlanService/Plan", **self.request, **{document: True})[document])

        session().start(f"Writing {name}", [self.subject], work, lambda _: self.show())

    def _add_stock(self) -> None:
        if setup := dialogs.setup(self.setups):
            session().start(
                f"Cutting the stock of {self.subject.label}",
                [self.subject],
                lambda gateway, _: stock.fetch(gateway, self.request, setup),
                lambda meshes: self.show(*(f"Added “{it}”." for it in stock.add(self.subject, meshes, setup))),
            )


def plan_options() -> None:
    dialogs.edit_plan_options()


def find_similar() -> None:
    subject, units = _subject(), Units()
    faces = subject.selected_faces()
    _ask("Finding parts like", subject, lambda gateway, model: searching.similar(gateway, model, faces, units))


def find_region() -> None:
    subject, faces = _faces("the faces to look for")
    _ask("Finding the region of", subject, lambda gateway, model: searching.region(gateway, model.annotate(), faces))


def add_to_library() -> None:
    subject = _subject()
    source = subject.root.Document.FileName
    _ask("Adding", subject, lambda gateway, model: searching.add(gateway, model, source))


def part_number() -> None:
    subject = _subject()
    if naming := dialogs.naming(subject.label, record.read(subject.object)):
        record.write(subject.object, naming)


def teach() -> None:
    (subject, faces), units = _faces("the faces of one example of the feature"), Units()
    if not (template := dialogs.template(count(len(faces), "face"))):
        return

    def work(gateway: Gateway, model: Model) -> Report:
        taught = gateway.call("TemplateService/Teach", modelId=model.id, faces=model.refs(faces), **template)
        report = features.recognise(gateway, model, units)
        report.summary = (
            f"Everyone in this project now recognises “{words(taught['template']['kind'])}”.\n{report.summary}"
        )
        return report

    _ask("Learning from", subject, work)


def annotate() -> None:
    subject, faces = _faces("the faces to annotate")
    if given := dialogs.annotation(count(len(faces), "face")):
        annotations.add(subject, faces, *given)
        asked, notes = annotations.read(subject)
        rows = [
            Row(f"Ra {value:g}" if field == "roughness" else str(value), count(len(faces), "face"), faces)
            for (field, value), faces in asked
        ]
        summary = "Kept in the document, and sent with plans, comparisons and searches for a region."
        session().show(Report(f"Annotations of {subject.label}", summary, ("Asked", "Of"), rows, notes), subject)


def clear_colours() -> None:
    session().clear_colours()


def _ask(doing: str, subject: Subject, work: Callable[[Gateway, Model], Report]) -> None:
    session().start(
        f"{doing} {subject.label}",
        [subject],
        lambda gateway, exports: work(gateway, Model(gateway, exports[0])),
        lambda report: session().show(report, subject),
    )


def _write(path: str, text: str) -> None:
    try:
        Path(path).write_text(text, encoding="utf-8")
    except OSError as error:
        raise Refusal(f"{path} cannot be written: {error.strerror}") from error


def _subject() -> Subject:
    """The selected part; else that of the last answer, or the only one in sight."""
    subjects, last = selected(), session().last
    in_sight = last and last.is_current() and last.root.Document is App.ActiveDocument and last.root.Visibility
    if not subjects and last and in_sight:
        subjects = [Subject(last.root, last.path)]
    subjects = subjects or visible()
    if len(subjects) != 1:
        raise Refusal("Select one part, in the tree or by any of its faces.")
    return subjects[0]


def _faces(what: str) -> tuple[Subject, list[int]]:
    subjects = selected()
    if len(subjects) != 1 or not (faces := subjects[0].selected_faces()):
        raise Refusal(f"Select {what}, all on one part. Hold Ctrl to select several.")
    return subjects[0], faces


@dataclass
class Command:
    action: Callable[[], None]
    text: str
    tip: str

    def GetResources(self) -> dict[str, str]:
        return {"MenuText": self.text, "ToolTip": self.tip, "Pixmap": icon(self.action.__name__)}

    def IsActive(self) -> bool:
        return App.ActiveDocument is not None

    def Activated(self) -> None:
        session().attempt(self.action)


GROUPS = [
    [
        Command(recognise, "Recognise", "Lists the part's features, and colours its faces by them"),
        Command(compare, "Compare", "Lines up the second selected part with the first, and lists what changed"),
        Command(plan, "Plan", "Plans the part's set-ups and operations, with their time and cost"),
    ],
    [
        Command(find_similar, "Find similar", "Finds the parts in the library that are most like this one"),
        Command(find_region, "Find this region", "Finds the selected faces again, in this part and in the library"),
        Command(part_number, "Part number…", "Keeps the part's number, revision and drawing in the document"),
        Command(add_to_library, "Add to library", "Lets everyone in the project find this part"),
    ],
    [
        Command(teach, "Teach…", "Makes the selected faces the example of a new kind of feature"),
        Command(annotate, "Annotate…", "Gives the selected faces a roughness or a fit"),
        Command(plan_options, "Plan options…", "Sets the batch size, the material and the shop"),
        Command(clear_colours, "Clear colours", "Gives the faces their own colours back, and removes any balloons"),
    ],
]


def register() -> list[str]:
    """Adds the commands to FreeCAD, and returns their names as a toolbar has them."""
    names = []
    for group in GROUPS:
        for command in group:
            names.append("Sidecad_" + command.action.__name__.title().replace("_", ""))
            Gui.addCommand(names[-1], command)
        names.append("Separator")
    return names[:-1]
