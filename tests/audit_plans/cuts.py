"""Where an operation's tool must go to make its faces, what it meets there, and what it sweeps.

A reply has no tool paths, so a sweep is bounded from both sides: the least that makes the faces, and the most that
the tool could take at those depths. The work is done in the tool's frame, where the spindle is toward +Z.
"""

import functools
import math
import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from manifold3d import CrossSection, JoinType, Manifold, OpType
from solid import SEGMENTS, SKIN, Z, extruded, frame, turned

FAR = 400  # beyond every part and fixture
PLAY = 0.015  # more than the polygons that stand for circles are out by
OVERHANG = 3  # a floor is cut at least this far past its open edges, to take the stock's allowance
WALL_STOCK = 0.3  # and it may stop this short of a wall, which the wall's own pass then takes
OVERRUN = 0.3  # a cutter may go this far below a wall's open foot, and a drill past breaking through
NOSE_RADIUS = 0.4  # of a turning tool
CRUMB = 0.05  # an area or a volume that is only rounding


@dataclass
class Cut:
    least: Manifold
    most: Manifold


def vector(message):
    return np.array([message[axis] for axis in "xyz"])


def union(solids):
    # With an empty solid among them, manifold3d 4.0.0 counts what the others share twice.
    return Manifold.batch_boolean([solid for solid in solids if not solid.is_empty()], OpType.Add)


def grown(section, distance):
    return section.offset(distance, JoinType.Round, 2, SEGMENTS).simplify(1e-4)


def shadow(solid, level):
    """What a solid has above a level, seen from the spindle."""
    return solid.trim_by_plane(Z, level + PLAY).project().simplify(1e-4)


class Tool:
    def __init__(self, operation, part):
        self.operation = operation
        self.frame = frame(vector(operation["approach"]).round())
        self.part = self.seen(part.solid)
        self.faces = [part.faces[number] for number in operation["faces"]]
        self.radius = operation["toolDiameter"] / 2
        self.holder_radius = operation["holderDiameter"] / 2
        self.stick_out = operation["stickOut"]

    def seen(self, solid):
        return turned(solid, self.frame.T)

    def bounded(self, least, most):
        return Cut(turned(union(least), self.frame), turned(union(most), self.frame))


class Drill(Tool):
    """Its tip goes to a blind hole's bottom, or on until a through hole is open at the drill's full diameter."""

    def __init__(self, operation, part, point_angle):
        super().__init__(operation, part)
        self.point = self.radius / math.tan(math.radians(point_angle / 2))
        self.tips = []
        for hole in {id(face.prism): face.prism for face in self.faces}.values():
            ends = [hole.at(hole.outline[0].centre, level) @ self.frame for level in (hole.low, hole.high)]
            bottom = min(ends, key=lambda end: end[2])
            self.tips.append((bottom - Z * self.point * hole.is_through, OVERRUN * hole.is_through))

    def body(self, tip, radius):
        corners = [(0, 0), (radius, self.point), (radius, FAR), (0, FAR)]
        return CrossSection([corners]).revolve(SEGMENTS).translate(tip)

    def cut(self):
        least = [self.body(tip, self.radius) for tip, _ in self.tips]
        return self.bounded(least, [self.body(tip - Z * overrun, self.radius) for tip, overrun in self.tips])

    def meets(self, obstacle, with_cutter):
        """A place where the holder, or else the cutter, is in the obstacle; None if there is none."""
        holder = extruded(CrossSection.circle(self.holder_radius - PLAY, SEGMENTS), self.stick_out, FAR)
        for tip, _ in self.tips:
            raised = tip + Z * PLAY
            tool = self.body(raised, self.radius - PLAY) if with_cutter else holder.translate(raised)
            if (tool ^ self.seen(obstacle)).volume() > CRUMB:
                return self.frame @ tip
        return None


