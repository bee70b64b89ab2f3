//! The tools of an Autodesk Fusion library. Their `geometry` has the short names of ISO 13399.

use serde_json::Value;
use sidecad_base::{typed, units};

use super::listed::{Cutter, Feeds, Figures, LeftOut, Listed, Mount, Preset, line, number};
use crate::shop::ToolKind;

/// Millimetres of a holder, from its nose, that count for its diameter. Its flange is further up.
const NOSE: f64 = 40.0;
/// Each is looked up among the shop's materials.
const MOST_PRESETS: usize = 50;
/// No speed, feed or step is outside these.
const FEED_FIGURES: std::ops::RangeInclusive<f64> = 1e-3..=1e6;

pub fn tool(entry: &Value) -> Listed {
    let cutter = cutter(entry);
    let mut name = line(&entry["description"]);
    if name.is_empty() {
        let size = cutter.as_ref().map(|it| format!("{} mm", units::number(it.diameter, 3))).unwrap_or_default();
        name = line(&[size, line(&entry["type"]), line(&entry["product-id"])].join(" ").into());
    }
    Listed { name, cutter }
}

fn cutter(entry: &Value) -> Result<Cutter, LeftOut> {
    use ToolKind::*;
    let shape = line(&entry["type"]).to_lowercase();
    let geometry = &entry["geometry"];
    let (point, taper) = (number(&geometry["SIG"]), number(&geometry["TA"]));
    // `TA` is measured from the axis, and `SIG` across it.
    let (kind, angle) = match shape.as_str() {
        "flat end mill" | "bull nose end mill" => (EndMill, None),
        "ball end mill" => (BallMill, None),
        "face mill" => (FaceMill, None),
        "chamfer mill" => (ChamferMill, taper.map(|taper| 2.0 * taper)),
        "counter sink" => (ChamferMill, point),
        "slot mill" => (SlotCutter, None),
        "dovetail mill" => (SlotCutter, Some(90.0 - taper.ok_or(LeftOut::Missing("angle"))?.abs())),
        "thread mill" => (ThreadMill, None),
        "spot drill" | "center drill" => (SpotDrill, point),
        "drill" => (Drill, point),
        "reamer" => (Reamer, None),
        "tap right hand" => (Tap, None),
        "boring bar" => (BoringBar, None),
        "probe" => return Err(LeftOut::NotACutter("probe")),
        "holder" => return Err(LeftOut::NotACutter("holder")),
        _ => return Err(LeftOut::Shape(shape)),
    };
    let scale = scale(&entry["unit"])?;
    let length = |key: &str| number(&geometry[key]).map(|figure| figure * scale);
    // A head on a neck goes in as far as its shoulder. Any other tool would rub above its flutes.
    let has_neck = matches!(kind, ChamferMill | SlotCutter | ThreadMill | SpotDrill | Tap | BoringBar)
        || length("shoulder-diameter").is_some_and(|neck| neck > 0.0 && Some(neck) < length("DC"));
    let usable = length("LCF").into_iter().chain(length("shoulder-length").filter(|_| has_neck)).reduce(f64::max);
    let stick_out = length("LB").filter(|&stick_out| stick_out > 0.0);
    let figures = Figures {
        diameter: length("DC"),
        length: usable.map(|usable| usable.min(stick_out.unwrap_or(usable))),
        overall_length: length("OAL"),
        corner_radius: length("RE"),
        angle,
        width: length("LCF").filter(|_| shape == "slot mill"),
        teeth: number(&geometry["NOF"]),
        number: number(&entry["post-process"]["number"]),
    };
    let mut cutter = Cutter::new(kind, figures)?;
    cutter.mount = stick_out.and_then(|stick_out| mount(&entry["holder"], scale, stick_out, &cutter));
    // An old library has one set of feeds, in place of the list.
    let start = &entry["start-values"];
    let presets = start["presets"].as_array().map_or(std::slice::from_ref(&start["*"]), Vec::as_slice);
    cutter.presets = presets.iter().take(MOST_PRESETS).filter_map(|it| preset(it, kind, scale)).collect();
    Ok(cutter)
}

/// The millimetres in a unit.
fn scale(unit: &Value) -> Result<f64, LeftOut> {
    match line(unit).to_lowercase() {
        unit if unit.is_empty() => Err(LeftOut::Missing("unit")),
        unit => typed::length_unit(&unit).ok_or(LeftOut::Unit(unit)),
    }
}

/// A holder is a stack of cones from its nose upward, and may have another unit than its tool.
fn mount(holder: &Value, tool_scale: f64, stick_out: f64, cutter: &Cutter) -> Option<Mount> {
    let scale = scale(&holder["unit"]).unwrap_or(tool_scale);
    let (mut height, mut widest) = (0.0, 0.0_f64);
    for segment in holder["segments"].as_array()? {
        let length = |key: &str| number(&segment[key]).map(|figure| figure * scale);
        let (lower, upper, rise) = (length("lower-diameter")?, length("upper-diameter")?, length("height")?);
        let share = ((NOSE - height) / rise).min(1.0);
        widest = widest.max(lower).max(lower + (upper - lower) * share);
        height += rise;
        if height >= NOSE {
            break;
        }
    }
    (widest > 0.0).then(|| Mount {
        name: line(&holder["description"]),
        holder_diameter: widest,
        shank: (stick_out - cutter.length).max(0.0),
        tool_diameter: cutter.diameter,
    })
}

fn preset(preset: &Value, kind: ToolKind, scale: f64) -> Option<Preset> {
    use ToolKind::*;
    let figure =
        |key: &str, scale: f64| number(&preset[key]).map(|it| it * scale).filter(|it| FEED_FIGURES.contains(it));
    let step = |key: &str| figure(key, scale).filter(|_| preset[format!("use-{key}")] != false);
    let rpm = figure("n", 1.0);
    let feeds = match kind {
        // Its pitch sets its feed.
        Tap => Feeds { rpm, ..Feeds::default() },
        // It cuts on the way down.
        SpotDrill | Drill | Reamer | BoringBar => {
            let feed = figure("v_f_plunge", scale).or_else(|| figure("f_n", scale * rpm?)).or(figure("v_f", scale));
            Feeds { rpm, feed, ..Feeds::default() }
        }
        _ => Feeds {
            rpm,
            feed: figure("v_f", scale),
            plunge: figure("v_f_plunge", scale),
            step_down: step("stepdown"),
            step_over: step("stepover"),
        },
    };
    let (name, material) = (line(&preset["name"]), line(&preset["material"]["query"]));
    (feeds != Feeds::default()).then_some(Preset { name, material, feeds })
}
