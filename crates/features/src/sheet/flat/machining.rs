//! What a laser leaves for later, since it cuts only square and right through.
//!
//! ```text
//!   chamfer   pocket    counterbore   countersink
//!    ╱‾‾‾‾‾‾‾│____│‾‾‾‾‾‾│_    _│‾‾‾‾‾‾╲    ╱‾‾‾
//!   │______________________│  │_________│  │____
//! ```

use foldhash::HashSet;
use sidecad_brep::geometry::{Span, Surface};
use sidecad_brep::model::{NodeId, Side, Table, chain};
use sidecad_space::{Link, Workpiece};

use super::chords::Chords;
use super::contour::simplified;
use super::locate::Locator;
use super::segment::Segment;
use crate::sheet::regions::Sheet;
use crate::sheet::skins::Skin;

/// Millimetres by which a cut may slant across the thickness and count as square. A laser's own taper is as much.
pub const SQUARE: f64 = 0.05;

#[derive(Debug)]
pub struct Machining {
    pub kind: MachiningKind,
    pub faces: Vec<NodeId>,
    /// Where it meets the skins, but for where that is on a cut.
    pub marks: Vec<Mark>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum MachiningKind {
    /// Any edge that is not square: chamfered, bevelled or rounded.
    Chamfer,
    Countersink,
    Counterbore,
    Pocket,
    /// One that is not square to the sheet.
    SlantedHole,
    /// A hole that is modelled too wide to be tapped, and so is drilled instead.
    TappedHole,
}

#[derive(Debug)]
pub struct Mark {
    /// Each ends where the next begins.
    pub segments: Vec<Segment>,
    /// Whether it is on the side away from the viewer.
    pub is_on_back: bool,
}

impl MachiningKind {
    /// As the protocol spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Chamfer => "chamfer",
            Self::Countersink => "countersink",
            Self::Counterbore => "counterbore",
            Self::Pocket => "pocket",
            Self::SlantedHole => "slanted_hole",
            Self::TappedHole => "tapped_hole",
        }
    }

    /// As in "2 chamfers and 1 pocket".
    pub fn tally(kinds: impl IntoIterator<Item = Self>) -> String {
        let mut kinds = Vec::from_iter(kinds);
        kinds.sort_unstable();
        let count = |same: &[Self]| {
            format!("{} {}{}", same.len(), same[0].name().replace('_', " "), if same.len() > 1 { "s" } else { "" })
        };
        let mut counts: Vec<_> = kinds.chunk_by(|a, b| a == b).map(count).collect();
        let last = counts.pop().unwrap_or_default();
        if counts.is_empty() { last } else { format!("{} and {last}", counts.join(", ")) }
    }
}

/// How each face that is not square to the sheet leans, as [`Locator::lean`] gives it.
pub fn leaning_faces(locator: &Locator) -> Table<NodeId, Option<Span>> {
    /// A sine, of about 6°. A face that leans more is no square cut, however thin the foil.
    const MOST_SQUARE_LEAN: f64 = 0.1;
    let sheet = locator.development.sheet;
    let least_lean = (SQUARE / sheet.thickness).min(MOST_SQUARE_LEAN);
    let lean_of = |node| {
        let lean = (sheet.is_cut(node) && locator.has(node)).then(|| locator.lean(node))?;
        (lean.high > least_lean || lean.low < -least_lean).then_some(lean)
    };
    sheet.work.nodes().map(lean_of).collect()
}

/// Each set of leaning faces that touch, with the walls that stand on them. It has no marks as yet.
pub fn find(locator: &Locator, leans: &Table<NodeId, Option<Span>>) -> Vec<Machining> {
    let (sheet, work) = (locator.development.sheet, locator.development.sheet.work);
    let belongs = |_, link: &Link| {
        let is_wall =
            || !link.is_convex() && sheet.is_cut(link.node) && locator.has(link.node) && !sheet.is_through(link.node);
        leans[link.node].is_some() || is_wall()
    };
    let mut is_taken = leans.map(|_| false);
    let mut found = Vec::new();
    for seed in work.nodes().filter(|&node| leans[node].is_some()) {
        if is_taken[seed] {
            continue;
        }
        // A square face that a round runs into is the cut itself, and leads no farther.
        let faces = work.flood([seed], |from, link| {
            !is_taken[link.node] && belongs(from, link) && (leans[from].is_some() || link.is_concave())
        });
        for &node in &faces {
            is_taken[node] = true;
        }
        found.push(Machining { kind: kind_of(sheet, leans, &faces), faces, marks: Vec::new() });
    }
    with_stages_joined(work, found)
}

