"""What the window shows of sidecad: one call or one answer at a time, with its colours."""

import functools
import traceback
from collections.abc import Callable
from typing import Any, TypeVar

import FreeCAD as App
import FreeCADGui as Gui

from . import Refusal, annotations, preferences
from .balloons import Balloons
from .export import Export
from .gateway import CallError, Gateway
from .paint import Paint
from .panel import Actions, Panel
from .report import Report, Row, sentence
from .subject import Subject
from .task import Task

T = TypeVar("T")
CHANGED = "The part has changed since sidecad looked at it. Press the button again."


class Session:
    def __init__(self) -> None:
        self.panel = Panel()
        self.panel.picked.connect(self._select)
        self.panel.cancelled.connect(lambda: self._say("Cancelled", ""))
        self.panel.switched.connect(self._switch)
        self.task: Task | None = None
        # The part of the last answer, for a button that is pressed with nothing selected.
        self.last: Subject | None = None
        # What the answer is about: the part, and in a comparison the target's copy.
        self._subjects: list[Subject] = []
        # What the call in flight is about.
        self._awaited: list[Subject] = []
        self._paint = Paint()
        self._balloons = Balloons()
        # A comparison's lines, and the numbers of those that the user has picked.
        self._lines: list[Row] = []
        self._picked: set[int] = set()
        # What a comparison has shown or hidden, with the visibility to give back.
        self._visibility: list[tuple[Any, bool]] = []
        App.addDocumentObserver(self)

    def attempt(self, action: Callable[[], None]) -> None:
        """Does what a button asks, and tells the user of any failure."""
        try:
            action()
        except Exception as error:
            self._fail(error)

    def start(
        self, doing: str, subjects: list[Subject], work: Callable[[Gateway, list[Export]], T], then: Callable[[T], None]
    ) -> None:
        """Exports the subjects, runs `work` in the background in place of any other call, and then `then`."""
        self._reset()
        self.panel.present(Report(f"{doing}…", ""), {}, busy=True)
        self.panel.repaint()
        exports = [Export(subject) for subject in subjects]
        self._awaited = subjects

        def finish(outcome: T | Exception) -> None:
            self.task = None
            if isinstance(outcome, Exception):
                raise outcome
            if not all(subject.is_current() for subject in subjects):
                raise Refusal(CHANGED)
            then(outcome)

        gateway = Gateway(preferences.account())
        self.task = Task(
            gateway, lambda gateway: work(gateway, exports), lambda outcome: self.attempt(lambda: finish(outcome))
        )

    def show(self, report: Report, subject: Subject, actions: Actions | None = None) -> None:
        self._present(report, [subject], actions or {})

    def show_comparison(
        self, report: Report, reference: Subject, target: Subject, copy: Subject, actions: Actions
    ) -> None:
        """The two stand in one place, so one is shown at a time. The target itself may stand there too."""
        self._present(report, [reference, copy], actions)
        self._lines = [row for row in report.rows if row.number]
        self._visibility = [(item, item.Visibility) for item in (reference.object, target.object)]
        self._visibility.append((copy.object, False))
        target.object.Visibility = False
        self.panel.sides.setCurrentIndex(1)
        self._switch(True)

    def clear_colours(self) -> None:
        self._paint.clear()
        self._balloons.clear()
        self._lines, self._picked = [], set()
        for item, visible in self._visibility:
            if _exists(item):
                item.Visibility = visible
        self._visibility = []
        # The target's copy is hidden now, so rows select the reference's faces.
        del self._subjects[1:]
        self.panel.sides.hide()

    def slotChangedObject(self, item: Any, name: str) -> None:
        if name in ("Shape", "Tip", "LinkedObject"):
            self._drop_if_stale()
        elif name == "Placement" and self._lines:
            self._drop_if_stale()
            self._draw_balloons()
        elif name in ("Roughness", "Fit") and annotations.is_annotation(item) and not item.Document.Restoring:
            annotations.relabel(item)

    def slotDeletedObject(self, item: Any) -> None:
        if any(item in (subject.root, subject.object) for subject in self._subjects + self._awaited):
            self._visibility = [entry for entry in self._visibility if entry[0] is not item]
            self._say("Out of date", CHANGED)

    def slotDeletedDocument(self, document: Any) -> None:
        if any(subject.root.Document is document for subject in self._subjects + self._awaited):
            self._visibility = []
            self._reset()
            self.panel.hide()

    def _present(self, report: Report, subjects: list[Subject], actions: Actions) -> None:
        self._reset()
        self._subjects, self.last = subjects, subjects[0]
        # Where rows share a face, the first one colours it.
        rows = [entry for row in report.rows for entry in row.walk() if entry[1]][::-1]
        if rows:
            Gui.Selection.clearSelection()
            for side, subject in enumerate(subjects):
                self._paint.apply(subject, {face: colour for row, colour in rows for face in _faces(row, side)})
            actions = {**actions, "Clear colours": self.clear_colours}
        for note in report.notes:
            App.Console.PrintMessage(f"sidecad: {note}\n")
        guarded = {text: functools.partial(self.attempt, action) for text, action in actions.items()}
        self.panel.present(report, guarded, two_sided=len(subjects) > 1)

    def _select(self, chosen: list[Row]) -> None:
        self._drop_if_stale()
        rows = [row for top in chosen for row, _ in top.walk()]
        faces = [[face for row in rows for face in _faces(row, side)] for side in range(len(self._subjects))]
        side = self.panel.sides.currentIndex() if len(faces) > 1 else 0
        if len(faces) > 1 and not faces[side] and faces[1 - side]:
            side = 1 - side
            self.panel.sides.setCurrentIndex(side)
        self._picked = {row.number for row in chosen}
        self._draw_balloons()
        Gui.Selection.clearSelection()
        if faces:
            self._subjects[side].select(dict.fromkeys(faces[side]))

    def _switch(self, to_target: bool) -> None:
        if len(self._subjects) > 1:
            reference, copy = self._subjects
            reference.object.Visibility, copy.object.Visibility = not to_target, to_target
            self._draw_balloons()

    def _draw_balloons(self) -> None:
        """Those of the side that is shown."""
        if self._lines:
            side = self.panel.sides.currentIndex()
            points = {row.number: row.balloons[side] for row in self._lines if side in row.balloons}
            self._balloons.show(self._subjects[side], points, self._picked)

    def _drop_if_stale(self) -> None:
        if not all(subject.is_current() for subject in self._subjects):
            self._say("Out of date", CHANGED)

    def _fail(self, error: Exception) -> None:
        actions, text = {}, sentence(str(error))
        if isinstance(error, CallError):
            text += f" ({error.reason})" if error.reason else ""
            if error.code in ("UNAVAILABLE", "UNAUTHENTICATED", "PERMISSION_DENIED"):
                actions = {"Preferences…": lambda: Gui.showPreferences("sidecad")}
        elif not isinstance(error, Refusal):
            App.Console.PrintError("".join(traceback.format_exception(error)))
            text = f"The add-on failed: {error!r}. The Report view has the details."
        self._reset()
        self.panel.present(Report("Not done", "", notes=[text]), actions)

    def _say(self, title: str, text: str) -> None:
        """Replaces the answer, without opening a panel that the user has closed."""
        hidden = self.panel.isHidden()
        self._reset()
        self.panel.present(Report(title, text), {})
        self.panel.setVisible(not hidden)

    def _reset(self) -> None:
        if self.task:
            self.task.cancel()
        self.task, self._subjects, self._awaited = None, [], []
        self.clear_colours()


@functools.cache
def session() -> Session:
    return Session()


def _faces(row: Row, side: int) -> list[int]:
    return row.target_faces if side else row.faces


def _exists(item: Any) -> bool:
    try:
        return bool(item.isAttachedToDocument())
    except ReferenceError:
        return False
