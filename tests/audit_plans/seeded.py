"""Parts and shops, drawn from a random source."""

import re

import numpy as np
from solid import Part, Prism, X, Y, Z, circle, frame, polygon, rounded_rectangle

EDGE = 1.5  # the least metal between a hole or a pocket and its neighbour or an edge
GANGWAY = 7  # the least room for a cutter between things that stand up
SIDE_HOLE_DEPTH = 12


def size(random, least, most):
    return round(random.uniform(least, most), 1)


def stepped_body(random, part, length, width):
    """A block with a step or two, or a wall right across it. Returns it, and its terraces with their spans in X."""
    height, rise = size(random, 16, 28), size(random, 5, 24)
    step = size(random, 0.25 * length, 0.4 * length)
    ends, heights = random.choice(
        [
            ([length], [height]),
            ([step, length], [height + rise, height]),
            ([step, step + size(random, 4, 8), length], [height, height + rise, height + 3]),
            ([step / 2, length - step / 2, length], [height, height + rise / 2, height + 2]),
        ]
    )
    spans = list(zip([0, *ends[:-1]], ends, heights, strict=True))[::-1]
    corners = [(0, 0), (length, 0)] + [(x, top) for start, end, top in spans for x in (end, start)]
    body = part.add(Prism("body", -Y, polygon(corners), -width, 0))
    return body, list(zip(body.walls[2::2], spans, strict=True))


class Layout:
    """The places that are taken, as seen from above."""

    def __init__(self, random):
        self.random = random
        self.taken = []

    def claim(self, centre, extent, margin):
        for other, other_extent, other_margin in self.taken:
            if all(abs(centre - other) < (extent + other_extent) / 2 + min(margin, other_margin)):
                return False
        self.taken.append((centre, extent, margin))
        return True

    def place(self, low, high, extent, margin):
        """A free centre between two corners, often hard by an edge; None if none is found."""
        extent = np.array(extent)
        low, high = low + extent / 2 + margin, high - extent / 2 - margin
        for _ in range(20 if all(low < high) else 0):
            shares = [self.random.choice([0, 1, self.random.random(), self.random.random()]) for _ in range(2)]
            centre = np.round(low + shares * (high - low), 2)
            if self.claim(centre, extent, margin):
                return centre
        return None


def add_side_hole(random, part, layout, body, length, width):
    """A blind hole in an upright side, lower than any terrace, and often as low as the jaws."""
    diameter, depth = size(random, 3, 8), size(random, 5, SIDE_HOLE_DEPTH)
    x, y, z = size(random, 8, length - 8), size(random, 8, width - 8), size(random, diameter / 2 + EDGE, 10)
    axis, face, mouth = random.choice(
        [
            (X, body.walls[1], (length, y, z)),
            (-X, body.walls[-1], (0, y, z)),
            (Y, body.ends[0], (x, width, z)),
            (-Y, body.ends[1], (x, 0, z)),
        ]
    )
    if layout.claim((mouth - axis * depth / 2)[:2], np.where(axis, depth, diameter)[:2], EDGE):
        *centre, level = mouth @ frame(axis)
        part.add(Prism("hole", axis, circle(centre, diameter), level - depth, level, True), high_face=face)


def add_feature(random, part, layout, kind, body, terrace):
    face, (start, end, top) = terrace
    corners = np.array([start, 0]), np.array([end, -body.low])
    extent = {
        "post": [size(random, 6, 14)] * 2,
        "wall": random.sample([size(random, 3, 6), size(random, 18, 35)], 2),
        "pocket": [size(random, 16, 36), size(random, 16, 30)],
        "hole": [size(random, 3, 12)] * 2,
    }[kind]
    centre = layout.place(*corners, extent, GANGWAY if kind in ("post", "wall") else EDGE)
    if centre is None:
        return
    if kind == "post":
        part.add(Prism(kind, Z, circle(centre, extent[0]), top, top + size(random, 8, 32)), low_face=face)
    elif kind == "wall":
        outline = polygon(centre + np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * extent / 2)
        part.add(Prism(kind, Z, outline, top, top + size(random, 8, 24)), low_face=face)
    elif kind == "pocket":
        outline = rounded_rectangle(centre, extent, size(random, 3, 7))
        part.add(Prism(kind, Z, outline, top - size(random, 3, 13), top, True), high_face=face)
    elif random.random() < 0.6:
        part.add(Prism(kind, Z, circle(centre, extent[0]), 0, top, True, True), body.walls[0], face)
    else:
        part.add(Prism(kind, Z, circle(centre, extent[0]), top - size(random, 4, 13), top, True), high_face=face)


def milled_part(random):
    part, layout = Part(), Layout(random)
    length, width = size(random, 80, 130), size(random, 55, 78)
    body, terraces = stepped_body(random, part, length, width)
    for _ in range(random.randint(0, 2)):
        add_side_hole(random, part, layout, body, length, width)
    spans = [end - start for _, (start, end, _) in terraces]
    for kind in ["post", "pocket", "hole", "hole", "hole", *random.sample(["post", "wall", "wall", "pocket"], 2)]:
        add_feature(random, part, layout, kind, body, random.choices(terraces, spans)[0])
    return part


def turned_part(random):
    """A short shaft with a collar, and a hole in one end."""
    part = Part()
    diameter, top = size(random, 40, 60), size(random, 10, 25)
    collar = part.add(Prism("journal", Z, circle((0, 0), diameter), 0, top))
    lower = Prism("journal", Z, circle((0, 0), diameter - size(random, 6, 16)), -size(random, 10, 25), 0)
    part.add(lower, high_face=collar.ends[0])
    upper = collar
    for _ in range(random.randint(1, 2)):
        diameter -= size(random, 5, 10)
        journal = Prism("journal", Z, circle((0, 0), diameter), upper.high, upper.high + size(random, 8, 20))
        upper = part.add(journal, low_face=upper.ends[1])
    hole = Prism("hole", Z, circle((0, 0), size(random, 5, 12)), upper.high - size(random, 8, 20), upper.high, True)
    part.add(hole, high_face=upper.ends[1])
    return part


def shop(random, built_in):
    """The built-in shop with other holders, vices and chuck. No tool may enter any of these fixtures."""
    tables = re.split(r"(?m)^(?=\[)", built_in)
    text = "".join(table for table in tables if not table.startswith(("[[holders]]", "[[fixtures]]")))
    for name, diameter, largest in (("stout", size(random, 36, 63), 50), ("slim", size(random, 18, 30), 12)):
        text += f"""
[[holders]]
name = "{name} holder"
diameter = {diameter}
shank = {size(random, 3, 20)}
largest = {largest}
"""
    for name, width in (("vice", size(random, 90, 180)), ("small vice", size(random, 35, 70))):
        text += f"""
[[fixtures]]
name = "{name}"
kind = "vice"
on = ["mill"]
holds = [2, 200]
jaw = {{ width = {width}, depth = {size(random, 20, 50)}, thickness = {size(random, 10, 30)} }}
grip = {size(random, 1.5, 3.5)}
"""
    return f"""{text}
[[fixtures]]
name = "chuck"
kind = "chuck"
on = ["lathe"]
holds = [4, 200]
jaw = {{ depth = {size(random, 20, 45)}, thickness = {size(random, 12, 30)} }}
bore = 77
grip = 3
"""
