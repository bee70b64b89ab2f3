//! AP242's hole features, as dimensions on the faces of each hole.
//!
//! A definition has the sizes, and each occurrence of it is one hole. Usages tie an occurrence to its faces, to a
//! mapped item that places it, or to both.

use foldhash::{HashMap, HashSet};
use nalgebra::Isometry3;
use sidecad_base::units::Units;
use sidecad_brep::geometry::{Axis, Point, Vector, unit};
use sidecad_brep::model::pmi::{Dimension, Item, Place};

use super::hole_definition::{DEFINITIONS, HoleDefinition};
use super::hole_faces::{HoleFaces, SLACK, Site};
use super::reader::Reader;
use crate::error::{Decoded, ReadError};
use crate::geometry::GeometryReader;
use crate::instances::PartOrigin;
use crate::record::Record;
use crate::structure::inverse;
use crate::syntax::{Kind, Params};

struct Hole<'a> {
    name: String,
    definition: HoleDefinition<'a>,
    faces: HoleFaces,
}

impl Hole<'_> {
    fn subject(&self) -> String {
        if self.name.is_empty() { "a hole".into() } else { format!("the hole `{}`", self.name) }
    }
}

/// What is gathered once for all of the holes.
struct Ties<'a> {
    /// Each face by its entity.
    sites: HashMap<u64, Site>,
    /// For each aspect, its usages from their representation on.
    usages: HashMap<u64, Vec<Params<'a>>>,
    /// How many occurrences each definition has.
    counts: HashMap<u64, usize>,
}

impl<'a> Reader<'a> {
    /// The dimensions of every hole. It also ties each hole that the file only places to its walls.
    pub(super) fn holes(&mut self) -> Result<Vec<Item<Dimension>>, ReadError> {
        if !self.records.iter().any(|record| record.is(Kind::HoleOccurrence) || DEFINITIONS.contains(&record.kind)) {
            return Ok(Vec::new());
        }
        let ties = self.ties()?;
        let mut holes = self.items(&[Kind::HoleOccurrence], "hole", |record| self.hole(record, &ties).map(Some))?;
        leave_walls_to_the_nearest(&mut holes);
        let mut dimensions = self.unused_sizes(&ties)?;
        let walls = holes.iter().flat_map(|hole| hole.what.faces.walls.iter().flatten());
        let owned: HashSet<_> = walls.map(|wall| (wall.body, wall.face)).collect();
        for hole in &holes {
            self.file.cancel.check()?;
            if hole.what.faces.beyond.iter().any(|wall| !owned.contains(&(wall.body, wall.face))) {
                let advice = "is taken to end at the first gap; if it goes on in line, annotate those faces";
                self.file.omit(hole.entity, &format!("{} {advice}", hole.what.subject()));
            }
            dimensions.extend(self.hole_dimensions(hole));
            if hole.on.faces.is_empty() {
                let walls = self.place(hole.what.faces.walls.iter().flatten().copied());
                self.places.tie(hole.entity, walls.faces.into_iter());
            }
        }
        Ok(dimensions)
    }

    /// The sizes of the definitions that have no occurrence. They are on no face, which plans and annotations say.
    fn unused_sizes(&self, ties: &Ties) -> Result<Vec<Item<Dimension>>, ReadError> {
        let unused = self.items(&DEFINITIONS, "hole", |record| {
            let entity = record.number();
            let definition = (!ties.counts.contains_key(&entity)).then(|| self.hole_definition(record)).transpose()?;
            Ok(definition.map(|what| Item { entity, on: Place::default(), what }))
        })?;
        let sizes = unused.into_iter().flat_map(|Item { entity, what, .. }| {
            what.sizes().map(move |what| Item { entity, on: Place::default(), what })
        });
        Ok(sizes.collect())
    }

