//! The stock as it is bought, and the piece of it that one part takes.

use serde::Serialize;
use sidecad_base::units::Units;
use sidecad_brep::geometry::Vector;
pub use sidecad_features::StockForm;

/// Millimetres within which a side of a piece is one of the sizes that it was ordered by.
const SAME_SIZE: f64 = 0.05;

/// One form in one size, of the job's material.
#[derive(Clone)]
pub struct Order {
    pub form: StockForm,
    /// Such as `flat bar 60 × 25`.
    pub name: String,
    /// Those that are in its name.
    pub sizes: Vec<f64>,
    pub wall: Option<f64>,
    /// Of a kilogram.
    pub price: f64,
    /// Grams a cubic centimetre.
    pub density: f64,
}

/// The piece of stock that one part is made from.
#[derive(Clone, Debug, Serialize)]
pub struct Blank {
    pub form: StockForm,
    /// As it is ordered.
    pub name: String,
    /// Of the box around it. A bar's or a section's length is the last.
    pub size: [f64; 3],
    /// Of a tube, a hollow section or an angle.
    pub wall: Option<f64>,
    /// Kilograms, and the price of each.
    pub mass: f64,
    pub price: f64,
    #[serde(skip)]
    ordered_by: Vec<f64>,
}

impl Order {
    pub fn name_of(form: StockForm, sizes: &[f64]) -> String {
        Self::name_in(Units::MILLIMETRES, form, sizes)
    }

    fn name_in(units: Units, form: StockForm, sizes: &[f64]) -> String {
        let sign = if matches!(form, StockForm::Bar | StockForm::Tube) { "Ø" } else { "" };
        format!("{} {sign}{}", form.title(), units.size(sizes)).trim_end().into()
    }

    /// `volume` is all that is paid for.
    pub fn piece(&self, size: Vector, volume: f64) -> Blank {
        let Self { form, name, sizes, wall, price, density } = self.clone();
        Blank { form, name, size: size.into(), wall, mass: volume * density * 1e-6, price, ordered_by: sizes }
    }
}

impl Blank {
    /// With the sizes that it is cut to, such as `flat bar 60 × 25, 104 long` or `plate 10, 180 × 100`.
    pub fn title(&self) -> String {
        self.title_in(Units::MILLIMETRES)
    }

    pub fn title_in(&self, units: Units) -> String {
        let name = Order::name_in(units, self.form, &self.ordered_by);
        let mut cut_to = Vec::from(self.size);
        match self.form {
            StockForm::Block | StockForm::Casting => return format!("{name} {}", units.size(cut_to)),
            StockForm::FlatBar | StockForm::Plate | StockForm::Sheet | StockForm::RolledSheet => {
                for own in &self.ordered_by {
                    if let Some(place) = cut_to.iter().rposition(|side| (side - own).abs() < SAME_SIZE) {
                        cut_to.remove(place);
                    }
                }
            }
            _ => cut_to = vec![self.size[2]],
        }
        format!("{name}, {}{}", units.size(&cut_to), if cut_to.len() == 1 { " long" } else { "" })
    }
}
