//! Walks the product structure from its roots, reading each shape's bodies once and listing its instances.

use foldhash::{HashMap, HashSet};
use nalgebra::{Affine3, Isometry3, Matrix4, Rotation3};

use super::file::File;
use super::kind::Kind;
use super::params::Params;
use super::space::Space;
use super::structure::{self, Shape, inverse, units_or_default};
use super::units::Units;
use super::{ReadError, topology};
use crate::geometry::{Vector, tolerance};
use crate::model::{Instance, Model, Occurrence, Part, Product, Provenance};

/// Where a part came from, and how its geometry was placed.
pub struct Origin {
    /// The entity of its product's definition.
    pub definition: Option<u64>,
    pub motion: Isometry3<f64>,
    pub scale: f64,
}

/// The model, and the origin of each of its parts.
pub fn assemble<'a>(file: &'a File<'a>) -> Result<(Model, Vec<Origin>), ReadError> {
    let mut shapes = structure::shapes(file)?;
    shapes.push(loose_shape(file, &shapes)?);
    let mut walk = Walk {
        file,
        shapes: &shapes,
        model: Model::default(),
        origins: Vec::new(),
        path: Vec::new(),
        parts: HashMap::default(),
        read: HashSet::default(),
    };
    walk.model.provenance =
        provenance(file, shapes.iter().flat_map(|shape| &shape.items).next().map(|(_, units)| units));
    let used = used_by_products(&shapes);
    for root in (0..shapes.len()).filter(|&root| shapes[root].product.is_some() && !used[root]) {
        walk.visit(root, Affine3::identity(), None, None)?;
    }
    // Then what no product reaches: solids always, and surfaces, which may be mere construction, if there is nothing else.
    let nothing_else = walk.model.bodies.is_empty();
    for is_child in [false, true] {
        for (root, shape) in shapes.iter().enumerate().filter(|(_, shape)| shape.is_child == is_child) {
            let unread = shape
                .items
                .iter()
                .any(|(item, _)| (nothing_else || item.kind.is_solid()) && !walk.read.contains(&item.number()));
            if unread || (nothing_else && !is_child && shape.product.is_none()) {
                walk.visit(root, Affine3::identity(), None, None)?;
            }
        }
    }
    Ok((walk.model, walk.origins))
}

/// Whether each shape is inside some product. A view for annotations maps a part too, but does not make it a component.
fn used_by_products(shapes: &[Shape]) -> Vec<bool> {
    let mut used = vec![false; shapes.len()];
    let mut ahead: Vec<_> =
        shapes.iter().filter(|shape| shape.product.is_some()).flat_map(|shape| &shape.children).collect();
    while let Some(child) = ahead.pop() {
        if !std::mem::replace(&mut used[child.shape], true) {
            ahead.extend(&shapes[child.shape].children);
        }
    }
    used
}

/// The solids that are in no representation; or, in a file with no solid at all, such shells.
fn loose_shape<'a>(file: &'a File<'a>, shapes: &[Shape]) -> Result<Shape<'a>, ReadError> {
    let held: HashSet<_> = shapes.iter().flat_map(|shape| &shape.items).map(|(item, _)| item.number()).collect();
    let mut loose: Vec<_> = file.all(Kind::is_solid).filter(|solid| !held.contains(&solid.number())).collect();
    for kind in [Kind::SurfaceModel, Kind::Shell] {
        if held.is_empty() && loose.is_empty() {
            loose = file.all(|found| found == kind).collect();
        }
    }
    let Some(first) = loose.first() else { return Ok(Shape::default()) };
    let context = file.all_complex().find(|record| record.is(Kind::UnitContext));
    let units = units_or_default(file, context.ok_or_else(|| first.fault("the file names no units")))?;
    Ok(Shape { items: loose.into_iter().map(|item| (item, units)).collect(), ..Shape::default() })
}

fn provenance(file: &File, units: Option<&Units>) -> Provenance {
    let field = |name: &[u8], place| file.header(name).and_then(|params: Params| params.skip(place).ok());
    let name_field = |place| {
        field(b"FILE_NAME", place).and_then(|mut params| file.string(&mut params).ok()).filter(|text| !text.is_empty())
    };
    let schemas = field(b"FILE_SCHEMA", 0).and_then(|mut params| params.list(|list| file.string(list)).ok());
    Provenance {
        schema: schemas.unwrap_or_default().join(", "),
        cad_system: name_field(5).or_else(|| name_field(4)).unwrap_or_default(),
        millimetres_per_unit: units.map_or(1.0, |units| units.millimetres),
    }
}

