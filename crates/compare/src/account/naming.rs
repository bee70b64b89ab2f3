//! What a patch of changed faces is called.
//!
//! The material says which way it went. A feature's name is used only where it agrees: the walls of a new lug may be
//! read as a pocket, but they border added material, and no pocket does.

use std::collections::BTreeMap;

use sidecad_brep::geometry::Surface;
use sidecad_features::{Cutting, Evidence, Feature, FeatureId, Kind, Role, SizeName};

use sidecad_space::Region;

use super::edit::{Edit, Topic};
use super::features::placed;
use super::lump::Lump;
use super::nouns::{callout, has_name, is_bounded, name};
use super::phrases::{counted, listed, rough, volume};
use super::scene::{Scene, SideFace};
use crate::change::Status;
use crate::subject::{REFERENCE, SIDES, TARGET};

/// Material goes one way if the other has less than this share of its volume.
const ONE_WAY: f64 = 0.1;
/// A feature gives its name to a patch of whose area it has this share, if that share of its own faces are in it.
const NAMING_SHARE: f64 = 0.6;
/// A line names so many of the features in its patch.
const MOST_NAMED: usize = 3;
/// Material is a layer if its mean thickness is under this share of its width, and the smaller of its two skins has this
/// share of the larger's area.
const LAYER: f64 = 0.06;
const LIKE_SKINS: f64 = 0.7;
/// With more faces, a mean thickness hides too much.
const MOST_IN_LAYER: usize = 8;
/// One thing replaced another only if this share of the box around both came or went.
const BULKY: f64 = 0.05;
/// A feature that is thinner than this share of its length is a sliver that recognition took for one.
const SLIVER: f64 = 0.08;
/// A box with this share of each of the part's own sizes says nothing of a shape.
const ALL_OVER: f64 = 0.8;
/// Material stands out of the part if it has this many times as much skin of its own as it has foot.
const STANDING_OUT: f64 = 2.0;

/// The side that has some material, if that is only one.
pub fn holder([removed, added]: [f64; 2]) -> Option<usize> {
    match (removed < ONE_WAY * added, added < ONE_WAY * removed) {
        (true, _) => Some(TARGET),
        (_, true) => Some(REFERENCE),
        _ => None,
    }
}

/// `whole` are the regions that are all the patch's own.
pub fn describe(scene: &Scene, faces: Vec<SideFace>, whole: &[usize]) -> Edit {
    let holder = holder(scene.volumes_of(&faces));
    let members = members(scene, &faces);
    let is_one_sided = faces.iter().all(|face| face.0 == faces[0].0);
    let special = || floor(scene, &faces, holder, whole).or_else(|| edge_breaks(scene, &members, &faces));
    if let Some(edit) = is_one_sided.then(special).flatten() {
        return edit;
    }
    if let [Some(old), Some(new)] = SIDES.map(|side| main_member(scene, &members, &on_side(&faces, side)))
        && old.feature.family() == new.feature.family()
        && [old, new].iter().all(|it| it.has_its_shape(scene))
    {
        let [before, after] = [old, new].map(|it| callout(it.feature, scene.units));
        let predicate = if before == after { " reshaped".into() } else { format!(" → {after}") };
        let on_it = members.iter().filter(|it| it.side == TARGET && !std::ptr::eq(*it, new) && it.is_certain(scene));
        let with = with(scene, "with", on_it).unwrap_or_default();
        let edit = Edit::new(Topic::Feature, Status::Differed, before, predicate, faces);
        return placed(Edit { with, ..edit }, scene, REFERENCE, old.feature);
    }
    let main = main_member(scene, &members, &faces).filter(|it| it.agrees_with(scene, holder));
    let others = members.iter().filter(|it| main.is_none_or(|main| !std::ptr::eq(main, *it)) && it.is_certain(scene));
    let details = counted(others.clone().map(|it| format!("{} {}", name(it.feature, scene.units), verb(it.side))));
    let side = main.map_or(TARGET, |main| main.side);
    let is_named = |it: &&Member| {
        it.side == side
            && it.faces.len() < faces.len()
            && it.feature.kind != Kind::Rib
            && main.is_none_or(|main| it.feature.kind != main.feature.kind)
    };
    let (edges, shapes): (Vec<_>, Vec<_>) = others.filter(is_named).partition(|it| it.feature.kind.is_edge_break());
    let Some(main) = main else {
        if let Some(edit) = replaced(scene, &members, &faces, holder) {
            let new = main_member(scene, &members, &on_side(&faces, TARGET));
            let on_it = shapes.into_iter().filter(|it| new.is_some_and(|new| !std::ptr::eq(*it, new)));
            return Edit { with: with(scene, "with", on_it).unwrap_or_default(), details, ..edit };
        }
        // A boss on a face that was cut back was not cut away with it.
        let word = if holder == Some(REFERENCE) { "leaving" } else { "with" };
        let with = with(scene, word, shapes.iter().chain(&edges).copied())
            .or_else(|| with(scene, word, shapes.iter().copied()));
        return Edit { with: with.unwrap_or_default(), details, ..by_material(scene, faces, whole) };
    };
    let with = with(scene, "with", shapes.into_iter()).unwrap_or_default();
    let verb = if main.side == REFERENCE && holder == Some(TARGET) { "filled in" } else { verb(main.side) };
    let edit = Edit::new(
        Topic::Feature,
        Status::only_on(main.side),
        callout(main.feature, scene.units),
        format!(" {verb}"),
        faces,
    );
    placed(Edit { with, details, ..edit }, scene, main.side, main.feature)
}

