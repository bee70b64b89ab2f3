//! Checks a plan against what `features` and `inspect` say of the part, with none of the planner's code.

use std::collections::{HashMap, HashSet};
use std::f64::consts::PI;

use serde_json::Value;

use crate::support::{Desk, list, number, xyz};

/// Millimetres within which two sizes are the same.
const SAME_SIZE: f64 = 0.03;
/// What a round of R1 or a chamfer of 0.5 takes off, at most, in mm³ for each mm² of its face.
const TAKEN_BY_HAND: f64 = 0.18;

pub fn operations(plan: &Value) -> Vec<&Value> {
    list(&plan["setups"]).iter().flat_map(|setup| list(&setup["operations"])).collect()
}

fn words(value: &Value) -> impl Iterator<Item = &str> {
    list(value).iter().map(|word| word.as_str().unwrap())
}

fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The plan of a file, once it has passed every check.
pub fn checked(desk: &Desk, file: &str, flags: &[&str]) -> Value {
    let plan = desk.json(&[&["plan", file], flags].concat());
    let body = plan["body"].to_string();
    let [found, part] = ["features", "inspect"].map(|command| desk.json(&[command, file, "--body", &body]));
    let features: HashMap<_, _> =
        list(&found["features"]).iter().map(|feature| (feature["id"].as_str().unwrap(), feature)).collect();
    let faces: HashMap<_, _> = list(&part["faces"]).iter().map(|face| (face["id"].as_str().unwrap(), face)).collect();
    let supplied = supplied_faces(&plan, &found, &features, &faces);
    let faults = [
        accounts(&plan, &found, &supplied),
        broken_by_hand(&plan, &features),
        order(&plan, &features),
        tools(&plan, &features, &faces),
        holding(&plan, &features, &supplied),
        sums(&plan),
        volumes(&plan, &part, &features, &faces),
    ];
    assert_eq!(faults.concat(), [""; 0], "{file} {flags:?}");
    plan
}

/// The faces that are cut half from one side and half from another.
fn shared_faces(plan: &Value) -> HashSet<&str> {
    let mut seen = HashSet::new();
    let uses = operations(plan)
        .into_iter()
        .flat_map(|operation| words(&operation["faces"]).map(move |face| (face, operation["step"].as_str())));
    uses.filter(|&step| !seen.insert(step)).map(|(face, _)| face).collect()
}

/// The faces that the stock has before anything is cut. Only of a casting is the plan's word taken for them.
fn supplied_faces<'a>(
    plan: &Value,
    found: &Value,
    features: &HashMap<&str, &Value>,
    faces: &HashMap<&'a str, &Value>,
) -> HashSet<&'a str> {
    let (stock, size) = (&plan["stock"], xyz(&plan["stock"]["size"]));
    let is_near = |a: f64, b: f64| (a - b).abs() < SAME_SIZE;
    let is_plane = |face: &Value| face["surface"]["type"] == "SURFACE_TYPE_PLANE";
    let is_formed =
        list(&plan["setups"]).iter().any(|it| it["machineKind"] == "press_brake" || it["machineKind"] == "rolls");
    let has_opposite_at = |face: &Value, distance: f64| {
        let normal = xyz(&face["normal"]);
        let height = |face: &Value| dot(xyz(&face["point"]), normal);
        let mut opposite =
            faces.values().filter(|other| is_plane(other) && dot(xyz(&other["normal"]), normal) < -0.999);
        let is_outermost = faces.values().all(|other| height(other) < height(face) + SAME_SIZE);
        is_plane(face)
            && (is_outermost || is_formed)
            && opposite.any(|other| is_near(height(face) - height(other), distance))
    };
    let is_round = |face: &Value, diameter: f64, is_bore: bool| {
        let surface = &face["surface"];
        surface["type"] == "SURFACE_TYPE_CYLINDER"
            && surface["concave"] == is_bore
            && is_near(2.0 * number(&surface["radius"]), diameter)
    };
    let has = |id: &str, face: &Value| match stock["form"].as_str().unwrap() {
        "block" => size.iter().any(|&side| has_opposite_at(face, side)),
        // Their other sides are sawn or cut, and so need an operation that names them.
        "flat_bar" | "plate" | "sheet" => {
            let ordered_by = stock["title"].as_str().unwrap().split(',').next().unwrap();
            ordered_by.split(' ').filter_map(|word| word.parse().ok()).any(|side| has_opposite_at(face, side))
        }
        "bar" => is_round(face, size[0], false),
        "tube" => is_round(face, size[0], false) || is_round(face, size[0] - 2.0 * number(&stock["wall"]), true),
        "hex_bar" => has_opposite_at(face, size[0].min(size[1])),
        "hollow_section" | "angle" | "channel" | "beam" => {
            let readings = list(&found["bodies"]).iter().flat_map(|body| list(&body["madeFrom"]));
            readings.filter(|reading| reading["form"] == stock["form"]).any(|section| {
                dot(xyz(&face["normal"]), xyz(&section["frame"]["z"])).abs() < 0.001
                    && words(&section["facesToMachine"]).all(|other| other != id)
            })
        }
        "casting" => words(&plan["asSupplied"]).any(|own| words(&features[own]["faces"]).any(|own| own == id)),
        form => panic!("`{form}` is no form of stock"),
    };
    faces.iter().filter(|(id, face)| has(id, face)).map(|(&id, _)| id).collect()
}

