//! The real daemon, over gRPC.

use std::collections::HashSet;

use nalgebra::Vector3 as Triple;
use tonic::Code;

use crate::support::daemon::proto::*;
use crate::support::daemon::{Daemon, reason};
use crate::support::{Desk, assert_near, example, fixture};

fn parses(log: &[String]) -> usize {
    log.iter().filter(|line| line.contains("parsing")).count()
}

fn vector([x, y, z]: [f64; 3]) -> Vector3 {
    Vector3 { x, y, z }
}

#[tokio::test]
async fn holes_come_back_by_id_after_a_restart() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, &[]);
    let id = daemon.upload(&example("motor-mount")).await;
    let before = daemon.recognise(&id).await.unwrap();
    let seats = before
        .features
        .iter()
        .filter(|feature| feature.kind == "counterbore_hole" && feature.parameters["diameter"] == 6.6);
    assert_eq!(seats.count(), 4);
    assert!(daemon.stop().await.iter().any(|line| line.contains("stopping")) || !cfg!(unix));

    let daemon = Daemon::start(&desk, &[]);
    assert_eq!(daemon.recognise(&id).await.unwrap(), before);
    assert_eq!(
        desk.json(&["features", &id, "--server", &daemon.url]),
        Desk::new().json(&["features", &example("motor-mount")])
    );
}

#[tokio::test]
async fn a_cached_answer_follows_its_request_and_what_other_processes_store() {
    let (desk, file) = (Desk::new(), example("motor-mount"));
    let daemon = Daemon::start(&desk, &[]);
    let id = daemon.upload(&file).await;
    let plain = daemon.recognise(&id).await.unwrap();
    assert_eq!(daemon.recognise(&id).await.unwrap(), plain);
    let as_sheet = RecogniseRequest { model_id: id.clone(), process: Process::Sheet.into(), ..Default::default() };
    assert_ne!(daemon.features().recognise(as_sheet).await.ok().map(|reply| reply.into_inner()), Some(plain.clone()));

    let hole = plain.features.iter().find(|feature| feature.kind == "blind_hole").unwrap();
    let faces: Vec<_> = hole.faces.iter().map(u64::to_string).collect();
    desk.text(&["teach", &file, "--faces", &faces.join(","), "--kind", "dowel"]);
    assert!(daemon.recognise(&id).await.unwrap().features.iter().any(|feature| feature.kind == "dowel"));
    desk.text(&["templates", "delete", "dowel"]);
    assert_eq!(daemon.recognise(&id).await.unwrap(), plain);

    Daemon::start(&desk, &[])
        .models()
        .delete_model(DeleteModelRequest { model_id: id.clone(), force: false })
        .await
        .unwrap();
    assert_eq!(daemon.recognise(&id).await.unwrap_err().code(), Code::NotFound);
}

#[tokio::test]
async fn the_same_file_is_parsed_once() {
    let (desk, file) = (Desk::new(), fixture("pockets-nurbs"));
    let daemon = Daemon::start(&desk, &[]);
    let (first, second) = tokio::join!(daemon.upload(&file), daemon.upload(&file));
    assert_eq!([&first, &second], [&blake3::hash(&std::fs::read(&file).unwrap()).to_string(); 2]);
    daemon.recognise(&first).await.unwrap();
    assert_eq!(parses(&daemon.stop().await), 1);
}

#[tokio::test]
async fn an_evicted_model_loads_again_unnoticed() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, &["--cache-size", "1kB"]);
    let id = daemon.upload(&fixture("holes")).await;
    assert_eq!(daemon.recognise(&id).await.unwrap(), daemon.recognise(&id).await.unwrap());
    assert_eq!(parses(&daemon.stop().await), 3);
}

