"""Draws the motor mount as a PDF. Needs build123d and reportlab; see .ci/requirements.txt."""

import math
from pathlib import Path

from build import motor_mount
from build123d import Part
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

Place = tuple[float, float]
THICK, THIN, LETTERS = 0.5, 0.18, 3.5
# Where the part's origin is on the sheet, in the view from above and in that from the right.
PLAN, SIDE = (105.0, 128.0), (235.0, 128.0)


class Sheet:
    """An A4 sheet, in millimetres."""

    def __init__(self, path: Path) -> None:
        self.canvas = Canvas(str(path), pagesize=(297 * mm, 210 * mm), invariant=True)
        self.canvas.scale(mm, mm)
        self.canvas.setLineCap(1)

    def line(self, *places: Place, width: float = THIN, is_filled: bool = False) -> None:
        self.canvas.setLineWidth(width)
        path = self.canvas.beginPath()
        path.moveTo(*places[0])
        for place in places[1:]:
            path.lineTo(*place)
        self.canvas.drawPath(path, fill=is_filled)

    def text(self, place: Place, words: str, size: float = LETTERS) -> None:
        self.canvas.setFont("Helvetica", size)
        self.canvas.drawString(*place, words)

    def view(self, part: Part, origin: Place, eye: tuple[int, int, int]) -> None:
        for edge in part.drawing_view(eye, up=(0, 1, 0), look_at=(0, 0, 0)).visible:
            steps = 1 if edge.geom_type.name == "LINE" else 48
            points = (edge @ (step / steps) for step in range(steps + 1))
            self.line(*((origin[0] + point.X, origin[1] + point.Y) for point in points), width=THICK)

    def arrow(self, tip: Place, tail: Place) -> None:
        angle = math.atan2(tail[1] - tip[1], tail[0] - tip[0])
        barbs = [(tip[0] + 3 * math.cos(angle + turn), tip[1] + 3 * math.sin(angle + turn)) for turn in (-0.15, 0.15)]
        self.line(tip, *barbs, tip, is_filled=True)

    def leader(self, centre: Place, diameter: float, knee: Place, words: str) -> None:
        """From a circle to words that stand to the right of the knee."""
        share = diameter / 2 / math.dist(centre, knee)
        tip = (centre[0] + (knee[0] - centre[0]) * share, centre[1] + (knee[1] - centre[1]) * share)
        self.line(tip, knee, (knee[0] + self.canvas.stringWidth(words, "Helvetica", LETTERS) + 2, knee[1]))
        self.arrow(tip, knee)
        self.text((knee[0] + 1, knee[1] + 1), words)

    def width(self, left: float, right: float, foot: float, level: float, words: str) -> None:
        for own, other in ((left, right), (right, left)):
            self.line((own, foot), (own, level - 2))
            self.arrow((own, level), (other, level))
        self.line((left, level), (right, level))
        self.text(((left + right - self.canvas.stringWidth(words, "Helvetica", LETTERS)) / 2, level + 1), words)

    def box(self, left: float, bottom: float, right: float, top: float) -> None:
        self.line((left, bottom), (right, bottom), (right, top), (left, top), (left, bottom), width=THICK)

    def field(self, left: float, bottom: float, right: float, label: str, value: str) -> None:
        self.box(left, bottom, right, bottom + 12)
        self.text((left + 1.5, bottom + 8.8), label, 2.2)
        self.text((left + 1.5, bottom + 2.5), value, 4.5)


def draw(sheet: Sheet) -> None:
    (x, y), part = PLAN, motor_mount()
    sheet.box(10, 10, 287, 200)
    sheet.view(part, PLAN, (0, 0, 500))
    sheet.view(part, SIDE, (500, 0, 0))
    sheet.width(x - 70, x + 70, y - 34, y - 52, "140")
    sheet.width(SIDE[0], SIDE[0] + 16, y - 41, y - 52, "16 ±0.05")
    sheet.leader((x - 30, y), 38.1, (x - 22, y + 50), "Ø38.1 H7")
    sheet.leader((x - 53.57, y + 23.57), 4.5, (x - 50, y + 58), "4X Ø4.5 THRU")
    sheet.leader((SIDE[0] + 8, y + 12), 5, (SIDE[0] + 20, y + 34), "2X M6 DEEP 10")
    sheet.text((18, 30), "1. TAP ONE Ø4.5 HOLE M5 FOR THE EARTH LEAD")
    sheet.text((18, 24), "2. Ra 3.2 ALL OVER")
    sheet.field(147, 34, 217, "Material", "EN AW-6082")
    sheet.field(217, 34, 287, "Finish", "Anodise black")
    sheet.field(147, 22, 217, "Title", "Motor mount")
    sheet.field(217, 22, 287, "General tolerances", "ISO 2768-m")
    sheet.field(147, 10, 217, "Part no.", "MM-140")
    sheet.field(217, 10, 252, "Rev.", "A")
    sheet.field(252, 10, 287, "Scale", "1:1")
    sheet.canvas.save()


if __name__ == "__main__":
    draw(Sheet(Path(__file__).parent / "drawings" / "MM-140-A.pdf"))