/// Every face is cut to size, supplied, or belongs to something that is reported.
fn accounts(plan: &Value, found: &Value, supplied: &HashSet<&str>) -> Vec<String> {
    let cut: HashSet<_> = operations(plan).into_iter().flat_map(|operation| words(&operation["faces"])).collect();
    let is_made = |face: &str| cut.contains(face) || supplied.contains(face);
    let unmade = list(&plan["unmade"]);
    let reported =
        |feature: &Value| unmade.iter().any(|item| item["featureId"] == feature["id"] && item["cause"] != "");
    let mut faults = Vec::new();
    for feature in list(&found["features"]) {
        let is_whole = match plan["stock"]["form"] == "casting" {
            true => words(&feature["faces"]).any(is_made),
            false => words(&feature["faces"]).all(is_made),
        };
        if !is_whole && !reported(feature) {
            faults.push(format!("{} is dropped", feature["id"]));
        }
    }
    let named: HashSet<_> = unmade.iter().flat_map(|item| words(&item["faces"])).collect();
    faults.extend(
        words(&found["unexplainedFaces"])
            .filter(|face| !named.contains(face) && !is_made(face))
            .map(|face| format!("#{face} is dropped")),
    );
    faults
}

/// Only rounds up to R1 and chamfers up to 0.5 are left to the bench.
fn broken_by_hand(plan: &Value, features: &HashMap<&str, &Value>) -> Vec<String> {
    let is_small = |id: &&str| {
        let sizes = &features[id]["parameters"];
        match features[id]["kind"].as_str().unwrap() {
            "fillet" => number(&sizes["radius"]) < 1.0 + SAME_SIZE,
            "chamfer" => number(&sizes["size"]) < 0.5 + SAME_SIZE,
            _ => false,
        }
    };
    let broken = edge_breaking(plan).flat_map(|operation| words(&operation["featureIds"]));
    broken.filter(|id| !is_small(id)).map(|id| format!("{id} cannot be made by hand")).collect()
}

fn edge_breaking(plan: &Value) -> impl Iterator<Item = &Value> {
    operations(plan).into_iter().filter(|operation| operation["step"] == "break edges")
}

/// The stated precedences hold, and so do the rules that the features themselves imply.
fn order(plan: &Value, features: &HashMap<&str, &Value>) -> Vec<String> {
    let all = operations(plan);
    let numbers: Vec<_> = all.iter().map(|operation| number(&operation["number"])).collect();
    let mut faults =
        Vec::from_iter((!numbers.is_sorted_by(|a, b| a < b)).then(|| "the numbers do not rise".to_owned()));
    for edge in list(&plan["precedences"]) {
        let [before, after] = ["before", "after"].map(|end| numbers.iter().position(|&own| own == number(&edge[end])));
        faults
            .extend((before.is_none() || before >= after || edge["reason"] == "").then(|| format!("{edge} is broken")));
    }
    let (mut stages, mut begun, shared) = (HashMap::new(), HashSet::new(), shared_faces(plan));
    let worked: HashSet<_> = all.iter().flat_map(|operation| words(&operation["featureIds"])).collect();
    for operation in all.iter().filter(|operation| operation["stage"] != 0) {
        let stage = number(&operation["stage"]);
        for face in words(&operation["faces"]).filter(|face| operation["step"] != "thread" && !shared.contains(face)) {
            faults.extend(
                stages
                    .insert(face, stage)
                    .filter(|&last| last > stage)
                    .map(|_| format!("#{face} is finished before it is roughed")),
            );
        }
        for id in words(&operation["featureIds"]) {
            let (feature, parent) = (features[id], features[id]["parent"].as_str().unwrap());
            let through_parent = dot(xyz(&operation["approach"]), xyz(&feature["frame"]["z"])) > 0.99;
            let is_missing = worked.contains(parent) && !begun.contains(parent) && features[parent]["kind"] == "pocket";
            faults.extend(
                (through_parent && is_missing && list(&plan["cycles"]).is_empty())
                    .then(|| format!("{id} comes before {parent}")),
            );
        }
        begun.extend(words(&operation["featureIds"]));
    }
    faults
}