#[tokio::test]
async fn models_are_listed_by_page_and_deleted() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, &[]);
    let mut ids = [
        daemon.upload(&fixture("holes")).await,
        daemon.upload(&fixture("slots")).await,
        daemon.upload(&fixture("shaft")).await,
    ];
    ids.sort();
    let first = daemon
        .models()
        .list_models(ListModelsRequest { page_size: 2, page_token: String::new() })
        .await
        .unwrap()
        .into_inner();
    let last = daemon
        .models()
        .list_models(ListModelsRequest { page_size: 2, page_token: first.next_page_token })
        .await
        .unwrap()
        .into_inner();
    assert!(first.models.iter().chain(&last.models).map(|model| &model.id).eq(&ids) && last.next_page_token.is_empty());
    let got = daemon
        .models()
        .get_model(GetModelRequest { model_id: ids[0].clone(), ..Default::default() })
        .await
        .unwrap()
        .into_inner();
    assert_eq!(got.model.as_ref(), first.models.first());

    daemon.models().delete_model(DeleteModelRequest { model_id: ids[0].clone(), force: false }).await.unwrap();
    assert_eq!(reason(&daemon.recognise(&ids[0]).await.unwrap_err()), (Code::NotFound, "NOT_FOUND".into()));
}

#[tokio::test]
async fn errors_have_a_code_and_a_reason_and_store_nothing() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, &["--max-file-size", "10kB"]);
    let refusals: [(&[u8], _, _); 4] = [
        (b"", Code::InvalidArgument, "EMPTY_FILE"),
        (b"solid part", Code::InvalidArgument, "NOT_STEP"),
        (b"ISO-10303-21;\nHEADER;", Code::InvalidArgument, "TRUNCATED_FILE"),
        (&[b' '; 20_000], Code::OutOfRange, "FILE_TOO_LARGE"),
    ];
    for (bytes, code, expected) in refusals {
        assert_eq!(reason(&daemon.upload_bytes(bytes).await.unwrap_err()), (code, expected.into()));
    }
    assert_eq!(reason(&daemon.recognise("../x").await.unwrap_err()), (Code::InvalidArgument, "BAD_REQUEST".into()));
    assert!(daemon.models().list_models(ListModelsRequest::default()).await.unwrap().into_inner().models.is_empty());
}

#[tokio::test]
async fn an_assemblys_parts_come_without_their_faces() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, &[]);
    let model_id = daemon.upload(&fixture("assembly")).await;
    let inspect = async |parts_only| {
        let request = InspectRequest { model_id: model_id.clone(), body: None, parts_only };
        daemon.models().inspect(request).await.unwrap().into_inner()
    };
    let (whole, outline) = (inspect(false).await, inspect(true).await);
    assert!(!whole.parts.is_empty() && !whole.faces.is_empty());
    assert_eq!((outline.parts, outline.bodies.len(), outline.faces.len()), (whole.parts, 0, 0));
}

#[tokio::test]
async fn meshes_are_watertight_and_keep_their_faces() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, &[]);
    for name in ["curved", "holes", "pockets-nurbs", "shaft-split", "threaded", "ring-nurbs"] {
        let model_id = daemon.upload(&fixture(name)).await;
        let exact = daemon
            .models()
            .inspect(InspectRequest { model_id: model_id.clone(), ..Default::default() })
            .await
            .unwrap()
            .into_inner();
        for body in &exact.bodies {
            let request =
                MeshRequest { model_id: model_id.clone(), body: Some(body.index), deflection: 0.01, angle: 0.0 };
            let (mut pieces, mut mesh) =
                (daemon.models().mesh(request).await.unwrap().into_inner(), MeshResponse::default());
            while let Some(piece) = pieces.message().await.unwrap() {
                prost::Message::merge(&mut mesh, &*prost::Message::encode_to_vec(&piece)).unwrap();
            }
            let sides: HashSet<_> =
                mesh.triangles.chunks(3).flat_map(|t| [(t[0], t[1]), (t[1], t[2]), (t[2], t[0])]).collect();
            assert!(
                mesh.watertight && sides.iter().all(|&(from, to)| sides.contains(&(to, from))),
                "{name} {}",
                body.index
            );
            let corner = |vertex: u32| Triple::from_column_slice(&mesh.positions[3 * vertex as usize..][..3]);
            let volume: f64 =
                mesh.triangles.chunks(3).map(|t| corner(t[0]).dot(&corner(t[1]).cross(&corner(t[2]))) / 6.0).sum();
            assert!(
                (volume - body.volume()).abs() < 0.01 * body.area,
                "{name} {}: {volume}, not {}",
                body.index,
                body.volume()
            );
            let faces: HashSet<_> =
                exact.faces.iter().filter(|face| face.body == body.index).map(|face| face.id).collect();
            assert_eq!(mesh.faces.into_iter().collect::<HashSet<_>>(), faces);
        }
    }
}

