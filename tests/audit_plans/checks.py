"""Replays a plan with Booleans, and lists what is wrong with it."""

import itertools
from dataclasses import dataclass, field

import numpy as np
from cuts import CRUMB, PLAY, Cut, tool_of, union, vector
from manifold3d import Error, Manifold, Mesh
from solid import SEGMENTS, Part

AGREEMENT = 0.03
SMALLEST_VOLUME = 5  # mm³: a smaller error or lump is too fine for the planner's lattice
NUDGE = 0.1  # the stock is held if it cannot be moved this far either way along some axis
LEAST_GRIP = 20  # mm² on each side


@dataclass
class Case:
    """A part, a shop, and what the planner gave for them. `fixtures` are by set-up."""

    part: Part
    shop: dict
    reply: dict
    fixtures: dict
    first_stock: np.ndarray


@dataclass
class Findings:
    """`faults` are pairs of a kind and a message. `errors` are of the volumes that the replay fixes within 3%."""

    faults: list = field(default_factory=list)
    errors: list = field(default_factory=list)
    bounded: int = 0

    def add(self, kind, message):
        self.faults.append((kind, message))

    def compare(self, subject, name, claimed, least, most):
        assert -SMALLEST_VOLUME < least < most + SMALLEST_VOLUME, f"the Booleans have failed in {name}"
        if not least * (1 - AGREEMENT) - SMALLEST_VOLUME <= claimed <= most * (1 + AGREEMENT) + SMALLEST_VOLUME:
            self.add("volume", f"{name} is said to remove {claimed:.0f} mm³, and removes {least:.0f} to {most:.0f}")
        if most - least < AGREEMENT * most and most * AGREEMENT > SMALLEST_VOLUME:
            self.errors.append((subject, max(least - claimed, claimed - most, 0) / most))
        else:
            self.bounded += 1


def read_stl(path):
    layout = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    return np.fromfile(path, layout, offset=84)["corners"]


def joined(triangles):
    """The union of the closed solids that follow one another in a list of triangles."""
    points, indices = np.unique(triangles.reshape(-1, 3), axis=0, return_inverse=True)
    indices = indices.reshape(-1, 3).astype(np.uint32)
    solids, first, open_edges = [], 0, set()
    for last, (a, b, c) in enumerate(indices.tolist()):
        for start, end in ((a, b), (b, c), (c, a)):
            if (end, start) in open_edges:
                open_edges.remove((end, start))
            else:
                open_edges.add((start, end))
        if not open_edges:
            solids.append(Manifold(Mesh(points, indices[first : last + 1])))
            first = last + 1
    assert not open_edges and all(solid.status() == Error.NoError and solid.volume() > 0 for solid in solids)
    return union(solids)


def sawn_stock(case):
    """The stock of the stated size. The part is in its middle, but for the grip below it in the first set-up."""
    low, high = np.reshape(case.part.solid.bounding_box(), (2, 3))
    stated, form = vector(case.reply["stock"]["size"]), case.reply["stock"]["form"]
    up = vector(next(setup["direction"] for setup in case.reply["setups"] if setup["side"]))
    axis = np.abs(up).argmax()
    # The first set-up leaves the end that it holds as it was sawn, and so shows which way round the stock lies.
    least, most = case.first_stock.min(0), case.first_stock.max(0)
    orders = map(np.array, itertools.permutations(stated))
    size = min(orders, key=lambda order: np.delete(np.abs(order - (most - least)), axis).sum())
    corner = (low + high - size) / 2
    corner[axis] = least[axis] if up[axis] > 0 else most[axis] - size[axis]
    margins = np.array([low - corner, corner + size - high])
    is_fit = (np.abs(margins) < PLAY) | (margins > case.shop["stock"]["allowance"] / 2 - PLAY)
    assert is_fit.all(), f"a side of the stock is neither at size nor leaves enough to cut: {margins}"
    if form == "bar":
        return Manifold.cylinder(size[2], size[0] / 2, -1, SEGMENTS).translate((0, 0, corner[2]))
    assert form in ("block", "flat_bar", "plate"), f"cannot replay a plan from {form}"
    return Manifold.cube(size).translate(corner)


