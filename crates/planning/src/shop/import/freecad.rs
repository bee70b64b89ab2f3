//! The tools of FreeCAD's CAM workbench: a bit in a file of its own, or a row of the table that came before bits.

use serde_json::Value;
use sidecad_base::typed;

use super::listed::{Cutter, Figures, LeftOut, Listed, line, number};
use crate::shop::ToolKind;

/// `place` is its number in a library.
pub fn bit(bit: &Value, file_name: &str, place: &Value) -> Listed {
    let mut name = line(&bit["name"]);
    if name.is_empty() {
        name = line(&file_name.trim_end_matches(".fctb").into());
    }
    Listed { name, cutter: bit_cutter(bit, place) }
}

fn bit_cutter(bit: &Value, place: &Value) -> Result<Cutter, LeftOut> {
    // An older bit names only the file of its shape, perhaps with its folder.
    let shape_file = bit["shape"].as_str().and_then(|path| path.rsplit(['/', '\\']).next()?.split('.').next());
    let shape = line(&bit["shape-type"].as_str().or(shape_file).into());
    let kind = kind(&shape)?;
    let parameter = |key| quantity(key, bit["parameter"].get(key).unwrap_or(&bit["attribute"][key]));
    let edge = parameter("CuttingEdgeHeight")?.or(parameter("CuttingEdgeLength")?);
    let neck = parameter("NeckLength")?.or(parameter("NeckHeight")?);
    let mut figures = Figures {
        diameter: parameter("Diameter")?,
        length: edge,
        overall_length: parameter("Length")?,
        corner_radius: parameter("CornerRadius")?.or(parameter("TorusRadius")?).or(parameter("FlatRadius")?),
        teeth: parameter("Flutes")?,
        number: number(place),
        ..Figures::default()
    };
    match kind {
        ToolKind::Drill | ToolKind::SpotDrill => figures.angle = parameter("TipAngle")?,
        ToolKind::ChamferMill => {
            figures.angle = parameter("CuttingEdgeAngle")?;
            // That is the height of its cone or of its rim, and says nothing of how far in it goes.
            figures.length = None;
        }
        ToolKind::SlotCutter if letters(&shape) == "dovetail" => {
            let included = parameter("CuttingEdgeAngle")?.ok_or(LeftOut::Missing("angle"))?;
            figures.angle = Some(90.0 - included / 2.0);
        }
        ToolKind::SlotCutter => figures.width = parameter("BladeThickness")?.or(edge),
        _ => {}
    }
    if let (ToolKind::SlotCutter | ToolKind::ThreadMill, Some(neck)) = (kind, neck) {
        figures.length = Some(edge.unwrap_or(0.0) + neck);
    }
    let mut cutter = Cutter::new(kind, figures)?;
    if let (ToolKind::SlotCutter, Some(angle)) = (kind, cutter.angle) {
        cutter.notes.push(format!("its flanks are taken to stand at {angle}° to its floor"));
    }
    Ok(cutter)
}

/// A table's figures are bare millimetres and degrees.
pub fn table_tool((place, tool): (&String, &Value)) -> Listed {
    let shape = line(&tool["tooltype"]);
    let cutter = kind(&shape).and_then(|kind| {
        let is_pointed = matches!(kind, ToolKind::Drill | ToolKind::SpotDrill | ToolKind::ChamferMill);
        let height = number(&tool["cuttingEdgeHeight"]);
        let figures = Figures {
            diameter: number(&tool["diameter"]),
            length: height,
            corner_radius: number(&tool["cornerRadius"]),
            // Every tool starts with 180 here, so that is no sign of a flat drill.
            angle: number(&tool["cuttingEdgeAngle"]).filter(|&angle| is_pointed && angle < 180.0),
            width: height.filter(|_| kind == ToolKind::SlotCutter),
            number: place.parse().ok(),
            ..Figures::default()
        };
        Cutter::new(kind, figures)
    });
    let name = line(&tool["name"]);
    Listed { name: if name.is_empty() { line(&format!("T{place} {shape}").into()) } else { name }, cutter }
}

fn kind(shape: &str) -> Result<ToolKind, LeftOut> {
    Ok(match letters(shape).as_str() {
        "endmill" | "bullnose" | "torus" => ToolKind::EndMill,
        "ballend" | "ballendmill" => ToolKind::BallMill,
        "flycutter" => ToolKind::FaceMill,
        "chamfer" | "chamfermill" | "vbit" | "countersink" => ToolKind::ChamferMill,
        "slittingsaw" | "slotcutter" | "keyway" | "keyseat" | "woodruff" | "dovetail" => ToolKind::SlotCutter,
        "threadmill" => ToolKind::ThreadMill,
        "spot" | "center" | "centerdrill" => ToolKind::SpotDrill,
        "drill" | "jobber" | "stub" => ToolKind::Drill,
        "reamer" => ToolKind::Reamer,
        "tap" => ToolKind::Tap,
        "probe" => return Err(LeftOut::NotACutter("probe")),
        "" => return Err(LeftOut::Missing("shape")),
        _ => return Err(LeftOut::Shape(shape.into())),
    })
}

/// What `V-bit`, `VBit` and `v_bit` have in common.
fn letters(shape: &str) -> String {
    typed::words(shape).concat()
}

/// Millimetres or degrees, from a figure as its author's settings showed it: `6,00 mm`, `0.375 "`, `1/4 in`, `90 °`.
fn quantity(key: &'static str, value: &Value) -> Result<Option<f64>, LeftOut> {
    let text = line(value);
    if text.is_empty() {
        return Ok(value.as_f64());
    }
    let (figure, unit) = text.split_at(text.rfind(|letter: char| letter.is_ascii_digit()).map_or(0, |last| last + 1));
    let scale = match unit.trim() {
        "" | "°" | "deg" => Some(1.0),
        "µm" | "μm" | "um" => Some(1e-3),
        "thou" | "mil" => Some(0.0254),
        unit => typed::length_unit(unit),
    };
    let decimal = |figure: &str| figure.replace(',', ".").parse::<f64>().ok();
    let (numerator, denominator) = figure.split_once('/').unwrap_or((figure, "1"));
    match (decimal(numerator), decimal(denominator), scale) {
        (Some(numerator), Some(denominator), Some(scale)) => Ok(Some(numerator / denominator * scale)),
        _ => Err(LeftOut::Unreadable { key, text }),
    }
}
