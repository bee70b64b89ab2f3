//! Edits that only their material tells: faces that are new, gone, or in place of others of another shape.
//!
//! The material says which way. A feature's name is used only where it agrees: the walls of a new lug may be read as
//! a pocket, but they border added material, and no pocket does.

use foldhash::HashMap;
use sidecad_brep::geometry::{Frame, Point, Span, Vector, least, perpendicular};
use sidecad_features::{Cutting, Feature, FeatureId, Kind, SizeName};

use super::edit::{Edit, Ledger, Topic};
use super::features::{has_name, most_common, name, placed};
use super::groups::{connected, meeting};
use super::phrases::{counted, listed, rough, volume};
use super::scene::{Scene, SideFace};
use super::successors::Form;
use crate::change::Status;
use crate::subject::{REFERENCE, SIDES, TARGET};

/// A patch goes one way if the other has less than this share of its volume.
const ONE_WAY: f64 = 0.1;
/// A feature gives its name to a patch of whose area it has this share, if that share of its own faces are in it.
const NAMING_SHARE: f64 = 0.6;
/// A patch of so few faces is a mere consequence of an edit beside it, if it has less than this share of that one's
/// volume. One with faces on both sides is, however many they are.
const FEWEST_FACES: usize = 2;
const CONSEQUENCE: f64 = 0.1;
/// A lump is a rib if it is so many times as long as wide, and a pad if so many times as wide as thick.
const SLENDER: f64 = 4.0;
/// A lump with more than this share of the part's length both ways, or of its volume, is no lug.
const LARGE: f64 = 0.5;
/// A line names so many of the features in its patch.
const MOST_NAMED: usize = 3;

pub fn find(scene: &Scene, ledger: &mut Ledger) {
    for patch in patches(scene, ledger) {
        let edit = describe(scene, ledger, patch);
        match cause_of(scene, ledger, &edit) {
            Some(cause) => {
                ledger.edits[cause].details.push(edit.text());
                ledger.extend(cause, edit.faces);
            }
            None => ledger.add(edit),
        }
    }
}

/// The open faces, in groups that share edges or, if they are near each other, a region.
fn patches(scene: &Scene, ledger: &Ledger) -> Vec<Vec<SideFace>> {
    let is_material = |face: &SideFace| scene.regions.is_none() || !scene.borders(*face).is_empty();
    let open = Vec::from_iter(ledger.open(scene.changed_faces()).into_iter().filter(is_material));
    let places: HashMap<_, _> = open.iter().copied().zip(0..).collect();
    let mut joints = Vec::new();
    let mut first_in = HashMap::default();
    for (index, &face) in open.iter().enumerate() {
        joints.extend(scene.neighbours(face).filter_map(|next| Some([index, *places.get(&next)?])));
        for &(region, _) in scene.borders(face) {
            let first = first_in.entry(region).or_insert_with(|| is_unclaimed(scene, ledger, region).then_some(index));
            joints.extend(first.map(|first| [index, first]));
        }
    }
    let boxes = Vec::from_iter(open.iter().map(|&face| scene.bounds(&[face]).grown(scene.tolerances.length)));
    let shares_region = |&[a, b]: &[usize; 2]| {
        let is_shared = |(ours, _): &(usize, _)| scene.borders(open[b]).iter().any(|(theirs, _)| ours == theirs);
        open[a].0 != open[b].0 && (scene.regions.is_none() || scene.borders(open[a]).iter().any(is_shared))
    };
    joints.extend(meeting(&boxes).into_iter().filter(shares_region));
    connected(open, joints)
}

/// Whether no edit but of holes, lettering and edges has a face on a region. Those only dent it.
fn is_unclaimed(scene: &Scene, ledger: &Ledger, region: usize) -> bool {
    let mut edits = scene.region(region).borders.iter().filter_map(|it| ledger.edit_of((it.side, it.node)));
    edits.all(|edit| ledger.edits[edit].topic >= Topic::Hole)
}