/// `, with 2 × pocket 5 × 4`. None for no features, or for too many to name.
fn with<'a>(scene: &Scene, word: &str, members: impl Iterator<Item = &'a Member<'a>>) -> Option<String> {
    let named = counted(members.map(|it| name(it.feature, scene.units)));
    (1..=MOST_NAMED).contains(&named.len()).then(|| format!(", {word} {}", listed(&named)))
}

/// An edit for each sure feature that is new in a large patch, whose other lines tell only of material.
pub fn new_features(scene: &Scene, faces: &[SideFace]) -> Vec<Edit> {
    let members = members(scene, faces);
    let is_new = |it: &&Member| {
        let is_sure = it.feature.evidence == Evidence::Tested && it.is_certain(scene) && !it.feature.is_hole();
        let bounds = scene.bounds(&it.faces);
        let was_there = |old: &Member| {
            let theirs = scene.bounds(&old.faces);
            old.side == REFERENCE
                && old.feature.family() == it.feature.family()
                && theirs.min <= bounds.max
                && bounds.min <= theirs.max
        };
        let [length, _, thickness] = Lump::of(scene, &it.faces).sides;
        it.side == TARGET
            && is_sure
            && thickness >= SLIVER * length
            && it.has_its_shape(scene)
            && !members.iter().any(was_there)
    };
    let edit = |it: &Member| {
        let edit = Edit::new(
            Topic::Feature,
            Status::Added,
            callout(it.feature, scene.units),
            " added".into(),
            it.faces.clone(),
        );
        placed(edit, scene, TARGET, it.feature)
    };
    members.iter().filter(is_new).map(edit).collect()
}

fn verb(side: usize) -> &'static str {
    if side == REFERENCE { "removed" } else { "added" }
}

fn on_side(faces: &[SideFace], side: usize) -> Vec<SideFace> {
    faces.iter().copied().filter(|face| face.0 == side).collect()
}

/// A hole's floor alone, which opens or closes the hole.
fn floor(scene: &Scene, faces: &[SideFace], holder: Option<usize>, whole: &[usize]) -> Option<Edit> {
    let (side, _) = faces[0];
    let hole = scene.owner(faces[0]).filter(|it| it.is_hole() && holder == Some(side))?;
    if !faces.iter().all(|&(_, node)| hole.faces.contains(&(node, Role::Floor))) {
        return None;
    }
    let lump = Lump::around(scene, faces, &scene.points_of(whole));
    let thickness =
        if whole.is_empty() { String::new() } else { format!(", {} thick,", rough(lump.sides[2], scene.units)) };
    let predicate = format!(": floor{thickness} {}", if side == REFERENCE { "broken through" } else { "added" });
    Some(Edit::new(Topic::Hole, Status::Differed, name(hole, scene.units), predicate, faces.into()).at(lump.centre))
}

/// Chamfers and fillets alone, such as those around a face. They may add material or remove it.
fn edge_breaks(scene: &Scene, members: &[Member], faces: &[SideFace]) -> Option<Edit> {
    let mut names = Vec::from_iter(members.iter().map(|it| name(it.feature, scene.units)));
    names.sort();
    names.dedup();
    let is_all_edges = faces.iter().all(|&face| is_edge_break(scene, face));
    let (side, middle) = (faces[0].0, scene.bounds(faces).centre());
    let edges = if members.len() > 1 { format!(" on {} edges", members.len()) } else { String::new() };
    let edit =
        Edit::new(Topic::Edge, Status::only_on(side), listed(&names), format!(" {}{edges}", verb(side)), faces.into());
    (is_all_edges && (1..=MOST_NAMED).contains(&names.len())).then(|| edit.at(middle))
}