    fn ties(&self) -> Result<Ties<'a>, ReadError> {
        let mut sites = HashMap::default();
        for (body, solid) in self.places.model.bodies.iter().enumerate() {
            for (face, found) in solid.faces.entries() {
                sites.entry(found.origin.entity).or_insert(Site { body, face, depth: 0.0 });
            }
        }
        let mut counts = HashMap::default();
        let occurrences = self.records.iter().filter(|record| record.is(Kind::HoleOccurrence));
        for definition in occurrences.filter_map(|record| definition_of(record).ok()?.reference().ok()) {
            *counts.entry(definition).or_default() += 1;
        }
        Ok(Ties { sites, usages: self.links(Kind::ItemUsage, 2, 3)?, counts })
    }

    fn hole(&self, occurrence: &Record<'a>, ties: &Ties<'a>) -> Decoded<Item<Hole<'a>>> {
        let entity = occurrence.number();
        let record = self.file.follow(&mut definition_of(occurrence)?)?;
        let definition = self.hole_definition(&record)?;
        let on = self.places.of(entity, &occurrence.start)?;
        let tied: Vec<_> = on.faces.iter().filter_map(|face| ties.sites.get(face)).copied().collect();
        let mut axis = None;
        if let Some((part, origin)) = self.places.part_of(occurrence)? {
            // A definition that is used once, and tied to nothing, can only mean its own axis.
            let is_in_place = tied.is_empty() && ties.counts.get(&record.number()) == Some(&1);
            let usages = ties.usages.get(&entity).map_or(&[][..], Vec::as_slice);
            let found = self.hole_axis(&definition, usages, origin, is_in_place);
            let found = self.file.tolerate(found, || format!("the place of hole #{entity} is left out"))?;
            axis = found.flatten().map(|axis| (part, axis));
        }
        let faces = self.places.hole_faces(&definition, &tied, axis);
        self.places.spend(entity, faces.walls.iter().map(Vec::len).sum::<usize>() + faces.cones.len())?;
        let name = self.text(&mut occurrence.part(Kind::Aspect, 0)?)?;
        Ok(Item { entity, on, what: Hole { name, definition, faces } })
    }

    /// From the mouth into the material, in the coordinates that the part is held in.
    fn hole_axis(
        &self,
        definition: &HoleDefinition,
        usages: &[Params<'a>],
        origin: &PartOrigin,
        is_in_place: bool,
    ) -> Decoded<Option<Axis>> {
        let mut placement = definition.placement;
        let own = self.file.follow(&mut placement)?;
        let own_frame = || {
            let mut items = self.contents(&own)?.into_iter().map(|(_, item)| item);
            let frame = items.find(|item| item.kind == Kind::Axis2Placement);
            self.geometry_of(&own)?.transform(&frame.ok_or_else(|| own.fault("it has no placement"))?)
        };
        let frame = match self.placing_item(usages)? {
            Some((item, geometry)) if item.kind == Kind::MappedItem => {
                let mut params = item.attributes()?;
                let mut map = self.file.expect(&mut params, Kind::RepresentationMap, 0)?;
                let from = self.geometry_of(&own)?.transform(&self.file.follow(&mut map)?)?;
                geometry.transform(&self.file.follow(&mut params)?)? * inverse(&from) * own_frame()?
            }
            Some((item, geometry)) => geometry.transform(&item)?,
            None if is_in_place => own_frame()?,
            None => return Ok(None),
        };
        let mouth = origin.motion * (frame * Point::origin() * origin.scale);
        Ok(unit(origin.motion * (frame * Vector::z())).map(|direction| Axis::new(mouth, direction)))
    }

    /// The mapped item or the placement among an occurrence's items, and the reader for its representation.
    fn placing_item(&self, usages: &[Params<'a>]) -> Decoded<Option<(Record<'a>, GeometryReader<'a>)>> {
        for mut usage in usages.iter().copied() {
            for number in usage.skip(1)?.references()? {
                if matches!(self.file.peek(number, &usage)?.kind, Kind::MappedItem | Kind::Axis2Placement) {
                    let item = self.file.record(number, &usage)?;
                    return Ok(Some((item, self.geometry_of(&self.file.follow(&mut usage)?)?)));
                }
            }
        }
        Ok(None)
    }

    fn geometry_of(&self, representation: &Record) -> Decoded<GeometryReader<'a>> {
        let context = self.file.follow(&mut representation.part(Kind::Representation, 0)?.skip(2)?)?;
        Ok(GeometryReader::new(self.file, self.file.units(&context)?, &Isometry3::identity()))
    }

    fn place(&self, sites: impl Iterator<Item = Site>) -> Place {
        Place { faces: sites.map(|site| self.places.face(site).origin.entity).collect(), ..Place::default() }.sorted()
    }

    /// A diameter goes on its walls. A depth goes on the floor, or its tolerance would be taken for the wall's.
    fn hole_dimensions(&self, Item { entity, what: hole, .. }: &Item<Hole>) -> Vec<Item<Dimension>> {
        let (mut dimensions, mut absent) = (Vec::new(), Vec::new());
        let mut add = |size: &Dimension, on: Place| dimensions.push(Item { entity: *entity, on, what: size.clone() });
        for (bore, walls) in hole.definition.bores.iter().zip(&hole.faces.walls) {
            add(&bore.diameter, self.place(walls.iter().copied()));
            if let Some(depth) = &bore.depth {
                let floors = || walls.iter().flat_map(|&wall| self.places.floors(wall));
                let ends = walls.iter().copied().chain(floors());
                let is_met = hole.faces.axis.is_none_or(|axis| self.places.has_depth(ends, &axis, depth));
                add(depth, self.place(floors().filter(|_| is_met)));
                if !is_met && !walls.is_empty() {
                    absent.push(depth.text(Units::MILLIMETRES));
                }
            }
            if walls.is_empty() {
                absent.push(bore.diameter.text(Units::MILLIMETRES));
            }
        }
        if let Some(taper) = &hole.definition.taper {
            for size in taper.diameter.iter().chain([&taper.angle]) {
                add(size, self.place(hole.faces.cones.iter().copied()));
            }
            if hole.faces.cones.is_empty() {
                absent.push(taper.angle.text(Units::MILLIMETRES));
            }
        }
        if !absent.is_empty() {
            let subject = hole.subject();
            let message = format!(
                "{subject} has {} in the file's PMI, but no such face is found in the solid",
                absent.join(" and ")
            );
            self.file.omit(*entity, &message);
        }
        dimensions
    }
}

