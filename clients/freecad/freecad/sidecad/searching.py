"""Find similar, Find this region, and the library that they search."""

import base64
from collections import Counter

from .export import Model
from .gateway import Gateway, Json
from .report import Report, Row, Units, count, listed, messages, percent

CONGRUENCES = {"CONGRUENCE_EXACT_COPY": "exact copy", "CONGRUENCE_MIRROR_IMAGE": "mirror image"}
EXACT, NEAR = "#009e73", "#e69f00"
PICTURES = 20


def add(gateway: Gateway, model: Model, source: str) -> Report:
    request = {"modelId": model.id, "name": model.label, "source": source, **model.naming.request(source)}
    if not model.naming.number:
        model.annotate()
    reply = gateway.call("LibraryService/AddParts", **request)
    summary = f"Added as {count(len(reply['added']), 'part')}." if reply["added"] else "The library has it already."
    rows = []
    for record in reply.get("records", []):
        name = record["revision"]["name"]
        summary += f" It is {'now' if record['added'] else 'still'} {name}."
        if model.become_revision(name):
            model.annotate()
            rows = _callouts(gateway.call("AnnotationService/GetAnnotations", modelId=name)["set"], model)
    return Report(f"{model.label} in the library", summary, ("Callout", "Is"), rows, model.notes + messages(reply))


def _callouts(annotations: Json, model: Model) -> list[Row]:
    """What the drawing asks, and what became of the tolerances of the revision before."""

    def row(text: str, state: str, why: str, faces: list[str], *, is_open: bool) -> Row:
        detail = ": ".join(filter(None, [state.replace("_", " ").lower(), why]))
        return Row(text.replace("\n", " "), detail, model.faces(faces), colour=NEAR if is_open else "")

    rows = []
    for callout in annotations.get("drawing", {}).get("callouts", []):
        faces = [face for one in callout["candidates"] if one["stored"] or callout["open"] for face in one["faces"]]
        state = callout["status"].removeprefix("CALLOUT_STATUS_")
        rows.append(row(callout["words"], state, callout["remark"], faces, is_open=callout["open"]))
    for callout in annotations.get("following", {}).get("callouts", []):
        state = callout["fate"].removeprefix("FATE_")
        rows.append(row(callout["text"], state, callout["cause"], callout["faces"], is_open=callout["open"]))
    return rows


def similar(gateway: Gateway, model: Model, faces: list[int], units: Units) -> Report:
    reply = gateway.call("LibraryService/SearchParts", modelId=model.id, body=model.body_of(faces))

    def group(name: str, features: list[Json], ours: bool) -> Row:
        kinds = Counter(feature["kindTitle"] for feature in features)
        detail = listed(f"{amount} × {kind}" for kind, amount in kinds.items())
        return Row(name, detail, model.faces(id for feature in features if ours for id in feature["faces"]))

    rows: list[Row] = []
    for match in reply["matches"]:
        groups = [
            group("In both", [pair["query"] for pair in match["commonFeatures"]], ours=True),
            group("Only in yours", match["missingFeatures"], ours=True),
            group("Only in theirs", match["extraFeatures"], ours=False),
        ]
        likeness = ", ".join(filter(None, [percent(match["similarity"]), CONGRUENCES.get(match["congruence"])]))
        row = _part(gateway, match["part"], f"{likeness}\n{units.size(match['part']['size'])}", len(rows))
        row.children, row.expanded = [group for group in groups if group.detail], not rows
        rows.append(row)
    summary = f"The nearest of the library's {count(reply['searchedParts'], 'part')}."
    if not rows:
        summary = "The library has no part to offer. “Add to library” adds this one, and `sidecad add FOLDER` many."
    return Report(f"Parts like {model.label}", summary, ("Part", "Similarity"), rows, model.notes)


def region(gateway: Gateway, model: Model, faces: list[int]) -> Report:
    request = {"modelId": model.id, "faces": model.refs(faces)}
    here = gateway.call("LibraryService/MatchRegion", **request, targetModelId=model.id)
    elsewhere = gateway.call("LibraryService/MatchRegion", **request)

    occurrences = []
    for place, match in enumerate(here["matches"], 1):
        found = model.faces(pair["target"] for pair in match["pairs"])
        likeness = percent(match["similarity"])
        name = "Your selection" if set(faces) <= set(found) else f"Occurrence {place}"
        occurrences.append(Row(name, likeness, found, colour=EXACT if likeness == "100%" else NEAR))
    by_part: dict[str, list[Json]] = {}
    for match in elsewhere["matches"]:
        if match["modelId"] != model.id:
            by_part.setdefault(match["part"]["id"], []).append(match)
    parts = [
        _part(gateway, best["part"], f"{percent(best['similarity'])}\n{count(1 + len(more), 'occurrence')}", place)
        for place, (best, *more) in enumerate(by_part.values())
    ]
    rows = [
        Row("In this part", count(len(occurrences), "occurrence"), children=occurrences, expanded=True),
        Row("In the library", count(len(parts), "other part"), children=parts, expanded=True),
    ]
    notes = model.notes + messages(here) + messages(elsewhere)
    if here["truncated"] or elsewhere["truncated"]:
        notes.append("These are the best occurrences; there may be more.")
    summary = f"Places like the {count(len(faces), 'selected face')}."
    return Report(f"A region of {model.label}", summary, ("Place", "Similarity"), rows, notes)


def _part(gateway: Gateway, part: Json, detail: str, place: int) -> Row:
    row = Row(" ".join(filter(None, [part["name"], part["designRevision"]])), detail, tip=part["source"])
    if part["bodyCount"] > 1:
        row.name += f"\n{part['product']}"
    if place < PICTURES:
        picture = gateway.call("LibraryService/DrawThumbnail", modelId=part["modelId"], body=part["body"], width=192)
        row.picture = base64.b64decode(picture["png"])
    return row
