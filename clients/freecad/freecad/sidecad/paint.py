"""Colours faces on the screen alone. Nothing reaches the document, so a saved file never has these colours."""

from collections.abc import Iterator, Mapping
from typing import Any

from pivy import coin

from .subject import Subject

PLAIN = "#dddddd"
NODE_NAME = "SidecadColours"


class Paint:
    def __init__(self) -> None:
        self._inserted: list[tuple[Any, Any]] = []

    def apply(self, subject: Subject, colours: Mapping[int, str]) -> None:
        """Each colour is "#rrggbb". A link shares its source's triangles, and so its colours."""
        coats: dict[Any, list[str]] = {
            piece.shown: [PLAIN] * piece.shape.countElement("Face") for piece in subject.pieces
        }
        for face, colour in colours.items():
            piece, number = subject.faces[face]
            coats[piece.shown][number - 1] = colour
        for shown, coat in coats.items():
            material = coin.SoMaterial()
            material.diffuseColor.setValues(
                0, len(coat), [[byte / 255 for byte in bytes.fromhex(colour[1:])] for colour in coat]
            )
            for kept in ("ambientColor", "specularColor", "emissiveColor", "shininess", "transparency"):
                getattr(material, kept).setIgnored(True)
            binding = coin.SoMaterialBinding()
            binding.value = coin.SoMaterialBinding.PER_PART
            nodes = coin.SoGroup()
            nodes.setName(NODE_NAME)
            nodes.addChild(binding)
            nodes.addChild(material)
            for group, place in face_sets(shown):
                group.insertChild(nodes, place)
                self._inserted.append((group, nodes))

    def clear(self) -> None:
        for group, nodes in self._inserted:
            group.removeChild(nodes)
        self._inserted.clear()


def face_sets(shown: Any) -> Iterator[tuple[Any, int]]:
    """The group that draws an object's faces, and their place in it."""
    for mode in shown.ViewObject.SwitchNode.getChildren():
        for place, node in enumerate(mode.getChildren() or ()):
            if node.getTypeId().getName() == "SoBrepFaceSet":
                yield mode, place
                return
