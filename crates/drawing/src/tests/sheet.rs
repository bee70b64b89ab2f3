//! Draws a 100 × 60 × 10 plate as a CAD system would, and reads the drawing against its model.

use std::f64::consts::TAU;

use kurbo::{Affine, Point, Size, Vec2};
use sidecad_base::cancel::Cancel;
use sidecad_brep::geometry::Surface;
use sidecad_builder::{Outline, Part};

use crate::page::{Glyph, Page, Stroke};
use crate::{Reading, Verdict};

pub const EM: f64 = 3.5;
/// Where the plate's corner is in the view from above, and in that from the front.
const PLAN: Vec2 = Vec2::new(60.0, 120.0);
const FRONT: Vec2 = Vec2::new(60.0, 85.0);

/// Its x, y, diameter and depth; a depth of 10 goes through.
pub type Hole = [f64; 4];

pub struct Sheet {
    page: Page,
    holes: Vec<Hole>,
    leaders: f64,
}

impl Sheet {
    /// With both views. A hole near one corner makes the plate unlike its mirror images.
    pub fn of_plate(holes: &[Hole]) -> Self {
        let holes = [holes, &[[9.0, 13.0, 11.3, 10.0]]].concat();
        let mut sheet = Self { holes: holes.clone(), ..Self::blank() };
        sheet.frame(PLAN.x, PLAN.y, 100.0, 60.0).frame(FRONT.x, FRONT.y, 100.0, 10.0);
        for [x, y, diameter, _] in holes {
            sheet.arc([x, y], diameter, 1.0);
        }
        sheet
    }

    pub fn blank() -> Self {
        Self { page: Page { size: Size::new(297.0, 210.0), ..Page::default() }, holes: Vec::new(), leaders: 0.0 }
    }

    /// The model is no longer what is drawn.
    pub fn modelled_with(&mut self, holes: &[Hole]) -> &mut Self {
        self.holes = holes.into();
        self
    }

    pub fn line(&mut self, points: &[(f64, f64)]) -> &mut Self {
        self.page.strokes.push(Stroke { points: points.iter().map(|&it| it.into()).collect(), is_filled: false });
        self
    }

    pub fn frame(&mut self, x: f64, y: f64, width: f64, height: f64) -> &mut Self {
        self.line(&[(x, y), (x + width, y), (x + width, y + height), (x, y + height), (x, y)])
    }

    /// In the view from above.
    pub fn arc(&mut self, [x, y]: [f64; 2], diameter: f64, turns: f64) -> &mut Self {
        let point =
            |step| Point::new(x, y) + PLAN + Vec2::from_angle(f64::from(step) / 48.0 * turns * TAU) * diameter / 2.0;
        self.page.strokes.push(Stroke { points: (0..=48).map(point).collect(), is_filled: false });
        self
    }

    pub fn text_of_size(&mut self, x: f64, y: f64, em: f64, words: &str) -> &mut Self {
        let advance = Vec2::new(0.55 * em, 0.0);
        let glyph =
            |(letter, place)| Glyph { letter, origin: Point::new(x, y) + advance * f64::from(place), advance, em };
        self.page.glyphs.extend(words.chars().zip(0..).map(glyph));
        self
    }

    /// The last line is at this height.
    pub fn text(&mut self, x: f64, y: f64, words: &str) -> &mut Self {
        for (line, row) in words.lines().rev().zip(0..) {
            self.text_of_size(x, y + 1.4 * EM * f64::from(row), EM, line);
        }
        self
    }

    fn arrow(&mut self, tip: Point, from: Point) {
        let back = (from - tip).normalize() * 3.0;
        let points = vec![tip, tip + back + back.turn_90() / 6.0, tip + back - back.turn_90() / 6.0];
        self.page.strokes.push(Stroke { points, is_filled: true });
    }

    /// To a hole, by its place in the list.
    pub fn leader(&mut self, hole: usize, words: &str) -> &mut Self {
        let [x, y, diameter, _] = self.holes[hole];
        let (centre, knee) = (Point::new(x, y) + PLAN, Point::new(185.0, 185.0 - 22.0 * self.leaders));
        let tip = centre + (knee - centre).normalize() * diameter / 2.0;
        self.leaders += 1.0;
        self.arrow(tip, knee);
        self.line(&[tip.into(), knee.into(), (knee.x + 70.0, knee.y)]).text(knee.x + 1.0, knee.y + 1.0, words)
    }