fn is_edge_break(scene: &Scene, face: SideFace) -> bool {
    scene.owner(face).is_some_and(|it| it.kind.is_edge_break())
}

/// One thing in place of another: a face of another form, or a lug or a recess of another shape.
fn replaced(scene: &Scene, members: &[Member], faces: &[SideFace], holder: Option<usize>) -> Option<Edit> {
    let sides = SIDES.map(|side| on_side(faces, side));
    let lump = Lump::of(scene, faces);
    if sides.iter().any(Vec::is_empty) || scene.regions.is_none() {
        return None;
    }
    let form = |&(side, node): &SideFace| match scene.bodies[side].first_piece(node).surface {
        Surface::Plane(_) => Some("flat".to_owned()),
        Surface::Cylinder { radius, .. } => Some(format!("curved R{}", scene.units.length(radius))),
        _ => None,
    };
    let (subject, predicate) = if let ([old], [new]) = (&sides[REFERENCE][..], &sides[TARGET][..])
        && let (Some(before), Some(after)) = (form(old), form(new))
        && before != after
    {
        (format!("face {}", Lump::of(scene, &[*old]).size(scene)), format!(": {before} → {after}"))
    } else {
        let called = |side: usize| {
            let lump = Lump::of(scene, &sides[side]);
            let is_material = lump.is_material(scene);
            let agrees = |it: &&Member| it.is_material().is_none_or(|own| own == is_material);
            let plain = || format!("{} {}", if is_material { lump.noun(scene) } else { "recess" }, lump.size(scene));
            main_member(scene, members, &sides[side])
                .filter(agrees)
                .map_or_else(plain, |it| name(it.feature, scene.units))
        };
        let has_bulk = sides.iter().all(|faces| Lump::of(scene, faces).sides[2] > scene.tolerances.length)
            && scene.volumes_of(faces).iter().sum::<f64>() >= BULKY * lump.sides.iter().product::<f64>();
        let [old, new] = (holder.is_none() && !lump.is_large && has_bulk).then(|| SIDES.map(called))?;
        let noun = |name: &str| {
            name.split(|letter: char| letter.is_ascii_digit() || letter == 'Ø').next().unwrap_or_default().to_owned()
        };
        if old == new {
            (old, " reshaped".into())
        } else if noun(&old) == noun(&new) {
            let to = format!(" reshaped to {}", &new[noun(&new).len()..]);
            (old, to)
        } else {
            (old, format!(" replaced by {new}"))
        }
    };
    Some(Edit::new(Topic::Shape, Status::Differed, subject, predicate, faces.into()).at(lump.centre))
}

/// By nothing but its box and the way that its material went. A region between faces that all stayed has no `faces`.
pub fn by_material(scene: &Scene, faces: Vec<SideFace>, whole: &[usize]) -> Edit {
    let lump = Lump::around(scene, &faces, &scene.points_of(whole));
    let volumes = scene.volumes_of(&faces);
    let holder = if faces.is_empty() { whole.first().map(|&it| scene.region(it).side) } else { holder(volumes) };
    let [has_old, has_new] = SIDES.map(|side| faces.iter().any(|face| face.0 == side));
    let skins = SIDES.map(|side| scene.areas_of(&on_side(&faces, side)).iter().sum::<f64>());
    let thickness = (volumes[0] + volumes[1]) / skins[0].max(skins[1]);
    let is_even = faces.len() == 1
        || skins[0].min(skins[1]) >= LIKE_SKINS * skins[0].max(skins[1]) && faces.len() <= MOST_IN_LAYER;
    let layer = (thickness < LAYER * lump.sides[1] && is_even).then(|| rough(thickness, scene.units));
    let is_bare = faces.len() == 1 || scene.regions.is_none();
    let mut size = lump.size(scene);
    let (status, noun, predicate) = match (holder, has_old, has_new, layer) {
        (Some(side), .., Some(thickness)) => {
            size = format!("{} × {}", rough(lump.sides[0], scene.units), rough(lump.sides[1], scene.units));
            (
                Status::only_on(side),
                "area",
                format!(" {} by about {thickness}", if side == TARGET { "built up" } else { "cut back" }),
            )
        }
        (Some(TARGET), false, true, _) if lump.is_material(scene) => (Status::Added, lump.noun(scene), " added".into()),
        (Some(TARGET), true, false, _) => (Status::Added, "recess", " filled in".into()),
        (Some(TARGET), ..) => (Status::Added, "material", " added".into()),
        (Some(_), true, false, _) if lump.is_material(scene) => (Status::Removed, lump.noun(scene), " removed".into()),
        (Some(_), ..) => (Status::Removed, "material", " cut away".into()),
        (None, true, false, _) if is_bare => (Status::Removed, "face", " removed".into()),
        (None, false, true, _) if is_bare => (Status::Added, "face", " added".into()),
        (None, ..) => (Status::Differed, "area", " reshaped".into()),
    };
    let edit = Edit::new(Topic::Shape, status, format!("{noun} {size}"), predicate, faces);
    Edit { shows_volume: true, ..edit.at(lump.centre) }
}

