"""Recognise."""

from .export import Model
from .gateway import Gateway, Json
from .report import Report, Row, Units, count, listed, messages, sentence, words

MAIN_SIZES = ["length", "width", "depth", "height"]


def recognise(gateway: Gateway, model: Model, units: Units) -> Report:
    reply = gateway.call("FeatureService/Recognise", modelId=model.id)
    # The daemon's own colours, so that its pictures and this window agree.
    legend = gateway.call("FeatureService/DrawFeatures", recognise={"modelId": model.id}, width=64)["legend"]
    colours = {entry["label"]: entry["colour"] for entry in legend}

    alike: dict[tuple[str, str, str], list[Json]] = {}
    for feature in reply["features"]:
        # The stock's faces are one row, whatever their sizes.
        sizes = "" if feature["kind"] == "face" else sizes_of(feature, units)
        alike.setdefault((feature["kind"], title_of(feature, units), sizes), []).append(feature)
    rows = []
    for (kind, title, sizes), features in alike.items():
        members = [
            Row(f"{sentence(words(kind))} {place}", _place(feature, units), model.faces(feature["faces"]))
            for place, feature in enumerate(features, 1)
        ]
        if len(members) == 1:
            rows.append(Row(sentence(title), sizes, members[0].faces, colour=colours.get(kind, "")))
        else:
            rows.append(Row(f"{len(members)} × {title}", sizes, colour=colours.get(kind, ""), children=members))
    if left := model.faces(reply["unexplainedFaces"]):
        rows.insert(0, Row("Not explained", count(len(left), "face"), left, colour=colours.get("unexplained", "")))

    bodies = reply["bodies"]
    explained, faces = (sum(body[key] for body in bodies) for key in ("explainedFaceCount", "faceCount"))
    whole = _stock(bodies[0], units) if len(bodies) == 1 else f"{len(bodies)} bodies"
    summary = f"{whole}. {explained} of {faces} faces explained."
    notes = model.notes + [text for text in messages(reply) if f"{model.label}: {text}" not in model.notes]
    return Report(f"Features of {model.label}", summary, ("Feature", f"Sizes in {units.name}"), rows, notes)


def title_of(feature: Json, units: Units) -> str:
    kind = {"counterbore_hole": "counterbore", "countersink_hole": "countersink"}.get(feature["kind"], feature["kind"])
    diameter = feature["parameters"].get("diameter")
    return words(f"{feature['profile']} {kind}").strip() + (f" Ø{units.length(diameter)}" if diameter else "")


def sizes_of(feature: Json, units: Units) -> str:
    sizes = feature["parameters"]
    names = [name for name in MAIN_SIZES if name in sizes] + sorted(sizes.keys() - {"diameter", *MAIN_SIZES})
    return listed(f"{words(name)} {units.value(name, sizes[name])}".replace("diameter ", "Ø") for name in names)


def _place(feature: Json, units: Units) -> str:
    origin = feature.get("frame", {}).get("origin")
    return f"at {', '.join(units.length(round(origin[axis], 6) + 0.0) for axis in 'xyz')}" if origin else ""


def _stock(body: Json, units: Units) -> str:
    kind = sentence(words(body["partClass"], "PART_CLASS_").replace(" ", "-"))
    if bar := body.get("bar"):
        return f"{kind}, from bar Ø{units.length(bar['diameter'])} × {units.length(bar['length'])} {units.name}"
    return f"{kind}, {units.size(body['block']['size'])}" if "block" in body else kind
