//! Solids and surface models, down through shells, faces, loops and edges to vertices.

use foldhash::HashMap;
use sidecad_brep::geometry::{Axis, Curve, Frame, Surface, TrimmedCurve, Vector, unit};
use sidecad_brep::model::{Body, BodyBuilder, Coedge, EdgeId, FaceOrigin, RawFace, VertexId};

use crate::error::Decoded;
use crate::geometry::GeometryReader;
use crate::record::Record;
use crate::syntax::{Kind, Params};

/// The body of a solid, a surface model or a bare shell; none if it has no readable face.
pub fn body(geometry: GeometryReader, item: &Record) -> Decoded<Option<Body>> {
    let file = geometry.file;
    let shells = match item.kind {
        Kind::Shell => vec![*item],
        Kind::SurfaceModel => item.attributes()?.list(|list| file.follow(list))?,
        _ => {
            let mut shells = vec![file.follow(&mut item.part(Kind::Solid, 1)?)?];
            if item.is(Kind::SolidWithVoids) {
                shells.extend(item.part(Kind::SolidWithVoids, 2)?.list(|list| file.follow(list))?);
            }
            shells
        }
    };
    let mut reader = BodyReader { geometry, builder: BodyBuilder::new(geometry.tolerance), shared: Shared::default() };
    for (shell, record) in (0..).zip(&shells) {
        file.tolerate(reader.shell(record, shell), || "the shell is left out".into())?;
    }
    let name = if item.complex { String::new() } else { file.string(&mut item.part(item.kind, 0)?)? };
    let Some((body, repairs)) = reader.builder.finish(item.number(), name, item.kind.is_solid(), file.cancel)? else {
        return Ok(None);
    };
    for repair in repairs {
        file.warn(repair.entity, repair.message);
    }
    for (face, gap) in body.faces_with_gaps() {
        let number = face.origin.entity;
        file.warn(
            Some(number),
            format!("#{number}: a corner is {gap:.2} mm off the face's surface; sizes here may be wrong"),
        );
    }
    Ok(Some(body))
}

struct BodyReader<'a> {
    geometry: GeometryReader<'a>,
    builder: BodyBuilder,
    shared: Shared,
}

/// What has been decoded and may be referred to again, by its entity number.
#[derive(Default)]
struct Shared {
    vertices: HashMap<u64, VertexId>,
    edges: HashMap<u64, EdgeId>,
    /// The sides of a faceted solid's polygons, which have no entities.
    sides: HashMap<[VertexId; 2], EdgeId>,
    splines: HashMap<u64, (Curve, bool)>,
    free_forms: HashMap<u64, (Surface, bool)>,
}

impl<'a> BodyReader<'a> {
    /// What is inside any oriented wrappers of a shell, a face or an edge, and whether they keep its orientation.
    fn unwrapped(&self, mut record: Record<'a>) -> Decoded<(Record<'a>, bool)> {
        let (mut same, mut depth) = (true, 0);
        while let Kind::OrientedShell | Kind::OrientedFace | Kind::OrientedEdge = record.kind {
            depth = self.geometry.file.descend(depth, &record)?;
            let mut params = record.part(record.kind, if record.kind == Kind::OrientedEdge { 3 } else { 2 })?;
            record = self.geometry.file.follow(&mut params)?;
            same = same == params.flag()?;
        }
        Ok((record, same))
    }

    fn shell(&mut self, record: &Record<'a>, shell: u32) -> Decoded<()> {
        let file = self.geometry.file;
        let (record, same) = self.unwrapped(*record)?;
        let mut params = record.attributes()?;
        for (index, number) in (0..).zip(params.list(Params::reference)?) {
            file.cancel.check()?;
            let face = file.record(number, &params).and_then(|face| self.face(face, shell, index, same));
            if let Some(face) = file.tolerate(face, || format!("face #{number} is left out"))? {
                self.builder.add_face(face);
            }
        }
        Ok(())
    }

    fn face(&mut self, record: Record<'a>, shell: u32, index: u32, shell_same: bool) -> Decoded<RawFace> {
        let file = self.geometry.file;
        let (record, same) = self.unwrapped(record).map(|(record, same)| (record, same == shell_same))?;
        if !matches!(record.kind, Kind::Face | Kind::FaceSurface) {
            return Err(record.fault("this is not a face"));
        }
        let mut params = record.part(Kind::Face, 1)?;
        let loops = params.list(|list| {
            let mut bound = file.expect(list, Kind::FaceBound, 1)?;
            let mut coedges = self.coedges(&file.follow(&mut bound)?)?;
            if bound.flag()? != same {
                Coedge::reverse_all(&mut coedges);
            }
            Ok(coedges)
        })?;
        let origin = FaceOrigin { entity: record.number(), shell, index };
        if record.kind == Kind::Face {
            let surface = self.plane_of(&loops).ok_or_else(|| record.fault("the facet has no area"))?;
            return Ok(RawFace { origin, surface, flipped: false, loops });
        }
        let entity = file.follow(&mut params)?;
        let (surface, along) = match self.shared.free_forms.get(&entity.number()) {
            Some(known) => known.clone(),
            None => self.geometry.surface(&entity, 0)?,
        };
        if !surface.is_analytic() {
            self.shared.free_forms.insert(entity.number(), (surface.clone(), along));
        }
        Ok(RawFace { origin, surface, flipped: (params.flag()? == along) != same, loops })
    }

