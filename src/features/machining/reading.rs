//! Reads a piece as a tool's path along one direction: a hypothesis, which is then checked against the solid.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_3, SQRT_2, TAU};

use super::Part;
use super::decompose::Piece;
use super::outline::{Bound, Outline, Shape, Side};
use super::templates::{self, Element, Joint, Ring};
use crate::features::kind;
use crate::geometry::{Point, Span, Uv, Vector, aligned, least, parallel, perpendicular, tolerance, unit};
use crate::model::NodeId;

#[derive(Clone, Debug)]
pub struct Reading {
    pub floors: Vec<NodeId>,
    pub walls: Vec<NodeId>,
    pub outline: Outline,
    pub cell: Option<Vec<Side>>,
    /// The kind and profile of the template that fits.
    pub name: Option<(&'static str, &'static str)>,
    /// How many of the template's walls other features have taken away whole.
    pub missing: usize,
    /// How much it takes to say; the simplest reading is the cheapest.
    pub cost: f64,
}

/// Every direction in which the piece is one floor and walls, the simplest reading first.
pub fn readings(part: &Part, piece: &Piece) -> Vec<Reading> {
    let mut readings: Vec<_> = directions(part, piece).into_iter().filter_map(|up| read(part, piece, up)).collect();
    readings.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    readings
}

fn directions(part: &Part, piece: &Piece) -> Vec<Vector> {
    const MOST_NORMALS: usize = 8;
    let work = part.work;
    let mut normals = Vec::<Vector>::new();
    for plane in piece.nodes.iter().filter_map(|&node| work.plane(node)) {
        if normals.len() < MOST_NORMALS && !normals.iter().any(|known| aligned(known, &plane.direction)) {
            normals.push(plane.direction);
        }
    }
    let axis = piece.nodes.iter().find_map(|&node| work.cylinder(node)).map(|(axis, _)| axis.direction);
    let corner = least(normals.iter().map(|normal| normal.cross(&normals[0])), |corner| -corner.norm())
        .filter(|corner| corner.norm() > tolerance::SMOOTH)
        .and_then(unit);
    let through = axis.or(corner).map_or(part.envelope.axes().to_vec(), |through| vec![through]);
    let mut directions = normals;
    for way in through.into_iter().chain(piece.up) {
        if !directions.iter().any(|known| parallel(known, &way)) {
            directions.push(way);
        }
    }
    directions
}

fn read(part: &Part, piece: &Piece, up: Vector) -> Option<Reading> {
    let work = part.work;
    let (floors, mut walls): (Vec<NodeId>, Vec<NodeId>) =
        piece.nodes.iter().partition(|&&node| work.is_floor(node, &up));
    // Draft is believed only in the direction that the piece was found in.
    let found_so = piece.up.is_some_and(|found| aligned(&found, &up)) && !floors.is_empty();
    if !found_so {
        walls.extend(piece.blends.iter().filter(|&&blend| work.is_upright(blend, &up)));
    }
    let upright = walls.iter().all(|&wall| work.is_upright(wall, &up));
    let one_floor = floors.iter().all(|&floor| work.class(floor) == work.class(floors[0]));
    if walls.is_empty() || !one_floor || !(upright || found_so && walls.iter().all(|&wall| work.is_wall(wall, &up))) {
        return None;
    }
    let outline = Outline::new(part, &walls, &up);
    let mut reading = Reading { floors, walls, cell: outline.cell(), outline, name: None, missing: 0, cost: 0.0 };
    reading.name_it(part);
    let reached = reading.floors.first().is_none_or(|&floor| work.escapes(work.hover(floor), up));
    let floor_area: f64 = reading.floors.iter().map(|&floor| work.area(floor)).sum();
    let penalty = |applies: bool, size: f64| if applies { size } else { 0.0 };
    reading.cost = if reading.name.is_some() { 1.0 + 0.15 * reading.missing as f64 } else { 2.0 }
        + penalty(!part.envelope.is_along(&up), 0.5)
        + penalty(!upright, 0.05)
        + penalty(!reached, 0.02)
        // Of equal readings, the one with the widest floor is the shallowest cut.
        + 0.01 / (1.0 + (1.0 + floor_area).ln());
    Some(reading)
}

impl Reading {
    pub fn up(&self) -> Vector {
        self.outline.frame.z
    }

