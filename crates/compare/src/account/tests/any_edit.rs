//! After any one edit, a few lines account for all of its material. Each edit's volumes follow from a formula.

use std::f64::consts::PI;

use fastrand::Rng;
use sidecad_base::units::Units;
use sidecad_builder::{Outline, Part};

use super::account_of;
use crate::change::Status;

/// A block with a pocket, a boss, a blind hole and two through holes. What is 0 is not there.
#[derive(Clone, Copy, Debug)]
struct Design {
    size: [f64; 3],
    pocket: [f64; 3],
    /// Its diameter and its height, and likewise the blind hole's.
    boss: [f64; 2],
    hole: [f64; 2],
    hole_x: f64,
    /// On the top, on the pocket's floor and on the front wall: the side of a square, and its height or depth.
    squares: [[f64; 2]; 3],
    /// How far a tab stands out of the far end; negative for a notch.
    tab: f64,
    /// Cut off a far corner.
    chamfer: f64,
}

const TAB_WIDTH: f64 = 12.0;

impl Design {
    /// Turned about z by so many quarters, and shifted.
    fn build(&self, quarters: usize) -> Part {
        let place = |point: [f64; 2]| (0..quarters).fold(point, |[x, y], _| [37.0 - y, x]);
        let rectangle = |[x, y]: [f64; 2], [length, width]: [f64; 2]| {
            let halves = [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)];
            Outline::polygon(&halves.map(|(along, across)| place([x + along * length, y + across * width])))
        };
        let [length, width, height] = self.size;
        let mut corners = vec![[0.0, 0.0], [length, 0.0]];
        if self.tab != 0.0 {
            corners.extend([
                [length, 15.0],
                [length + self.tab, 15.0],
                [length + self.tab, 15.0 + TAB_WIDTH],
                [length, 15.0 + TAB_WIDTH],
            ]);
        }
        corners.extend([[length, width - self.chamfer], [length - self.chamfer, width], [0.0, width]]);
        let mut part = Part::extruded(&Outline::polygon(&Vec::from_iter(corners.into_iter().map(place))), height);
        let (top, bottom) = (part.top(), part.bottom());
        let floor = part.sink(top, &rectangle([30.0, 40.0], [self.pocket[0], self.pocket[1]]), self.pocket[2]);
        part.raise(top, &Outline::circle(place([20.0, 13.0]), self.boss[0]), self.boss[1]);
        if self.hole[0] > 0.0 {
            part.sink(top, &Outline::circle(place([self.hole_x, 14.0]), self.hole[0]), self.hole[1]);
        }
        for centre in [[6.0, 6.0], [6.0, 22.0]] {
            part.pierce(top, &Outline::circle(place(centre), 4.0), bottom);
        }
        let [x, y] = place([50.0, 0.0]);
        let wall = part.plane_through([x, y, 1.0]);
        for (index, &[side, rise]) in self.squares.iter().enumerate().filter(|(_, [side, _])| *side > 0.0) {
            let (on, outline) = match index {
                0 => (top, rectangle([68.0, 42.0], [side, side])),
                1 => (floor, rectangle([30.0, 40.0], [side, side])),
                _ => (wall, Outline::rectangle([70.0, 9.0], [side, side], 0.0)),
            };
            part.loft(on, &outline, &outline, rise);
        }
        part
    }
}

fn between(chance: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * chance.f64()
}

