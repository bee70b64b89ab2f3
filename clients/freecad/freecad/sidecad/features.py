"""Recognise."""

from .export import Model
from .gateway import Gateway, Json
from .report import Report, Row, Units, count, listed, messages, sentence, words

# A kind is its name and whether it is a user's own, since such a one may have the name of a built-in one.
Kind = tuple[str, bool]
STOCK_FACE: Kind = ("face", False)
UNEXPLAINED: Kind = ("unexplained", False)
GUESSED: Kind = ("guessed", False)


def recognise(gateway: Gateway, model: Model, units: Units) -> Report:
    reply = gateway.call("FeatureService/Recognise", modelId=model.id, inches=units.inches)
    rows = _rows(reply, model, units)
    bodies = reply["bodies"]
    counts = ("explainedFaceCount", "guessedFaceCount", "faceCount")
    named, guessed, faces = (sum(body.get(key, 0) for body in bodies) for key in counts)
    whole = _stock(bodies[0], units) if len(bodies) == 1 else f"{len(bodies)} bodies"
    summary = f"{whole}. {named - guessed} of {faces} faces explained" + (
        f", {guessed} guessed at." if guessed else "."
    )
    if len(bodies) == 1 and (stocks := bodies[0].get("madeFrom")):
        summary += f" Made from {', or '.join(stock['title'] for stock in stocks)}."
    notes = model.notes + [text for text in messages(reply) if f"{model.label}: {text}" not in model.notes]
    return Report(f"Features of {model.label}", summary, ("Feature", f"Sizes in {units.name}"), rows, notes)


def _other_sizes(feature: Json) -> str:
    """The sizes that its title does not give."""
    return listed(size["text"] for size in feature["sizes"] if not size["inTitle"])


def _rows(reply: Json, model: Model, units: Units) -> list[Row]:
    """One for each group of features that read the same, in the colours of the daemon's own pictures."""
    legend = {(entry["label"], entry["custom"]): entry for entry in reply["legend"]}
    alike: dict[tuple[Kind, str, str], list[Json]] = {}
    for feature in reply["features"]:
        kind = (feature["kind"], feature["custom"])
        # The stock's faces are one row, whatever their sizes.
        sizes = "" if kind == STOCK_FACE else _other_sizes(feature)
        alike.setdefault((kind, feature["title"], sizes), []).append(feature)

    rows = []
    if left := model.faces(reply["unexplainedFaces"]):
        rows.append(Row("Not explained", count(len(left), "face"), left, colour=legend[UNEXPLAINED]["colour"]))
    for (kind, title, sizes), features in alike.items():
        name, colour = sentence(legend[kind]["title"]), legend[_drawn_as(features[0])]["colour"]
        members = [
            Row(f"{name} {place}", _place(feature, units), model.faces(feature["faces"]))
            for place, feature in enumerate(features, 1)
        ]
        if len(members) == 1:
            rows.append(Row(sentence(title), sizes, members[0].faces, colour=colour))
        else:
            rows.append(Row(f"{len(members)} × {title}", sizes, colour=colour, children=members))
    return rows


def _drawn_as(feature: Json) -> Kind:
    return GUESSED if feature.get("evidence") == "EVIDENCE_GUESSED" else (feature["kind"], feature["custom"])


def _place(feature: Json, units: Units) -> str:
    origin = feature.get("frame", {}).get("origin")
    return f"at {', '.join(units.length(round(origin[axis], 6) + 0.0) for axis in 'xyz')}" if origin else ""


def _stock(body: Json, units: Units) -> str:
    kind = sentence(words(body["partClass"], "PART_CLASS_").replace(" ", "-"))
    if bar := body.get("bar"):
        return f"{kind}, from bar Ø{units.length(bar['diameter'])} × {units.length(bar['length'])} {units.name}"
    return f"{kind}, {units.size(body['block']['size'])}" if "block" in body else kind