/// The cursor at an occurrence's definition, which follows the four attributes of any aspect.
fn definition_of<'a>(occurrence: &Record<'a>) -> Decoded<Params<'a>> {
    occurrence.part(Kind::AspectOccurrence, 4)
}

/// Through holes in line, as in the ears of a clevis, are each on the other's axis.
fn leave_walls_to_the_nearest(holes: &mut [Item<Hole>]) {
    let mut nearest = HashMap::<_, f64>::default();
    for wall in holes.iter().flat_map(|hole| hole.what.faces.walls.iter().flatten()) {
        let least = nearest.entry((wall.body, wall.face)).or_insert(wall.depth);
        *least = least.min(wall.depth);
    }
    for walls in holes.iter_mut().flat_map(|hole| &mut hole.what.faces.walls) {
        // Two features may end in one wall, as a hole that is counterbored from both sides does.
        let is_own = |wall: &Site| wall.depth <= nearest[&(wall.body, wall.face)] + SLACK;
        if walls.iter().any(is_own) {
            walls.retain(is_own);
        }
    }
}

#[cfg(test)]
mod tests {
    use sidecad_brep::geometry::Surface;
    use sidecad_brep::model::Model;
    use sidecad_builder::Part;
    use sidecad_builder::entities::*;

    use super::*;

    const SHAPE: &str = "@PRODUCT_DEFINITION_SHAPE('','',@PRODUCT_DEFINITION('','',\
        @PRODUCT_DEFINITION_FORMATION('B','',@PRODUCT('P-1','plate','',())),$))";
    const H7: &str = "@LIMITS_AND_FITS('H','hole','7','')";
    const DOWN: Triple = [0.0, 0.0, -1.0];

    /// 20 thick. Along y = 20 it has two holes of Ø8, a counterbored one, and a blind one with a countersink.
    fn plate() -> String {
        let mut plate = Part::block(100.0, 40.0, 20.0);
        let mut drill = |x, path: &[[f64; 2]], is_through: bool| {
            let path = Vec::from_iter(path.iter().map(|&[radius, height]| [radius, height, 0.0]));
            plate.revolve(plate.top(), [x, 20.0], &path, is_through.then(|| plate.bottom()));
        };
        drill(10.0, &[[4.0, 0.0], [4.0, -20.0]], true);
        drill(30.0, &[[4.0, 0.0], [4.0, -20.0]], true);
        drill(50.0, &[[7.0, 0.0], [7.0, -5.0], [4.0, -5.0], [4.0, -20.0]], true);
        drill(70.0, &[[5.0, 0.0], [3.0, -2.0], [3.0, -12.0], [0.0, -15.0]], false);
        representation(&[plate.solid()], MILLIMETRE)
    }

