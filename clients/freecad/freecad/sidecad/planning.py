"""Plan."""

from itertools import cycle

from .export import Model
from .gateway import Json
from .report import WARNING, Report, Row, count, number, sentence

# Okabe and Ito's colours for colour-blind readers, less the one that warns.
SETUP_COLOURS = ["#56b4e9", "#e69f00", "#009e73", "#cc79a7", "#f0e442", "#0072b2"]


def holder_of(step: Json) -> str:
    return f"{number(step['stickOut'], 1)} mm out of the {step['holder']}" if step.get("holder") else ""


def route_row(route: Json, currency: str) -> Row:
    price = ""
    if (cost := route.get("cost")) is not None:
        price = f"{cost:.2f} {currency}" if route["replayed"] else f"about {cost:.0f} {currency}"
    price += ", this plan" * route["chosen"]
    name = " from ".join(filter(None, [route["process"], route["stock"]]))
    words = sentence(f"{name}: {', but '.join(filter(None, [price, route['objection']]))}")
    return Row(words, tip=words)


def report(plan: Json, model: Model, inches: bool) -> Report:
    rows, colours = [], cycle(SETUP_COLOURS)
    if unmade := [Row(sentence(item["cause"]), "", model.faces(item["faces"])) for item in plan["unmade"]]:
        rows.append(Row(f"Not made ({len(unmade)})", colour=WARNING, children=unmade, expanded=True))
    setups = []
    for setup in plan["setups"]:
        steps = [
            Row(
                f"{step['number']}  {sentence(step['description'])}",
                f"{step['minutes']:.2f}",
                model.faces(step["faces"]),
                tip="\n".join(filter(None, [sentence(step["tool"]), holder_of(step), step["reason"]])),
            )
            for step in setup["operations"]
        ]
        name = f"{setup['machine']}, from {setup['side']}" if setup["side"] else setup["machine"]
        minutes = f"{sum(step['minutes'] for step in setup['operations']):.2f}"
        colour = next(colours) if any(step.faces for step in steps) else ""
        setups.append(Row(name, minutes, colour=colour, children=steps, expanded=True, tip=setup["holding"]))
    rows += setups
    if warnings := [Row(sentence(item["message"]), "", model.faces(item["faces"])) for item in plan["warnings"]]:
        rows.append(Row(f"To look at ({len(warnings)})", children=warnings, expanded=True))
    if routes := [route_row(route, plan["currency"]) for route in plan["routes"]]:
        rows.append(Row(f"Routes ({len(routes)})", children=routes, expanded=True))

    stock, quantity = plan["stock"], plan["quantity"]
    material = plan.get("givenMaterial") or plan["material"]
    title = f"{stock['titleInInches']} (in)" if inches and stock.get("titleInInches") else f"{stock['title']} (mm)"
    summary = (
        f"{quantity} × {material}, from {title}.\n"
        f"{count(sum(len(setup.children) for setup in setups), 'operation')}, {number(plan['minutes'], 1)} min, "
        f"{plan['cost']:.2f} {plan['currency']} for the batch."
    )
    if verdict := plan.get("verdict"):
        summary = f"{verdict}\n{summary}"
    notes = model.notes + ["This route does not make the whole part."] * bool(unmade)
    if notice := plan.get("materialNotice"):
        notes.insert(0, f"Check the material: {notice}.")
    return Report(f"Plan for {model.label}", summary, ("Operation", "Min. each"), rows, notes)