/// Each tool points at its faces, and has a diameter and a length that they allow.
fn tools(plan: &Value, features: &HashMap<&str, &Value>, faces: &HashMap<&str, &Value>) -> Vec<String> {
    let (mut faults, shared) = (Vec::new(), shared_faces(plan));
    for operation in operations(plan).into_iter().filter(|operation| operation["stage"] != 0) {
        let (kind, diameter) = (operation["toolKind"].as_str().unwrap(), number(&operation["toolDiameter"]));
        let (approach, reach) = (xyz(&operation["approach"]), number(&operation["toolReach"]));
        let to_size = !operation["description"].as_str().unwrap().contains("leaving");
        let mut require = |holds: bool, what: &str| faults.extend((!holds).then(|| format!("{what}: {operation}")));
        require(reach + 0.01 >= number(&operation["reachNeeded"]), "too short");
        for face in words(&operation["faces"]).map(|face| faces[face]) {
            let (normal, surface) = (xyz(&face["normal"]), &face["surface"]);
            if ["end_mill", "face_mill", "ball_mill", "chamfer_mill", "drill", "reamer"].contains(&kind)
                && operation["scheme"] != "thread"
            {
                let is_thread = words(&operation["featureIds"]).any(|id| features[id]["kind"] == "thread");
                require(
                    is_thread || shared.contains(face["id"].as_str().unwrap()) || dot(normal, approach) > -0.02,
                    "a face looks away",
                );
            }
            if surface["type"] == "SURFACE_TYPE_CYLINDER" && ["drill", "reamer"].contains(&kind) {
                require(dot(xyz(&surface["frame"]["z"]), approach).abs() > 0.999, "off the axis");
            }
        }
        for feature in words(&operation["featureIds"]).map(|id| features[id]) {
            let size = |name: &str| feature["parameters"][name].as_f64();
            let along_axis = dot(approach, xyz(&feature["frame"]["z"])).abs() > 0.999;
            let is_plain_hole =
                ["through_hole", "blind_hole"].contains(&feature["kind"].as_str().unwrap()) && feature["profile"] == "";
            if is_plain_hole && ["drill", "reamer"].contains(&kind) {
                // A callout may ask for another size than the one that is drawn.
                let slack = if operation["description"].as_str().unwrap().ends_with(')') { 0.35 } else { 0.07 };
                require(diameter < size("diameter").unwrap() + slack, "too wide for the hole");
                let wall = size("depth").unwrap() - 2.0 * size("chamfer_size").unwrap_or(0.0);
                require(list(&feature["faces"]).len() > 3 || reach + 0.01 >= wall, "too short for the hole");
            }
            let is_cavity =
                ["pocket", "through_pocket", "through_slot", "blind_slot"].contains(&feature["kind"].as_str().unwrap());
            if kind == "end_mill"
                && is_cavity
                && along_axis
                && ["rectangular", "obround"].contains(&feature["profile"].as_str().unwrap())
            {
                let is_whole = words(&feature["faces"]).all(|face| words(&operation["faces"]).any(|own| own == face));
                require(
                    !is_whole || diameter < size("width").unwrap() + 0.01 || size("draft_angle").is_some(),
                    "too wide for the cavity",
                );
                require(!is_whole || reach + 0.01 >= size("depth").unwrap(), "too short for the cavity");
                let corner = size("corner_radius").filter(|&radius| is_whole && to_size && radius > 0.0);
                require(corner.is_none_or(|radius| diameter < 2.0 * radius + 0.01), "too wide for the corners");
            }
        }
    }
    faults
}

