//! Checks a plan against what `features` and `inspect` say of the part, with none of the planner's code.

use std::collections::{HashMap, HashSet};

use serde_json::Value;

use crate::support::{Desk, list, number, xyz};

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
    let faults = [
        accounts(&plan, &found),
        order(&plan, &features),
        tools(&plan, &features, &faces),
        holding(&plan, &features),
        sums(&plan),
        volumes(&plan, &part),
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

/// Every face is cut to size, supplied, or belongs to something that is reported.
fn accounts(plan: &Value, found: &Value) -> Vec<String> {
    let cut: HashSet<_> = operations(plan).into_iter().flat_map(|operation| words(&operation["faces"])).collect();
    let unmade = list(&plan["unmade"]);
    let reported =
        |feature: &Value| unmade.iter().any(|item| item["featureId"] == feature["id"] && item["cause"] != "");
    let mut faults = Vec::new();
    for feature in list(&found["features"]) {
        let is_cut = match plan["stock"]["form"] == "casting" || !list(&plan["asSupplied"]).is_empty() {
            true => words(&feature["faces"]).any(|face| cut.contains(face)),
            false => words(&feature["faces"]).all(|face| cut.contains(face)),
        };
        if !is_cut && !reported(feature) && !list(&plan["asSupplied"]).contains(&feature["id"]) {
            faults.push(format!("{} is dropped", feature["id"]));
        }
    }
    let named: HashSet<_> = unmade.iter().flat_map(|item| words(&item["faces"])).collect();
    faults.extend(
        words(&found["unexplainedFaces"])
            .filter(|face| !named.contains(face) && !cut.contains(face))
            .map(|face| format!("#{face} is dropped")),
    );
    faults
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
fn holding(plan: &Value, features: &HashMap<&str, &Value>) -> Vec<String> {
    let mut made: HashSet<_> = words(&plan["asSupplied"]).flat_map(|id| words(&features[id]["faces"])).collect();
    let at_size =
        list(&plan["unmade"]).iter().filter(|item| item["cause"].as_str().unwrap().contains("leaves nothing to cut"));
    made.extend(at_size.flat_map(|item| words(&item["faces"])));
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
fn volumes(plan: &Value, part: &Value) -> Vec<String> {
    let simulation = &plan["simulation"];
    let is_faulty = !list(&plan["unmade"]).is_empty() || !list(&simulation["collisions"]).is_empty();
    let mut faults =
        Vec::from_iter((plan["verified"] == true && is_faulty).then(|| "it is called verified".to_owned()));
    let share = match plan["stock"]["form"].as_str() {
        Some("block") => 1.0,
        Some("bar") => std::f64::consts::FRAC_PI_4,
        _ => return faults,
    };
    let waste = share * xyz(&plan["stock"]["size"]).iter().product::<f64>() - number(&part["bodies"][0]["volume"]);
    let removed: f64 = operations(plan).iter().map(|operation| number(&operation["removedVolume"])).sum();
    let left = number(&simulation["leftoverVolume"]);
    if (removed + left - waste).abs() > 0.02 * waste + 1.0 || plan["verified"] == true && left > 0.01 * waste + 1.0 {
        faults.push(format!("of {waste} mm³ of waste, {removed} is taken and {left} is left"));
    }
    faults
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
