"""Writes spur gears with splines for their involutes."""

import math
from pathlib import Path

from build123d import Circle, Edge, Face, Wire, export_step, extrude


def write_gear(path: Path, teeth: int) -> None:
    """Of module 1 and 20°, 20 wide and bored. It needs more than 41 teeth, so that its roots are outside its base."""
    angle, pitch = math.radians(20), teeth / 2
    base = pitch * math.cos(angle)

    def half_tooth(radius: float) -> float:
        pressure = math.acos(base / radius)
        return math.pi / 2 / teeth + math.tan(angle) - angle - math.tan(pressure) + pressure

    def at(radius: float, turn: float) -> tuple[float, float]:
        return radius * math.cos(turn), radius * math.sin(turn)

    radii = [pitch - 1.25 + 2.25 * step / 8 for step in range(9)]
    step, edges = math.tau / teeth, []
    for middle in (step * tooth for tooth in range(teeth)):
        rising, falling = ([at(radius, middle + side * half_tooth(radius)) for radius in radii] for side in (-1, 1))
        next_foot = at(radii[0], middle + step - half_tooth(radii[0]))
        edges += [Edge.make_spline(rising), Edge.make_spline(falling)]
        edges.append(Edge.make_three_point_arc(rising[-1], at(radii[-1], middle), falling[-1]))
        edges.append(Edge.make_three_point_arc(falling[0], at(radii[0], middle + step / 2), next_foot))
    export_step(extrude(Face(Wire(edges)) - Circle(8), 20), str(path))