/// The stages of a stepped counterbore are one counterbore.
fn with_stages_joined(work: &Workpiece, found: Vec<Machining>) -> Vec<Machining> {
    let (seats, mut found): (Vec<_>, Vec<_>) = found.into_iter().partition(|it| it.kind == MachiningKind::Counterbore);
    let mut left: HashSet<_> = seats.iter().flat_map(|seat| &seat.faces).copied().collect();
    for seed in seats.iter().map(|seat| seat.faces[0]) {
        if left.contains(&seed) {
            let faces = work.flood([seed], |_, link| left.contains(&link.node));
            for node in &faces {
                left.remove(node);
            }
            found.push(Machining { kind: MachiningKind::Counterbore, faces, marks: Vec::new() });
        }
    }
    found
}

fn kind_of(sheet: &Sheet, leans: &Table<NodeId, Option<Span>>, faces: &[NodeId]) -> MachiningKind {
    /// The cosine, of about 2.5°, within which a face is parallel to the skins.
    const LEVEL: f64 = 0.999;
    let work = sheet.work;
    let own_leans = || faces.iter().filter_map(|&node| leans[node]);
    let floors = [own_leans().any(|lean| lean.low > LEVEL), own_leans().any(|lean| lean.high < -LEVEL)];
    let has_floor = floors.contains(&true);
    // A groove in a bore has a floor each way, and one in a face has an island.
    let has_island = faces.iter().any(|&node| work.cylinder(node).is_some() && !work.is_hollow(node));
    let is_groove = floors == [true; 2] || has_island;
    let hollow = faces.iter().copied().find(|&node| work.is_hollow(node));
    let is_round = hollow
        .and_then(|node| work.own_axis(node))
        .is_some_and(|axis| faces.iter().all(|&node| work.form(node, &axis).is_some()));
    let is_leaning_bore =
        |&node: &NodeId| leans[node].is_some() && matches!(work.surface(node), Surface::Cylinder { .. });
    // A seat opens into a bore at an outside edge, and a blind hole does not.
    let has_bore = || {
        let mut links = faces.iter().flat_map(|&node| work.links(node));
        links.any(|link| sheet.is_cut(link.node) && !faces.contains(&link.node))
            || !faces.iter().any(|&node| work.cylinder(node).is_some())
    };
    match (is_round, has_floor) {
        (true, _) if faces.iter().any(is_leaning_bore) => MachiningKind::SlantedHole,
        (true, true) if has_bore() && !is_groove => MachiningKind::Counterbore,
        (true, false) if has_bore() => MachiningKind::Countersink,
        (true, _) | (false, true) => MachiningKind::Pocket,
        (false, false) => MachiningKind::Chamfer,
    }
}

/// The edges between some faces and the skins, where those are not on the blank's own contours.
pub fn marks(locator: &Locator, faces: &[NodeId], blank: &Chords) -> Vec<Mark> {
    let (sheet, work) = (locator.development.sheet, locator.development.sheet.work);
    let is_apart = |segment: &Segment| blank.near(segment.point(0.5), SQUARE).is_none();
    let mut marks = Vec::new();
    for skin in Skin::BOTH {
        let sides = faces.iter().flat_map(|&node| work.body.graph.nodes[node].sides().map(move |side| (node, side)));
        let is_on_skin =
            |(_, side): &(NodeId, &Side)| side.neighbour.and_then(|node| sheet.skin_of(node)) == Some(skin);
        let sides: Vec<_> = sides.filter(is_on_skin).collect();
        for sides in chain(&sides, |(_, side)| side.coedge.ends(&work.body.edges)) {
            let traced: Vec<_> =
                sides.iter().flat_map(|&(node, side)| locator.trace(node, side)).filter(is_apart).collect();
            for run in traced.chunk_by(|a, b| (b.from - a.to).norm() < work.loose_tolerance()) {
                let is_on_back = skin != locator.development.skin;
                marks.push(Mark { segments: simplified(run, work.tolerance), is_on_back });
            }
        }
    }
    marks
}
