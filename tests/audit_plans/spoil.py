"""Spoils a sound plan in one way at a time, to show that each check can fail."""

import copy
import dataclasses

from checks import audit
from cuts import union, vector
from manifold3d import Manifold


def machining(case):
    return [setup for setup in case.reply["setups"] if setup["side"]]


def operations(case, kind):
    return [cut for setup in machining(case) for cut in setup["operations"] if cut["toolKind"] == kind]


def shorten_mills(case):
    for operation in operations(case, "end_mill"):
        operation["stickOut"] = operation["reachNeeded"] / 2


def shorten_drills(case):
    for operation in operations(case, "drill"):
        operation["stickOut"] = operation["reachNeeded"] / 2


def widen_drills(case):
    for operation in operations(case, "drill"):
        operation["toolDiameter"] += 0.2


def misstate_holder(case):
    operations(case, "drill")[0]["holderDiameter"] -= 1


def raise_fixture(case):
    first = machining(case)[0]
    case.fixtures[first["number"]] = case.fixtures[first["number"]].translate(vector(first["direction"]))


def remove_fixture(case):
    number = machining(case)[-1]["number"]
    case.fixtures[number] = case.fixtures[number].translate((500, 0, 0))


def clamp_over_part(case):
    """A plate just above the part's top."""
    *low, _, length, width, top = case.part.solid.bounding_box()
    plate = Manifold.cube((length, width, 100)).translate((*low, top + 1))
    for number, fixture in case.fixtures.items():
        case.fixtures[number] = union([fixture, plate])


def overstate_volume(case):
    machining(case)[0]["operations"][0]["removedVolume"] *= 1.05


def drop_drilling(case):
    dropped = operations(case, "drill")[0]
    for setup in machining(case):
        setup["operations"] = [operation for operation in setup["operations"] if operation is not dropped]


def drop_finishing(case):
    for setup in machining(case):
        setup["operations"] = [operation for operation in setup["operations"] if operation["step"] != "finish"]


def make_nothing(case):
    for setup in case.reply["setups"]:
        setup["operations"] = []


SPOILS = {
    shorten_mills: {"holder in part", "holder in stock"},
    shorten_drills: {"holder in part"},
    widen_drills: {"cutter in part"},
    misstate_holder: {"tooling"},
    raise_fixture: {"clash"},
    remove_fixture: {"loose"},
    clamp_over_part: {"cutter in fixture", "holder in fixture"},
    overstate_volume: {"volume"},
    drop_drilling: {"unmade", "leftover"},
    drop_finishing: {"leftover"},
    make_nothing: {"unmade", "leftover", "volume"},
}


def unnoticed_faults(sound_cases):
    milled = [case for case in sound_cases if operations(case, "end_mill") and operations(case, "drill")]
    if not milled:
        return ["there is no sound plan to spoil"]
    sound = min(milled, key=lambda case: len(case.part.faces))
    unnoticed = []
    for spoil, expected in SPOILS.items():
        case = dataclasses.replace(sound, reply=copy.deepcopy(sound.reply), fixtures=dict(sound.fixtures))
        spoil(case)
        for kind in sorted(expected - {kind for kind, _ in audit(case).faults}):
            unnoticed.append(f"the check of `{kind}` passes a plan that is spoilt by {spoil.__name__}")
    return unnoticed