    fn length(value: f64) -> String {
        format!("@POSITIVE_LENGTH_MEASURE_WITH_UNIT(POSITIVE_LENGTH_MEASURE({value:?}),{MILLIMETRE})")
    }

    fn either_way(value: f64) -> String {
        let [lower, upper] = [-value, value].map(|bound| length(bound).replace("POSITIVE_", ""));
        format!("@TOLERANCE_VALUE({lower},{upper})")
    }

    fn at_origin() -> String {
        representation(&[placement(O, Z, X)], MILLIMETRE)
    }

    fn basic(diameter: f64, tolerance: &str) -> String {
        format!("@BASIC_ROUND_HOLE('',$,$,$,{},{tolerance},{},.T.)", length(diameter), at_origin())
    }

    fn occurrence(kind: &str, name: &str, definition: &str) -> String {
        format!("@{kind}_OCCURRENCE('{name}','',{SHAPE},.T.,{definition})")
    }

    fn placed(occurrence: &str, mouth: Triple, axis: Triple) -> String {
        let item = mapped(&at_origin(), &placement(mouth, axis, X));
        format!("@ITEM_IDENTIFIED_REPRESENTATION_USAGE('','',{occurrence},{},{item})", at_origin())
    }

    fn on_top(occurrence: &str, x: f64) -> String {
        placed(occurrence, [x, 20.0, 20.0], DOWN)
    }

    fn read(entities: &[String]) -> Model {
        let text = file(&[&[product("plate", &plate())], entities].concat());
        crate::read(text.as_bytes(), &Default::default(), &Default::default()).unwrap()
    }

    fn describe(model: &Model, place: &Place) -> String {
        let faces = model.bodies[0].faces.iter().filter(|face| place.faces.contains(&face.origin.entity));
        let described = faces.map(|face| match face.surface {
            Surface::Cylinder { frame, radius } => format!("Ø{} at {:.0}", 2.0 * radius, frame.origin.x),
            Surface::Cone { frame, .. } => format!("cone to z = {:.0}", frame.origin.z),
            Surface::Plane(frame) => format!("z = {:.0}", frame.origin.z),
            _ => "another face".into(),
        });
        Vec::from_iter(described).join(", ")
    }

    /// Compares each dimension with its faces, and then the diagnostics without their entities.
    #[track_caller]
    fn check(entities: &[String], expected: &[&str]) {
        let model = read(entities);
        let dimensions = model.pmi.dimensions.iter();
        let sizes = dimensions.map(|it| format!("{}: {}", it.what.text(Units::MILLIMETRES), describe(&model, &it.on)));
        let said = model.diagnostics.iter().map(|it| crate::tests::without_places(&it.message));
        assert_eq!(Vec::from_iter(sizes.chain(said)), expected);
    }

    #[test]
    fn a_hole_is_found_by_its_place_or_by_its_faces() {
        let hole = occurrence("BASIC_ROUND_HOLE", "dowel", &basic(8.0, H7));
        check(&[on_top(&hole, 30.0)], &["Ø8 H7: Ø8 at 30"]);
        check(&[placed(&hole, [30.0, 20.0, 20.0], Z)], &["Ø8 H7: Ø8 at 30"]);
        let second = hole.replace("dowel", "second");
        check(&[on_top(&hole, 10.0), on_top(&second, 30.0)], &["Ø8 H7: Ø8 at 10", "Ø8 H7: Ø8 at 30"]);
        let wall = read(&[on_top(&hole, 10.0)]).pmi.dimensions[0].on.faces[0];
        check(&[format!("@GEOMETRIC_ITEM_SPECIFIC_USAGE('','',{hole},$,#{wall})")], &["Ø8 H7: Ø8 at 10"]);
        let own_place = representation(&[placement([10.0, 20.0, 0.0], Z, X)], MILLIMETRE);
        check(&[hole.replace(&at_origin(), &own_place)], &["Ø8 H7: Ø8 at 10"]);
    }

