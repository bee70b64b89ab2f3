//! The change report: one HTML file that needs nothing else.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use sidecad_base::units::{Units, number};
use sidecad_brep::model::Diagnostic;
use sidecad_picture::Colour;

use crate::change::Status;
use crate::comparison::Comparison;
use crate::registration::Method;
use crate::settings::Tolerances;
use crate::subject::TARGET;

/// The word for a status in a legend, and its colour.
pub fn colour_of(status: Status) -> (&'static str, Colour) {
    match status {
        Status::Differed => ("differed", [238, 153, 0]),
        Status::Added => ("added", [0, 119, 187]),
        Status::Removed => ("removed", [204, 51, 17]),
        Status::Common => ("common", [221, 221, 221]),
    }
}

const ROLES: [&str; 2] = ["reference", "target"];

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn uncompared(omissions: [&[Diagnostic]; 2]) -> String {
    let sides = ROLES.into_iter().zip(omissions);
    let each = sides.flat_map(|(role, omissions)| omissions.iter().map(move |omission| (role, &omission.message)));
    each.map(|(role, message)| format!("<p><b>Warning:</b> in the {role}, {}</p>\n", escaped(message))).collect()
}

/// `files` has each side's name, id and picture, and `omissions` what each side's model lacks.
pub fn report(
    files: [(&str, &str, &[u8]); 2],
    comparison: &Comparison,
    lines: &[(Status, String)],
    omissions: [&[Diagnostic]; 2],
    tolerances: Tolerances,
    units: Units,
) -> String {
    let registration = &comparison.registration;
    let row = |(status, text): &(Status, String)| {
        let (word, [red, green, blue]) = colour_of(*status);
        format!("<tr><td><i style=\"background:rgb({red},{green},{blue})\"></i>{word}<td>{}\n", escaped(text))
    };
    let changes = if lines.is_empty() {
        "<p>No change.</p>".into()
    } else {
        format!("<table>\n{}</table>", lines.iter().map(row).collect::<String>())
    };
    let figure = |(role, (name, id, png)): (&str, (&str, &str, &[u8]))| {
        let picture = BASE64_STANDARD.encode(png);
        format!(
            "<figure><figcaption><b>{role}</b> {}<br><small>BLAKE3 {id}</small></figcaption>\n<img alt=\"The {role} part, coloured by change\" src=\"data:image/png;base64,{picture}\"></figure>\n",
            escaped(name)
        )
    };
    let method = match registration.method {
        Method::Semantic => "by the web, the attachment flanges and the attachment holes",
        Method::Faces => "on the faces that did not change",
        Method::BestFit => "by a best fit",
        Method::Overlap => "by the material that they have in common",
        Method::Pinned => "on the pinned faces",
        Method::FileCoordinates => "in the files' own coordinates",
    };
    let (target_name, ..) = files[TARGET];
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\"><meta charset=\"utf-8\"><title>Changes in {name}</title>\n<style>{STYLE}</style>\n<h1>Changes in {name}</h1>\n{changes}\n{uncompared}{figures}\
         <p><small>Lined up {method}{others}. {common}% of the faces are in common. Lengths are in {unit}; differences up to {length} {unit} and {angle}° are ignored. sidecad {version}</small></p>\n</html>\n",
        name = escaped(target_name),
        uncompared = uncompared(omissions),
        figures = ROLES.into_iter().zip(files).map(figure).collect::<String>(),
        others =
            if registration.equals.is_empty() && registration.free == 0 { "" } else { "; other poses fit as well" },
        common = (100.0 * registration.commonality).floor(),
        unit = units.name,
        length = units.length(tolerances.length),
        angle = number(tolerances.angle, 3),
        version = env!("CARGO_PKG_VERSION"),
    )
}

const STYLE: &str = "body{font:15px/1.45 system-ui,sans-serif;max-width:60em;margin:2em auto;padding:0 1em;color:#222}\
    h1{font-size:1.5em}table{border-collapse:collapse;width:100%}td{border-top:1px solid #ddd;padding:.35em .6em}td:first-child{width:7em}\
    i{display:inline-block;width:.8em;height:.8em;margin-right:.5em;print-color-adjust:exact}small{color:#666}\
    figure{margin:1.5em 0;break-inside:avoid}figcaption b{text-transform:capitalize}img{width:100%}";
