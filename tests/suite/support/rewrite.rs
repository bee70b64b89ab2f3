//! Writes a fixture again in another pose, numbering or unit. It knows only the plain form that our fixtures have.

use nalgebra::{Isometry3, Point3, Vector3};

/// A file as its header and its entities, one to a line.
#[derive(Clone)]
pub struct Step {
    header: String,
    pub entities: Vec<String>,
}

impl Step {
    pub fn parse(text: &str) -> Self {
        let (header, data) = text.split_once("DATA;").unwrap();
        let data: String = data.split_once("ENDSEC;").unwrap().0.lines().map(str::trim_start).collect();
        Self { header: header.into(), entities: data.split_terminator(';').map(str::to_owned).collect() }
    }

    pub fn text(&self) -> String {
        format!("{}DATA;\n{};\nENDSEC;\nEND-ISO-10303-21;\n", self.header, self.entities.join(";\n"))
    }

    fn map_triples(&mut self, kind: &str, change: impl Fn(Vector3<f64>) -> Vector3<f64>) {
        for entity in self.entities.iter_mut().filter(|entity| entity.contains(&format!("{kind}("))) {
            let (head, numbers) = entity.rsplit_once('(').unwrap();
            let moved = change(Vector3::from_iterator(
                numbers.trim_end_matches(')').split(',').map(|number| number.parse().unwrap()),
            ));
            *entity = format!("{head}({:E},{:E},{:E}))", moved.x, moved.y, moved.z);
        }
    }

    pub fn moved(mut self, motion: &Isometry3<f64>) -> Self {
        self.map_triples("CARTESIAN_POINT", |point| (motion * Point3::from(point)).coords);
        self.map_triples("DIRECTION", |direction| motion * direction);
        self
    }

    /// Every length multiplied, in the same unit.
    pub fn scaled(mut self, factor: f64) -> Self {
        self.map_triples("CARTESIAN_POINT", |point| point * factor);
        let radii = [
            ("CIRCLE", 1),
            ("ELLIPSE", 2),
            ("HYPERBOLA", 2),
            ("PARABOLA", 1),
            ("CYLINDRICAL_SURFACE", 1),
            ("CONICAL_SURFACE", 1),
            ("SPHERICAL_SURFACE", 1),
            ("TOROIDAL_SURFACE", 2),
        ];
        for entity in &mut self.entities {
            if let Some(&(_, count)) = radii.iter().find(|(kind, _)| entity.contains(&format!("= {kind}("))) {
                let mut fields: Vec<_> = entity.trim_end_matches(')').split(',').map(str::to_owned).collect();
                fields[2..2 + count]
                    .iter_mut()
                    .for_each(|field| *field = format!("{:E}", field.parse::<f64>().unwrap() * factor));
                *entity = fields.join(",") + ")";
            }
        }
        self
    }

    pub fn in_inches(self) -> Self {
        let mut step = self.scaled(1.0 / 25.4);
        let unit = step.entities.iter_mut().find(|entity| entity.contains(".MILLI.")).unwrap();
        let (number, millimetre) =
            unit.split_once('=').map(|(number, rest)| (number.to_owned(), rest.to_owned())).unwrap();
        *unit = format!("{number}= (CONVERSION_BASED_UNIT('INCH',#900001) LENGTH_UNIT() NAMED_UNIT(*))");
        step.entities.extend([
            "#900001 = LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#900002)".into(),
            format!("#900002 ={millimetre}"),
        ]);
        step
    }

    /// With new numbers, and the entities and the shells' faces in a new order.
    pub fn renumbered(mut self, chance: &mut fastrand::Rng) -> Self {
        const PRIME: u64 = 1_000_000_000_039;
        let factor = chance.u64(1..1 << 40);
        for entity in &mut self.entities {
            let mut pieces = entity.split('#');
            let head = pieces.next().unwrap().to_owned();
            *entity = pieces.fold(head, |text, piece| {
                let (digits, rest) = piece.split_at(piece.find(|letter: char| !letter.is_ascii_digit()).unwrap());
                format!("{text}#{}{rest}", digits.parse::<u64>().unwrap() * factor % PRIME)
            });
            if entity.contains("= CLOSED_SHELL(") {
                let (head, faces) = entity.rsplit_once('(').unwrap();
                let mut faces: Vec<_> = faces.trim_end_matches(')').split(',').collect();
                chance.shuffle(&mut faces);
                *entity = format!("{head}({}))", faces.join(","));
            }
        }
        chance.shuffle(&mut self.entities);
        self
    }
}

pub fn random_motion(chance: &mut fastrand::Rng) -> Isometry3<f64> {
    let mut triple = |size: f64| Vector3::from_fn(|_, _| (chance.f64() - 0.5) * size);
    Isometry3::new(triple(2000.0), triple(6.0))
}
