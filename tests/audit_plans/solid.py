"""A part made of prisms, built twice over: as exact faces for a STEP file, and as a manifold3d solid.

Each prism stands on, or is sunk into, flat faces of the earlier ones and meets nothing else. So its ends only add
loops to those faces, and the STEP file needs no Boolean kernel.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from manifold3d import CrossSection, Manifold

SEGMENTS = 64  # in a full circle
SKIN = 0.04  # the layer of air on a face that a tool must pass through to make it
X, Y, Z = np.eye(3)

HEADER = """ISO-10303-21;
HEADER;
FILE_DESCRIPTION(('a seeded part'),'2;1');
FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));
ENDSEC;
DATA;
"""
PRODUCT = """APPLICATION_CONTEXT('mechanical design')
PRODUCT_CONTEXT('',#1,'mechanical')
PRODUCT('part','part','',(#2))
PRODUCT_DEFINITION_FORMATION('','',#3)
PRODUCT_DEFINITION_CONTEXT('part definition',#1,'design')
PRODUCT_DEFINITION('design','',#4,#5)
PRODUCT_DEFINITION_SHAPE('','',#6)
(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))
(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))
UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE(1.E-06),#8,'distance_accuracy_value','')
(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT((#10))\
GLOBAL_UNIT_ASSIGNED_CONTEXT((#8,#9))REPRESENTATION_CONTEXT('',''))"""


def frame(axis):
    """A rotation that takes Z to `axis`, which is along X, Y or Z."""
    across = Y if abs(axis[0]) > 0.5 else X
    return np.column_stack([across, np.cross(axis, across), axis])


def turned(solid, rotation):
    return solid.transform(np.column_stack([rotation, np.zeros(3)]))


def extruded(section, low, high):
    return section.extrude(high - low).translate((0, 0, low))


@dataclass
class Side:
    """A line of an outline, or an anticlockwise arc about `centre`."""

    start: np.ndarray
    end: np.ndarray
    centre: np.ndarray | None = None

    def points(self, offset=0.0):
        """Points along it, `offset` outside the outline."""
        if self.centre is None:
            along = (self.end - self.start) / math.dist(self.start, self.end)
            return [point + offset * np.array([along[1], -along[0]]) for point in (self.start, self.end)]
        first, last = (math.atan2(*(point - self.centre)[::-1]) for point in (self.start, self.end))
        sweep = (last - first) % math.tau
        angles = np.linspace(first, first + sweep, round(SEGMENTS * sweep / math.tau) + 1)
        radius = math.dist(self.start, self.centre) + offset
        return [self.centre + radius * np.array([math.cos(angle), math.sin(angle)]) for angle in angles]


def polygon(corners):
    corners = np.array(corners, float)
    return [Side(start, end) for start, end in zip(corners, np.roll(corners, -1, 0), strict=True)]


def circle(centre, diameter):
    centre, out = np.array(centre, float), np.array([diameter / 2, 0])
    return [Side(centre + out, centre - out, centre), Side(centre - out, centre + out, centre)]


def rounded_rectangle(centre, size, radius):
    outward = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
    arcs = []
    for before, after in zip(outward, np.roll(outward, -1, 0), strict=True):
        corner = centre + (before + after) * (np.array(size) / 2 - radius)
        arcs.append(Side(corner + radius * before, corner + radius * after, corner))
    return [
        side for arc, then in zip(arcs, arcs[1:] + arcs[:1], strict=True) for side in (arc, Side(arc.end, then.start))
    ]


@dataclass
class Prism:
    """An anticlockwise outline in `frame(axis)`, from `low` to `high` along the axis."""

    kind: str
    axis: np.ndarray
    outline: list
    low: float
    high: float
    is_air: bool = False
    is_through: bool = False
    walls: list = field(default_factory=list)
    ends: list = field(default_factory=list)

    def section(self):
        return CrossSection([[point for side in self.outline for point in side.points()[:-1]]])

    def at(self, point, height):
        return frame(self.axis) @ (*point, height)

    def extruded(self, section, low, high):
        return turned(extruded(section, low, high), frame(self.axis))


@dataclass
class Face:
    prism: Prism
    normal: np.ndarray | None  # None for a cylinder
    corners: list
    skin: Manifold
    surface: str
    same_sense: bool
    loops: list


class Part:
    """`solid` is the part, and after `step()` `faces` has its faces by their entity numbers."""

    def __init__(self):
        self.solid = Manifold()
        self.faces = {}
        self._faces = []
        self._entities = PRODUCT.splitlines()

    def add(self, prism, low_face=None, high_face=None):
        """Adds a prism. An end that is given a face opens into it; any other becomes a face."""
        levels = (prism.low, prism.high)
        vertices = [[self._vertex(prism.at(side.start, level)) for side in prism.outline] for level in levels]
        lower, upper = (self._ring(prism, level, ring) for level, ring in zip(levels, vertices, strict=True))
        uprights = [
            self._edge(start, end, self._line(prism.at(side.start, prism.low), prism.axis))
            for side, start, end in zip(prism.outline, *vertices, strict=True)
        ]
        for index, side in enumerate(prism.outline):
            following = uprights[(index + 1) % len(uprights)]
            edges = [(lower[index], True), (following, True), (upper[index], False), (uprights[index], False)]
            prism.walls.append(self._wall(prism, side, self._loop(edges, prism.is_air)))
        for ring, level, host, sign in ((lower, prism.low, low_face, -1), (upper, prism.high, high_face, 1)):
            facing = -sign if prism.is_air else sign
            loop = self._loop([(edge, True) for edge in ring], facing < 0)
            if host:
                host.loops.append(loop)
            prism.ends.append(host or self._end(prism, level, facing, loop))
        # An open end reaches a little past its face, so that rounding leaves no film there.
        body = prism.extruded(prism.section(), prism.low - SKIN * bool(low_face), prism.high + SKIN * bool(high_face))
        self.solid = self.solid - body if prism.is_air else self.solid + body
        for host in (low_face, high_face):
            if host and not prism.is_air:
                host.skin -= body
        return prism

    def step(self):
        """Finishes the part, and returns its STEP text."""
        for face in self._faces:
            kinds = ["FACE_OUTER_BOUND"] + ["FACE_BOUND"] * (len(face.loops) - 1)
            bounds = [self._put(f"{kind}('',{loop},.T.)") for kind, loop in zip(kinds, face.loops, strict=True)]
            entity = self._put(f"ADVANCED_FACE('',({','.join(bounds)}),{face.surface},{logical(face.same_sense)})")
            self.faces[entity[1:]] = face
        shell = self._put(f"CLOSED_SHELL('',(#{',#'.join(self.faces)}))")
        body = self._put(f"MANIFOLD_SOLID_BREP('',{shell})")
        shape = self._put(f"ADVANCED_BREP_SHAPE_REPRESENTATION('',({body}),#11)")
        self._put(f"SHAPE_DEFINITION_REPRESENTATION(#7,{shape})")
        data = "".join(f"#{number}={text};\n" for number, text in enumerate(self._entities, 1))
        return f"{HEADER}{data}ENDSEC;\nEND-ISO-10303-21;\n"

    def _wall(self, prism, side, loop):
        sign = -1 if prism.is_air else 1
        strip = side.points(sign * SKIN) + side.points()[::-1]
        skin = prism.extruded(CrossSection([strip[::sign]]), prism.low, prism.high)
        corners = [prism.at(point, level) for point in (side.start, side.end) for level in (prism.low, prism.high)]
        if side.centre is None:
            along = corners[2] - corners[0]
            normal = sign * np.cross(along, prism.axis) / np.linalg.norm(along)
            face = Face(prism, normal, corners, skin, self._plane(corners[0], normal), True, [loop])
        else:
            surface = self._round("CYLINDRICAL_SURFACE", prism, side, prism.low)
            face = Face(prism, None, corners, skin, surface, not prism.is_air, [loop])
        self._faces.append(face)
        return face

    def _end(self, prism, level, facing, loop):
        skin = prism.extruded(prism.section(), *sorted((level, level + facing * SKIN)))
        corners, normal = [prism.at(side.start, level) for side in prism.outline], facing * prism.axis
        self._faces.append(Face(prism, normal, corners, skin, self._plane(corners[0], normal), True, [loop]))
        return self._faces[-1]

    def _ring(self, prism, level, vertices):
        edges = []
        for side, start, end in zip(prism.outline, vertices, vertices[1:] + vertices[:1], strict=True):
            if side.centre is None:
                curve = self._line(prism.at(side.start, level), prism.at(side.end - side.start, 0))
            else:
                curve = self._round("CIRCLE", prism, side, level)
            edges.append(self._edge(start, end, curve))
        return edges

    def _loop(self, edges, backward):
        if backward:
            edges = [(edge, not sense) for edge, sense in reversed(edges)]
        used = [self._put(f"ORIENTED_EDGE('',*,*,{edge},{logical(sense)})") for edge, sense in edges]
        return self._put(f"EDGE_LOOP('',({','.join(used)}))")

    def _edge(self, start, end, curve):
        return self._put(f"EDGE_CURVE('',{start},{end},{curve},.T.)")

    def _vertex(self, point):
        return self._put(f"VERTEX_POINT('',{self._triple('CARTESIAN_POINT', point)})")

    def _line(self, point, along):
        vector = self._put(f"VECTOR('',{self._triple('DIRECTION', along / np.linalg.norm(along))},1.)")
        return self._put(f"LINE('',{self._triple('CARTESIAN_POINT', point)},{vector})")

    def _plane(self, point, normal):
        return self._put(f"PLANE('',{self._placement(point, normal)})")

    def _round(self, entity, prism, side, level):
        placement = self._placement(prism.at(side.centre, level), prism.axis)
        return self._put(f"{entity}('',{placement},{math.dist(side.start, side.centre):.9f})")

    def _placement(self, point, axis):
        directions = ",".join(self._triple("DIRECTION", direction) for direction in (axis, frame(axis)[:, 0]))
        return self._put(f"AXIS2_PLACEMENT_3D('',{self._triple('CARTESIAN_POINT', point)},{directions})")

    def _triple(self, entity, values):
        return self._put(f"{entity}('',({','.join(f'{value:.9f}' for value in values)}))")

    def _put(self, text):
        self._entities.append(text)
        return f"#{len(self._entities)}"


def logical(value):
    return ".T." if value else ".F."
