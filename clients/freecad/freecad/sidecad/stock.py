"""The stock as a set-up leaves it, and its fixture, as meshes in the document."""

from dataclasses import dataclass, field

import FreeCAD as App
import Mesh

from .gateway import Gateway, Json
from .subject import Subject


@dataclass
class Triangles:
    """As in the daemon's `StockMesh`."""

    positions: list[float] = field(default_factory=list)
    corners: list[int] = field(default_factory=list)


def setups(plan: Json) -> dict[str, int]:
    """The numbers of those that machine the stock, by their names."""
    machining = [setup for setup in plan["setups"] if setup["side"] and plan["simulation"]["resolution"]]
    return {f"{setup['number']}: {setup['machine']}, from {setup['side']}": setup["number"] for setup in machining}


def fetch(gateway: Gateway, request: Json, setup: int) -> dict[str, Triangles]:
    """The stock and the fixture, as far as the set-up has them."""
    meshes: dict[str, Triangles] = {}
    for reply in gateway.stream("PlanService/PlanWithStock", request=request):
        if (piece := reply.get("mesh")) and piece["setup"] == setup:
            mesh = meshes.setdefault("fixture in" if piece["isFixture"] else "stock after", Triangles())
            mesh.positions += piece["positions"]
            mesh.corners += piece["triangles"]
    return meshes


def add(subject: Subject, meshes: dict[str, Triangles], setup: int) -> list[str]:
    """Puts them where the part stands, in one undoable step. Gives their labels."""
    document, labels = subject.root.Document, []
    document.openTransaction("Stock")
    for what, mesh in meshes.items():
        item = document.addObject("Mesh::Feature", "SidecadStock")
        item.Label = f"{subject.label}, {what} set-up {setup}"
        item.Mesh = Mesh.Mesh([App.Vector(*mesh.positions[3 * corner : 3 * corner + 3]) for corner in mesh.corners])
        item.Placement = subject.placement
        item.ViewObject.Transparency = 40
        item.purgeTouched()
        labels.append(item.Label)
    document.commitTransaction()
    return labels
