"""An answer as the panel shows it, and the words for its figures."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import FreeCAD as App

from .gateway import Json

WARNING = "#d55e00"


@dataclass
class Row:
    name: str
    detail: str = ""
    # The faces that a click selects, with those of the children: the subject's, and in a comparison the target's.
    faces: list[int] = field(default_factory=list)
    target_faces: list[int] = field(default_factory=list)
    # Of its swatch and its faces, as "#rrggbb". Children have their parent's.
    colour: str = ""
    children: list["Row"] = field(default_factory=list)
    expanded: bool = False
    # Whether its name runs across both columns.
    wide: bool = False
    # A PNG file.
    picture: bytes = b""
    tip: str = ""
    # Of a comparison's line: its number, and where that points on the reference (0) and on the target's copy (1).
    number: int = 0
    balloons: dict[int, Any] = field(default_factory=dict)

    def walk(self, colour: str = "") -> Iterator[tuple["Row", str]]:
        """This row and all below it, each with its colour."""
        yield self, self.colour or colour
        for child in self.children:
            yield from child.walk(self.colour or colour)


@dataclass
class Report:
    title: str
    summary: str
    columns: tuple[str, str] = ("", "")
    rows: list[Row] = field(default_factory=list)
    # What the reader must know before trusting the rows.
    notes: list[str] = field(default_factory=list)


class Units:
    """Millimetres, or inches where FreeCAD shows them."""

    def __init__(self) -> None:
        self.inches = App.Units.Quantity("10 mm").getUserPreferred()[2] in ("in", '"', "ft", "thou")
        self.name, self._scale, self._places = ("in", 25.4, 4) if self.inches else ("mm", 1.0, 3)

    def length(self, millimetres: float) -> str:
        return number(millimetres / self._scale, self._places)

    def size(self, vector: Json) -> str:
        return f"{' × '.join(self.length(vector[axis]) for axis in 'xyz')} {self.name}"


def number(value: float, places: int) -> str:
    return f"{value:.{places}f}".rstrip("0").removesuffix(".")


def listed(phrases: Iterable[str]) -> str:
    """With commas, which are the only places where the line may wrap."""
    return ", ".join(phrase.replace(" ", "\N{NO-BREAK SPACE}") for phrase in phrases)


def count(amount: int, noun: str) -> str:
    return f"{amount} {noun}{'s' * (amount != 1)}"


def words(name: str, prefix: str = "") -> str:
    """A kind or an enum's value for people."""
    return name.removeprefix(prefix).replace("_", " ").lower()


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def percent(share: float) -> str:
    """Rounded down, so that 100% means all."""
    return f"{int(share * 100 + 1e-9)}%"


def messages(reply: Json) -> list[str]:
    return [diagnostic["message"] for diagnostic in reply["diagnostics"]]