    /// The plane of a facet that names none, by Newell's method.
    fn plane_of(&self, loops: &[Vec<Coedge>]) -> Option<Surface> {
        let origin = self.builder.ends(*loops.first()?.first()?)[0];
        let sides = loops.iter().flatten().map(|&coedge| self.builder.ends(coedge));
        let normal: Vector = sides.map(|[from, to]| (from - origin).cross(&(to - origin))).sum();
        Some(Surface::Plane(Frame::along(Axis::new(origin, unit(normal)?))))
    }

    fn coedges(&mut self, record: &Record) -> Decoded<Vec<Coedge>> {
        match record.kind {
            Kind::EdgeLoop => record.attributes()?.list(|list| {
                let (edge, forward) = self.unwrapped(self.geometry.file.follow(list)?)?;
                Ok(Coedge { edge: self.edge(&edge)?, forward })
            }),
            // It marks a pole or a whole closed surface, both of which the face's other loops imply.
            Kind::VertexLoop => Ok(Vec::new()),
            Kind::PolyLoop => {
                let corners = record.attributes()?.list(|list| self.vertex(list, Kind::CartesianPoint))?;
                let sides = corners.iter().zip(corners.iter().cycle().skip(1)).filter(|(from, to)| from != to);
                Ok(sides.map(|(&from, &to)| self.side(from, to)).collect())
            }
            _ => Err(record.fault("this is not a loop")),
        }
    }

    fn side(&mut self, from: VertexId, to: VertexId) -> Coedge {
        let ends = [from.min(to), from.max(to)];
        let [start, end] = ends.map(|vertex| self.builder.point(vertex));
        let edge = *self
            .shared
            .sides
            .entry(ends)
            .or_insert_with(|| self.builder.add_edge(0, TrimmedCurve::straight(start, end), ends));
        Coedge { edge, forward: from < to }
    }

    fn edge(&mut self, record: &Record) -> Decoded<EdgeId> {
        if let Some(&edge) = self.shared.edges.get(&record.number()) {
            return Ok(edge);
        }
        if record.kind != Kind::EdgeCurve {
            return Err(record.fault("this is not an edge"));
        }
        let mut params = record.attributes()?;
        let vertices = [self.vertex(&mut params, Kind::VertexPoint)?, self.vertex(&mut params, Kind::VertexPoint)?];
        let ends = vertices.map(|vertex| self.builder.point(vertex));
        let entity = self.geometry.file.follow(&mut params)?;
        let curve = if entity.kind == Kind::Line && (ends[1] - ends[0]).norm() > self.geometry.tolerance {
            // The two vertices fix the line. Not decoding its own point and direction saves much of the reading.
            TrimmedCurve::straight(ends[0], ends[1])
        } else {
            let (curve, along) = match self.shared.splines.get(&entity.number()) {
                Some(known) => known.clone(),
                None => self.geometry.curve(&entity, 0)?,
            };
            if let Curve::Spline(_) | Curve::Composite(_) = curve {
                self.shared.splines.insert(entity.number(), (curve.clone(), along));
            }
            TrimmedCurve::between(
                curve,
                ends,
                params.flag()? == along,
                vertices[0] == vertices[1],
                self.geometry.tolerance,
            )
        };
        let edge = self.builder.add_edge(record.number(), curve, vertices);
        self.shared.edges.insert(record.number(), edge);
        Ok(edge)
    }

    /// The next reference, which is a vertex in an edge and a bare point in a polygon.
    fn vertex(&mut self, params: &mut Params, kind: Kind) -> Decoded<VertexId> {
        let mut point = *params;
        let number = params.reference()?;
        if let Some(&vertex) = self.shared.vertices.get(&number) {
            return Ok(vertex);
        }
        if kind == Kind::VertexPoint {
            point = self.geometry.file.expect(&mut point, Kind::VertexPoint, 1)?;
        }
        let vertex = self.builder.add_vertex(self.geometry.point(&mut point)?);
        self.shared.vertices.insert(number, vertex);
        Ok(vertex)
    }
}