def check_grip(name, fixture, stock, findings):
    contact = [[(stock.translate(way * axis) ^ fixture).volume() for way in (NUDGE, -NUDGE)] for axis in np.eye(3)]
    overlap = stock ^ fixture
    # Round jaws and round stock are different polygons, so they share a film. Only what is thicker counts.
    core = overlap
    for axis in np.eye(3):
        core ^= overlap.translate(NUDGE * axis)
    if core.volume() > CRUMB:
        findings.add("clash", f"the fixture of {name} has {overlap.volume():.1f} mm³ in the stock")
    if max(min(sides) for sides in contact) < LEAST_GRIP * NUDGE:
        findings.add("loose", f"the fixture of {name} does not grip the stock from two sides")


def check_clearance(tool, case, fixture, stock, findings):
    operation = tool.operation
    name = f"operation {operation['number']} ({operation['description']})"
    meetings = [("cutter", "fixture", fixture)]
    # Other cutters are put only where the part has room, so one that is too large shows as metal left over.
    if operation["toolKind"] == "drill":
        meetings.append(("cutter", "part", case.part.solid))
    if operation["toolKind"] != "turning_tool":
        holder = next(holder for holder in case.shop["holders"] if holder["name"] == operation["holder"])
        longest = operation["toolReach"] + holder["shank"]
        if holder["diameter"] != operation["holderDiameter"] or operation["stickOut"] > longest + PLAY:
            findings.add("tooling", f"the shop has no such holder or stick-out as {name} states")
        meetings += [("holder", "fixture", fixture), ("holder", "part", case.part.solid), ("holder", "stock", stock)]
    for piece, kind, obstacle in meetings:
        place = tool.meets(obstacle, with_cutter=piece == "cutter")
        if place is not None:
            findings.add(f"{piece} in {kind}", f"the {piece} of {name} meets the {kind}, cutting at {place.round(1)}")


def removed(cut, stock):
    """The least and the most that a cut takes. `stock` is bounded too, by what the earlier cuts may have left."""
    return (stock.least ^ cut.least).volume(), (stock.most ^ cut.most).volume()


def replay_setup(setup, case, stock, findings):
    """Returns the stock as the set-up leaves it."""
    name, fixture, loaded = f"set-up {setup['number']}", case.fixtures[setup["number"]], stock
    check_grip(name, fixture, stock.least, findings)
    cuts = []
    for operation in setup["operations"]:
        tool = tool_of(operation, case.part, case.shop, fixture)
        cut = tool.cut()
        subject = "drilling" if operation["toolKind"] == "drill" else "other cuts"
        if tool.faces and all(face.prism.kind == "pocket" for face in tool.faces):
            subject = "pockets"
        elif len(tool.faces) == 1 and operation["scheme"]:
            subject = "facing"
        title = f"operation {operation['number']} ({operation['description']})"
        findings.compare(subject, title, operation["removedVolume"], *removed(cut, stock))
        stock = Cut(stock.least - cut.most, stock.most - cut.least)
        check_clearance(tool, case, fixture, stock.least, findings)
        cuts.append(cut)
    whole = Cut(union(cut.least for cut in cuts), union(cut.most for cut in cuts))
    claimed = sum(operation["removedVolume"] for operation in setup["operations"])
    findings.compare("set-ups", name, claimed, *removed(whole, loaded))
    return stock


def audit(case):
    findings = Findings()
    sawn = sawn_stock(case)
    stock = Cut(sawn, sawn)
    setups = [setup for setup in case.reply["setups"] if setup["side"]]
    for setup in setups:
        stock = replay_setup(setup, case, stock, findings)
    operations = [operation for setup in setups for operation in setup["operations"]]
    claimed = sum(operation["removedVolume"] for operation in operations)
    waste = sawn.volume() - case.part.solid.volume()
    findings.compare("plans", "the plan", claimed, waste, waste)
    unnamed = set(case.part.faces) - {face for operation in operations for face in operation["faces"]}
    if unnamed:
        findings.add("unmade", f"no operation makes the faces {sorted(unnamed)}")
    for lump in (stock.least - case.part.solid).decompose():
        if lump.volume() > SMALLEST_VOLUME:
            findings.add("leftover", f"{lump.volume():.1f} mm³ are left within {np.round(lump.bounding_box(), 1)}")
    return findings