    pub fn is_closed(&self) -> bool {
        self.cell.as_ref().is_some_and(|cell| cell.iter().all(|side| matches!(side.on, Bound::Wall(_))))
    }

    /// Matches the ring as it stands if its cell is empty, and else the closed shape that it is left over from.
    fn name_it(&mut self, part: &Part) {
        let floor = !self.floors.is_empty();
        let name = |ring: &Ring| templates::matching(floor, ring).map(|template| (template.kind, template.profile));
        let Some(cell) = &self.cell else {
            self.name = self.two_sided().and_then(|ring| name(&ring));
            return;
        };
        let ring = self.ring(cell);
        let as_it_stands = name(&ring).filter(|&(kind, _)| match kind {
            kind::THROUGH_SLOT => !floor || self.has_parallel_walls(),
            kind::THROUGH_STEP => self.outline.walls.len() < 2 || !floor || self.is_open_vee(),
            _ => true,
        });
        if floor
            && let [wall] = self.walls[..]
            && matches!(as_it_stands, Some((_, "slanted" | "triangular")))
        {
            self.name = self.step_between(part, wall).or(as_it_stands);
            return;
        }
        // A quarter of a circle is a corner taken out, also where that corner is not the stock's.
        let sweep =
            |walls: &[NodeId]| part.work.own_axis(walls[0]).map_or(0.0, |axis| part.work.coverage(walls, &axis));
        if floor && ring.len() == 2 && as_it_stands.is_some() && sweep(&self.walls) < FRAC_PI_2 + tolerance::SMOOTH {
            self.name = Some((kind::BLIND_STEP, "circular"));
            return;
        }
        if self.is_closed() && as_it_stands.is_some() {
            let is_hole = ring.len() == 1;
            let tangent = self.walls.iter().any(|&wall| {
                part.work.links(wall).iter().any(|link| link.is_smooth() && part.work.is_upright(link.node, &self.up()))
            });
            if is_hole && (tangent || self.enclosure(part) < 0.5) {
                // Its circle fits into the stock, but it is a scallop in an outline.
                self.cell = None;
            } else {
                self.name = as_it_stands;
            }
            return;
        }
        // Arcs that stop at exactly a quarter turn were drawn so; a crossing feature would have cut them anywhere.
        if as_it_stands == Some((kind::BLIND_SLOT, "round_floor"))
            && self.outline.arcs().count() == 2
            && self
                .walls
                .iter()
                .all(|&wall| part.work.plane(wall).is_some() || (sweep(&[wall]) - FRAC_PI_2).abs() < tolerance::ANGLE)
        {
            self.name = as_it_stands;
            return;
        }
        let clear = !self.is_closed() && self.is_clear(part, cell);
        let restored = self
            .restored(clear && as_it_stands.is_some())
            .filter(|_| as_it_stands.is_none() || !clear || self.is_skewed());
        match restored {
            Some((ring, sides)) if self.is_closed() || self.enclosure(part) >= if clear { 0.5 } else { 0.7 } => {
                (self.name, self.missing) = (name(&templates::ring(ring)), sides - self.outline.walls.len());
            }
            _ => self.name = as_it_stands.filter(|&(kind, _)| clear || kind != kind::CHAMFER),
        }
    }

    /// Whether two walls meet bluntly, or evenly about one of the stock's directions.
    fn is_open_vee(&self) -> bool {
        let sum: Uv = self.outline.lines().map(|(normal, _)| normal).sum();
        sum.norm() > SQRT_2 || sum.amin() < tolerance::ANGLE
    }

    /// What a step with one slanted wall is, by the faces that the wall runs out on, which need not be the stock's.
    fn step_between(&self, part: &Part, wall: NodeId) -> Option<(&'static str, &'static str)> {
        let ends = part
            .work
            .outer_links(wall)
            .filter(|link| link.is_convex())
            .filter_map(|link| part.work.plane(link.node))
            .map(|plane| plane.direction);
        let ends: Vec<_> = ends.filter(|end| part.envelope.is_along(end) && perpendicular(end, &self.up())).collect();
        match ends[..] {
            [a, b] if aligned(&a, &-b) => Some((kind::THROUGH_STEP, "slanted")),
            [a, b]
                if perpendicular(&a, &b)
                    && self.floors.iter().all(|&floor| part.work.outer_links(floor).count() == 3) =>
            {
                Some((kind::BLIND_STEP, "triangular"))
            }
            _ => None,
        }
    }