/// The design after one of [`KINDS`] edits, with what that removes and what it adds.
fn edited(old: &Design, kind: usize, chance: &mut Rng) -> (Design, [f64; 2]) {
    let mut new = *old;
    let step = between(chance, 0.1, 3.0) * if chance.bool() { 1.0 } else { -1.0 };
    let disc = |diameter: f64| PI * diameter * diameter / 4.0;
    let [length, width, height] = old.size;
    let gained = match kind {
        0 => (new.size[0] += step, step * width * height).1,
        1 => (new.size[1] += step, step * length * height).1,
        2 => (new.pocket[0] += step, -step * old.pocket[1] * old.pocket[2]).1,
        3 => (new.pocket[2] += step, -step * old.pocket[0] * old.pocket[1]).1,
        4 => (new.boss[0] += step, (disc(new.boss[0]) - disc(old.boss[0])) * old.boss[1]).1,
        5 => (new.boss[1] += step, step * disc(old.boss[0])).1,
        6 => (new.hole[0] += step, (disc(old.hole[0]) - disc(new.hole[0])) * old.hole[1]).1,
        7 => (new.hole[1] += step, -step * disc(old.hole[0])).1,
        8 => (new.hole[0] = 0.0, disc(old.hole[0]) * old.hole[1]).1,
        9 => (new.tab = 2.0 * step, 2.0 * step * TAB_WIDTH * height).1,
        10 => (new.chamfer = 1.0 + step.abs(), -new.chamfer * new.chamfer / 2.0 * height).1,
        11..=13 => {
            let side = between(chance, 1.0, 7.0);
            new.squares[kind - 11] = [side, step];
            side * side * step
        }
        _ => {
            new.hole_x += step;
            let (radius, half) = (old.hole[0] / 2.0, step.abs() / 2.0);
            let lens = 2.0 * (radius * radius * (half / radius).acos() - half * (radius * radius - half * half).sqrt());
            return (new, [(disc(old.hole[0]) - lens) * old.hole[1]; 2]);
        }
    };
    (new, [(-gained).max(0.0), gained.max(0.0)])
}

const KINDS: usize = 15;
/// The kind whose line has rounded sizes.
const TAB: usize = 9;

/// The size that an edit gave a new value, or how far it moved the hole.
fn edited_figure(old: &Design, new: &Design) -> f64 {
    let figures =
        |it: &Design| [&it.size[..], &it.pocket, &it.boss, &it.hole, it.squares.as_flattened(), &[it.chamfer]].concat();
    let changed = figures(old).into_iter().zip(figures(new)).find(|(before, after)| before != after);
    changed.map_or(new.hole_x - old.hole_x, |(before, after)| if after == 0.0 { before } else { after }).abs()
}

#[test]
fn any_one_edit_is_accounted_for_in_at_most_three_lines() {
    let mut chance = Rng::with_seed(23);
    for round in 0..8 * KINDS {
        let mut size = |low: f64, high: f64| between(&mut chance, low, high);
        let old = Design {
            size: [size(90.0, 120.0), size(60.0, 70.0), size(18.0, 30.0)],
            pocket: [size(20.0, 30.0), size(12.0, 18.0), size(6.0, 10.0)],
            boss: [size(7.0, 12.0), size(4.0, 8.0)],
            hole: [size(5.0, 9.0), size(6.0, 12.0)],
            hole_x: size(45.0, 55.0),
            squares: [[0.0; 2]; 3],
            tab: 0.0,
            chamfer: 0.0,
        };
        let (new, mut expected) = edited(&old, round % KINDS, &mut chance);
        let mut parts = [[old.build(0)], [new.build(chance.usize(..4))]];
        if chance.bool() {
            parts.reverse();
            expected.reverse();
        }
        let account = account_of(&parts[0], &parts[1], None);
        let (told, regions) = (account.summary(), account.material.unwrap().regions);
        assert!((1..=3).contains(&account.lines.len()), "round {round}: {told:#?}");
        assert!(account.lines.iter().all(|line| !line.regions.is_empty()), "round {round}: {told:#?}");
        let figure = Units::MILLIMETRES.length(edited_figure(&old, &new));
        assert!(
            account.lines[0].text.contains(&figure) || round % KINDS == TAB,
            "round {round}: no {figure} in {told:#?}"
        );
        for (status, expected) in [Status::Removed, Status::Added].into_iter().zip(expected) {
            let is_told = |index: &usize| account.lines.iter().any(|line| line.regions.contains(index));
            let found: f64 = (0..regions.len())
                .filter(is_told)
                .filter(|&it| regions[it].status == status)
                .map(|it| regions[it].volume)
                .sum();
            assert!(
                (found - expected).abs() <= 0.04 * expected,
                "round {round}: {status:?} {found} for {expected}: {told:#?}"
            );
        }
    }
}
