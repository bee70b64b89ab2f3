//! Rows from JSON: objects with the table's headings as keys, or the protocol's own messages.

use std::rc::Rc;

use serde_json::{Map, Value};
use sidecad_brep::model::FaceName;

use super::error::{FileError, RowFault};
use super::headings::{Column, Heading};
use super::row::{Row, selector, whole_number};
use crate::callout::{Callout, Topic};

pub fn rows(text: &str) -> Result<Vec<Row>, FileError> {
    let mut rows = Vec::new();
    let mut count = 0;
    for value in serde_json::Deserializer::from_str(text).into_iter() {
        add_rows(&mut rows, &value.map_err(FileError::Json)?, &mut count)?;
    }
    Ok(rows)
}

/// The value is an annotation, a list of them, or an object that holds such a list. That object's other keys are of
/// the whole part, and its unit is theirs too. `count` numbers the annotations.
fn add_rows(rows: &mut Vec<Row>, value: &Value, count: &mut usize) -> Result<(), FileError> {
    let object = match value {
        Value::Array(items) => return items.iter().try_for_each(|item| add_rows(rows, item, count)),
        Value::Object(object) => object,
        other => return Err(FileError::NotAnObject(other.clone())),
    };
    let is_outer = object.iter().any(|(key, value)| holds_annotations(key, value));
    let source = if is_outer {
        "the file".into()
    } else {
        *count += 1;
        format!("annotation {count}")
    };
    let mut row = Row { source, can_name_faces: is_outer, ..Row::default() };
    let first_held = rows.len();
    for (key, value) in object {
        // These fields of a reply say what follows from its annotations and where those came from, and are not read back.
        let is_derived = is_outer && ["requirements", "drawing", "following"].contains(&key.as_str());
        if holds_annotations(key, value) {
            add_rows(rows, value, count)?;
        } else if !is_derived {
            add_cell(&mut row, key, value).map_err(|fault| fault.in_row(&row.source))?;
        }
    }
    let unit = row.unit().map_err(|fault| fault.in_row(&row.source))?;
    for held in &mut rows[first_held..] {
        held.file_unit = held.file_unit.or(unit);
    }
    rows.push(row);
    Ok(())
}

fn holds_annotations(key: &str, value: &Value) -> bool {
    let first = value.as_array().map_or(Some(value), |items| items.first());
    ["annotations", "set"].contains(&key.to_lowercase().as_str()) && first.is_none_or(Value::is_object)
}

fn text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Null => String::new(),
        other => other.to_string(),
    }
}

fn add_cell(row: &mut Row, key: &str, value: &Value) -> Result<(), RowFault> {
    let heading = Rc::new(Heading::new(key));
    heading.check_spelling()?;
    row.can_name_faces |= heading.column.names_faces();
    for item in value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice) {
        let cell = match (item, heading.column) {
            (Value::Object(face), Column::Target) => {
                add_face(row, face)?;
                continue;
            }
            (Value::Object(frame), Column::Callout(_)) => frame_text(frame)?,
            (Value::Object(_) | Value::Array(_) | Value::Bool(_), column) if column.is_read() => {
                return Err(RowFault::NotTextOrNumber { key: key.into(), value: item.clone().into() });
            }
            // The protocol's field of this name is always in micrometres.
            (Value::Number(figure), Column::Callout(Some(Topic::Roughness))) if key == "roughness" => {
                format!("{figure} µm")
            }
            _ => text(item),
        };
        row.cells.push((heading.clone(), cell));
    }
    Ok(())
}

/// From a `FaceRef`.
fn add_face(row: &mut Row, face: &Map<String, Value>) -> Result<(), RowFault> {
    let mut own = Row::default();
    let point = face.get("point").and_then(Value::as_object);
    for (key, value) in face.iter().chain(point.into_iter().flatten()) {
        own.cells.push((Heading::new(key).into(), text(value)));
    }
    if point.is_some() {
        // Proto3 JSON leaves out a coordinate that is zero. The first cell under a heading is the one that is read.
        own.cells.extend(["x", "y", "z"].map(|axis| (Heading::new(axis).into(), "0".into())));
    }
    let entity = face.get("id").and_then(|id| whole_number(&text(id)));
    let found = entity.map(|entity| selector(FaceName::Entity(entity))).or(own.face()?);
    let mut found = found.ok_or(RowFault::UnnamedFace)?;
    found.body = own.body()?;
    let path = ["instancePath", "instance_path"].iter().find_map(|&key| face.get(key)?.as_array());
    let path = path.into_iter().flatten().map(|step| whole_number(&text(step)));
    found.instance_path = path.collect::<Option<_>>().ok_or(RowFault::NotAnInstancePath)?;
    row.faces.push(found);
    Ok(())
}

/// From a `ToleranceFrame`.
fn frame_text(frame: &Map<String, Value>) -> Result<String, RowFault> {
    const KEYS: [&str; 5] = ["kind", "value", "datums", "diametral", "modifiers"];
    if let Some(key) = frame.keys().find(|key| !KEYS.contains(&key.as_str())) {
        return Err(RowFault::UnknownToleranceKey { key: key.clone(), known: &KEYS });
    }
    let [kind, value, datums, diametral, modifiers] = KEYS.map(|key| match frame.get(key) {
        Some(Value::Array(items)) => items.iter().map(text).collect(),
        other => other.map(text).into_iter().collect::<Vec<_>>(),
    });
    let kind = kind.concat().replace("TOLERANCE_KIND_", "");
    Ok(Callout::frame_text(&kind, &value.concat(), diametral == ["true"], &datums, &modifiers)?)
}
