"""Builds the example parts beside this script. Needs build123d; see .ci/requirements.txt."""

from pathlib import Path

from build123d import (
    Align,
    Axis,
    Box,
    Circle,
    Cone,
    Cylinder,
    GridLocations,
    Part,
    Plane,
    PolarLocations,
    Pos,
    Rectangle,
    RectangleRounded,
    Rot,
    SlotOverall,
    chamfer,
    export_step,
    extrude,
    fillet,
)

DOWN = (Align.CENTER, Align.CENTER, Align.MAX)
UP = (Align.CENTER, Align.CENTER, Align.MIN)
DRILL_POINT = 0.6008606190275604  # the height of a 118° point for a radius of one


def drill(diameter: float, depth: float) -> Part:
    """A drilled hole down from the origin, with `depth` to the shoulder of its point."""
    radius = diameter / 2
    return Cylinder(radius, depth, align=DOWN) + Pos(Z=-depth) * Cone(0, radius, radius * DRILL_POINT, align=DOWN)


def counterbore(diameter: float, seat: float, seat_depth: float) -> Part:
    """A counterbored hole down from the origin, through anything of a usual thickness."""
    return Cylinder(diameter / 2, 200, align=DOWN) + Cylinder(seat / 2, seat_depth, align=DOWN)


def motor_mount(register: float = 38.1, pocket_depth: float = 10, edge_holes: tuple[float, ...] = (-12, 12)) -> Part:
    """A milled plate for a stepper motor, with a cable pocket, adjusting slots and tapped edge holes."""
    part = extrude(RectangleRounded(140, 80, 8), -16)
    part -= Pos(X=-30) * counterbore(24, register, 3)
    part -= [Pos(X=-30) * place * Cylinder(2.25, 40) for place in GridLocations(47.14, 47.14, 2, 2)]
    part -= [place * counterbore(6.6, 11, 6.5) for place in GridLocations(124, 64, 2, 2)]
    part -= Pos(X=30) * extrude(RectangleRounded(44, 30, 5), -pocket_depth)
    part -= [Pos(X=30, Y=y) * extrude(SlotOverall(30, 6.6), -16) for y in (-27, 27)]
    part -= [Pos(70, y, -8) * Rot(Y=90) * drill(5, 12) for y in edge_holes]
    return part


def motor_mount_b() -> Part:
    """Its next revision, from another coordinate system: two sizes differ, an edge hole is gone, two dowels are new."""
    part = motor_mount(register=40, pocket_depth=12, edge_holes=(12,))
    part -= [Pos(0, y) * drill(6, 9) for y in (-15, 15)]
    return Pos(200, 50, 30) * Rot(Z=90) * part


def drive_shaft() -> Part:
    """A turned shaft with a circlip groove, a keyway, a cross hole and a tapped end."""
    part = (
        Cylinder(10, 40, align=UP) + Pos(Z=40) * Cylinder(16, 12, align=UP) + Pos(Z=52) * Cylinder(12.5, 58, align=UP)
    )
    part = chamfer([part.edges().sort_by(Axis.Z)[end] for end in (0, -1)], 1)
    part -= Pos(Z=70) * extrude(Circle(13) - Circle(11.95), 1.3)
    part -= Pos(0, 6.5, 20) * Rot(X=-90) * extrude(SlotOverall(25, 6, rotation=90), 10)
    part -= Pos(Z=82) * Rot(Y=90) * Cylinder(2, 40)
    part -= Pos(Z=110) * drill(6.8, 18)
    return part


def bearing_flange() -> Part:
    """A flange with a stepped bore, an O-ring groove, a bolt circle and a spanner flat."""
    part = Cylinder(45, 12, align=UP) + Cylinder(28, 30, align=UP)
    part -= Pos(Z=30) * counterbore(30, 42, 14)
    part -= extrude(Circle(26) - Circle(23), 2)
    sink = Cylinder(2.75, 20, align=DOWN) + Cone(2.75, 5.5, 2.75, align=DOWN)
    part -= [Pos(Z=12) * place * sink for place in PolarLocations(37, 6)]
    part -= Pos(Y=50) * Box(100, 20, 100)
    return part


def sensor_bracket() -> Part:
    """A channel of 2 mm sheet with a tall and a short flange, a window, fixing holes and a sensor's seat."""
    outside, inside = (Pos(Y=50) * RectangleRounded(70 - 2 * inset, 100 - 2 * inset, 5 - inset) for inset in (0, 2))
    section = (outside - inside) - Pos(Y=100) * Rectangle(80, 110) - Pos(35, 70) * Rectangle(20, 100)
    part = extrude(Plane.YZ * section, 55, both=True)
    part = fillet(part.edges().filter_by(Axis.Y).group_by(Axis.Z)[-1], 8)
    part -= extrude(RectangleRounded(44, 26, 4), 2)
    part -= [place * Cylinder(2.75, 10) for place in GridLocations(86, 36, 2, 2)]
    part -= Pos(0, -35, 26) * Rot(X=90) * Cylinder(9.25, 10)
    part -= [Pos(x, -30, 26) * Rot(X=90) * extrude(SlotOverall(18, 5.5), 10) for x in (-32, 32)]
    return part


if __name__ == "__main__":
    for build in (motor_mount, motor_mount_b, drive_shaft, bearing_flange, sensor_bracket):
        shape = build()
        shape.label = build.__name__.replace("_", " ")
        export_step(shape, Path(__file__).with_name(build.__name__.replace("_", "-") + ".step"), write_pcurves=False)
