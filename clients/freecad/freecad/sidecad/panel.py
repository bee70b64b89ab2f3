"""The docked panel. Whatever it is given stays plain text."""

import html
from collections.abc import Callable, Mapping

import FreeCADGui as Gui
from PySide import QtCore, QtGui, QtWidgets

from .report import WARNING, Report, Row

Actions = Mapping[str, Callable[[], None]]
PICTURE, SWATCH = QtCore.QSize(96, 60), QtCore.QSize(14, 14)
MOST_NOTES = 5


class Panel(QtWidgets.QDockWidget):  # type: ignore[misc]
    picked = QtCore.Signal(object)
    cancelled = QtCore.Signal()
    # Whether the user wants to see a comparison's target, or else its reference.
    switched = QtCore.Signal(bool)

    def __init__(self) -> None:
        window = Gui.getMainWindow()
        super().__init__("sidecad", window, objectName="sidecad")
        self.title, self.summary, self.notes = _label(), _label(), _label()
        self.title.setStyleSheet(f"font-weight: bold; font-size: {self.font().pointSizeF() * 1.2}pt")
        self.notes.setStyleSheet(f"border-left: 3px solid {WARNING}; background: rgba(213, 94, 0, 30); padding: 6px")

        self.cancel = QtWidgets.QPushButton("Cancel")
        self.cancel.clicked.connect(self.cancelled)
        self.progress = _line(QtWidgets.QProgressBar(maximum=0, textVisible=False), self.cancel)
        self.sides = QtWidgets.QTabBar(drawBase=False, elideMode=QtCore.Qt.ElideMiddle)
        self.sides.addTab("Reference")
        self.sides.addTab("Target")
        self.sides.currentChanged.connect(lambda side: self.switched.emit(bool(side)))

        self.tree = QtWidgets.QTreeWidget(columnCount=2, wordWrap=True, iconSize=PICTURE, indentation=14)
        self.tree.setSelectionMode(QtWidgets.QAbstractItemView.ExtendedSelection)
        self.tree.setVerticalScrollMode(QtWidgets.QAbstractItemView.ScrollPerPixel)
        self.tree.setHorizontalScrollBarPolicy(QtCore.Qt.ScrollBarAlwaysOff)
        self.tree.header().setDefaultSectionSize(40)
        self.tree.setItemDelegate(_Wrapping(self.tree))
        self.tree.header().sectionResized.connect(self.tree.scheduleDelayedItemsLayout)
        self.tree.itemSelectionChanged.connect(self._pick)
        # A click on the row that is already chosen changes nothing in the tree, but the view may have moved on.
        self.tree.itemClicked.connect(self._pick)
        self._rows: list[Row] = []
        self.buttons = _line()
        self.buttons.layout().addStretch()

        self.setWidget(QtWidgets.QWidget(minimumWidth=300))
        layout = QtWidgets.QVBoxLayout(self.widget(), spacing=8)
        for widget in (self.title, self.summary, self.notes, self.progress, self.sides):
            layout.addWidget(widget)
        layout.addWidget(self.tree, 1)
        layout.addWidget(self.buttons)
        layout.addStretch()
        window.addDockWidget(QtCore.Qt.RightDockWidgetArea, self)
        window.resizeDocks([self], [460], QtCore.Qt.Horizontal)

    def present(self, report: Report, actions: Actions, *, busy: bool = False, two_sided: bool = False) -> None:
        notes = [*dict.fromkeys(report.notes)]
        if len(notes) > MOST_NOTES:
            notes[MOST_NOTES - 1 :] = [f"… and {len(notes) - MOST_NOTES + 1} more, in the Report view."]
        for label, text in ((self.title, report.title), (self.summary, report.summary), (self.notes, "\n".join(notes))):
            label.setText(text)
            label.setVisible(bool(text))
        self.progress.setVisible(busy)
        self.sides.setVisible(two_sided)

        with QtCore.QSignalBlocker(self.tree):
            self.tree.clear()
        self._rows = []
        self.tree.setHeaderLabels(report.columns)
        self.tree.setVisible(bool(report.rows))
        for row in report.rows:
            self._add(row, self.tree.invisibleRootItem())
        self._share_width()

        for button in self.buttons.findChildren(QtWidgets.QPushButton):
            button.setParent(None)
            button.deleteLater()
        for text, action in actions.items():
            self.buttons.layout().addWidget(QtWidgets.QPushButton(text, clicked=lambda _=False, act=action: act()))
        self.show()
        self.raise_()

    def resizeEvent(self, event: QtGui.QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()

    def _share_width(self) -> None:
        """The column with more to say gets more room."""
        longest = max((len(row.detail) for row in self._rows), default=0)
        has_sentences = any(row.number for row in self._rows)
        self.tree.setColumnWidth(0, int(self.width() * (0.76 if longest <= 8 else 0.6 if has_sentences else 0.47)))

    def _add(self, row: Row, parent: QtWidgets.QTreeWidgetItem) -> None:
        item = QtWidgets.QTreeWidgetItem(parent, [row.name, row.detail])
        item.setData(0, QtCore.Qt.UserRole, len(self._rows))
        self._rows.append(row)
        if row.picture or row.colour:
            item.setData(0, QtCore.Qt.DecorationRole, _picture(row.picture) if row.picture else _swatch(row.colour))
        if row.tip:
            item.setToolTip(0, "<p>{}</p>".format(html.escape(row.tip).replace("\n", "<br>")))
        for child in row.children:
            self._add(child, item)
        item.setExpanded(row.expanded)
        item.setFirstColumnSpanned(row.wide)

    def _pick(self) -> None:
        items = self.tree.selectedItems()
        rows = [self._rows[item.data(0, QtCore.Qt.UserRole)] for item in items]
        for item, row in zip(items, rows, strict=True):
            if row.number:
                item.setExpanded(True)
        self.picked.emit(rows)


class _Wrapping(QtWidgets.QStyledItemDelegate):  # type: ignore[misc]
    """Makes a row as tall as its wrapped text, which a tree does not do by itself."""

    def sizeHint(self, option: QtWidgets.QStyleOptionViewItem, index: QtCore.QModelIndex) -> QtCore.QSize:
        tree, above = self.parent(), index
        is_wide = tree.isFirstColumnSpanned(index.row(), index.parent())
        width = tree.header().length() if is_wide else tree.columnWidth(index.column())
        while index.column() == 0 and above.isValid():
            width, above = width - tree.indentation(), above.parent()
        picture = index.data(QtCore.Qt.DecorationRole)
        size = picture.size() / picture.devicePixelRatio() if picture else QtCore.QSize(0, 0)
        room = QtCore.QRect(0, 0, width - size.width() - (18 if picture else 10), 0)
        text = option.fontMetrics.boundingRect(room, QtCore.Qt.TextWordWrap, index.data() or "")
        return QtCore.QSize(width, max(text.height(), size.height()) + 8)


def _label() -> QtWidgets.QLabel:
    selectable = QtCore.Qt.TextSelectableByMouse
    return QtWidgets.QLabel(textFormat=QtCore.Qt.PlainText, wordWrap=True, textInteractionFlags=selectable)


def _line(*widgets: QtWidgets.QWidget) -> QtWidgets.QWidget:
    line = QtWidgets.QWidget()
    layout = QtWidgets.QHBoxLayout(line)
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        layout.addWidget(widget)
    return line


def _picture(png: bytes) -> QtGui.QPixmap:
    picture = QtGui.QPixmap()
    picture.loadFromData(png)
    picture = picture.scaled(PICTURE * 2, QtCore.Qt.KeepAspectRatio, QtCore.Qt.SmoothTransformation)
    picture.setDevicePixelRatio(2)
    return picture


def _swatch(colour: str) -> QtGui.QPixmap:
    swatch = QtGui.QPixmap(SWATCH)
    swatch.fill(QtGui.QColor(colour).darker(130))
    painter = QtGui.QPainter(swatch)
    painter.fillRect(swatch.rect().adjusted(1, 1, -1, -1), QtGui.QColor(colour))
    painter.end()
    return swatch