/// A set-up rests on, and is held by, faces that exist by then and that it does not cut.
fn holding(plan: &Value, features: &HashMap<&str, &Value>, supplied: &HashSet<&str>) -> Vec<String> {
    let mut made = supplied.clone();
    let mut faults = Vec::new();
    for setup in list(&plan["setups"]) {
        let cut: HashSet<_> =
            list(&setup["operations"]).iter().flat_map(|operation| words(&operation["faces"])).collect();
        let held = words(&setup["locatingFaces"]).chain(words(&setup["holdingFaces"]));
        let missing = held.filter(|face| !made.contains(face) || cut.contains(face));
        faults.extend(missing.map(|face| format!("set-up {} cannot use #{face}", setup["number"])));
        let up = setup["direction"].is_object().then(|| xyz(&setup["direction"]));
        let mut sides = list(&setup["operations"])
            .iter()
            .flat_map(|operation| words(&operation["featureIds"]))
            .map(|id| features[id]);
        let undercut =
            sides.find(|side| side["kind"] == "face" && up.is_some_and(|up| dot(xyz(&side["frame"]["z"]), up) < -0.99));
        faults
            .extend(undercut.map(|side| format!("set-up {} cuts {}, which it rests on", setup["number"], side["id"])));
        faults.extend(
            (setup["side"] != "" && setup["holding"] == "").then(|| format!("set-up {} is not held", setup["number"])),
        );
        made.extend(cut);
    }
    faults
}

/// What is taken and what is left make up what the stock has more than the part, and the verdict follows from them.
fn volumes(plan: &Value, part: &Value, features: &HashMap<&str, &Value>, faces: &HashMap<&str, &Value>) -> Vec<String> {
    let simulation = &plan["simulation"];
    let is_faulty = !list(&plan["unmade"]).is_empty() || !list(&simulation["collisions"]).is_empty();
    let mut faults =
        Vec::from_iter((plan["verified"] == true && is_faulty).then(|| "it is called verified".to_owned()));
    let stock = &plan["stock"];
    let ([x, y, z], wall) = (xyz(&stock["size"]), number(&stock["wall"]));
    let weighed = 1e6 * number(&stock["mass"]) / number(&plan["density"]);
    let volume = match stock["form"].as_str().unwrap() {
        "block" | "flat_bar" | "plate" => x * y * z,
        "bar" => PI / 4.0 * x * y * z,
        "hex_bar" => 0.75 * x * y * z,
        "tube" => PI * wall * (x - wall) * z,
        // Their sizes do not tell their radii and tapers.
        "hollow_section" | "angle" | "channel" | "beam" => weighed,
        _ => return faults,
    };
    if (weighed - volume).abs() > 0.01 * volume {
        faults.push(format!("{volume} mm³ of stock is weighed as {weighed}"));
    }
    let waste = volume - number(&part["bodies"][0]["volume"]);
    let broken = edge_breaking(plan).flat_map(|operation| words(&operation["faces"]));
    let by_hand = TAKEN_BY_HAND * broken.map(|face| number(&faces[face]["area"])).sum::<f64>();
    let removed: f64 = operations(plan).iter().map(|operation| number(&operation["removedVolume"])).sum();
    let left = number(&simulation["leftoverVolume"]);
    let (missing, slack) = (waste - removed - left, 0.02 * waste + 1.0);
    let is_unfinished = plan["verified"] == true && left - left_in_corners(plan, features) > 0.01 * waste + 1.0;
    if missing < -slack || missing > slack + by_hand || is_unfinished {
        faults.push(format!("of {waste} mm³ of waste, {removed} is taken and {left} is left"));
    }
    faults
}

/// What is left in the sharp corners that the plan warns of. A lump of over a tenth of its feature is no mere corner.
fn left_in_corners(plan: &Value, features: &HashMap<&str, &Value>) -> f64 {
    let warnings = list(&plan["warnings"]).iter().filter(|warning| warning["kind"] == "sharp_corner");
    let warned: HashSet<_> = warnings.flat_map(|warning| words(&warning["faces"])).collect();
    let is_in_corner = |lump: &&Value| {
        words(&lump["faces"]).filter(|face| warned.contains(face)).any(|face| {
            let mut owners = features.values().filter(|feature| words(&feature["faces"]).any(|own| own == face));
            owners.any(|feature| number(&lump["volume"]) < 0.1 * number(&feature["removal"]["volume"]))
        })
    };
    list(&plan["simulation"]["leftovers"]).iter().filter(is_in_corner).map(|lump| number(&lump["volume"])).sum()
}

fn sums(plan: &Value) -> Vec<String> {
    let changes: f64 = list(&plan["setups"]).iter().map(|setup| number(&setup["changeCost"])).sum();
    let work: f64 = operations(plan).iter().map(|operation| number(&operation["cost"])).sum();
    let (cost, bound) = (number(&plan["cost"]), number(&plan["lowerBound"]));
    let sound = (changes + work + number(&plan["materialCost"]) - cost).abs() < 1e-4
        && bound <= cost + 1e-6
        && (plan["provenOptimal"] == false || cost - bound < 1e-6);
    Vec::from_iter((!sound).then(|| format!("the cost {cost} or its bound {bound} does not add up")))
}