/// A part's index, and what undoes the placement that it is held in.
type Held = (usize, Affine3<f64>);

struct Walk<'a> {
    file: &'a File<'a>,
    shapes: &'a [Shape<'a>],
    model: Model,
    origins: Vec<Origin>,
    /// The shapes from the root down to the current one.
    path: Vec<usize>,
    /// By shape and scale; none for a shape with no readable body.
    parts: HashMap<(usize, u32), Option<Held>>,
    read: HashSet<u64>,
}

impl<'a> Walk<'a> {
    fn visit(
        &mut self,
        index: usize,
        placement: Affine3<f64>,
        occurrence: Option<usize>,
        product: Option<&'a (u64, Product)>,
    ) -> Result<(), ReadError> {
        let (shape, limits) = (&self.shapes[index], self.file.limits);
        self.file.cancel.check()?;
        if self.path.len() > limits.nesting {
            return Err(ReadError::PastLimit(format!(
                "the assembly is nested deeper than the limit of {} (--max-nesting)",
                limits.nesting
            )));
        }
        if self.model.occurrences.len() > limits.instances {
            return Err(ReadError::PastLimit(format!(
                "the assembly has more instances than the limit of {} (--max-instances)",
                limits.instances
            )));
        }
        let product = shape.product.as_ref().or(product);
        if !shape.items.is_empty() {
            self.place(index, placement, occurrence, product)?;
        }
        self.path.push(index);
        for child in &shape.children {
            self.model.occurrences.push(Occurrence {
                parent: occurrence,
                entity: child.entity,
                name: child.name.clone(),
            });
            if self.path.contains(&child.shape) {
                self.file.note(
                    Some(child.entity),
                    format!("#{}: an assembly holds itself; this use is left out", child.entity),
                );
            } else {
                self.visit(child.shape, placement * child.transform, Some(self.model.occurrences.len() - 1), product)?;
            }
        }
        self.path.pop();
        Ok(())
    }

    fn place(
        &mut self,
        shape: usize,
        placement: Affine3<f64>,
        occurrence: Option<usize>,
        product: Option<&(u64, Product)>,
    ) -> Result<(), ReadError> {
        let scale = placement.matrix().fixed_view::<3, 1>(0, 0).norm();
        let key = (shape, (scale as f32).to_bits());
        if !self.parts.contains_key(&key) {
            let part = self.read_part(shape, &placement, if scale as f32 == 1.0 { 1.0 } else { scale }, product)?;
            self.parts.insert(key, part);
        }
        if let Some((part, undo)) = self.parts[&key] {
            let transform = placement * undo;
            let unmoved = (transform.matrix() - Matrix4::identity()).amax() < tolerance::NOISE;
            self.model.parts[part]
                .instances
                .push(Instance { occurrence, transform: if unmoved { Affine3::identity() } else { transform } });
        }
        Ok(())
    }

    /// Reads a shape's bodies at a placement. A mirroring is left to the instance, since geometry is right-handed.
    fn read_part(
        &mut self,
        shape: usize,
        placement: &Affine3<f64>,
        scale: f64,
        product: Option<&(u64, Product)>,
    ) -> Result<Option<Held>, ReadError> {
        let [x, y] = [Vector::x(), Vector::y()].map(|axis| (placement * axis).normalize());
        let translation = placement.matrix().fixed_view::<3, 1>(0, 3).into_owned();
        let motion =
            Isometry3::from_parts(translation.into(), Rotation3::from_basis_unchecked(&[x, y, x.cross(&y)]).into());
        let first = self.model.bodies.len();
        for (item, units) in &self.shapes[shape].items {
            self.read.insert(item.number());
            let space = Space::new(self.file, Units { millimetres: units.millimetres * scale, ..*units }, &motion);
            self.model
                .bodies
                .extend(self.file.tolerate(topology::body(space, item), || "the body is left out".into())?.flatten());
        }
        if self.model.bodies.len() == first {
            return Ok(None);
        }
        self.origins.push(Origin { definition: product.map(|&(definition, _)| definition), motion, scale });
        self.model.parts.push(Part {
            product: product.map(|(_, product)| product.clone()).unwrap_or_default(),
            bodies: first..self.model.bodies.len(),
            instances: Vec::new(),
        });
        let held = Affine3::from_matrix_unchecked(motion.to_homogeneous() * Matrix4::new_scaling(scale));
        Ok(Some((self.model.parts.len() - 1, inverse(&held))))
    }
}