class Cutter(Tool):
    """A mill or a turning tool. It goes over each floor and along the foot of each wall, wherever the part has room."""

    def __init__(self, operation, part):
        super().__init__(operation, part)
        self.radius = self.radius or NOSE_RADIUS
        leaving = re.search(r"leaving ([\d.]+)", operation["description"])
        self.leave = float(leaving[1]) if leaving else 0.0
        self.rooms = {}
        self.floors = {self.levels(face)[0] for face in part.faces.values() if self.is_floor(face)}
        footprints = defaultdict(CrossSection)
        for face in self.faces:
            levels = self.levels(face)
            for level in levels[:-1] or levels:
                footprints[level, self.is_floor(face)] += self.seen(face.skin).slice(level + SKIN / 2)
        self.passes = [(level, footprint, is_floor) for (level, is_floor), footprint in footprints.items()]

    def levels(self, face):
        return sorted({round((corner @ self.frame)[2], 4) for corner in face.corners})

    def is_floor(self, face):
        return face.normal is not None and (face.normal @ self.frame)[2] > 0.5

    def room(self, level):
        """Where the cutter's axis can be, with its tip at a level, and not cut into what it must leave."""
        if level not in self.rooms:
            everywhere = CrossSection.square((FAR, FAR), center=True)
            self.rooms[level] = everywhere - grown(shadow(self.part, level), self.radius + self.leave - PLAY)
        return self.rooms[level]

    def places(self, level, footprint):
        """The room from which it cuts a footprint."""
        return self.room(level) ^ grown(footprint, self.radius + self.leave)

    def barred(self, obstacle, level, with_cutter):
        """Where its axis cannot be, because the holder, or else the cutter, would be in the obstacle."""
        radius, height = (self.radius, 0) if with_cutter else (self.holder_radius, self.stick_out)
        return grown(shadow(obstacle, level + self.leave + height), radius - 2 * PLAY)

    def swept(self, places, level):
        return extruded(grown(places, self.radius), level + self.leave, FAR)

    def cut(self):
        least, most = [], []
        for level, footprint, is_floor in self.passes:
            if self.operation["toolKind"] == "turning_tool":
                # It has to come in from outside the bar.
                least.append(self.swept(self.range(level, footprint), level))
            elif is_floor:
                over = grown(footprint, OVERHANG) - grown(shadow(self.part, level), WALL_STOCK)
                least.append(self.swept(self.places(level, footprint), level) ^ extruded(over, -FAR, FAR))
            else:
                least.append(self.swept(self.places(level, footprint), level))
            for depth in [level] if is_floor else [level, level - self.leave - OVERRUN]:
                most.append(self.swept(self.range(depth, footprint), depth))
        if not self.is_confined():
            lowest = min(level for level, _, _ in self.passes)
            for level in self.floors:
                if level > lowest:
                    outside_pockets = max(self.room(level).decompose(), key=CrossSection.area)
                    most.append(self.swept(outside_pockets, level))
        return self.bounded(least, most)

    @functools.cached_property
    def is_outline(self):
        hull = self.part.project().hull()
        return all((footprint ^ hull).area() < CRUMB for _, footprint, _ in self.passes)

    def is_confined(self):
        """Whether it keeps to its own faces. Any other mill may take what lies over higher floors on its way down."""
        in_pocket = all(face.prism.is_air for face in self.faces)
        return in_pocket or self.is_outline or self.operation["toolKind"] == "turning_tool"

    def range(self, level, footprint):
        """All the room that it can get to from a footprint without being lifted. An outline is only followed."""
        if self.operation["toolKind"] != "turning_tool" and self.is_outline:
            # A wall with a stepped foot may be cut to its greatest depth all along.
            walls = [face for face in self.faces if self.levels(face)[0] <= level + self.leave + OVERRUN + PLAY]
            return self.places(level, self.seen(union(face.skin for face in walls)).project() + footprint)
        places = self.places(level, footprint)
        rooms = [room for room in self.room(level).decompose() if not (room ^ places).is_empty()]
        return CrossSection.batch_boolean(rooms, OpType.Add)

    def meets(self, obstacle, with_cutter):
        """A place on its faces that it cannot cut without the holder, or else the cutter, being in the obstacle."""
        reach = self.radius + self.leave
        for level, footprint, _ in self.passes:
            places = self.places(level, footprint)
            barred = self.barred(self.seen(obstacle), level, with_cutter) ^ places
            if barred.is_empty():
                continue
            missed = (footprint ^ grown(places, reach)) - grown(places - barred, reach + PLAY)
            if missed.area() > CRUMB:
                return self.frame @ (*missed.to_polygons()[0][0], level)
        return None


class RestMill(Cutter):
    """It clears what the others leave, and need not go over the whole of any face.

    So it is let go only where it and its holder are clear. If that is not enough, metal is left over.
    """

    def __init__(self, operation, part, fixture):
        super().__init__(operation, part)
        self.fixture = self.seen(fixture)
        self.passes = []

    def cut(self):
        tops = self.floors | {round(piece.bounding_box()[5], 4) for piece in self.fixture.decompose()}
        bottom = self.part.bounding_box()[2] - OVERRUN
        most = []
        for level in {max(top - drop, bottom) for top in [*tops, bottom] for drop in (0, self.stick_out)}:
            places = self.room(level) - self.barred(self.fixture, level, with_cutter=True)
            for obstacle in (self.part, self.fixture):
                places -= self.barred(obstacle, level, with_cutter=False)
            most.append(self.swept(places, level))
        return self.bounded([], most)


def tool_of(operation, part, shop, fixture):
    if operation["toolKind"] == "drill":
        name = operation["tool"].split(" Ø")[0]
        return Drill(operation, part, next(tool["angle"] for tool in shop["tools"] if tool["name"] == name))
    assert operation["toolKind"] in ("end_mill", "face_mill", "turning_tool"), f"cannot replay {operation['tool']}"
    return Cutter(operation, part) if operation["scheme"] else RestMill(operation, part, fixture)