    #[test]
    fn each_size_goes_on_the_face_that_it_controls() {
        let recess = |kind: &str, rest: &str| {
            format!("@{kind}('',$,{},{},{},{H7},{}{rest})", length(5.0), either_way(0.02), length(14.0), at_origin())
        };
        let bored = |kind: &str, recess: String| {
            let definition =
                format!("@{kind}_HOLE_DEFINITION('',$,{},({recess}),$,$,{},$,.T.)", at_origin(), length(8.0));
            on_top(&occurrence("COUNTERBORE_HOLE", "", &definition), 50.0)
        };
        check(
            &[bored("COUNTERBORE", recess("EXPLICIT_ROUND_HOLE", ""))],
            &["Ø8: Ø8 at 50", "Ø14 H7 (counterbore): Ø14 at 50", "distance 5 ±0.02 (counterbore depth): z = 15"],
        );
        check(
            &[bored("SIMPLIFIED_SPOTFACE", recess("SPOTFACE_DEFINITION", ",$,$"))],
            &["Ø8: Ø8 at 50", "Ø14 H7 (spotface): Ø14 at 50", "distance 5 ±0.02 (spotface depth): z = 15"],
        );

        let right_angle = format!(
            "@POSITIVE_PLANE_ANGLE_MEASURE_WITH_UNIT(POSITIVE_PLANE_ANGLE_MEASURE({:?}),\
             @(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.)))",
            std::f64::consts::FRAC_PI_2
        );
        let (mouth, depth, drill) = (length(10.0), length(12.0), length(6.0));
        let sunk = format!(
            "@COUNTERSINK_HOLE_DEFINITION('',$,{},{right_angle},$,{mouth},$,{depth},$,{drill},{},.F.)",
            at_origin(),
            either_way(0.1)
        );
        check(
            &[on_top(&occurrence("COUNTERSINK_HOLE", "", &sunk), 70.0)],
            &[
                "Ø6 ±0.1: Ø6 at 70",
                "distance 12 (depth): cone to z = 5",
                "Ø10 (countersink): cone to z = 15",
                "90° (countersink): cone to z = 15",
            ],
        );

        let drilled = format!(
            "@COUNTERDRILL_HOLE_DEFINITION('',$,{},{},{right_angle},$,$,$,{},{H7},.T.)",
            at_origin(),
            recess("EXPLICIT_ROUND_HOLE", ""),
            length(8.0)
        );
        check(
            &[on_top(&occurrence("COUNTERDRILL_HOLE", "", &drilled), 50.0)],
            &[
                "Ø8 H7: Ø8 at 50",
                "Ø14 H7 (counterdrill): Ø14 at 50",
                "distance 5 ±0.02 (counterdrill depth): z = 15",
                "90° (counterdrill): ",
                "#N: a hole has 90° (counterdrill) in the file's PMI, but no such face is found in the solid",
            ],
        );
    }

    #[test]
    fn a_hole_that_the_solid_lacks_is_named() {
        let absent = "#N: the hole `dowel` has Ø9 in the file's PMI, but no such face is found in the solid";
        check(&[on_top(&occurrence("BASIC_ROUND_HOLE", "dowel", &basic(9.0, "$")), 30.0)], &["Ø9: ", absent]);
        let (depth, drill) = (length(9.0), length(6.0));
        let shallow = format!("@BASIC_ROUND_HOLE('',$,{depth},$,{drill},$,{},.F.)", at_origin());
        let absent = "#N: a hole has distance 9 (depth) in the file's PMI, but no such face is found in the solid";
        let expected = ["Ø6: Ø6 at 70", "distance 9 (depth): ", absent];
        check(&[on_top(&occurrence("BASIC_ROUND_HOLE", "", &shallow), 70.0)], &expected);
        let misfit = basic(8.0, "@LIMITS_AND_FITS('Q','hole','7','')");
        check(
            &[on_top(&occurrence("BASIC_ROUND_HOLE", "", &misfit), 30.0)],
            &["Ø8: Ø8 at 30", "#N: `Q7` is no class of ISO 286; a tolerance of hole #N is left out"],
        );
    }