/// One thick part of a large patch.
pub fn by_core(scene: &Scene, core: &Region, faces: Vec<SideFace>) -> Edit {
    let lump = Lump::around(scene, &[], &Vec::from_iter(core.points()));
    let area = |side: usize| core.borders.iter().filter(|it| it.side == side).map(|it| it.area).sum::<f64>();
    let stands_out = area(core.side) > STANDING_OUT * area(1 - core.side);
    let (noun, verb) = match (core.side, stands_out) {
        (side, true) => (lump.noun(scene), verb(side)),
        (REFERENCE, false) => ("material", "cut away"),
        (_, false) => ("material", "added"),
    };
    let amount = volume(core.volume, scene.units);
    let mut whole = scene.spans[core.side].map(|span| span.length());
    whole.sort_by(|a, b| b.total_cmp(a));
    if lump.sides.into_iter().zip(whole).all(|(own, whole)| own >= ALL_OVER * whole) {
        let predicate = format!(" {verb} over much of the part ({amount})");
        return Edit::new(Topic::Bulk, Status::only_on(core.side), "material".into(), predicate, faces)
            .at(core.centroid);
    }
    let predicate = format!(" {verb} ({amount})");
    Edit::new(Topic::Bulk, Status::only_on(core.side), format!("{noun} {}", lump.size(scene)), predicate, faces)
        .at(core.centroid)
}

/// What a large change has beside its main parts.
pub fn remainder(faces: Vec<SideFace>) -> Edit {
    Edit::new(Topic::Remainder, Status::Differed, String::new(), String::new(), faces)
}

/// A feature of which most is in a patch.
struct Member<'a> {
    side: usize,
    feature: &'a Feature,
    faces: Vec<SideFace>,
}

fn members<'a>(scene: &Scene<'a>, faces: &[SideFace]) -> Vec<Member<'a>> {
    let mut by_owner = BTreeMap::<(usize, FeatureId), Vec<SideFace>>::new();
    for &face in faces {
        if let Some(id) = scene.owner_id(face) {
            by_owner.entry((face.0, id)).or_default().push(face);
        }
    }
    let members =
        by_owner.into_iter().map(|((side, id), faces)| Member { side, feature: scene.feature(side, id), faces });
    // An arc of a groove or a bore is not known by the diameter of its circle.
    let is_round = |it: &Member| {
        let diameter = it.feature.size(SizeName::Diameter).or(it.feature.size(SizeName::OuterDiameter));
        diameter.is_none_or(|diameter| Lump::of(scene, &it.faces).sides[1] >= diameter / 2.0)
    };
    let is_mostly_here = |it: &Member| it.faces.len() as f64 >= NAMING_SHARE * it.feature.faces.len() as f64;
    members
        .filter(|it| {
            is_bounded(it.feature) && is_mostly_here(it) && scene.is_in_one_piece(it.side, it.feature) && is_round(it)
        })
        .collect()
}

/// The one that has most of some faces. A fillet at a boss's foot, or a chamfer at a pocket's rim, does not count.
fn main_member<'a, 'b>(scene: &Scene, members: &'a [Member<'b>], faces: &[SideFace]) -> Option<&'a Member<'b>> {
    let area = |faces: &[SideFace]| {
        if scene.regions.is_some() { scene.areas_of(faces).iter().sum() } else { faces.len() as f64 }
    };
    let whole = area(&Vec::from_iter(faces.iter().copied().filter(|&face| !is_edge_break(scene, face))));
    let among =
        members.iter().filter(|it| !it.feature.kind.is_edge_break() && faces.iter().any(|face| face.0 == it.side));
    among.filter(|it| has_name(it.feature) && !it.feature.is_hole()).find(|it| area(&it.faces) >= NAMING_SHARE * whole)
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

    /// Whether its faces enclose what its kind says: material or air.
    fn has_its_shape(&self, scene: &Scene) -> bool {
        self.is_material() == Some(Lump::of(scene, &self.faces).is_material(scene))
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
