//! Directions, places, amounts and lists in words.

use foldhash::HashMap;
use sidecad_base::units::{Units, number};
use sidecad_brep::geometry::{Point, Vector};

const AXES: [&str; 3] = ["X", "Y", "Z"];

/// `+X` or `−Z`; none for a direction that is not about along an axis.
pub fn axis_name(direction: &Vector) -> Option<String> {
    /// The cosine of five degrees.
    const ABOUT_ALONG: f64 = 0.996;
    let axis = direction.iamax();
    let sign = if direction[axis] < 0.0 { '−' } else { '+' };
    (direction[axis].abs() >= ABOUT_ALONG * direction.norm()).then(|| format!("{sign}{}", AXES[axis]))
}

/// `2 toward +X`, or `5 (X +3, Y −4)`.
pub fn motion(shift: &Vector, units: Units) -> String {
    let distance = units.length(shift.norm());
    let parts = Vec::from_iter(AXES.iter().zip(shift).filter(|(_, part)| units.length(**part) != "0"));
    match &parts[..] {
        [] => "very slightly".into(),
        [(axis, part)] => format!("{distance} toward {}{axis}", if **part < 0.0 { '−' } else { '+' }),
        _ => {
            let parts = parts.iter().map(|(axis, part)| format!("{axis} {}", signed(**part, |it| units.length(it))));
            format!("{distance} ({})", Vec::from_iter(parts).join(", "))
        }
    }
}

pub fn signed(value: f64, figure: impl Fn(f64) -> String) -> String {
    format!("{}{}", if value < 0.0 { '−' } else { '+' }, figure(value.abs()))
}

/// To so many digits, but with none of a whole number's rounded off.
pub fn significant(value: f64, digits: i32) -> String {
    const MOST_DECIMALS: i32 = 6;
    let before_point = value.abs().max(f64::MIN_POSITIVE).log10().floor() as i32 + 1;
    number(value, (digits - before_point).clamp(0, MOST_DECIMALS) as usize)
}

/// A volume that was sampled, and so is good to about three digits.
pub fn volume(cubic_millimetres: f64, units: Units) -> String {
    let value = cubic_millimetres * units.convert(1.0).powi(3);
    let step = 10_f64.powf(value.max(1.0).log10().floor() - 2.0).max(1.0);
    format!(
        "{} {}³",
        if step > 1.0 { number((value / step).round() * step, 0) } else { significant(value, 2) },
        units.name
    )
}

/// A length by which something is found on the part, and not made: to a tenth of a millimetre, or one digit.
pub fn rough(millimetres: f64, units: Units) -> String {
    /// Drawn sizes such as 0.95 lie on a step of the rounding, where noise would tell like ones apart.
    const OFF_THE_STEP: f64 = 1e-4;
    let value = units.convert(millimetres + OFF_THE_STEP);
    if millimetres.abs() < 1.0 { significant(value, 1) } else { number(value, rough_decimals(units)) }
}

fn rough_decimals(units: Units) -> usize {
    if units == Units::INCHES { 2 } else { 1 }
}

pub fn point(point: &Point, units: Units) -> String {
    let coordinates = point.iter().map(|&value| number(units.convert(value), rough_decimals(units)).replace('-', "−"));
    format!("({})", Vec::from_iter(coordinates).join(", "))
}

/// `a`, `a and b`, or `a, b and c`.
pub fn listed(items: &[String]) -> String {
    match items {
        [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
        _ => items.concat(),
    }
}

pub fn times(count: usize, text: &str) -> String {
    if count == 1 { text.into() } else { format!("{count} × {text}") }
}

/// Each text once, where it first stands, and after its count if it has several.
pub fn counted(texts: impl IntoIterator<Item = String>) -> Vec<String> {
    let texts = Vec::from_iter(texts);
    let mut counts = HashMap::<&str, usize>::default();
    for text in &texts {
        *counts.entry(text).or_default() += 1;
    }
    texts.iter().filter_map(|text| Some(times(counts.remove(text.as_str())?, text))).collect()
}

pub fn capital(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_motion_names_its_axis_or_its_parts() {
        let text = |shift: [f64; 3]| motion(&shift.into(), Units::MILLIMETRES);
        assert_eq!([text([0.0, -2.0, 0.0]), text([3.0, 0.0, -4.0])], ["2 toward −Y", "5 (X +3, Z −4)"]);
    }

    #[test]
    fn a_sampled_volume_claims_few_digits() {
        let texts = [0.0312, 7.46, 428.02, 19359.7].map(|it| volume(it, Units::MILLIMETRES));
        assert_eq!(texts, ["0.031 mm³", "7.5 mm³", "428 mm³", "19400 mm³"]);
        assert_eq!(volume(8193.5, Units::INCHES), "0.5 in³");
    }
}
