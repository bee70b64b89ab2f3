"""Numbered balloons in the 3D views. They are in no object, so the document knows nothing of them."""

from collections.abc import Collection, Mapping
from typing import Any

import FreeCADGui as Gui
from pivy import coin
from PySide import QtCore, QtGui

from .subject import Subject

NODE_NAME = "SidecadBalloons"
INK, PAPER = "#1b2330", "#ffffff"
# In pixels: the circle's radius, and how far its centre is from the point.
RADIUS, LEADER = 11, 38
# Leaders take these directions in turn, in degrees, so that the balloons of near points do not cover each other.
DIRECTIONS = (60, 150, 15, 105, 195, -30, 240)


class Balloons:
    def __init__(self) -> None:
        self._inserted: list[tuple[Any, Any]] = []

    def show(self, subject: Subject, points: Mapping[int, Any], chosen: Collection[int]) -> None:
        """Replaces those shown. `points` are by number, in the subject's own coordinates. The `chosen` are filled."""
        self.clear()
        # An annotation is drawn over the part, so that a change on the far side is not missed.
        drawn, unpickable, placement = coin.SoAnnotation(), coin.SoPickStyle(), subject.placement
        unpickable.style = coin.SoPickStyle.UNPICKABLE
        drawn.addChild(unpickable)
        for number, point in points.items():
            drawn.addChild(_pinned(_picture(number, is_filled=number in chosen), placement.multVec(point)))
        # "Fit all" is to fit the part alone.
        nodes = coin.SoType.fromName("SoSkipBoundingGroup").createInstance()
        nodes.setName(NODE_NAME)
        nodes.addChild(drawn)
        for view in Gui.getDocument(subject.root.Document.Name).mdiViewsOfType("Gui::View3DInventor"):
            scene = view.getSceneGraph()
            scene.addChild(nodes)
            self._inserted.append((scene, nodes))

    def clear(self) -> None:
        for scene, nodes in self._inserted:
            # A view that was closed has let go of its nodes already.
            if scene.findChild(nodes) >= 0:
                scene.removeChild(nodes)
        self._inserted.clear()


def _pinned(picture: QtGui.QImage, point: Any) -> Any:
    """A node that shows the picture with its middle on the point, at one size whatever the zoom."""
    place, image = coin.SoTranslation(), coin.SoImage()
    place.translation.setValue(*point)
    image.horAlignment, image.vertAlignment = coin.SoImage.CENTER, coin.SoImage.HALF
    # Coin's rows run from the bottom up.
    pixels = picture.mirrored().convertToFormat(QtGui.QImage.Format_RGBA8888)
    image.image.setValue(coin.SbVec2s(pixels.width(), pixels.height()), 4, bytes(pixels.constBits()))
    node = coin.SoSeparator()
    node.addChild(place)
    node.addChild(image)
    return node


def _picture(number: int, *, is_filled: bool) -> QtGui.QImage:
    """The circle, and its leader to the middle of the picture."""
    reach, scale = LEADER + RADIUS + 2, Gui.getMainWindow().devicePixelRatioF()
    picture = QtGui.QImage(round(2 * reach * scale), round(2 * reach * scale), QtGui.QImage.Format_ARGB32)
    picture.fill(QtCore.Qt.transparent)
    leader = QtCore.QLineF.fromPolar(LEADER, DIRECTIONS[(number - 1) % len(DIRECTIONS)])
    circle = QtCore.QRectF(-RADIUS, -RADIUS, 2 * RADIUS, 2 * RADIUS).translated(leader.p2())

    painter = QtGui.QPainter(picture)
    painter.setRenderHint(QtGui.QPainter.Antialiasing)
    painter.scale(scale, scale)
    painter.translate(reach, reach)
    # A pale line under the dark one shows on a dark background.
    for colour, width in ((PAPER, 3.0), (INK, 1.2)):
        painter.setPen(QtGui.QPen(QtGui.QColor(colour), width))
        painter.setBrush(QtGui.QColor(INK))
        painter.drawLine(leader)
        painter.drawEllipse(leader.p1(), 2, 2)
        painter.setBrush(QtGui.QColor(INK if is_filled else PAPER))
        painter.drawEllipse(circle)
    font = painter.font()
    font.setBold(True)
    font.setPixelSize(12 if number < 100 else 9)
    painter.setFont(font)
    painter.setPen(QtGui.QColor(PAPER if is_filled else INK))
    painter.drawText(circle, QtCore.Qt.AlignCenter, str(number))
    painter.end()
    return picture
