"""The few questions that a button asks."""

from collections.abc import Callable
from typing import TypeVar

import FreeCADGui as Gui
from PySide import QtCore, QtWidgets

from . import Refusal, annotations
from .gateway import Json
from .preferences import STORE
from .record import Naming
from .report import WARNING

T = TypeVar("T")


def annotation(faces: str) -> tuple[float, str] | None:
    roughness = _choices(["0.2", "0.4", "0.8", "1.6", "3.2", "6.3", "12.5"])
    fit = _choices(["H6", "H7", "H8", "H11", "f7", "g6", "h6", "h7", "k6", "p6", "IT7", "IT8", "±0.05"])

    def answer() -> tuple[float, str]:
        given = annotations.parse_roughness(roughness.currentText()), fit.currentText().strip()
        if not any(given):
            raise Refusal("Give a roughness, a fit or both.")
        return given

    return _ask(f"Annotate {faces}", {"Roughness Ra (µm)": roughness, "Fit or tolerance (mm)": fit}, answer)


def template(faces: str) -> Json | None:
    kind, description = QtWidgets.QLineEdit(placeholderText="such as cable pocket"), QtWidgets.QLineEdit()
    replace = QtWidgets.QCheckBox("Replace a kind of this name")

    def answer() -> Json:
        if not kind.text().strip():
            raise Refusal("Give the new kind a name.")
        return {"kind": kind.text().strip(), "description": description.text(), "replace": replace.isChecked()}

    return _ask(f"Teach {faces} as a feature", {"Name": kind, "Description": description, "": replace}, answer)


def naming(label: str, known: Naming) -> Naming | None:
    number, revision, drawing = (QtWidgets.QLineEdit(text) for text in (known.number, known.revision, known.drawing))
    browse = QtWidgets.QPushButton("Choose a PDF…", autoDefault=False)

    def choose() -> None:
        path = QtWidgets.QFileDialog.getOpenFileName(browse, "The drawing", drawing.text(), "*.pdf *.PDF")[0]
        drawing.setText(path or drawing.text())

    def answer() -> Naming:
        given = Naming(*(edit.text().strip() for edit in (number, revision, drawing)))
        if not given.number and given != Naming():
            raise Refusal("Give the part's number.")
        return given

    browse.clicked.connect(choose)
    return _ask(f"Number {label}", {"Number": number, "Revision": revision, "Drawing": drawing, "": browse}, answer)


def plan_options() -> Json:
    """As the user last gave them."""
    return {
        "quantity": STORE.GetInt("Quantity", 1),
        "material": STORE.GetString("Material"),
        "shop": STORE.GetString("Shop"),
    }


def edit_plan_options() -> bool:
    options = plan_options()
    quantity = QtWidgets.QSpinBox(minimum=1, maximum=1_000_000)
    quantity.setValue(options["quantity"])
    material, shop = (QtWidgets.QLineEdit(options[key], placeholderText="the default") for key in ("material", "shop"))

    def answer() -> bool:
        STORE.SetInt("Quantity", quantity.value())
        STORE.SetString("Material", material.text().strip())
        STORE.SetString("Shop", shop.text().strip())
        return True

    return bool(_ask("Plan options", {"Parts in the batch": quantity, "Material": material, "Shop": shop}, answer))


def setup(numbers: dict[str, int]) -> int | None:
    choice = QtWidgets.QComboBox()
    choice.addItems(list(numbers))
    return _ask("Put the stock into the document", {"After set-up": choice}, lambda: numbers[choice.currentText()])


def page_to_save(title: str, name: str) -> str:
    """Its path; empty if the user cancels."""
    return str(QtWidgets.QFileDialog.getSaveFileName(Gui.getMainWindow(), title, name, "*.html")[0])


def _choices(usual: list[str]) -> QtWidgets.QComboBox:
    box = QtWidgets.QComboBox(editable=True)
    # Completion ignores case, and would turn a shaft's h7 into a hole's H7.
    box.setCompleter(None)
    box.addItems(["", *usual])
    return box


def _ask(title: str, fields: dict[str, QtWidgets.QWidget], answer: Callable[[], T]) -> T | None:
    """Stays open, saying why, for as long as `answer` refuses."""
    dialog = QtWidgets.QDialog(Gui.getMainWindow(), windowTitle=title, minimumWidth=380)
    layout = QtWidgets.QFormLayout(dialog)
    for label, widget in fields.items():
        layout.addRow(label, widget)
    complaint = QtWidgets.QLabel(textFormat=QtCore.Qt.PlainText, wordWrap=True, styleSheet=f"color: {WARNING}")
    buttons = QtWidgets.QDialogButtonBox(QtWidgets.QDialogButtonBox.Ok | QtWidgets.QDialogButtonBox.Cancel)
    layout.addRow(complaint)
    layout.addRow(buttons)
    answers = []

    def accept() -> None:
        try:
            answers.append(answer())
            dialog.accept()
        except Refusal as refusal:
            complaint.setText(str(refusal))

    buttons.accepted.connect(accept)
    buttons.rejected.connect(dialog.reject)
    dialog.exec()
    dialog.deleteLater()
    return answers[0] if answers else None
