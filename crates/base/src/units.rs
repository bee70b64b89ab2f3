//! Figures as people read them.

/// A number with at most this many decimals.
pub fn number(value: f64, decimals: usize) -> String {
    let scale = 10_f64.powi(decimals as i32);
    // Adding zero turns −0 into 0.
    ((value * scale).round() / scale + 0.0).to_string()
}

/// What a figure counts. The engine works in these, whatever the file or the reader uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unit {
    Millimetre,
    SquareMillimetre,
    CubicMillimetre,
    Degree,
    /// Of roughness.
    Micrometre,
    /// A count, a ratio, or a figure whose unit is not known.
    Number,
}

/// The unit of length that a text is in.
#[derive(Clone, Copy, PartialEq)]
pub struct Units {
    pub name: &'static str,
    /// As a sentence has it.
    pub plural: &'static str,
    millimetres: f64,
    decimals: usize,
}

impl Units {
    pub const MILLIMETRES: Self = Self { name: "mm", plural: "millimetres", millimetres: 1.0, decimals: 3 };
    pub const INCHES: Self = Self { name: "in", plural: "inches", millimetres: 25.4, decimals: 4 };

    pub fn new(inches: bool) -> Self {
        if inches { Self::INCHES } else { Self::MILLIMETRES }
    }

    /// A length in these units, unrounded.
    pub fn convert(self, millimetres: f64) -> f64 {
        millimetres / self.millimetres
    }

    /// A length that is given in these units.
    pub fn to_millimetres(self, length: f64) -> f64 {
        length * self.millimetres
    }

    pub fn length(self, millimetres: f64) -> String {
        self.power(millimetres, 1)
    }

    /// A figure among others in these units. Only what is not a plain length says what it is.
    pub fn figure(self, value: f64, unit: Unit) -> String {
        match unit {
            Unit::Millimetre => self.length(value),
            Unit::SquareMillimetre => format!("{} {}²", self.power(value, 2), self.name),
            Unit::CubicMillimetre => format!("{} {}³", self.power(value, 3), self.name),
            Unit::Degree => format!("{}°", number(value, 2)),
            Unit::Micrometre => format!("{} µm", number(value, 3)),
            Unit::Number => number(value, 3),
        }
    }

    /// An area for 2, a volume for 3.
    pub fn power(self, value: f64, dimension: i32) -> String {
        number(value / self.millimetres.powi(dimension), self.decimals)
    }

    pub fn point(self, coordinates: impl Into<[f64; 3]>) -> String {
        coordinates.into().map(|value| self.length(value)).join(", ")
    }

    pub fn size(self, lengths: impl AsRef<[f64]>) -> String {
        Vec::from_iter(lengths.as_ref().iter().map(|&value| self.length(value))).join(" × ")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_has_no_needless_digits_or_sign() {
        for (value, decimals, text) in [(1.23456, 3, "1.235"), (2.5, 3, "2.5"), (9.9999, 2, "10"), (-0.0001, 3, "0")] {
            assert_eq!(number(value, decimals), text);
        }
    }

    #[test]
    fn only_lengths_areas_and_volumes_are_converted() {
        let cases = [
            (12.7, Unit::Millimetre, "12.7", "0.5"),
            (645.16, Unit::SquareMillimetre, "645.16 mm²", "1 in²"),
            (16387.064, Unit::CubicMillimetre, "16387.064 mm³", "1 in³"),
            (30.0, Unit::Degree, "30°", "30°"),
            (1.6, Unit::Micrometre, "1.6 µm", "1.6 µm"),
            (6.0, Unit::Number, "6", "6"),
        ];
        for (value, unit, metric, imperial) in cases {
            assert_eq!([Units::MILLIMETRES, Units::INCHES].map(|units| units.figure(value, unit)), [metric, imperial]);
        }
    }
}