#[tokio::test]
async fn points_and_rays_meet_the_exact_faces_of_every_instance() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, &[]);
    let probe = async |name, points: &[[f64; 3]], rays: &[([f64; 3], [f64; 3])]| {
        let rays = rays
            .iter()
            .map(|&(origin, direction)| Ray { origin: Some(vector(origin)), direction: Some(vector(direction)) })
            .collect();
        let request = ProbeRequest {
            model_id: daemon.upload(&fixture(name)).await,
            points: points.iter().map(|&point| vector(point)).collect(),
            rays,
        };
        daemon.models().probe(request).await.unwrap().into_inner()
    };
    let down = [0.0, 0.0, -2.0];
    let points = [[0.0, 0.0, 9.99], [0.0, 0.0, 10.01], [50.0, 0.0, 0.0], [62.0, 0.0, 0.0], [250.0, 0.0, 7.0]];
    let reply = probe(
        "curved",
        &points,
        &[([6.0, 0.0, 20.0], down), ([62.0, 0.0, 20.0], down), ([104.0, 0.0, 20.0], down), ([50.0, 0.0, 20.0], down)],
    )
    .await;
    assert_eq!(reply.inside, [true, false, false, true, true]);
    reply.hits.iter().zip([12.0, 17.0, 20.0]).for_each(|(hit, distance)| assert_near(hit.distance(), distance, 1e-8));
    assert_eq!(reply.hits[3].distance, None);

    let reply =
        probe("assembly", &[[40.0, 8.0, 202.0], [40.0, 0.0, 202.0], [48.0, 0.0, 202.0]], &[([40.0, 8.0, 300.0], down)])
            .await;
    assert_eq!(
        (reply.inside, reply.hits[0].distance, reply.hits[0].normal),
        (vec![true, false, false], Some(96.0), Some(vector([0.0, 0.0, 1.0])))
    );
    assert_eq!(reply.hits[0].face.as_ref().unwrap().instance_path.len(), 2);
}

#[tokio::test]
async fn health_and_reflection_answer() {
    use tonic_health::pb::HealthCheckRequest;
    use tonic_health::pb::health_check_response::ServingStatus;
    use tonic_health::pb::health_client::HealthClient;
    use tonic_reflection::pb::v1::ServerReflectionRequest;
    use tonic_reflection::pb::v1::server_reflection_client::ServerReflectionClient;
    use tonic_reflection::pb::v1::server_reflection_request::MessageRequest;
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, &[]);
    let health = HealthClient::new(daemon.channel.clone()).check(HealthCheckRequest::default()).await.unwrap();
    assert_eq!(health.get_ref().status(), ServingStatus::Serving);
    let request = ServerReflectionRequest {
        host: String::new(),
        message_request: Some(MessageRequest::ListServices(String::new())),
    };
    let mut replies = ServerReflectionClient::new(daemon.channel.clone())
        .server_reflection_info(tokio_stream::once(request))
        .await
        .unwrap()
        .into_inner();
    assert!(format!("{:?}", replies.message().await.unwrap()).contains("sidecad.v1.FeatureService"));
}