    #[test]
    fn a_class_that_says_it_is_a_shaft_s_is_not_made_a_hole_s() {
        let with = |zone: &str| {
            let definition = basic(8.0, &format!("@LIMITS_AND_FITS('g','{zone}','6','')"));
            [on_top(&occurrence("BASIC_ROUND_HOLE", "", &definition), 30.0)]
        };
        check(&with(""), &["Ø8 G6: Ø8 at 30"]);
        let fault = "#N: a shaft's class is given to a hole; a tolerance of hole #N is left out";
        check(&with("shaft"), &["Ø8: Ø8 at 30", fault]);
    }

    #[test]
    fn the_fit_of_a_hole_with_no_occurrence_is_said_to_be_on_no_face() {
        let said =
            Vec::from_iter(read(&[basic(8.0, H7)]).pmi.unplaced().map(|it| crate::tests::without_places(&it.message)));
        assert_eq!(said, ["#N: the file ties `Ø8 H7` to no face; annotate the face with it"]);
    }

    #[test]
    fn a_tolerance_on_a_placed_hole_is_on_its_wall() {
        let hole = occurrence("BASIC_ROUND_HOLE", "", &basic(8.0, "$"));
        let model = read(&[on_top(&hole, 30.0), format!("@CYLINDRICITY_TOLERANCE('','',{},{hole})", length(0.01))]);
        assert_eq!(describe(&model, &model.pmi.tolerances[0].on), "Ø8 at 30");
    }

    #[test]
    fn a_hole_ends_at_a_gap() {
        let mut clevis = Part::block(100.0, 40.0, 20.0);
        // A cone that opens inward has no part in a hole, so this hollow is as the air between two ears.
        let path = [[4.0, 0.0, 0.0], [4.0, -5.0, 0.0], [9.0, -15.0, 0.0], [4.0, -15.0, 0.0], [4.0, -20.0, 0.0]];
        clevis.revolve(clevis.top(), [10.0, 20.0], &path, Some(clevis.bottom()));
        let own = product("plate", &representation(&[clevis.solid()], MILLIMETRE));
        let text = file(&[own, on_top(&occurrence("BASIC_ROUND_HOLE", "", &basic(8.0, H7)), 10.0)]);
        let model = crate::read(text.as_bytes(), &Default::default(), &Default::default()).unwrap();
        assert_eq!(describe(&model, &model.pmi.dimensions[0].on), "Ø8 at 10");
        assert!(model.diagnostics[0].message.contains("a hole is taken to end at the first gap"));
    }

    #[test]
    fn holes_in_line_each_keep_their_own_wall() {
        let mut ear = Part::block(100.0, 40.0, 20.0);
        ear.revolve(
            ear.top(),
            [10.0, 20.0],
            &[
                [4.0, 0.0, 0.0],
                [4.0, -8.0, 0.0],
                [2.0, -8.0, 0.0],
                [2.0, -12.0, 0.0],
                [4.0, -12.0, 0.0],
                [4.0, -20.0, 0.0],
            ],
            Some(ear.bottom()),
        );
        let [upper, lower] = [H7, "$"].map(|fit| occurrence("BASIC_ROUND_HOLE", "", &basic(8.0, fit)));
        // The part is held where the assembly puts it, which the holes' axes must follow.
        let own = representation(&[ear.solid()], MILLIMETRE);
        let top = representation(&[mapped(&own, &placement([5.0, 6.0, 7.0], X, Y))], MILLIMETRE);
        let text = file(&[
            product("top", &top),
            product("plate", &own),
            on_top(&upper, 10.0),
            placed(&lower, [10.0, 20.0, 0.0], Z),
        ]);
        let model = crate::read(text.as_bytes(), &Default::default(), &Default::default()).unwrap();
        let [upper, lower] = [0, 1].map(|hole| &model.pmi.dimensions[hole].on.faces[..]);
        assert!(matches!((upper, lower), ([upper], [lower]) if upper < lower), "{upper:?} {lower:?}");
    }
}
