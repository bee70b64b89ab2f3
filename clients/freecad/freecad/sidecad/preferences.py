"""The page in FreeCAD's preferences, and what it holds."""

import os

import FreeCAD as App
from PySide import QtWidgets

from .gateway import Account

STORE = App.ParamGet("User parameter:BaseApp/Preferences/Mod/sidecad")
# For each key: its label, the variable that stands in where it is empty, and what stands in for that.
FIELDS = {
    "Server": ("Server", "SIDECAD_SERVER", "http://127.0.0.1:7470"),
    "Token": ("Token", "SIDECAD_TOKEN", ""),
    "Project": ("Project", "SIDECAD_PROJECT", "default"),
    "Authority": ("Certificate authority (PEM file)", "SIDECAD_CA_CERT", ""),
}


def account() -> Account:
    return Account(*(STORE.GetString(key).strip() or _fallback(key) for key in FIELDS))


def _fallback(key: str) -> str:
    _, variable, default = FIELDS[key]
    return os.environ.get(variable, "").strip() or default


class Page:
    def __init__(self, parent: object = None) -> None:
        self.form = QtWidgets.QWidget(windowTitle="Daemon")
        layout = QtWidgets.QFormLayout(self.form)
        self.edits = {key: QtWidgets.QLineEdit(objectName=f"sidecad{key}") for key in FIELDS}
        for key, edit in self.edits.items():
            layout.addRow(FIELDS[key][0], edit)
            edit.setPlaceholderText("Only for a shared server" if key == "Token" else _fallback(key))
        self.edits["Token"].setEchoMode(QtWidgets.QLineEdit.Password)
        note = "FreeCAD keeps the token in user.cfg as plain text. To keep it out of that file, set SIDECAD_TOKEN."
        layout.addRow(QtWidgets.QLabel(note, wordWrap=True))

    def loadSettings(self) -> None:
        for key, edit in self.edits.items():
            edit.setText(STORE.GetString(key))

    def saveSettings(self) -> None:
        for key, edit in self.edits.items():
            STORE.SetString(key, edit.text().strip())
