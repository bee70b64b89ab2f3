//! A plan's stock and fixtures as the protocol has them.

use sidecad_brep::model::Mesh;
use sidecad_planning::plan::{self, Plan, StockHistory};

use crate::server::convert::mesh_pieces;
use crate::server::proto::{StockMesh, StockSurface};

/// A plan that has the history of its stock gives that in place of each set-up's.
pub fn of(plan: &Plan) -> Vec<StockMesh> {
    let mut meshes = plan.history.as_deref().map(history).unwrap_or_default();
    for (number, setup) in (1..).zip(&plan.setups) {
        let Some(model) = &setup.model else { continue };
        if plan.history.is_none() {
            meshes.extend(pieces(number, false, &model.stock));
        }
        meshes.extend(pieces(number, true, &model.fixture));
    }
    meshes
}

fn history(StockHistory { mesh, surfaces }: &StockHistory) -> Vec<StockMesh> {
    let surface = |&plan::StockSurface { added_by, removed_by, cut_by, is_left_over }| StockSurface {
        added_by,
        cut_by,
        removed_by,
        left_over: is_left_over,
    };
    let mut pieces = pieces(0, false, mesh);
    if let Some(first) = pieces.first_mut() {
        first.surfaces = surfaces.iter().map(surface).collect();
    }
    pieces
}

fn pieces(setup: u32, is_fixture: bool, mesh: &Mesh) -> Vec<StockMesh> {
    let pieces = mesh_pieces(mesh).filter(|piece| !piece.points.is_empty() || !piece.triangles.is_empty());
    Vec::from_iter(pieces.map(|piece| StockMesh {
        setup,
        is_fixture,
        positions: piece.points.iter().flat_map(|point| [point.x, point.y, point.z]).map(|it| it as f32).collect(),
        triangles: piece.triangles.concat(),
        groups: piece.faces.iter().map(|face| face.0).collect(),
        surfaces: Vec::new(),
    }))
}