    fn has_parallel_walls(&self) -> bool {
        self.outline.lines().all(|a| self.outline.lines().all(|b| a.0.perp(&b.0).abs() < tolerance::ANGLE))
    }

    /// Whether no flat wall lies along the stock. Slots and steps are seldom cut so, and pockets often.
    fn is_skewed(&self) -> bool {
        self.outline.lines().count() > 2 && self.outline.lines().all(|(normal, _)| normal.amin() > tolerance::ANGLE)
    }

    fn ring(&self, cell: &[Side]) -> Ring {
        let mut bounds: Vec<_> = cell.iter().map(|side| side.on).collect();
        bounds.dedup();
        if bounds.len() > 1 && bounds.first() == bounds.last() {
            bounds.pop();
        }
        let outline = &self.outline;
        let wall = |bound| if let Bound::Wall(index) = bound { Some(&outline.walls[index]) } else { None };
        let entry = |(&bound, &next): (&Bound, &Bound)| {
            let Some(this) = wall(bound) else { return (Element::Open, Joint::Any) };
            let element = match this.shape {
                Shape::Line { normal, .. } if normal.amin() < tolerance::ANGLE => Element::Square,
                Shape::Line { .. } => Element::Slanted,
                _ => Element::Arc,
            };
            let joint = wall(next).map_or(Joint::Any, |next| match (this.shape, next.shape) {
                (Shape::Line { normal: a, .. }, Shape::Line { normal: b, .. }) => match a.angle(&b) {
                    turn if (turn - FRAC_PI_2).abs() < tolerance::ANGLE => Joint::Right,
                    turn if (turn - FRAC_PI_3).abs() < tolerance::ANGLE => Joint::Hex,
                    turn => {
                        if turn > FRAC_PI_2 {
                            Joint::Acute
                        } else {
                            Joint::Obtuse
                        }
                    }
                },
                (Shape::Line { normal, offset }, _) if outline.touches(next, normal, offset) => Joint::Tangent,
                (_, Shape::Line { normal, offset }) if outline.touches(this, normal, offset) => Joint::Tangent,
                _ => Joint::Any,
            });
            (element, joint)
        };
        bounds.iter().zip(bounds.iter().cycle().skip(1)).map(entry).collect()
    }

    /// Two flat walls that meet at an outside corner and look the same way, more or less.
    fn two_sided(&self) -> Option<Ring> {
        let [(a, _), (b, _)] = self.outline.lines().collect::<Vec<_>>()[..] else { return None };
        let slanted = a.amin() > tolerance::ANGLE && b.amin() > tolerance::ANGLE;
        (self.outline.walls.len() == 2
            && a.perp(&b).abs() > tolerance::ANGLE
            && (slanted || a.dot(&b) > -tolerance::ANGLE))
            .then(|| templates::ring("L^L.o.o.o."))
    }

    /// The closed template that the walls are a part of, and how many walls it has.
    fn restored(&self, cautious: bool) -> Option<(&'static str, usize)> {
        let outline = &self.outline;
        let (lines, arcs): (Vec<_>, Vec<_>) = (outline.lines().collect(), outline.arcs().collect());
        let in_steps_of = |step: f64| {
            lines.iter().all(|(normal, _)| {
                Span::new(-step / 2.0, step / 2.0).wrap(normal.angle(&lines[0].0)).abs() < tolerance::ANGLE
            })
        };
        if let Some(&(_, radius)) = arcs.first() {
            let tangent = |wall: &super::outline::Wall| {
                matches!(wall.shape, Shape::Line { .. })
                    || lines.iter().all(|&(normal, offset)| outline.touches(wall, normal, offset))
            };
            let alike = arcs.iter().all(|arc| (arc.1 - radius).abs() < outline.tolerance);
            let fits = outline.walls.len() > 1
                && arcs.len() <= 2
                && lines.len() <= 2
                && alike
                && in_steps_of(TAU / 2.0)
                && outline.walls.iter().all(tangent);
            return fits.then_some(("L~A~L~A~", 4));
        }
        match lines.len() {
            2..=4 if in_steps_of(FRAC_PI_2) => Some(("L+L+L+L+", 4)),
            2..=6 if in_steps_of(FRAC_PI_3) && self.fits_hexagon(&lines) => Some(("L6L6L6L6L6L6", 6)),
            2 if !cautious && (-0.87..0.0).contains(&lines[0].0.dot(&lines[1].0)) => Some(("L.L.L.", 3)),
            _ => None,
        }
    }