    /// Of the plate's length, under the view from the front. The text starts at x = 100 and y = 71.
    pub fn length(&mut self, words: &str) -> &mut Self {
        let [left, right] = [FRONT.x, FRONT.x + 100.0].map(|x| Point::new(x, 70.0));
        self.arrow(left, right);
        self.arrow(right, left);
        self.line(&[(left.x, 84.0), (left.x, 68.0)]).line(&[(right.x, 84.0), (right.x, 68.0)]);
        self.line(&[left.into(), right.into()]).text(100.0, 71.0, words)
    }

    pub fn tick(&mut self, x: f64, y: f64, words: &str) -> &mut Self {
        self.line(&[(x - 2.0, y + 3.5), (x, y), (x + 4.3, y + 7.5), (x + 18.0, y + 7.5)]).text(x + 4.5, y + 4.0, words)
    }

    /// A cell of the title block, counted from its lower right corner.
    pub fn cell(&mut self, column: u8, row: u8, label: &str, value: &str) -> &mut Self {
        let (x, y) = (237.0 - 50.0 * f64::from(column), 10.0 + 12.0 * f64::from(row));
        self.frame(x, y, 50.0, 12.0).text_of_size(x + 1.0, y + 9.0, 2.2, label).text_of_size(
            x + 2.0,
            y + 2.0,
            4.0,
            value,
        )
    }

    /// In the upper right corner, from the top down.
    pub fn table<const COLUMNS: usize>(&mut self, rows: &[[&str; COLUMNS]]) -> &mut Self {
        for (cells, row) in rows.iter().zip(0..) {
            for (words, column) in cells.iter().zip(0..) {
                let (x, y) = (180.0 + 35.0 * f64::from(column), 190.0 - 7.0 * f64::from(row));
                self.frame(x, y, 35.0, 7.0).text_of_size(x + 1.0, y + 2.0, 2.5, words);
            }
        }
        self
    }

    /// As when a landscape sheet is saved on an upright page.
    pub fn turned(&mut self) -> &mut Self {
        let turn = Affine::new([0.0, 1.0, -1.0, 0.0, 210.0, 0.0]);
        for glyph in &mut self.page.glyphs {
            (glyph.origin, glyph.advance) = (turn * glyph.origin, glyph.advance.turn_90());
        }
        for point in self.page.strokes.iter_mut().flat_map(|stroke| &mut stroke.points) {
            *point = turn * *point;
        }
        self.page.size = Size::new(210.0, 297.0);
        self
    }

    /// With a line for each callout: its verdict, what it was read as, and the holes of each target by their places.
    pub fn read(&mut self) -> (Reading, Vec<String>) {
        let mut part = Part::block(100.0, 60.0, 10.0);
        for &[x, y, diameter, depth] in &self.holes {
            let circle = Outline::circle([x, y], diameter);
            if depth < 10.0 {
                part.sink(part.top(), &circle, depth);
            } else {
                part.pierce(part.top(), &circle, part.bottom());
            }
        }
        let cancel = Cancel::default();
        let model = sidecad_step::read(part.step().as_bytes(), &Default::default(), &cancel).unwrap();
        let body = &model.bodies[0];
        let features = sidecad_features::recognise(body, &Default::default(), &[], &cancel).unwrap();
        let is_material = |words: &str| {
            ["steel", "brass", "45#", "q235", "1.4301"].iter().any(|it| words.to_lowercase().contains(it))
        };
        let part = crate::Part { model: &model, body: 0, features: &features };
        let reading = crate::read(vec![std::mem::take(&mut self.page)], Some(part), &is_material, &cancel).unwrap();
        let name = |entity: &u64| match &body.faces.iter().find(|face| face.origin.entity == *entity).unwrap().surface {
            Surface::Cylinder { frame, .. } => {
                let is_its = |[x, y, ..]: &Hole| (frame.origin.x - x).hypot(frame.origin.y - y) < 1e-6;
                self.holes.iter().position(is_its).unwrap().to_string()
            }
            Surface::Plane(frame) => format!("{}={}", ["x", "y", "z"][frame.z.iamax()], frame.origin[frame.z.iamax()]),
            _ => unreachable!(),
        };
        let line = |item: &crate::Item| {
            let faces = |target: &crate::Target| {
                Vec::from_iter(std::collections::BTreeSet::from_iter(target.faces.iter().map(name))).join(" ")
            };
            let mut targets = Vec::from_iter(item.targets.iter().map(faces));
            targets.sort();
            let verdict = if item.verdict == Verdict::Sure { String::new() } else { format!("{:?}: ", item.verdict) };
            format!(
                "{verdict}{} [{}]",
                item.callout().map_or(item.words.clone(), |it| it.to_string()),
                targets.join(" | ")
            )
        };
        let lines = reading.items.iter().map(line).collect();
        (reading, lines)
    }
}