/// The edit that a small patch beside it follows from.
fn cause_of(scene: &Scene, ledger: &Ledger, patch: &Edit) -> Option<usize> {
    let regions = scene.regions_of(&patch.faces);
    let sharing = regions
        .iter()
        .flat_map(|&region| &scene.region(region).borders)
        .filter_map(|it| ledger.edit_of((it.side, it.node)));
    let beside = patch.faces.iter().flat_map(|&face| scene.neighbours(face)).filter_map(|next| ledger.edit_of(next));
    let cause = most_common(beside).or_else(|| most_common(sharing))?;
    let faces = &ledger.edits[cause].faces;
    let theirs = scene.regions_of(faces);
    let total = |faces: &[SideFace]| scene.volumes_of(faces).iter().sum::<f64>();
    let is_on_both = SIDES.into_iter().all(|side| patch.faces.iter().any(|face| face.0 == side));
    let is_small = total(&patch.faces) <= CONSEQUENCE * total(faces);
    // The floor of a hole that was opened into another is as much of that edit as the other's floor.
    let is_floor = patch.faces.len() == 1
        && ledger.edits[cause].topic == Topic::Hole
        && scene.owner(patch.faces[0]).is_some_and(Feature::is_hole);
    let is_slight =
        is_floor || is_small && patch.topic == Topic::Shape && (is_on_both || patch.faces.len() <= FEWEST_FACES);
    (scene.regions.is_some() && is_slight && regions.iter().all(|it| theirs.binary_search(it).is_ok())).then_some(cause)
}

/// The side that has the material, if that is only one.
pub fn holder([removed, added]: [f64; 2]) -> Option<usize> {
    match (removed < ONE_WAY * added, added < ONE_WAY * removed) {
        (true, _) => Some(TARGET),
        (_, true) => Some(REFERENCE),
        _ => None,
    }
}

fn describe(scene: &Scene, ledger: &Ledger, faces: Vec<SideFace>) -> Edit {
    let [removed, added] = scene.volumes_of(&faces);
    let holder = holder([removed, added]);
    let features = features_in(scene, &faces);
    let area = |faces: &[SideFace]| {
        if scene.regions.is_some() { scene.areas_of(faces).iter().sum() } else { faces.len() as f64 }
    };
    // A fillet at a boss's foot, or a chamfer at a pocket's rim, is part of that.
    let is_edge = |face: &SideFace| scene.owner(*face).is_some_and(|it| it.kind.is_edge_break());
    let body = Vec::from_iter(faces.iter().copied().filter(|face| !is_edge(face)));
    let is_main = |it: &&Member| {
        area(&it.faces) >= NAMING_SHARE * area(if body.is_empty() { &faces } else { &body })
            && (body.is_empty() || !it.feature.kind.is_edge_break())
    };
    let main = features.iter().find(is_main).filter(|it| it.agrees_with(scene, holder));
    let is_one_sided = faces.iter().all(|face| face.0 == faces[0].0);
    if body.is_empty()
        && is_one_sided
        && let Some(edit) = edge_breaks(scene, &features, &faces)
    {
        return edit;
    }
    let others = features.iter().filter(|it| main.is_none_or(|main| !std::ptr::eq(main, *it)) && it.is_certain(scene));
    let details = counted(others.clone().map(|it| format!("{} {}", name(it.feature, scene.units), verb(it.side))));
    if let Some(main) = main {
        let status = Status::only_on(main.side);
        let verb = if main.side == REFERENCE && holder == Some(TARGET) && !main.feature.kind.is_edge_break() {
            "filled in"
        } else {
            verb(main.side)
        };
        let named = counted(others.filter(|it| it.side == main.side).map(|it| name(it.feature, scene.units)));
        let with =
            if (1..=MOST_NAMED).contains(&named.len()) { format!(", with {}", listed(&named)) } else { String::new() };
        let edit = Edit::new(Topic::Feature, status, callout(scene, main.feature), format!(" {verb}{with}"), faces);
        return placed(Edit { details, ..edit }, scene, main.side, main.feature);
    }
    let whole = scene.regions_of(&faces).into_iter().filter(|&region| is_unclaimed(scene, ledger, region));
    Edit { details, ..by_material(scene, faces, &Vec::from_iter(whole), holder, [removed, added]) }
}

fn verb(side: usize) -> &'static str {
    if side == REFERENCE { "removed" } else { "added" }
}

/// With its depth or its height, which its name leaves out.
fn callout(scene: &Scene, feature: &Feature) -> String {
    let third = [(SizeName::Depth, "deep"), (SizeName::Height, "high")].into_iter().find_map(|(name, word)| {
        let size = feature
            .size(name)
            .filter(|_| feature.kind != Kind::ThroughPocket && feature.kind.cutting() != Cutting::Pierced)?;
        Some(format!(" × {} {word}", scene.units.length(size)))
    });
    name(feature, scene.units) + &third.unwrap_or_default()
}

