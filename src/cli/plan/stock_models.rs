//! `plan --stock-models`: the stock after each set-up, and its fixture, as STL files.

use std::path::Path;

use futures_util::TryStreamExt;
use sidecad_brep::geometry::{Vector, unit};

use crate::cli::client::Client;
use crate::cli::files;
use crate::cli::refusal::{Outcome, Refusal};
use crate::server::proto::plan_with_stock_response::Content;
use crate::server::proto::{PlanRequest, PlanResponse, PlanWithStockRequest, StockMesh};

/// Writes `setup-2-stock.stl`, `setup-2-fixture.stl` and so on, and gives the plan that they belong to.
pub async fn plan_and_save(client: &Client, request: PlanRequest, folder: &Path) -> Outcome<PlanResponse> {
    let mut replies = client
        .plans()
        .plan_with_stock(PlanWithStockRequest { request: Some(request), by_operation: false })
        .await?
        .into_inner();
    let (mut plan, mut pieces) = (PlanResponse::default(), Vec::new());
    while let Some(reply) = replies.try_next().await? {
        match reply.content {
            Some(Content::Plan(given)) => plan = given,
            Some(Content::Mesh(piece)) => pieces.push(piece),
            None => {}
        }
    }
    let unwritable = |error| Refusal::about(folder.display(), error);
    std::fs::create_dir_all(folder).map_err(unwritable)?;
    remove_earlier(folder).map_err(unwritable)?;
    for mesh in pieces.chunk_by(|a, b| (a.setup, a.is_fixture) == (b.setup, b.is_fixture)) {
        let name = file_name(mesh[0].setup, mesh[0].is_fixture);
        files::save(&folder.join(name), &stl(mesh).map_err(unwritable)?)?;
    }
    Ok(plan)
}

fn file_name(setup: u32, is_fixture: bool) -> String {
    format!("setup-{setup}-{}.stl", if is_fixture { "fixture" } else { "stock" })
}

/// An earlier plan's further set-ups would pass for this one's.
fn remove_earlier(folder: &Path) -> std::io::Result<()> {
    for entry in std::fs::read_dir(folder)? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        let setup = name.split('-').nth(1).and_then(|number| number.parse().ok());
        if setup.is_some_and(|setup| [false, true].iter().any(|&is_fixture| name == file_name(setup, is_fixture))) {
            std::fs::remove_file(folder.join(name))?;
        }
    }
    Ok(())
}

fn stl(pieces: &[StockMesh]) -> std::io::Result<Vec<u8>> {
    let points: Vec<[f32; 3]> = pieces.iter().flat_map(|piece| piece.positions.as_chunks().0).copied().collect();
    let triangle = |corners: &[u32; 3]| {
        let corners = corners.map(|corner| points.get(corner as usize).copied().unwrap_or_default());
        let [a, b, c] = corners.map(|corner| Vector::from(corner.map(f64::from)));
        let normal: [f64; 3] = unit((b - a).cross(&(c - a))).unwrap_or_default().into();
        stl_io::Triangle {
            normal: stl_io::Normal::new(normal.map(|it| it as f32)),
            vertices: corners.map(stl_io::Vertex::new),
        }
    };
    let triangles: Vec<_> = pieces.iter().flat_map(|piece| piece.triangles.as_chunks().0).map(triangle).collect();
    let mut bytes = Vec::new();
    stl_io::write_stl(&mut bytes, triangles.iter())?;
    Ok(bytes)
}