    /// Whether the lines touch one circle and no wall is longer than a side of the hexagon around it.
    fn fits_hexagon(&self, lines: &[(Uv, f64)]) -> bool {
        let rows = lines.iter().map(|&(normal, offset)| (normal.push(-1.0), offset));
        let (matrix, side) = rows
            .fold((nalgebra::Matrix3::zeros(), Vector::zeros()), |(matrix, side), (row, offset)| {
                (matrix + row * row.transpose(), side + row * offset)
            });
        let Some(fit) = matrix.try_inverse().filter(|_| lines.len() > 2).map(|inverse| inverse * side) else {
            return lines.len() == 2 && lines[0].0.dot(&lines[1].0) > 0.0;
        };
        let within =
            |point: Uv| (point - fit.xy()).norm() < fit.z / (FRAC_PI_3 / 2.0).cos() + 5.0 * self.outline.tolerance;
        lines
            .iter()
            .all(|(normal, offset)| (normal.dot(&fit.xy()) - offset - fit.z).abs() < 5.0 * self.outline.tolerance)
            && self.outline.points().all(within)
    }

    /// A point in the air between the walls, at the height of one of them.
    fn heart(&self, part: &Part, wall: NodeId) -> Point {
        let (outline, own) = (&self.outline, self.outline.frame.local(&part.work.hover(wall)));
        let middle = match outline.arcs().collect::<Vec<_>>()[..] {
            [(centre, _)] if outline.walls.len() == 1 => centre,
            _ => outline.points().sum::<Uv>() / outline.points().count().max(1) as f64,
        };
        outline.point(
            if outline.walls.len() == 1 && outline.arcs().count() == 0 {
                own.xy()
            } else {
                own.xy().lerp(&middle, 0.9)
            },
            own.z,
        )
    }

    /// Whether the removal volume is empty out to the sides of the stock.
    fn is_clear(&self, part: &Part, cell: &[Side]) -> bool {
        let middle = cell.iter().map(|side| side.start).sum::<Uv>() / cell.len() as f64;
        let open = cell.iter().zip(cell.iter().cycle().skip(1)).filter(|(side, _)| matches!(side.on, Bound::Rim(_)));
        let targets: Vec<_> = open
            .flat_map(|(side, next)| {
                [0.04, 0.5, 0.96].map(|share| side.start.lerp(&next.start, share).lerp(&middle, 0.01))
            })
            .collect();
        self.walls.iter().take(3).all(|&wall| {
            let from = self.heart(part, wall);
            let height = self.outline.frame.local(&from).z;
            targets.iter().all(|&target| part.work.sees(from, self.outline.point(target, height)))
        })
    }

    /// The share of the directions around the tool in which there is material, at the most enclosed height.
    fn enclosure(&self, part: &Part) -> f64 {
        const RAYS: usize = 10;
        let share = |&wall: &NodeId| {
            let from = self.heart(part, wall);
            (0..RAYS)
                .filter(|&ray| {
                    !part.work.escapes(from, self.outline.frame.spoke(TAU * (ray as f64 + 0.31) / RAYS as f64).0)
                })
                .count() as f64
                / RAYS as f64
        };
        Span::of(self.walls.iter().take(3).map(share)).high
    }

    /// The directions along the floor in which the cavity is open.
    pub fn open_ways(&self) -> Vec<Vector> {
        let frame = &self.outline.frame;
        let along = self
            .outline
            .lines()
            .flat_map(|(normal, _)| [normal, Uv::new(-normal.y, normal.x), Uv::new(normal.y, -normal.x)]);
        let free = |way: &Uv| self.outline.lines().all(|(normal, _)| normal.dot(way) > -tolerance::ANGLE);
        let mut ways = Vec::<Vector>::new();
        for way in along.take(12).filter(free).map(|way| frame.x * way.x + frame.y * way.y) {
            if !ways.iter().any(|known| aligned(known, &way)) && perpendicular(&way, &frame.z) {
                ways.push(way);
            }
        }
        ways
    }
}