/// A patch of chamfers and fillets alone, such as one around a face.
fn edge_breaks(scene: &Scene, features: &[Member], faces: &[SideFace]) -> Option<Edit> {
    let mut names = Vec::from_iter(features.iter().map(|it| name(it.feature, scene.units)));
    names.sort();
    names.dedup();
    let (side, middle) = (faces[0].0, scene.bounds(faces).centre());
    let edges = if features.len() > 1 { format!(" on {} edges", features.len()) } else { String::new() };
    let edit =
        Edit::new(Topic::Edge, Status::only_on(side), listed(&names), format!(" {}{edges}", verb(side)), faces.into());
    (1..=MOST_NAMED).contains(&names.len()).then(|| edit.at(middle))
}

/// `whole` are the regions that are all the patch's own.
pub fn by_material(
    scene: &Scene,
    faces: Vec<SideFace>,
    whole: &[usize],
    holder: Option<usize>,
    volumes: [f64; 2],
) -> Edit {
    let changed = Vec::from_iter(faces.iter().copied().filter(|&face| scene.has_changed(face)));
    let lump = Lump::around(scene, &changed, &Vec::from_iter(whole.iter().flat_map(|&it| scene.region(it).points())));
    let [removed, added] = volumes.map(|it| volume(it, scene.units));
    let [has_old, has_new] = SIDES.map(|side| changed.iter().any(|face| face.0 == side));
    let (status, noun, predicate) = match (holder, has_old, has_new) {
        (Some(TARGET), false, true) => (Status::Added, lump.noun(), format!(" added ({added})")),
        (Some(TARGET), true, false) => (Status::Added, "recess", format!(" filled in ({added})")),
        (Some(TARGET), ..) => (Status::Added, "material", format!(" added ({added})")),
        (Some(_), true, false) => (Status::Removed, lump.noun(), format!(" removed ({removed})")),
        (Some(_), ..) => (Status::Removed, "material", format!(" cut away ({removed})")),
        (None, true, false) if scene.regions.is_none() => (Status::Removed, "faces", " removed".into()),
        (None, false, true) if scene.regions.is_none() => (Status::Added, "faces", " added".into()),
        (None, ..) if scene.regions.is_none() => (Status::Differed, "area", " reshaped".into()),
        (None, ..) => (Status::Differed, "area", format!(" reshaped ({added} added, {removed} removed)")),
    };
    Edit::new(Topic::Shape, status, format!("{noun} {}", lump.size(scene)), predicate, faces).at(lump.centre)
}

/// A feature of which most is in a patch.
struct Member<'a> {
    side: usize,
    feature: &'a Feature,
    faces: Vec<SideFace>,
}

fn features_in<'a>(scene: &Scene<'a>, faces: &[SideFace]) -> Vec<Member<'a>> {
    let mut by_owner = std::collections::BTreeMap::<(usize, FeatureId), Vec<SideFace>>::new();
    for &face in faces {
        if let Some(id) = scene.owner_id(face) {
            by_owner.entry((face.0, id)).or_default().push(face);
        }
    }
    let members =
        by_owner.into_iter().map(|((side, id), faces)| Member { side, feature: scene.feature(side, id), faces });
    members
        .filter(|it| has_name(it.feature) && it.faces.len() as f64 >= NAMING_SHARE * it.feature.faces.len() as f64)
        .collect()
}

impl Member<'_> {
    /// Whether its kind stands out of the part; none for one that may do either.
    fn is_material(&self) -> Option<bool> {
        match (&self.feature.kind, self.feature.kind.cutting()) {
            (Kind::Boss | Kind::Rib, _) | (_, Cutting::Bent) => Some(true),
            (Kind::ThroughStep | Kind::BlindStep | Kind::StringerCutout | Kind::BendRelief, _) => Some(false),
            (
                _,
                Cutting::Pocketed
                | Cutting::Slotted
                | Cutting::Pierced
                | Cutting::Grooved
                | Cutting::FaceGrooved
                | Cutting::Flatted,
            ) => Some(false),
            _ if self.feature.is_hole() => Some(false),
            _ => None,
        }
    }

    /// `holder` is the side that has the patch's material.
    fn agrees_with(&self, scene: &Scene, holder: Option<usize>) -> bool {
        match (self.is_material(), holder) {
            _ if scene.regions.is_none() => true,
            (Some(is_material), Some(holder)) => is_material == (holder == self.side),
            (Some(_), None) => self.feature.kind.cutting() == Cutting::Bent,
            (None, _) => self.feature.kind != Kind::OuterDiameter && self.feature.kind != Kind::Taper,
        }
    }

    /// Whether it is worth naming inside a larger patch: all of it is there, and it is no mere step.
    fn is_certain(&self, scene: &Scene) -> bool {
        let is_step = matches!(self.feature.kind, Kind::ThroughStep | Kind::BlindStep | Kind::Bend);
        !is_step && self.feature.nodes().all(|node| scene.has_changed((self.side, node)))
    }
}

/// The box around some faces, along the part's axes or along their own.
pub struct Lump {
    /// The longest first.
    pub sides: [f64; 3],
    pub centre: Point,
    side: usize,
    is_large: bool,
    /// Of a cylinder that is as wide as the box both ways, with its length.
    round: Option<[f64; 2]>,
    is_ring: bool,
}

impl Lump {
    pub fn of(scene: &Scene, faces: &[SideFace]) -> Self {
        Self::around(scene, faces, &[])
    }

    fn around(scene: &Scene, faces: &[SideFace], points: &[Point]) -> Self {
        /// A box along the faces' own axes is taken if it has less than this share of the other's volume.
        const TIGHTER: f64 = 0.8;
        let spans = |frame: &Frame| {
            [frame.x, frame.y, frame.z].map(|axis| {
                scene.extent(faces, &axis).join(Span::of(points.iter().map(|point| point.coords.dot(&axis))))
            })
        };
        let room =
            |spans: &[Span; 3]| spans.iter().map(|span| span.length() + scene.tolerances.length).product::<f64>();
        let (mut frame, mut tight) = (scene.axes, spans(&scene.axes));
        if let Some(own) = own_axes(scene, faces)
            && let theirs = spans(&own)
            && room(&theirs) < TIGHTER * room(&tight)
        {
            (frame, tight) = (own, theirs);
        }
        let axes = [frame.x, frame.y, frame.z];
        let centre = Point::from(axes.iter().zip(tight).map(|(axis, span)| axis * span.middle()).sum::<Vector>());
        let lengths = tight.map(Span::length);
        let mut sides = lengths;
        sides.sort_by(|a, b| b.total_cmp(a));
        let mut whole = scene.spans[REFERENCE].map(Span::length);
        whole.sort_by(|a, b| b.total_cmp(a));
        let round = faces.iter().find_map(|&face| {
            let (direction, radius) = Form::of(scene, face).outside_cylinder()?;
            let along = least(0..3, |&axis| -axes[axis].dot(&direction).abs())?;
            (0..3)
                .all(|axis| axis == along || scene.is_same(lengths[axis], 2.0 * radius))
                .then_some([2.0 * radius, lengths[along]])
        });
        let side = faces.first().map_or(REFERENCE, |face| face.0);
        let is_large = sides[0] > LARGE * whole[0] && sides[1] > LARGE * whole[1];
        let is_ring = round.is_some() && !scene.bodies[side].solid.contains(&(scene.homeward[side] * centre));
        Self { sides, centre, side, is_large, round, is_ring }
    }

    /// Whether its middle is in the body of its first face.
    pub fn is_material(&self, scene: &Scene) -> bool {
        scene.bodies[self.side].solid.contains(&(scene.homeward[self.side] * self.centre))
    }

    /// What it is called, if it is material.
    pub fn noun(&self) -> &'static str {
        let [length, width, thickness] = self.sides;
        match self.round {
            Some(_) if self.is_ring => "collar",
            Some(_) => "boss",
            None if self.is_large => "material",
            None if length > SLENDER * width => "rib",
            None if width > SLENDER * thickness => "pad",
            None => "lug",
        }
    }

    /// `12 × 5 × 2`, or `Ø22 × 2`.
    pub fn size(&self, scene: &Scene) -> String {
        let figure = |length: &f64| rough(*length, scene.units);
        match &self.round {
            Some([diameter, length]) => format!("Ø{} × {}", figure(diameter), figure(length)),
            None => {
                Vec::from_iter(self.sides.iter().filter(|&&it| it > scene.tolerances.length).map(figure)).join(" × ")
            }
        }
    }
}

/// Those of the largest face that has a direction, and of the largest that is square to it.
fn own_axes(scene: &Scene, faces: &[SideFace]) -> Option<Frame> {
    let perimeter = |&(side, node): &SideFace| scene.bodies[side].face(node).outer_perimeter;
    let directed =
        faces.iter().map(|face| (Form::of(scene, *face).direction, perimeter(face))).filter(|(it, _)| it.norm() > 0.5);
    let directed = Vec::from_iter(directed);
    let &(z, _) = least(&directed, |(_, perimeter)| -perimeter)?;
    let square = least(directed.iter().filter(|(it, _)| perpendicular(it, &z)), |(_, perimeter)| -perimeter);
    let of_part = least([scene.axes.x, scene.axes.y, scene.axes.z], |axis| axis.dot(&z).abs())?;
    Some(Frame::new(Point::origin(), z, square.map_or(of_part, |&(x, _)| x)))
}
